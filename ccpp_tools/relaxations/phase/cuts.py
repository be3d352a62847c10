"""The cuts of the phase LP, on one window of stretches and a set U of vertices.

Connectivity, for a task inside U: (crossings into U) + (stood in U before) ≥ (task served).

Parity. The *items* are the tasks on U's border, and standing in U before, and after.
For an odd set F of items: (F's items not met) + (other items met) + (deadheads on the border) ≥ 1.

The sets U are those that arise when vertices merge along the edges that weigh most on a cut.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, int64, kernel
from ccpp_tools.core.normal_form import NONE, Trait
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.phase.layout import Layout
from ccpp_tools.relaxations.rows import Rows

_LEAST_VIOLATION = 0.05
_GROWTH = 1.3  # a set gets a connectivity cut only if it is violated this much more than its parts
_LARGEST_SET = 400
_ENTRIES_PER_ARC = 60
_NEGLIGIBLE, _NOISE = 0.01, 0.2  # of an edge's weight; the noise varies the sets between rounds
_BEFORE, _AFTER, _NO_ITEM = -1, -2, -3  # items other than arcs


class _Streets(NamedTuple):
    first: Ints
    leaving: Ints
    tail: Ints
    has_task: Flags  # by arc
    shares_task: Flags  # with the opposite arc
    is_fleet: bool  # then several may stand in U, which keeps that item out of F


class _Window(NamedTuple):
    """The values of all columns, and where this window's begin."""

    values: Floats
    served: int
    deadheaded: int
    before: int
    after: int
    may_enter: Flags  # by arc, whether a deadhead can be the first way into a set
    burden: Floats  # by arc, what it adds to a cut on a set that it leaves


class _Sets(NamedTuple):
    """A set is known by its first vertex, and listed through `following`."""

    owner: Ints
    following: Ints
    last: Ints
    size: Ints
    witness: Ints  # the inner task that is served most
    burden: Floats
    before: Floats
    after: Floats
    violation: Floats  # of the last connectivity cut on any part of it


class _Found(NamedTuple):
    """Rows in CSR form. counts holds the numbers of rows and of entries."""

    first: np.ndarray
    column: np.ndarray
    coefficient: np.ndarray
    right: Floats
    usable: Flags  # by column
    counts: Ints


class Separator:
    def __init__(self, instance: Instance, layout: Layout, usable: Flags) -> None:
        task, self._layout = instance.tasks.of_arc, layout
        self._opposite = np.arange(len(task)) ^ 1
        shares = (task != NONE) & (task == task[self._opposite])
        is_fleet = min(instance.vehicles, instance.task_count) > 1
        self._streets = _Streets(*instance.adjacency, instance.ends, task != NONE, shares, is_fleet)
        # From the start, the first crossing of an edge to serve is its service.
        serves_first = Trait.FIRST_CROSSING_SERVES | Trait.ONE_TASK_PER_EDGE | Trait.ONE_VEHICLE
        self._enters_first = (task == NONE) | (serves_first not in instance.traits)
        rows, entries = 4 * layout.vertices + layout.arcs, _ENTRIES_PER_ARC * layout.arcs
        first, column = np.zeros(rows + 1, np.int32), np.empty(entries, np.int32)
        right, counts = np.empty(rows), np.zeros(2, np.int64)
        self._found = _Found(first, column, np.empty(entries, np.float32), right, usable, counts)
        self._random = np.random.default_rng(0)

    def violated(self, values: Floats, begin: int, end: int, served: int) -> Rows:
        """The cuts on one span of `Layout.spans`."""
        layout, found, back = self._layout, self._found, self._opposite
        may_enter = self._enters_first | (begin > 0)
        services, deadheads = values[served:][: 2 * layout.arcs].reshape(2, -1)
        items = (services + services[back] * self._streets.shares_task).clip(0, 1)
        doubt = deadheads + np.minimum(items, 1 - items) / (1 + self._streets.shares_task)
        columns = served, served + layout.arcs, layout.stands(begin), layout.stands(end)
        found.counts[:] = 0
        for is_parity, burden in (
            (False, (services + deadheads * may_enter)[back]),
            (True, doubt + doubt[back]),
        ):
            weight = (burden[0::2] + burden[1::2]) / (1 + is_parity)
            weight *= self._random.uniform(1 - _NOISE, 1 + _NOISE, len(weight))
            heavy = np.flatnonzero(weight > _NEGLIGIBLE)
            window = _Window(values, *columns, may_enter, burden)
            merges = 2 * heavy[np.argsort(-weight[heavy])]
            _separate(self._streets, window, self._singletons(window), merges, is_parity, found)
        rows, entries = found.counts
        parts = found.coefficient[:entries], found.column[:entries], found.first[: rows + 1]
        matrix = csr_array(parts, shape=(rows, layout.width), copy=True)
        return Rows(matrix, found.right[:rows].copy())

    def _singletons(self, window: _Window) -> _Sets:
        n, tail = self._layout.vertices, self._streets.tail
        burden = np.zeros(n)
        np.add.at(burden, tail, window.burden * (tail != tail[self._opposite]))
        before, after = (window.values[at:][:n].copy() for at in (window.before, window.after))
        following, witness = np.full((2, n), NONE)
        lists = np.arange(n), following, np.arange(n), np.ones(n, np.int64)
        return _Sets(*lists, witness, burden, before, after, np.zeros(n))


