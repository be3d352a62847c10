"""The annealing's schedule: ever longer restarts, each followed by a polish of the best route."""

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

_CUTS = 200
_MOVES_PER_CUT = 200
_FIRST_MOVES_PER_EDGE = 250
_USUAL_MOVES_PER_SECOND = 5e6
# Temperatures are in units of (mean edge cost) × (edges). Streets like it hot, dense graphs cold.
_HOT = (0.35, 0.1, 0.25, 0.05)
_COOLING = 60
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
        self._moves = 0
        self._offer_seconds = 4e-6 * self._edges  # a guess, until the first offer is timed

    def run(self) -> Iterator[None]:
        """Work until the budget ends, pausing after each region."""
        length, episode, pace = _FIRST_MOVES_PER_EDGE * self._edges, 0, _USUAL_MOVES_PER_SECOND
        while self._left() > 0:
            hot = _HOT[episode % len(_HOT)]
            affordable = self._left() * (pace if self._iterations is None else 1)
            if 3 * length > affordable:
                yield from self._cool(self._until(_POLISH_SHARE / 2), _HOT[0])
                yield from self._polish(self._until(0))
                return
            began, moves = self._budget.elapsed, self._moves
            yield from self._cool(self._for_moves(length), hot)
            yield from self._polish(self._for_moves(_POLISH_SHARE * length))
            pace = (self._moves - moves) / max(self._budget.elapsed - began, 1e-6)
            length, episode = int(length * (3 if episode < 3 else 1.3)), episode + 1

    def _cool(self, progress: Iterator[float], hot: float) -> Iterator[None]:
        tour = self._tour()
        for share in progress:
            temperature = self._unit * hot / _COOLING**share
            moves = min(_MOVES_PER_CUT * self._cuts, 10 * self._edges)
            self._visit(tour, moves, temperature, temperature, keeps_losses=True)
            yield
        self._offer(tour)

    def _polish(self, progress: Iterator[float]) -> Iterator[None]:
        tour = self._tour()
        for _ in progress:
            hot = math.exp(self._random.uniform(*np.log(_POLISH_HOT)))
            moves = min(4 * _MOVES_PER_CUT * self._cuts, max(1000, self._moves // 20))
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

    def _tour(self) -> Tour:
        best = self._incumbent.best
        return Tour.of(best.instance, self._graph, self._atlas, best.arcs[best.serves], self._cuts)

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
