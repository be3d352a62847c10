"""Find violated cuts, on the sets that arise when vertices merge along their heaviest edges."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, kernel
from ccpp_tools.core.normal_form import NONE, Trait
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.phase.cuts import (
    Found,
    Sets,
    Streets,
    Window,
    connectivity_cut,
    entry_cuts,
    parity_cut,
    task_share,
)
from ccpp_tools.relaxations.phase.layout import Layout
from ccpp_tools.relaxations.rows import Rows

_LARGEST_SET = 400
_ENTRIES_PER_ARC = 60
_NEGLIGIBLE, _NOISE = 0.01, 0.2  # of an edge's weight; the noise varies the sets between rounds


class Separator:
    def __init__(self, instance: Instance, layout: Layout, usable: Flags) -> None:
        task, self._layout = instance.tasks.of_arc, layout
        self._opposite = np.arange(len(task)) ^ 1
        shares = (task != NONE) & (task == task[self._opposite])
        is_fleet = min(instance.vehicles, instance.task_count) > 1
        self._streets = Streets(*instance.adjacency, instance.ends, task != NONE, shares, is_fleet)
        # From the start, the first crossing of an edge to serve is its service.
        serves_first = Trait.FIRST_CROSSING_SERVES | Trait.ONE_TASK_PER_EDGE | Trait.ONE_VEHICLE
        self._enters_first = (task == NONE) | (serves_first not in instance.traits)
        rows, entries = 4 * layout.vertices + layout.arcs, _ENTRIES_PER_ARC * layout.arcs
        first, column = np.zeros(rows + 1, np.int32), np.empty(entries, np.int32)
        right, counts = np.empty(rows), np.zeros(2, np.int64)
        self._found = Found(first, column, np.empty(entries, np.float32), right, usable, counts)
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
            window = Window(values, *columns, may_enter, burden)
            merges = 2 * heavy[np.argsort(-weight[heavy])]
            _separate(self._streets, window, self._singletons(window), merges, is_parity, found)
        rows, entries = found.counts
        parts = found.coefficient[:entries], found.column[:entries], found.first[: rows + 1]
        matrix = csr_array(parts, shape=(rows, layout.width), copy=True)
        return Rows(matrix, found.right[:rows].copy())

    def _singletons(self, window: Window) -> Sets:
        n, tail = self._layout.vertices, self._streets.tail
        burden = np.zeros(n)
        np.add.at(burden, tail, window.burden * (tail != tail[self._opposite]))
        before, after = (window.values[at:][:n].copy() for at in (window.before, window.after))
        following, witness = np.full((2, n), NONE)
        lists = np.arange(n), following, np.arange(n), np.ones(n, np.int64)
        return Sets(*lists, witness, burden, before, after, np.zeros(n))


@kernel
def _separate(
    streets: Streets, window: Window, sets: Sets, merges: Ints, is_parity: bool, found: Found
) -> None:
    for vertex in range(len(sets.owner)):
        if is_parity:
            parity_cut(streets, window, sets, vertex, found)
        else:
            entry_cuts(streets, window, sets, vertex, found)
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
            parity_cut(streets, window, sets, one, found)
        else:
            connectivity_cut(streets, window, sets, one, found)


@helper
def _merge(streets: Streets, window: Window, sets: Sets, one: int, other: int) -> None:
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
def _more_served(streets: Streets, window: Window, arc: int, other: int) -> int:
    return other if task_share(streets, window, other) > task_share(streets, window, arc) else arc
