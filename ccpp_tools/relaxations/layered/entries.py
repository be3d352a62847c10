"""Entry cuts on the prefixes of a route.

Links cross no prompt task before its service. So a set of stops without the source is first
entered by a service, or by a link whose last step is no such task. For a task with an end in the
set, after any number of services:

    (such services and links into the set) ≥ (that task served).
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.graph.paths import NO_HALT
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.phase.columns import Streets
from ccpp_tools.relaxations.phase.connectivity import Flow, FlowLimits, connectivity_cuts
from ccpp_tools.relaxations.phase.cuts import PREFIX, Found

# A lower violation finds more cuts, which gain less and slow each step.
_LIMITS = FlowLimits(least_violation=0.04, negligible=1e-4, visits=2**62, nested=1)
_PREFIX_SAMPLES = 16  # the prefixes that are searched; more find more, but take longer


def entry_cuts(
    moves: Moves, served: Floats, link_ends: Ints, linked: Floats
) -> tuple[np.ndarray, np.ndarray]:
    """The sets and the signs of violated cuts, given how often each prefix makes each move."""
    # They are the phase LP's connectivity cuts on a prefix, so its search finds them. Each link
    # that counts in a cut is handed to that search as one more street.
    counts = moves.may_discover[link_ends[:, 0], link_ends[:, 1]]
    tails = moves.junction[np.append(moves.ends, link_ends[counts])]
    task_arcs, junctions = len(moves.ends), int(moves.junction[-1]) + 1
    pairs = np.arange(task_arcs).reshape(-1, 2)
    streets = Streets.of(tails, junctions, pairs, np.ones(len(pairs)), vehicles=1)
    most = _PREFIX_SAMPLES * junctions
    found, flow = Found.empty(most, most * len(tails)), Flow.on(streets, sets=most)
    for layer in np.unique(np.linspace(len(served) - 1, 0, _PREFIX_SAMPLES, False).astype(int)):
        flow.room[:], flow.supply[:] = 0, 0
        flow.room[:task_arcs], flow.room[task_arcs::2] = served[layer], linked[layer, counts]
        flow.supply[moves.junction[moves.source]] = np.inf
        task = served[layer].reshape(-1, 2).sum(axis=1).clip(0, 1).astype(np.float32)
        connectivity_cuts(streets, flow, task, np.argsort(-task), PREFIX, _LIMITS, found, NO_HALT)
    cuts = found.written()
    factors = np.zeros((cuts.size, streets.arcs + streets.tasks), np.int8)
    factors[np.arange(cuts.size).repeat(np.diff(cuts.first)), cuts.column] = 1
    signs = factors[:, :task_arcs] - factors[:, streets.arcs :].repeat(2, axis=1)
    return flow.sets[: cuts.size, moves.junction].astype(np.int8), signs
