"""What the earlier part of a walk must still cost, given its suffix.

A leg costs its time times the weight behind it, so a walk that is built backwards always knows
its weight. The relaxation keeps of a suffix only its first arc, its *size*, and which neighbours of
that arc it has served (ng-paths). Sizes are priorities rounded to small positive integers, and a
size counts as the least weight that a set of that size can have. Each service earns a price.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, int64, kernel, uint64
from ccpp_tools.relaxations.suffix.legs import Depot, Legs


class States(NamedTuple):
    """A state is (size, first arc, mask). Bit i of the mask stands for neighbours[arc, i]."""

    task_size: Ints  # (t,)
    size: Ints  # (A,) of each arc's task
    weight: Floats  # by size, with the return's; infinite if no set has that size
    neighbours: Ints  # (A, bits) tasks
    carry: np.ndarray  # (A, A, masks) uint16 the mask when b goes before a; `masks` if it may not
    may_open: Flags  # (A, masks) whether the walk may come straight from the depot

    @classmethod
    def of(cls, legs: Legs, depot: Depot, sizes: Ints, neighbours: Ints) -> States:
        """`sizes` and `neighbours` are by task."""
        least = np.full(sizes.sum() + 1, np.inf)
        least[0] = legs.return_weight
        for size, priority in zip(sizes.tolist(), legs.priority.tolist(), strict=True):
            least[size:] = np.minimum(least[size:], least[:-size] + priority)
        arcs, masks = len(legs.task), 1 << neighbours.shape[1]
        carry, may_open = (
            np.empty((arcs, arcs, masks), np.uint16),
            np.empty((arcs, masks), np.bool_),
        )
        states = cls(sizes, sizes[legs.task], least, neighbours[legs.task], carry, may_open)
        _fill_carry(legs, depot, states, np.empty(masks, np.int64))
        return states

    def empty_table(self) -> Floats:
        """By state, with a last mask that stays infinite."""
        return np.full((len(self.weight), len(self.size), self.carry.shape[2] + 1), np.inf)


def rounded_sizes(priority: Ints, total: int) -> Ints:
    """Sizes that sum to about `total` at most, and are the priorities themselves if those fit."""
    exact = priority // max(1, int(np.gcd.reduce(priority)))
    if exact.sum() <= total:
        return np.maximum(exact, 1)
    # Some scales happen to round far better than their neighbours.
    scales = np.linspace(0.7, 1, 60)[:, None] * total / float(priority.sum())
    sizes = np.maximum(np.rint(scales * priority), 1)
    return sizes[np.abs(sizes / scales - priority).sum(axis=1).argmin()].astype(np.int64)


@helper
def mask_of(neighbours: Ints, served: int) -> int:
    mask = 0
    for bit in range(len(neighbours)):
        mask |= ((served >> neighbours[bit]) & 1) << bit
    return mask


@kernel
def _fill_carry(legs: Legs, depot: Depot, states: States, known: Ints) -> None:
    for first in range(len(legs.task)):
        known[0] = 1 << legs.task[first]
        for bit in range(states.neighbours.shape[1]):
            for mask in range(1 << bit):
                known[mask + (1 << bit)] = known[mask] | 1 << states.neighbours[first, bit]
        for mask in range(len(known)):
            states.may_open[first, mask] = known[mask] & depot.passes[first] == 0
        for arc in range(len(legs.task)):
            barred = legs.passes[arc, first] | 1 << legs.task[arc]
            for mask in range(len(known)):
                onward = mask_of(states.neighbours[arc], known[mask])
                states.carry[first, arc, mask] = len(known) if known[mask] & barred else onward


@kernel
def fill_completions(
    legs: Legs,
    depot: Depot,
    states: States,
    prices: Floats,
    table: Floats,
    halt: np.ndarray,
) -> None:
    """For each state, the least priced cost of all that comes before its first service."""
    masks, total = states.carry.shape[2], len(table) - 1
    for size in range(total, 0, -1):
        weight = states.weight[size]
        if weight == np.inf or halt[0]:
            continue
        for first in range(len(legs.task)):
            row = table[size, first]
            opening = (
                weight * depot.outward[first] if size == total or legs.vehicles > 1 else np.inf
            )
            for mask in range(masks):
                row[mask] = opening if states.may_open[first, mask] else np.inf
            for arc in range(len(legs.task)):
                if size + states.size[arc] > total:
                    continue
                cost = _step(legs, prices, weight, arc, first)
                onward, carry = table[size + states.size[arc], arc], states.carry[first, arc]
                if cost + onward[carry[0]] < row[masks - 1]:  # a fuller mask is never cheaper
                    for mask in range(uint64(masks)):
                        row[mask] = min(row[mask], cost + onward[carry[mask]])


@helper
def _step(legs: Legs, prices: Floats, weight: float, arc: int, first: int) -> float:
    task = legs.task[arc]
    return (
        weight * legs.link[arc, first]
        + (weight + legs.priority[task]) * legs.service[arc]
        - prices[task]
    )


@kernel
def trace_cheapest(
    legs: Legs, depot: Depot, states: States, prices: Floats, table: Floats, first: int, tasks: Ints
) -> int:
    """Write the tasks of the cheapest walk that ends with an arc, last first, and count them."""
    size, mask, count = states.size[first], int64(0), 0
    while True:
        tasks[count], count = legs.task[first], count + 1
        best = _cheapest_step(legs, depot, states, prices, table, size, first, mask)
        if best < 0:
            return count
        mask = int64(states.carry[first, best, mask])
        first, size = best, size + states.size[best]


@helper
def _cheapest_step(
    legs: Legs,
    depot: Depot,
    states: States,
    prices: Floats,
    table: Floats,
    size: int,
    first: int,
    mask: int,
) -> int:
    """The arc to serve before a state, or -1 for the depot."""
    weight, least, best = states.weight[size], np.inf, -1
    if legs.vehicles > 1 and states.may_open[first, mask]:
        least = weight * depot.outward[first]
    for arc in range(len(legs.task)):
        if size + states.size[arc] < len(table):
            cost = _step(legs, prices, weight, arc, first)
            cost += table[size + states.size[arc], arc, states.carry[first, arc, mask]]
            if cost < least:
                least, best = cost, arc
    return best