@kernel
def _separate(
    streets: _Streets, window: _Window, sets: _Sets, merges: Ints, is_parity: bool, found: _Found
) -> None:
    for vertex in range(len(sets.owner)):
        if is_parity:
            _parity_cut(streets, window, sets, vertex, found)
        else:
            _entry_cuts(streets, window, sets, vertex, found)
    for arc in merges:
        one, other = sets.owner[streets.tail[arc]], sets.owner[streets.tail[arc ^ 1]]
        if one == other:
            continue
        if sets.size[one] < sets.size[other]:
            one, other = other, one
        _merge(streets, window, sets, one, other)
        if sets.size[one] > _LARGEST_SET:
            continue
        if is_parity:
            _parity_cut(streets, window, sets, one, found)
        else:
            _connectivity_cut(streets, window, sets, one, found)


@helper
def _merge(streets: _Streets, window: _Window, sets: _Sets, one: int, other: int) -> None:
    witness = _more_served(streets, window, sets.witness[one], sets.witness[other])
    vertex, burden = other, sets.burden[one] + sets.burden[other]
    while vertex != NONE:
        for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[arc ^ 1]] == one:
                burden -= window.burden[arc] + window.burden[arc ^ 1]
                witness = _more_served(streets, window, witness, arc)
                witness = _more_served(streets, window, witness, arc ^ 1)
        vertex = sets.following[vertex]
    vertex = other
    while vertex != NONE:
        sets.owner[vertex], vertex = one, sets.following[vertex]
    sets.following[sets.last[one]], sets.last[one] = other, sets.last[other]
    sets.witness[one], sets.burden[one] = witness, burden
    sets.size[one] += sets.size[other]
    sets.before[one] += sets.before[other]
    sets.after[one] += sets.after[other]
    sets.violation[one] = max(sets.violation[one], sets.violation[other])


@helper
def _share(streets: _Streets, window: _Window, arc: int) -> float:
    """How much of an arc's task the window serves."""
    if arc == NONE:
        return 0.0
    opposite = window.values[window.served + (arc ^ 1)] * streets.shares_task[arc]
    return window.values[window.served + arc] + opposite


@helper
def _more_served(streets: _Streets, window: _Window, arc: int, other: int) -> int:
    return other if _share(streets, window, other) > _share(streets, window, arc) else arc


@helper
def _entry_cuts(
    streets: _Streets, window: _Window, sets: _Sets, vertex: int, found: _Found
) -> None:
    """A task is served from a vertex only if something other than its own service led there."""
    entered = sets.burden[vertex] + sets.before[vertex]
    for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
        is_proper = streets.shares_task[arc] and streets.tail[arc ^ 1] != vertex
        if is_proper and _share(streets, window, arc) - entered > _LEAST_VIOLATION:
            _put_entries(streets, window, sets, vertex, arc ^ 1, found)
            _put(found, window.served + arc, -1.0)
            _end_row(found, 0.0)


