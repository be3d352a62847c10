"""What the earlier part of a walk must still cost, given its suffix.

A DP fills a table with that cost, less the prices earned, for each state. It goes from the largest
suffixes to the smallest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.jit.kernels import helper, hot_helper, int64, kernel, uint64
from ccpp_tools.relaxations.suffix.legs import Depot, Legs
from ccpp_tools.relaxations.suffix.master import CheapWalks
from ccpp_tools.relaxations.suffix.states import States


class Priced(NamedTuple):
    """A completion table, with the prices that it is filled for."""

    legs: Legs
    depot: Depot
    states: States
    prices: Floats  # (t,)
    odd_prices: Floats  # by odd vertex, at least 0; a last 0 stands for all other vertices
    unpaced: Floats  # (A,) what the pace leaves of each service; it may be negative
    fixed: Floats  # (A, A) what b before a costs at any size, less its prices
    table: Floats  # by state, the least priced cost of all that comes before its first service
    endings: Floats  # (A,) the cheapest priced walk that ends with each arc

    @classmethod
    def fill(
        cls,
        legs: Legs,
        depot: Depot,
        states: States,
        values: Floats,
        table: Floats,
        halt: np.ndarray,
    ) -> Priced:
        """`values` holds the prices of the tasks, and then those of the odd vertices."""
        tasks = len(legs.priority)
        prices, odd_prices = depot.shared_by_twins(values[:tasks]), np.append(values[tasks:], 0)
        weight = legs.priority[legs.task].astype(np.float64)
        unpaced = legs.service - states.pace * weight
        own = weight * (unpaced + states.pace * (weight / 2 + states.usual_weight))
        at_tail, at_head = odd_prices[legs.odd_tail], odd_prices[legs.odd_head]
        breaks = (at_head[:, None] + at_tail) * (legs.odd_head[:, None] != legs.odd_tail)
        fixed = (own - prices[legs.task])[:, None] - breaks
        endings = np.empty(len(weight))
        priced = cls(legs, depot, states, prices, odd_prices, unpaced, fixed, table, endings)
        _fill_table(priced, halt)

        weight += legs.return_weight
        last = float(legs.return_weight) * depot.homeward + weight * legs.service
        last -= states.pace * (weight - states.usual_weight) ** 2 / 2 + prices[legs.task] + at_head
        endings[:] = last + table[states.size, np.arange(len(last)), 0]
        return priced

    @property
    def per_vehicle(self) -> float:
        """The least priced cost of one vehicle. In a fleet, it may stay idle."""
        return min(float(self.endings.min()), 0.0 if self.legs.vehicles > 1 else math.inf)

    @property
    def value(self) -> float:
        """The Lagrangian bound on the optimal routes from this depot."""
        constant = float(self.prices.sum() + self.odd_prices.sum())
        return constant + self.legs.vehicles * self.per_vehicle

    def margin(self, ceiling: int) -> float:
        """More than the rounding error in the priced cost of any route up to `ceiling`."""
        terms, weight = len(self.prices) + 2, self.legs.vehicles * self.states.usual_weight
        size = ceiling + 2 * np.abs(self.prices).sum() + 2 * terms * self.odd_prices.sum()
        size += abs(self.per_vehicle)
        if self.states.pace:
            size += weight * (4 * self.states.pace * weight + np.abs(self.unpaced).sum())
        return 16 * terms * self.legs.vehicles * float(size) * 2.0**-52

    def bound(self, ceiling: int) -> int:
        if self.value == math.inf:  # banned turns leave no route from this depot
            return ceiling
        return math.ceil(min(self.value - self.margin(ceiling), ceiling))

    def cheapest_walks(self, count: int) -> tuple[CheapWalks, Ints]:
        """The cheapest for each of the `count` best last arcs; and the first one's tasks."""
        legs, tasks = self.legs, len(self.prices)
        lasts = np.argsort(self.endings, kind="stable")[:count]
        lasts = lasts[np.isfinite(self.endings[lasts])]
        arcs = np.full((len(lasts), len(self.table)), NONE)
        earnings = np.zeros((len(lasts), tasks + len(self.odd_prices)))
        _trace(self, lasts, arcs, earnings)
        earnings[:, :tasks] = self.depot.shared_by_twins(earnings[:, :tasks])
        first = arcs[0][arcs[0] != NONE]
        return CheapWalks(self.value, self.endings[lasts], earnings[:, :-1]), legs.task[first]


@kernel
def _fill_table(priced: Priced, halt: np.ndarray) -> None:
    states, table = priced.states, priced.table
    masks, total = states.carry.shape[2], len(table) - 1
    for size in range(total, 0, -1):
        if states.lightest[size] == np.inf or halt[0]:
            continue
        for first in range(len(states.size)):
            row, opening = table[size, first], _opening(priced, size, first)
            for mask in range(masks):
                row[mask] = opening if states.may_open[first, mask] else np.inf
            for arc in range(len(states.size)):
                if size + states.size[arc] > total:
                    continue
                cost = _step(priced, size, arc, first)
                onward, carry = table[size + states.size[arc], arc], states.carry[first, arc]
                if cost + onward[carry[0]] < row[masks - 1]:  # a fuller mask is never cheaper
                    for mask in range(uint64(masks)):
                        row[mask] = min(row[mask], cost + onward[carry[mask]])


@hot_helper
def _step(priced: Priced, size: int, arc: int, first: int) -> float:
    """The priced cost of serving `arc` right before a suffix."""
    light, unpaced = priced.states.lightest[size], priced.unpaced[arc]
    service = unpaced * (light if unpaced >= 0 else priced.states.heaviest[size])
    return light * priced.legs.link[arc, first] + service + priced.fixed[arc, first]


@hot_helper
def _opening(priced: Priced, size: int, first: int) -> float:
    """The priced cost of coming to a suffix from the depot."""
    states = priced.states
    if priced.legs.vehicles == 1 and size < len(priced.table) - 1:
        return np.inf
    light, usual = states.lightest[size], states.usual_weight
    unusual = max(light - usual, usual - states.heaviest[size], 0.0)
    way = light * priced.depot.outward[first] - priced.odd_prices[priced.legs.odd_tail[first]]
    return way + states.pace * unusual**2 / 2


@kernel
def _trace(priced: Priced, lasts: Ints, arcs: Ints, earnings: Floats) -> None:
    legs, states = priced.legs, priced.states
    for walk in range(len(lasts)):
        first, of_odd = lasts[walk], earnings[walk, len(legs.priority) :]
        size, mask, count, onward = states.size[first], int64(0), 0, int64(-1)
        while first >= 0:
            arcs[walk, count], count = first, count + 1
            earnings[walk, legs.task[first]] += 1
            if legs.odd_head[first] != onward:  # one run ends, and another begins
                of_odd[legs.odd_head[first]] += 1
                of_odd[onward] += 1
            onward, best = legs.odd_tail[first], _cheapest_step(priced, size, first, mask)
            mask = int64(states.carry[first, best, mask])
            first, size = best, size + states.size[best]
        of_odd[onward] += 1


@helper
def _cheapest_step(priced: Priced, size: int, first: int, mask: int) -> int:
    """The arc to serve before a state, or -1 for the depot."""
    states, best = priced.states, -1
    least = _opening(priced, size, first) if states.may_open[first, mask] else np.inf
    for arc in range(len(states.size)):
        if size + states.size[arc] < len(priced.table):
            cost = _step(priced, size, arc, first)
            cost += priced.table[size + states.size[arc], arc, states.carry[first, arc, mask]]
            if cost < least:
                least, best = cost, arc
    return best
