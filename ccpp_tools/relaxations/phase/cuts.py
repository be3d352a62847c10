"""The cuts of the phase LP, on one window of stretches and a set U of vertices.

Connectivity, for a task inside U: (crossings into U) + (stood in U before) ≥ (task served).

Parity. The *items* are the tasks on U's border, and standing in U before, and after.
For an odd set F of items: (F's items not met) + (other items met) + (deadheads on the border) ≥ 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, int64
from ccpp_tools.core.normal_form import NONE

_LEAST_VIOLATION = 0.05
_GROWTH = 1.3  # a set gets a connectivity cut only if it is violated this much more than its parts
_BEFORE, _AFTER, _NO_ITEM = -1, -2, -3  # items other than arcs


class Streets(NamedTuple):
    first: Ints
    leaving: Ints
    tail: Ints
    has_task: Flags  # by arc
    shares_task: Flags  # with the opposite arc
    is_fleet: bool  # then several may stand in U, which keeps that item out of F


class Window(NamedTuple):
    """The values of all columns, and where this window's begin."""

    values: Floats
    served: int
    deadheaded: int
    before: int
    after: int
    may_enter: Flags  # by arc, whether a deadhead can be the first way into a set
    burden: Floats  # by arc, what it adds to a cut on a set that it leaves


class Sets(NamedTuple):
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


class Found(NamedTuple):
    """Rows in CSR form. counts holds the numbers of rows and of entries."""

    first: np.ndarray
    column: np.ndarray
    coefficient: np.ndarray
    right: Floats
    usable: Flags  # by column
    counts: Ints


@helper
def task_share(streets: Streets, window: Window, arc: int) -> float:
    """How much of an arc's task the window serves."""
    if arc == NONE:
        return 0.0
    opposite = window.values[window.served + (arc ^ 1)] * streets.shares_task[arc]
    return window.values[window.served + arc] + opposite


@helper
def entry_cuts(streets: Streets, window: Window, sets: Sets, vertex: int, found: Found) -> None:
    """A task is served from a vertex only if something other than its own service led there."""
    entered = sets.burden[vertex] + sets.before[vertex]
    for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
        is_proper = streets.shares_task[arc] and streets.tail[arc ^ 1] != vertex
        if is_proper and task_share(streets, window, arc) - entered > _LEAST_VIOLATION:
            _put_entries(streets, window, sets, vertex, arc ^ 1, found)
            _put(found, window.served + arc, -1.0)
            _end_row(found, 0.0)


@helper
def connectivity_cut(
    streets: Streets, window: Window, sets: Sets, group: int, found: Found
) -> None:
    witness = sets.witness[group]
    violation = task_share(streets, window, witness) - sets.burden[group] - sets.before[group]
    if violation > max(_LEAST_VIOLATION, _GROWTH * sets.violation[group]):
        sets.violation[group] = violation
        _put_entries(streets, window, sets, group, int64(NONE), found)
        _put(found, window.served + witness, -1.0)
        if streets.shares_task[witness]:
            _put(found, window.served + (witness ^ 1), -1.0)
        _end_row(found, 0.0)


@helper
def _put_entries(
    streets: Streets, window: Window, sets: Sets, group: int, excepted: int, found: Found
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
def parity_cut(streets: Streets, window: Window, sets: Sets, group: int, found: Found) -> None:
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
                in_f = streets.has_task[arc] and (task_share(streets, window, item) > 0.5) != (
                    item == changed
                )
                _put(found, window.deadheaded + arc, 1.0)
                _put(found, window.served + arc, 1.0 - 2 * in_f)
                right -= in_f and arc == item
        vertex = sets.following[vertex]
    _end_row(found, right)


@helper
def _border_items(
    streets: Streets, window: Window, sets: Sets, group: int
) -> tuple[bool, float, int]:
    """Whether an odd number are above a half; the least cost of changing one; and that one."""
    vertex, is_odd, change, changed = group, False, np.inf, _NO_ITEM
    while vertex != NONE:
        for out in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[out ^ 1]] == group:
                continue
            for way in range(2 - streets.shares_task[out]):
                if streets.has_task[out ^ way]:
                    share = task_share(streets, window, out ^ way)
                    is_odd ^= share > 0.5
                    if abs(1 - 2 * share) < change:
                        change, changed = abs(1 - 2 * share), out ^ way
        vertex = sets.following[vertex]
    return is_odd, change, changed


@helper
def _put(found: Found, column: int, coefficient: float) -> None:
    if found.usable[column]:
        if found.counts[1] < len(found.column):
            found.column[found.counts[1]], found.coefficient[found.counts[1]] = column, coefficient
        found.counts[1] += 1


@helper
def _end_row(found: Found, right: float) -> None:
    """A row that did not fit is dropped whole."""
    row = found.counts[0]
    if found.counts[1] <= len(found.column) and row < len(found.right):
        found.first[row + 1], found.right[row] = found.counts[1], right
        found.counts[0] += 1
    else:
        found.counts[1] = found.first[row]