@helper
def _connectivity_cut(
    streets: _Streets, window: _Window, sets: _Sets, group: int, found: _Found
) -> None:
    witness = sets.witness[group]
    violation = _share(streets, window, witness) - sets.burden[group] - sets.before[group]
    if violation > max(_LEAST_VIOLATION, _GROWTH * sets.violation[group]):
        sets.violation[group] = violation
        _put_entries(streets, window, sets, group, int64(NONE), found)
        _put(found, window.served + witness, -1.0)
        if streets.shares_task[witness]:
            _put(found, window.served + (witness ^ 1), -1.0)
        _end_row(found, 0.0)


@helper
def _put_entries(
    streets: _Streets, window: _Window, sets: _Sets, group: int, excepted: int, found: _Found
) -> None:
    vertex = group
    while vertex != NONE:
        _put(found, window.before + vertex, 1.0)
        for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[arc ^ 1]] != group:
                if arc ^ 1 != excepted:
                    _put(found, window.served + (arc ^ 1), 1.0)
                if window.may_enter[arc ^ 1]:
                    _put(found, window.deadheaded + (arc ^ 1), 1.0)
        vertex = sets.following[vertex]


@helper
def _parity_cut(streets: _Streets, window: _Window, sets: _Sets, group: int, found: _Found) -> None:
    """F holds the items above a half. If that makes it even, the most doubtful one changes."""
    before, after = sets.before[group], sets.after[group]
    is_single = not streets.is_fleet
    in_before, in_after = is_single and before > 0.5, is_single and after > 0.5
    left = sets.burden[group] + abs(in_before - before) + abs(in_after - after)
    if left > 1 - _LEAST_VIOLATION:
        return
    is_odd, change, changed = _border_items(streets, window, sets, group)
    for item, share in ((_BEFORE, before), (_AFTER, after)):
        if is_single and abs(1 - 2 * share) < change:
            change, changed = abs(1 - 2 * share), item
    if is_odd ^ in_before ^ in_after:
        changed = _NO_ITEM
    elif left + change > 1 - _LEAST_VIOLATION:
        return
    in_before, in_after = in_before != (changed == _BEFORE), in_after != (changed == _AFTER)
    vertex, right = group, 1.0 - in_before - in_after
    while vertex != NONE:
        _put(found, window.before + vertex, 1.0 - 2 * in_before)
        _put(found, window.after + vertex, 1.0 - 2 * in_after)
        for out in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            for way in range(2 * (sets.owner[streets.tail[out ^ 1]] != group)):
                arc = out ^ way
                item = out if streets.shares_task[out] else arc
                in_f = streets.has_task[arc] and (_share(streets, window, item) > 0.5) != (
                    item == changed
                )
                _put(found, window.deadheaded + arc, 1.0)
                _put(found, window.served + arc, 1.0 - 2 * in_f)
                right -= in_f and arc == item
        vertex = sets.following[vertex]
    _end_row(found, right)


@helper
def _border_items(
    streets: _Streets, window: _Window, sets: _Sets, group: int
) -> tuple[bool, float, int]:
    """Whether an odd number are above a half; the least cost of changing one; and that one."""
    vertex, is_odd, change, changed = group, False, np.inf, _NO_ITEM
    while vertex != NONE:
        for out in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[out ^ 1]] == group:
                continue
            for way in range(2 - streets.shares_task[out]):
                if streets.has_task[out ^ way]:
                    share = _share(streets, window, out ^ way)
                    is_odd ^= share > 0.5
                    if abs(1 - 2 * share) < change:
                        change, changed = abs(1 - 2 * share), out ^ way
        vertex = sets.following[vertex]
    return is_odd, change, changed


@helper
def _put(found: _Found, column: int, coefficient: float) -> None:
    if found.usable[column]:
        if found.counts[1] < len(found.column):
            found.column[found.counts[1]], found.coefficient[found.counts[1]] = column, coefficient
        found.counts[1] += 1


@helper
def _end_row(found: _Found, right: float) -> None:
    """A row that did not fit is dropped whole."""
    row = found.counts[0]
    if found.counts[1] <= len(found.column) and row < len(found.right):
        found.first[row + 1], found.right[row] = found.counts[1], right
        found.counts[0] += 1
    else:
        found.counts[1] = found.first[row]
