"""Look for violated cuts, in a few lanes at a time. A cut is then stated in every lane."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.threads import in_parts
from ccpp_tools.graph.paths import Dijkstra
from ccpp_tools.relaxations.phase.columns import ROOT, Streets
from ccpp_tools.relaxations.phase.connectivity import Flow, FlowLimits, connectivity_cuts
from ccpp_tools.relaxations.phase.cuts import PREFIX, Found, PhaseCuts
from ccpp_tools.relaxations.phase.parity import MeanPrefix, Sets, doubts, parity_cuts
from ccpp_tools.relaxations.phase.phases import Phases
from ccpp_tools.relaxations.phase.progress import Growth, progress_cuts

_WINDOW_LAGS = (1, 4, PREFIX)
# The searches of one round, for each lane. More find more cuts, but take time from the iteration.
_WINDOWS_PER_LANE = 0.5
_PARITIES_PER_LANE = 0.25
_GROWTHS_PER_LANE = 0.25  # while they find cuts
_IDLE_ROUNDS_PER_GROWTH = 3  # while they do not, as in most towns

_FLOW_LIMITS = FlowLimits(least_violation=0.0, negligible=5e-3, visits=5000, nested=3)
_NEGLIGIBLE_DOUBT = 0.01  # such an edge can stay on a border, so it merges no sets
_NOISE = 0.4  # relative, on the order of merging, so that the sets vary between rounds
_CUTS_PER_GROWTH = 12  # of the nested sets that one search finds; more are much alike
_LEVELS = 100  # for each crossing or service, in sorting; few enough for a sort in linear time


class _Searcher:
    """One thread's searches in one solution."""

    def __init__(
        self,
        streets: Streets,
        phases: Phases,
        budget: Budget,
        lanes: np.ndarray,
        stands: np.ndarray,
        least: float,
    ) -> None:
        self._streets, self._phases, self._halt = streets, phases, budget.halt
        self._lanes, self._stands, self._least = lanes, stands, least
        self._flow = Flow.on(streets)
        self.found = Found.for_arcs(streets.arcs)
        self.has_grown_cuts = False

    def connectivity(self, lag: int, lane: int) -> None:
        streets, flow, window = self._streets, self._flow, self._lanes[lane]
        if lane >= lag:
            window, flow.supply[:] = window - self._lanes[lane - lag], self._stands[lane - lag]
        else:
            flow.supply[:], flow.supply[ROOT] = 0, streets.vehicles
        np.maximum(window[: streets.arcs], 0, out=flow.room)
        served = window[streets.arcs :]
        tasks = _falling(served, self._least)
        limits = _FLOW_LIMITS._replace(least_violation=self._least)
        connectivity_cuts(streets, flow, served, tasks, lag, limits, self.found, self._halt)

    def parity(self, lane: int, random: np.random.Generator) -> None:
        streets = self._streets
        crossings, served = np.split(self._lanes[lane], [streets.arcs])
        doubt = doubts(streets, crossings, served)
        noise = random.uniform(1 - _NOISE, 1 + _NOISE, len(doubt))
        merges = _falling(doubt * noise, _NEGLIGIBLE_DOUBT)
        prefix = MeanPrefix(served, self._stands[lane], doubt, self._least)
        parity_cuts(streets, prefix, merges, Sets.on(streets.vertices), self.found, self._halt)

    def progress(self, lane: int, random: np.random.Generator) -> None:
        streets, phases = self._streets, self._phases
        crossings, served = np.split(self._lanes[lane], [streets.arcs])
        task = np.argmin(served + random.random(len(served)))
        arc = streets.task_arcs[task, 0]
        seed = int(streets.tail[[arc, arc ^ 1]].max())
        if seed == ROOT:
            return
        growth = Growth.of(streets, crossings, seed, Dijkstra.sized(streets.vertices, streets.arcs))
        asked = ((phases.end[lane] - growth.outside) / phases.span[lane]).clip(0, 1)
        violated = np.flatnonzero(asked - growth.entering > self._least)
        progress_cuts(streets, growth, random.permutation(violated)[:_CUTS_PER_GROWTH], self.found)
        self.has_grown_cuts |= len(violated) > 0


