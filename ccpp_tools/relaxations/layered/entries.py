"""Entry cuts on the prefixes of a route.

Links cross only served tasks. So if every edge is a task, a set of stops without the source is
first entered by a service. For a task with an end in the set, after any number of services:

    (services into the set) ≥ (that task served).
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Floats, adjacency
from ccpp_tools.core.lanes import LANES
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.phase.connectivity import Flow, connectivity_cuts
from ccpp_tools.relaxations.phase.window import Found, Streets, Window

_LEAST_VIOLATION, _PREFIX_SAMPLES = 0.2, 8


def entry_cuts(moves: Moves, served: Floats) -> np.ndarray:
    """The signs of violated cuts, given how often each prefix serves each task arc."""
    arcs, stops = len(moves.ends), moves.stop_count
    if not moves.serves_all or moves.source == stops - 1:
        return np.zeros((0, arcs), np.int8)
    # They are the phase LP's connectivity cuts on a prefix, so its search finds them.
    every, start = np.ones(arcs, np.bool_), np.zeros((2 * arcs + stops, LANES), np.float32)
    streets = Streets(*adjacency(moves.ends, stops), moves.ends, every, every, every, True)
    is_free = np.tile(np.arange(LANES) > 0, (len(start), 1))
    found = Found.empty(arcs, is_free, start)
    supply, flow = np.where(np.arange(stops) == moves.source, np.inf, 0), Flow.on(arcs, stops)
    for prefix in served[np.linspace(len(served) - 1, 0, _PREFIX_SAMPLES, False).astype(int)]:
        task = (prefix + prefix[np.arange(arcs) ^ 1]).clip(0, 1)
        window = Window(LANES, prefix, task, 0 * task, supply, supply, _LEAST_VIOLATION)
        connectivity_cuts(streets, window, 2 * np.argsort(-task[::2]), flow, stops, found)
    rows = found.take()
    signs = np.zeros((rows.size, arcs), np.int8)
    signs[np.arange(rows.size).repeat(rows.lengths), rows.column] = rows.factors[:, 0]
    return signs
