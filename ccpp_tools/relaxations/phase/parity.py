"""Parity cuts on prefixes, for the sets that arise as vertices merge along their doubtful edges.

Let F be some tasks on the border of a set U, in which r vehicles start. Each task of F that is
served takes a crossing, and at most r more crossings leave U than enter it. So

    (served in F) ≤ 2 × (crossings into U) + r,    and    (served in F) ≤ |F|.

Half their sum, rounded down, is the cut. It gains only if |F| + r is odd. Its slack is half of

    (F's tasks not served) + (other crossings of the border) + (vehicles that stand in U) − 1.

An edge is *doubtful* if it adds much to that, whether its task is in F or not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.jit.kernels import hot_helper, int64, kernel
from ccpp_tools.relaxations.phase.columns import ROOT, Streets
from ccpp_tools.relaxations.phase.cuts import PARITY, PREFIX, Found, end_cut, entries_put, put

_LARGEST_SET = 100  # vertices; the border of a larger one takes too long to list
_SIDE, _NOTHING = -2, -3  # what may change to make a set odd, other than a task


class MeanPrefix(NamedTuple):
    """One lane of the LP's solution."""

    served: np.ndarray  # by task
    stands: np.ndarray  # by vertex, the vehicles there
    doubt: np.ndarray  # by edge
    least_violation: float


class Sets(NamedTuple):
    """A set is known by its first vertex, and listed through `following`."""

    owner: np.ndarray
    following: np.ndarray
    last: np.ndarray
    size: np.ndarray
    doubt: np.ndarray  # of its border
    stands: np.ndarray
    is_odd: Flags  # |F| + r, if F holds the tasks that are more than half served

    @classmethod
    def on(cls, vertices: int) -> Sets:
        lists, sums = np.zeros((4, vertices), np.int32), np.zeros((2, vertices), np.float32)
        return cls._make([*lists, *sums, np.zeros(vertices, np.bool_)])


def doubts(streets: Streets, crossings: np.ndarray, served: np.ndarray) -> np.ndarray:
    """By edge, the least that it adds to the slack of a cut that has it on the border."""
    saved = np.bincount(streets.task_arcs[:, 0] >> 1, (2 * served - 1).clip(0), streets.arcs // 2)
    return (crossings[0::2] + crossings[1::2] - saved).clip(0).astype(np.float32)


@kernel
def parity_cuts(
    streets: Streets, prefix: MeanPrefix, merges: Ints, sets: Sets, found: Found, halt: np.ndarray
) -> None:
    for vertex in range(len(sets.owner)):
        sets.owner[vertex] = sets.last[vertex] = vertex
        sets.following[vertex], sets.size[vertex], sets.doubt[vertex] = NONE, 1, 0.0
        sets.stands[vertex], sets.is_odd[vertex] = prefix.stands[vertex], False
    sets.is_odd[ROOT] = streets.vehicles & 1
    for arc in streets.leaving:
        sets.doubt[streets.tail[arc]] += prefix.doubt[arc >> 1]
    for task in range(len(prefix.served)):
        for side in range(2):
            end = streets.tail[streets.task_arcs[task, 0] ^ side]
            sets.is_odd[end] ^= prefix.served[task] > 0.5
    for turn in range(-len(sets.owner), len(merges)):
        if halt[0]:
            return
        one = turn + len(sets.owner) if turn < 0 else _merge(streets, prefix, sets, merges[turn])
        if one != NONE and sets.size[one] <= _LARGEST_SET:
            _try_cut(streets, prefix, sets, one, found)


@hot_helper
def _merge(streets: Streets, prefix: MeanPrefix, sets: Sets, edge: int) -> int:
    """Return the new set, or NONE if the edge lay inside one."""
    one, other = sets.owner[streets.tail[2 * edge]], sets.owner[streets.tail[2 * edge + 1]]
    if one == other:
        return NONE
    if sets.size[one] < sets.size[other]:
        one, other = other, one
    vertex = other
    while vertex != NONE:
        for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[arc ^ 1]] == one:
                sets.doubt[one] -= 2 * prefix.doubt[arc >> 1]
        vertex = sets.following[vertex]
    vertex = other
    while vertex != NONE:
        sets.owner[vertex], vertex = one, sets.following[vertex]
    sets.following[sets.last[one]], sets.last[one] = other, sets.last[other]
    sets.size[one] += sets.size[other]
    sets.doubt[one] += sets.doubt[other]
    sets.stands[one] += sets.stands[other]
    sets.is_odd[one] ^= sets.is_odd[other]
    return one


@hot_helper
def _try_cut(streets: Streets, prefix: MeanPrefix, sets: Sets, group: int, found: Found) -> None:
    """U is the set or its complement, wherever fewer vehicles stand.

    If |F| + r is then even, the cheapest change makes it odd: one task of F, or the side.
    """
    inside, outside = sets.stands[group], streets.vehicles - sets.stands[group]
    is_complement, fleet_is_odd = outside < inside, streets.vehicles & 1 == 1
    room = 1 - prefix.least_violation - sets.doubt[group] - min(inside, outside)
    if room < 0:
        return
    changed = _NOTHING
    if sets.is_odd[group] == (is_complement and fleet_is_odd):
        change, changed = _most_doubtful_task(streets, prefix, sets, group)
        if fleet_is_odd and abs(inside - outside) < change:
            change, changed, is_complement = abs(inside - outside), _SIDE, not is_complement
        if change > room:
            return
    arc_count = 0
    for is_tasks in (False, True):
        vertex, arc_count = group, entries_put(found)
        while vertex != NONE:
            for out in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
                if sets.owner[streets.tail[out ^ 1]] == group:
                    continue
                if is_tasks:
                    _put_tasks(streets, prefix, out, changed, found)
                else:
                    put(found, out if is_complement else out ^ 1)
            vertex = sets.following[vertex]
    started = streets.vehicles if (sets.owner[ROOT] == group) != is_complement else 0
    right = -((entries_put(found) - arc_count + started) // 2)
    end_cut(found, arc_count, float(right), int64(PREFIX), int64(PARITY))


@hot_helper
def _put_tasks(streets: Streets, prefix: MeanPrefix, arc: int, changed: int, found: Found) -> None:
    """Those of the arc's edge that are in F."""
    for way in range(1 if streets.task[arc] == streets.task[arc ^ 1] else 2):
        task = streets.task[arc ^ way]
        if task != NONE and (prefix.served[task] > 0.5) != (task == changed):
            put(found, len(streets.tail) + task)


@hot_helper
def _most_doubtful_task(
    streets: Streets, prefix: MeanPrefix, sets: Sets, group: int
) -> tuple[float, int]:
    """The least that it costs to move a task of the border into F or out of it, and that task."""
    vertex, change, changed = group, np.inf, _NOTHING
    while vertex != NONE:
        for out in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sets.owner[streets.tail[out ^ 1]] == group:
                continue
            for task in (streets.task[out], streets.task[out ^ 1]):
                if task != NONE and abs(1 - 2 * prefix.served[task]) < change:
                    change, changed = abs(1 - 2 * prefix.served[task]), task
        vertex = sets.following[vertex]
    return change, changed