def _falling(values: np.ndarray, least: float) -> Ints:
    """The indices of the values above `least`, roughly from the highest down."""
    chosen = np.flatnonzero(values > least)
    levels = (255 - _LEVELS * values[chosen]).clip(0).astype(np.uint8)
    return chosen[np.argsort(levels, kind="stable")]


class PhaseSeparator:
    def __init__(self, streets: Streets, phases: Phases, budget: Budget) -> None:
        self._streets, self._phases, self._budget = streets, phases, budget
        self._random = random = np.random.default_rng(0)
        self._width = width = len(phases.cost)
        lags = _WINDOW_LAGS if width > 8 else (1, 2, PREFIX)
        windows = [(lag, lane) for lag in lags for lane in range(lag % PREFIX, width)]
        self._windows = itertools.cycle(random.permutation(windows).tolist())
        self._lanes = itertools.cycle(random.permutation(width).tolist())
        self._idle_rounds = 0
        arcs, signs = streets.leaving, np.tile(np.array([1, -1], np.float32), len(streets.leaving))
        entries = signs, np.column_stack([arcs ^ 1, arcs]).ravel(), 2 * streets.first
        self._net_entries = csr_array(entries, (streets.vertices, streets.arcs))

    def first_cuts(self, dead_ends: Ints) -> PhaseCuts:
        """The parity cuts of single vertices and of dead-end trees, once every task is served."""
        streets, found = self._streets, Found.for_arcs(self._streets.arcs)
        sizes = streets.tasks, streets.vertices, streets.arcs // 2
        unserved, stands, doubt = (np.zeros(size, np.float32) for size in sizes)
        prefix, sets = MeanPrefix(1 - unserved, stands, doubt, 0.0), Sets.on(streets.vertices)
        parity_cuts(streets, prefix, dead_ends, sets, found, self._budget.halt)
        return found.written()

    def violated(self, point: np.ndarray, least_violation: float, threads: int) -> list[PhaseCuts]:
        """`point` is by column and lane."""
        streets = self._streets
        stands = self._net_entries @ point[: streets.arcs]
        stands[ROOT] += streets.vehicles
        solution = point.T.copy(), stands.T.clip(0, order="C"), least_violation
        searchers = [
            _Searcher(streets, self._phases, self._budget, *solution) for _ in range(threads)
        ]
        searches = iter(self._searches())

        def work(part: int) -> None:
            for search in searches:
                if not self._budget.expired:
                    search(searchers[part])

        in_parts(work, threads)
        has_grown_cuts = any(searcher.has_grown_cuts for searcher in searchers)
        self._idle_rounds = 0 if has_grown_cuts else self._idle_rounds + 1
        return [searcher.found.written() for searcher in searchers]

    def _searches(self) -> list[Callable[[_Searcher], None]]:
        width, random = self._width, self._random
        searches: list[Callable[[_Searcher], None]] = []
        for lag, lane in itertools.islice(self._windows, int(_WINDOWS_PER_LANE * width)):
            searches.append(partial(_Searcher.connectivity, lag=lag, lane=lane))
        for lane in itertools.islice(self._lanes, max(2, int(_PARITIES_PER_LANE * width))):
            searches.append(partial(_Searcher.parity, lane=lane, random=random.spawn(1)[0]))
        growths = int(_GROWTHS_PER_LANE * width)
        if self._idle_rounds:
            growths = self._idle_rounds % _IDLE_ROUNDS_PER_GROWTH == 0
        for lane in random.integers(width // 4, width, int(growths)).tolist():
            searches.append(partial(_Searcher.progress, lane=lane, random=random.spawn(1)[0]))
        return searches
