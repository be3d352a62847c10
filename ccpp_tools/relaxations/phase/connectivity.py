"""Connectivity cuts. For a task with an end in the set U, on any window:

    (crossings into U) + (stood in U before) ≥ (task served).

Each vertex in turn is the sink of a flow, which must be as large as its most served task. If the
flow falls short, the vertices that can still reach the sink are a violated set U. Sinks that need
more go first, so each can be a source for all later ones, and the flows stay short.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.core.threads import counters
from ccpp_tools.jit.kernels import hot_helper, int64, kernel
from ccpp_tools.relaxations.phase.columns import ROOT, Streets
from ccpp_tools.relaxations.phase.cuts import CONNECTIVITY, Found, end_cut, entries_put, put


class FlowLimits(NamedTuple):
    least_violation: float
    negligible: float  # less room or supply counts as none, so that no search is spent on noise
    visits: int  # to vertices, in all the searches from one sink
    nested: int  # the most cuts for one sink; each lies around the one before


class Flow(NamedTuple):
    """The caller fills `room` and `supply`, which the search uses up."""

    room: np.ndarray  # by arc, its crossings in the window
    supply: np.ndarray  # by vertex, the vehicles that stood there before it
    onward: np.ndarray  # by vertex, its arc towards the sink
    queue: np.ndarray
    seen: np.ndarray  # by vertex, the number of the last search that reached it
    counts: Ints  # of the searches, and of the visits that the present sink has left
    sets: Flags  # (cuts, vertices) receives the set of each cut, as far as it has rows

    @classmethod
    def on(cls, streets: Streets, sets: int = 0) -> Flow:
        room, supply = (np.zeros(size, np.float32) for size in (streets.arcs, streets.vertices))
        onward, queue, seen = np.zeros((3, streets.vertices), np.int32)
        members = np.zeros((sets, streets.vertices), np.bool_)
        return cls(room, supply, onward, queue, seen, counters(2), members)


_SEARCHES, _VISITS = 0, 1  # the entries of `Flow.counts`


@kernel
def connectivity_cuts(
    streets: Streets,
    flow: Flow,
    served: np.ndarray,
    tasks: Ints,
    lag: int,
    limits: FlowLimits,
    found: Found,
    halt: np.ndarray,
) -> None:
    """`tasks` has the most served ones first."""
    for task in tasks:
        if halt[0]:
            return
        for side in range(2):
            sink = int64(streets.tail[streets.task_arcs[task, 0] ^ side])
            wanted, cuts = served[task] - limits.least_violation, 0
            flow.counts[_VISITS] = limits.visits
            while wanted > 0 and cuts < limits.nested:
                wanted, size = _augment(streets, flow, sink, wanted, limits.negligible)
                if size:
                    is_kept = _write_cut(streets, flow, size, task, lag, found)
                    cuts = cuts + 1 if is_kept else limits.nested
            flow.supply[sink] = np.inf


@hot_helper
def _augment(
    streets: Streets, flow: Flow, sink: int, wanted: float, negligible: float
) -> tuple[float, int]:
    """Search backwards for supply, until an arc is full.

    Return what is still wanted; and the size of the set in `queue`, if nothing more can enter it.
    """
    flow.counts[_SEARCHES] += 1
    search = flow.counts[_SEARCHES]
    flow.queue[0], flow.onward[sink], flow.seen[sink] = sink, NONE, search
    done, size = 0, 1
    while done < size:
        vertex, done = int64(flow.queue[done]), done + 1
        if flow.supply[vertex] > negligible:
            held = float(flow.supply[vertex])
            sent = _send(streets, flow, vertex, min(wanted, held))
            wanted -= sent
            flow.supply[vertex] -= sent
            if wanted <= 0 or sent < held:
                return wanted, 0
        flow.counts[_VISITS] -= 1
        if flow.counts[_VISITS] < 0:
            return 0.0, 0
        for slot in range(streets.first[vertex], streets.first[vertex + 1]):
            arc = streets.leaving[slot] ^ 1
            tail = streets.tail[arc]
            if flow.room[arc] > negligible and flow.seen[tail] != search:
                flow.queue[size], flow.onward[tail], flow.seen[tail] = tail, arc, search
                size += 1
    return wanted, size


@hot_helper
def _send(streets: Streets, flow: Flow, source: int, amount: float) -> float:
    arc = flow.onward[source]
    while arc != NONE:
        amount, arc = min(amount, flow.room[arc]), flow.onward[streets.tail[arc ^ 1]]
    arc = flow.onward[source]
    while arc != NONE:
        flow.room[arc] -= amount
        flow.room[arc ^ 1] += amount
        arc = flow.onward[streets.tail[arc ^ 1]]
    return amount


@hot_helper
def _write_cut(streets: Streets, flow: Flow, size: int, task: int, lag: int, found: Found) -> bool:
    """It also opens the arcs into the set, so that the next search finds a larger one."""
    search, cut = flow.counts[_SEARCHES], found.counts[0]
    for vertex in flow.queue[:size]:
        for slot in range(streets.first[vertex], streets.first[vertex + 1]):
            arc = streets.leaving[slot] ^ 1
            if flow.seen[streets.tail[arc]] != search:
                put(found, arc)
                flow.room[arc] += 1
    arc_count = entries_put(found)
    put(found, len(streets.tail) + task)
    started = streets.vehicles if flow.seen[ROOT] == search else 0
    if not end_cut(found, arc_count, float(-started), lag, int64(CONNECTIVITY)):
        return False
    if cut < len(flow.sets):
        for vertex in flow.queue[:size]:
            flow.sets[cut, vertex] = True
    return True
