"""The annealing's schedule: trial runs, then one long run from the best of them."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.normal_form import Trait
from ccpp_tools.core.paths import Graph, Search
from ccpp_tools.core.transit import NEXT_VEHICLE, Transit, order_of, route_from_order
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.chain import Chain
from ccpp_tools.heuristics.regions import Region, Visit, anneal_region
from ccpp_tools.heuristics.tour import FREE, Services, Tour
from ccpp_tools.route import Route

_CUTS = 200
_MOVES_PER_CUT, _MOVES_PER_CALL = 200, 50_000
_MOVES_PER_EDGE = 10  # in one region; more would let a small graph cool too coarsely
# Where pieces change when turned, a region takes longer to set up, and fewer moves succeed.
_RIGID_STAY, _RIGID_HEAT, _MANY_EDGES = 3, 1.4, 4000
_FIRST_MOVES_PER_EDGE = 250
_USUAL_MOVES_PER_SECOND = 3e6
_SETTLING_FACTOR = 5  # times edges²: the moves after which a longer run gains little
_LEAST_TRIAL_MOVES_PER_EDGE = 700  # a shorter run says little about its valley
_TRIALS, _TRIAL_SHARE = 4, 0.12  # of the budget
# Temperatures are in units of (mean edge cost) × (one vehicle's weight). Much above this, a run
# forgets the greedy route's choice of districts, which it seldom finds again.
_HOT = 0.14
_HOT_FACTORS = (1, 0.8, 1.3, 1, 0.5, 1.3, 2.3)
_COOLING = 18
_POLISH_HOT, _POLISH_COLD = (0.02, 0.3), 0.001
_POLISH_SHARE = 0.2
_REVERSIBLE = Trait.SYMMETRIC | Trait.ONE_TASK_PER_EDGE | Trait.FREE_TURNS


class Annealer:
    """Improves the incumbent. With `iterations`, nothing that it does depends on the clock."""

    def __init__(
        self,
        transit: Transit,
        atlas: Atlas,
        incumbent: Incumbent,
        budget: Budget,
        seed: tuple[int, ...],
        iterations: int | None = None,
    ) -> None:
        instance = incumbent.instance
        self._atlas, self._incumbent = atlas, incumbent
        self._budget, self._iterations = budget, iterations
        self._random = np.random.default_rng(seed)
        self._streets = transit.forward if transit.is_symmetric else Graph.of(instance)
        self._search, self._services = Search.on(self._streets), Services.of(instance, transit)
        # Nodes that stand for a depot, and a fleet's common start, keep the depot in one place.
        can_move = instance.vehicles == 1 and not (instance.u_turn and instance.return_to_depot)
        self._depot = None if instance.start is None and can_move else transit.depot

        self._edges = instance.task_count
        vehicles = min(instance.vehicles, self._edges)
        length = self._edges + vehicles - 1
        self._cuts = min(_CUTS, length + 1)
        self._region = Region.empty(self._cuts, length, len(transit.overlap))
        self._chain = Chain.empty(
            self._cuts + 1, _REVERSIBLE in instance.traits, int(self._random.integers(2**62))
        )
        self._spreads = 2 ** np.arange(max(1, int(math.log2(4 * self._edges / self._cuts))))
        weight = max(float(instance.tasks.priority.sum()), 1) / vehicles
        weight += (instance.return_weight - 1) * instance.return_to_depot
        self._unit = max(float(instance.costs.mean()), 1e-9) * max(weight, 1)
        self._stay = 1
        if not self._chain.is_symmetric:
            self._unit *= _RIGID_HEAT
            # On a large graph, reaching every region matters more.
            self._stay = _RIGID_STAY if self._edges < _MANY_EDGES else 1
        self.moves = self._offered_moves = 0
        self._pace = _USUAL_MOVES_PER_SECOND if iterations is None else 1  # per unit of budget
        # A guess, until the first offer is timed.
        self._offer_seconds = (4e-6 if self._chain.is_symmetric else 2e-5) * self._edges
        self._next_offer = budget.elapsed + max(0.3, 15 * self._offer_seconds)

    def run(self) -> Iterator[None]:
        """Work until the budget ends, pausing after each region."""
        first, total = self._incumbent.best, self._left()
        trial = _TRIAL_SHARE * total
        if trial * self._pace >= _SETTLING_FACTOR * self._edges**2:
            yield from self._restart_often(first)
        elif trial * self._pace >= _LEAST_TRIAL_MOVES_PER_EDGE * self._edges:
            # Runs from one route end in valleys a per cent or two apart, so try a few.
            for _ in range(_TRIALS):
                yield from self._cool(self._tour(first), self._for_budget(trial), _HOT)
        if self._left() <= 0:
            return
        last = self._tour(self._incumbent.best)
        yield from self._cool(last, self._for_budget(0.9 * self._left()), _HOT)
        yield from self._polish(last, self._for_budget(0.5 * self._left()))
        yield from self._polish(self._tour(self._incumbent.best), self._for_budget(self._left()))

    def _restart_often(self, first: Route) -> Iterator[None]:
        """For a small graph: ever longer runs, from the best route and the first in turn."""
        length = float(_FIRST_MOVES_PER_EDGE * self._edges)
        for episode, factor in enumerate(itertools.cycle(_HOT_FACTORS)):
            if self._left() * self._pace < 3 * length:
                return
            settles = length >= _SETTLING_FACTOR * self._edges**2
            tour = self._tour(first if settles and episode % 2 else self._incumbent.best)
            began, moves = self._budget.elapsed, self.moves
            yield from self._cool(tour, self._for_moves(length), _HOT * factor)
            yield from self._polish(tour, self._for_moves(_POLISH_SHARE * length))
            if self._iterations is None:
                self._pace = (self.moves - moves + 1) / max(self._budget.elapsed - began, 1e-6)
            length *= 1.15 if settles else 3

    def _cool(self, tour: Tour, progress: Iterator[float], hot: float) -> Iterator[None]:
        for share in progress:
            temperature = self._unit * hot / _COOLING**share
            moves = self._stay * min(_MOVES_PER_CUT * self._cuts, _MOVES_PER_EDGE * self._edges)
            self._visit(tour, moves, temperature, temperature, keeps_losses=True)
            if self._iterations is None and self._budget.elapsed > self._next_offer:
                self._offer(tour)  # so that Ctrl-C does not lose a long run
            yield
        self._offer(tour)

    def _polish(self, tour: Tour, progress: Iterator[float]) -> Iterator[None]:
        for _ in progress:
            hot = math.exp(self._random.uniform(*np.log(_POLISH_HOT)))
            moves = min(2 * _MOVES_PER_CUT * self._cuts, max(1000, self.moves // 20))
            self._visit(
                tour, moves, self._unit * hot, self._unit * _POLISH_COLD, keeps_losses=False
            )
            yield
        self._offer(tour)

    def _visit(self, tour: Tour, moves: int, hot: float, cold: float, keeps_losses: bool) -> None:
        spread = int(self._spreads[self._random.integers(len(self._spreads))])
        # Each return to Python may wait for the GIL, so a long run packs regions into one call.
        regions = max(1, min(_MOVES_PER_CALL, self.moves // 100) // moves)
        visit = Visit(spread, moves, hot, cold, keeps_losses, regions)
        ground = self._streets, self._search, self._services, self._atlas
        anneal_region(*ground, tour, self._region, self._chain, visit)
        self.moves += regions * moves

    def _tour(self, route: Route) -> Tour:
        services, order = self._services, order_of(route)
        source, home = int(services.after[NEXT_VEHICLE]), int(services.before[NEXT_VEHICLE])
        if self._depot is None:
            source, home = FREE, FREE if home == FREE else int(services.before[order[0]])
        return Tour.of(services, self._atlas, order, source, home)

    def _offer(self, tour: Tour) -> None:
        if self.moves == self._offered_moves:
            return
        began, self._offered_moves = time.perf_counter(), self.moves
        route = route_from_order(self._incumbent.instance, tour.order, self._depot)
        self._incumbent.offer_route(route, "anneal")
        self._offer_seconds = time.perf_counter() - began
        self._next_offer = self._budget.elapsed + max(1.0, 30 * self._offer_seconds)

    def _left(self) -> float:
        """Moves or seconds, less the time that handing in a route takes."""
        if self._iterations is not None and not self._budget.expired:
            return self._iterations - self.moves
        return self._budget.remaining - 1.5 * self._offer_seconds

    def _for_moves(self, moves: float) -> Iterator[float]:
        """The share of `moves` made so far, once for each region."""
        first = self.moves
        while self.moves - first < moves and self._left() > 0:
            yield (self.moves - first) / moves

    def _for_budget(self, amount: float) -> Iterator[float]:
        """The same, for an amount of what `_left` counts."""
        before = self._left()
        while (used := max(0.0, before - self._left())) < min(amount, before):
            yield used / amount
