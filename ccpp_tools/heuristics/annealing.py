"""The annealing's schedule: ever longer restarts, each followed by a polish."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from ccpp_tools.budget import Budget
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.chain import Chain
from ccpp_tools.heuristics.regions import Tour, Visit, anneal_region
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.paths import Graph, Search, route_from_order
from ccpp_tools.route import Route

_CUTS = 200
_MOVES_PER_CUT = 200
_FIRST_MOVES_PER_EDGE = 250
_USUAL_MOVES_PER_SECOND = 5e6
_SETTLING_MOVES_PER_PAIR = 5
# Temperatures are in units of (mean edge cost) × (edges). Much above these, a run forgets the
# greedy route's choice of districts, which it seldom finds again.
_HOT_FOR_SMALL, _HOT_FOR_LARGE = 0.13, 0.28
_HOT_FACTORS = (1, 0.8, 1.4, 1, 0.5, 1.4, 2.5)
_COOLING = 18
_POLISH_HOT, _POLISH_COLD = (0.02, 0.3), 0.001
_POLISH_SHARE = 0.2


class Annealer:
    """Improves the incumbent. With `iterations`, nothing that it does depends on the clock."""

    def __init__(
        self,
        graph: Graph,
        atlas: Atlas,
        incumbent: Incumbent,
        budget: Budget,
        seed: tuple[int, ...],
        iterations: int | None = None,
    ) -> None:
        self._graph, self._atlas, self._incumbent = graph, atlas, incumbent
        self._budget, self._iterations = budget, iterations
        self._random = np.random.default_rng(seed)
        self._edges = incumbent.instance.required_count
        self._cuts = min(_CUTS, self._edges + 1)
        self._chain = Chain.empty(
            self._cuts + 1, 2 * self._cuts + 1, int(self._random.integers(2**62))
        )
        self._search = Search.on(graph)
        self._spreads = 2 ** np.arange(max(1, int(math.log2(4 * self._edges / self._cuts))))
        self._unit = max(float(graph.costs.mean()), 1e-9) * self._edges
        self._hot = float(np.interp(self._edges, (400, 5000), (_HOT_FOR_SMALL, _HOT_FOR_LARGE)))
        self._moves = 0
        self._offer_seconds = 4e-6 * self._edges  # a guess, until the first offer is timed

    def run(self) -> Iterator[None]:
        """Work until the budget ends, pausing after each region."""
        length, episode, pace = _FIRST_MOVES_PER_EDGE * self._edges, 0, _USUAL_MOVES_PER_SECOND
        first = self._incumbent.best
        while self._left() > 0:
            affordable = self._left() * (pace if self._iterations is None else 1)
            if 3 * length > affordable:
                last = self._tour(self._incumbent.best)
                yield from self._cool(last, self._until(_POLISH_SHARE / 2), self._hot)
                yield from self._polish(last, self._until(0.5))
                yield from self._polish(self._tour(self._incumbent.best), self._until(0))
                return
            began, moves = self._budget.elapsed, self._moves
            # Once runs are long enough to settle, every other one looks for a new valley.
            settles = length >= _SETTLING_MOVES_PER_PAIR * self._edges**2
            tour = self._tour(first if settles and episode % 2 else self._incumbent.best)
            hot = self._hot * _HOT_FACTORS[episode % len(_HOT_FACTORS)]
            yield from self._cool(tour, self._for_moves(length), hot)
            yield from self._polish(tour, self._for_moves(_POLISH_SHARE * length))
            pace = (self._moves - moves) / max(self._budget.elapsed - began, 1e-6)
            length, episode = int(length * (1.15 if settles else 3)), episode + 1

    def _cool(self, tour: Tour, progress: Iterator[float], hot: float) -> Iterator[None]:
        for share in progress:
            temperature = self._unit * hot / _COOLING**share
            moves = min(_MOVES_PER_CUT * self._cuts, 10 * self._edges)
            self._visit(tour, moves, temperature, temperature, keeps_losses=True)
            yield
        self._offer(tour)

    def _polish(self, tour: Tour, progress: Iterator[float]) -> Iterator[None]:
        for _ in progress:
            hot = math.exp(self._random.uniform(*np.log(_POLISH_HOT)))
            moves = min(2 * _MOVES_PER_CUT * self._cuts, max(1000, self._moves // 20))
            self._visit(
                tour, moves, self._unit * hot, self._unit * _POLISH_COLD, keeps_losses=False
            )
            yield
        self._offer(tour)

    def _visit(self, tour: Tour, moves: int, hot: float, cold: float, keeps_losses: bool) -> None:
        spread = int(self._spreads[self._random.integers(len(self._spreads))])
        visit = Visit(spread, moves, hot, cold, keeps_losses)
        anneal_region(self._graph, self._atlas, self._search, tour, self._chain, visit)
        self._moves += moves

    def _tour(self, route: Route) -> Tour:
        order = route.arcs[route.serves]
        return Tour.of(route.instance, self._graph, self._atlas, order, self._cuts)

    def _offer(self, tour: Tour) -> None:
        began = time.perf_counter()
        route = route_from_order(self._incumbent.instance, self._graph, tour.order)
        self._incumbent.offer_route(route, "anneal")
        self._offer_seconds = time.perf_counter() - began

    def _left(self) -> float:
        """Moves or seconds, less the time that handing in a route takes."""
        if self._iterations is not None and not self._budget.expired:
            return self._iterations - self._moves
        return self._budget.remaining - 1.5 * self._offer_seconds

    def _for_moves(self, moves: float) -> Iterator[float]:
        """The share of `moves` made so far, once for each region."""
        first = self._moves
        while self._moves - first < moves and self._left() > 0:
            yield (self._moves - first) / moves

    def _until(self, reserve: float) -> Iterator[float]:
        """The same, for all that is left but a share in reserve."""
        total = self._left()
        while total > 0 and (left := self._left()) > reserve * total:
            yield (total - left) / (total * (1 - reserve))
