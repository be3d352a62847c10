"""List the walks that one vehicle could make in a route within a cost limit.

A label is a suffix: its tasks, its first arc and its cost. Of the labels that agree in the first
two, the cheapest is kept. A label is dropped if its completion bound passes the limit. Of a group
of twins, every walk takes the first ones, and so stands for the walks that take any others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.jit.bitsets import (
    BITS,
    are_equal,
    by_byte,
    hash_of,
    holds,
    overlap,
    place_of,
    word_count,
)
from ccpp_tools.jit.kernels import helper, hot_helper, int64, kernel
from ccpp_tools.relaxations.suffix.completion import Priced
from ccpp_tools.relaxations.suffix.legs import NO_LINK
from ccpp_tools.relaxations.suffix.states import mask_of

_OPEN = -1  # in place of a cost: the suffix cannot be a whole walk
_OVERFLOW = -1  # in place of a count of labels


class _Labels(NamedTuple):
    served: Ints  # (labels, words)
    cost: Ints
    closed: Ints  # the cost when the walk comes to it from the depot, or _OPEN if that is too dear
    arc: np.ndarray  # int16
    parent: np.ndarray  # int32; -1 at the walk's last service
    slots: np.ndarray  # int32, an open-addressing table of labels; -1 where empty
    awaited: Ints  # (A,) the twin that a walk takes before this arc's task, or NONE


class _Limits(NamedTuple):
    cost: float
    priced: float  # less what the other vehicles cost at least


class Walks(NamedTuple):
    """The cheapest walk found for each set of tasks."""

    served: Ints  # (walks, words)
    cost: Ints
    label: Ints
    arc: np.ndarray  # by label
    parent: np.ndarray

    def serving(self, task: int) -> Ints:
        """The walks that serve a task."""
        return np.flatnonzero(self.served[:, task // BITS] >> task % BITS & 1)

    def earned(self, prices: Floats) -> Floats:
        """By walk, the sum of the prices of its tasks."""
        tables = by_byte(prices).reshape(-1, 256)
        in_bytes = self.served.astype("<i8", copy=False).view(np.uint8)
        total = np.zeros(len(self.cost))
        for byte in np.flatnonzero(tables.any(axis=1)):
            total += tables[byte].take(in_bytes[:, byte])
        return total

    def arcs(self, walk: int) -> list[int]:
        arcs, label = [], self.label[walk]
        while label >= 0:
            arcs.append(int(self.arc[label]))
            label = self.parent[label]
        return arcs


def bytes_per_label(tasks: int) -> int:
    return 48 + 16 * word_count(tasks)


def list_walks(priced: Priced, limit: int, capacity: int, budget: Budget) -> Walks | None:
    """None if the labels overflow, or the budget ends."""
    margin = priced.margin(limit)
    limits = _Limits(
        limit + margin, limit + margin - (priced.legs.vehicles - 1) * priced.per_vehicle
    )
    legs, twins = priced.legs, priced.depot.next_twin
    served = np.empty((capacity, legs.passes.shape[2]), np.int64)
    cost, closed = np.empty((2, capacity), np.int64)
    arc, parent = np.empty(capacity, np.int16), np.empty(capacity, np.int32)
    slots = np.full(1 << (3 * capacity // 2).bit_length(), -1, np.int32)
    awaited = np.full(len(twins), NONE)
    awaited[twins[twins != NONE]] = legs.task[twins != NONE]
    labels = _Labels(served, cost, closed, arc, parent, slots, awaited)
    count = _search(priced, labels, limits, np.zeros_like(served[0]), budget.halt)
    if count == _OVERFLOW:
        return None
    ends = np.flatnonzero(closed[:count] != _OPEN)
    ends = ends[np.lexsort((closed[ends], *served[ends].T))]
    ends = ends[np.diff(served[ends], axis=0, prepend=0).any(axis=1)]
    return Walks(served[ends], closed[ends], ends, arc[:count], parent)


@kernel
def _search(
    priced: Priced, labels: _Labels, limits: _Limits, nothing: Ints, halt: np.ndarray
) -> int:
    """Labels are expanded in the order made, so each is final by then. Return their count."""
    legs, depot, states, table = priced.legs, priced.depot, priced.states, priced.table
    label, count = -1, int64(0)
    while label < count:
        if halt[0] or count + len(legs.task) > len(labels.cost):
            return _OVERFLOW
        served = labels.served[label] if label >= 0 else nothing
        cost, first = (labels.cost[label], labels.arc[label]) if label >= 0 else (0, -1)
        weight, size, owed, odd = _totals(priced, served)
        if label >= 0:
            labels.closed[label], total = _OPEN, cost + float(weight) * depot.outward[first]
            is_whole = legs.vehicles > 1 or size == len(table) - 1
            is_cheap = total <= limits.cost and total + owed <= limits.priced
            if is_whole and is_cheap and not overlap(served, depot.passes[first]):
                labels.closed[label] = cost + weight * depot.outward[first]
        for arc in range(len(legs.task)):
            task = legs.task[arc]
            if holds(served, task) or overlap(served, legs.passes[first, arc]):
                continue
            if labels.awaited[arc] != NONE and not holds(served, labels.awaited[arc]):
                continue
            link = legs.link[arc, first] if label >= 0 else depot.homeward[arc]
            if link == NO_LINK:
                continue
            heavier = weight + legs.priority[task]
            grown = cost + float(weight) * link + float(heavier) * legs.service[arc]
            # The earlier services must lead to this one, which changes the parity of its head.
            head = legs.odd_head[arc]
            parity = priced.odd_prices[head] * (1 - 2 * ((odd >> max(head, 0)) & 1))
            room = limits.priced - grown - (owed - priced.prices[task] + parity)
            room += states.pace * (heavier - states.usual_weight) ** 2 / 2
            onward = table[size + states.size[arc], arc]
            if grown > limits.cost or onward[0] > room:
                continue
            if onward[mask_of(states.neighbours[arc], served)] <= room:
                exact = cost + weight * link + heavier * legs.service[arc]
                count = _keep(labels, count, served, task, arc, exact, label)
        label += 1
    return count


@helper
def _totals(priced: Priced, served: Ints) -> tuple[int, int, float, int]:
    """A set's weight and size, the prices still to be earned, and the vertices still odd.

    Those vertices are where an odd number of the other tasks end. The prices are those of the other
    tasks, and those of the vertices.
    """
    legs, prices = priced.legs, priced.prices
    weight, size, owed, odd = legs.return_weight, 0, 0.0, 0
    for task in range(len(prices)):
        is_served = int64(holds(served, task))
        weight += is_served * legs.priority[task]
        size += is_served * priced.states.task_size[task]
        owed += (1 - is_served) * prices[task]
        odd ^= (1 - is_served) * legs.odd_ends[task]
    for vertex in range(legs.odd_count):
        owed += ((odd >> vertex) & 1) * priced.odd_prices[vertex]
    return weight, size, owed, odd


@hot_helper
def _keep(
    labels: _Labels, count: int, served: Ints, task: int, arc: int, cost: int, parent: int
) -> int:
    """Keep the label that adds a task to a set, unless its state was reached more cheaply."""
    grown = labels.served[count]
    for word in range(len(served)):
        grown[word] = served[word]
    word, bit = place_of(task)
    grown[word] |= bit
    slot = hash_of(grown) + 7 * arc
    while True:
        slot &= len(labels.slots) - 1
        other = labels.slots[slot]
        if other < 0:
            labels.slots[slot], labels.arc[count] = count, arc
            labels.cost[count], labels.parent[count] = cost, parent
            return count + 1
        if labels.arc[other] == arc and are_equal(labels.served[other], grown):
            if cost < labels.cost[other]:
                labels.cost[other], labels.parent[other] = cost, parent
            return count
        slot += 1
