"""How annealing shares its time among runs.

Runs from one route end in local optima a per cent or two apart, so one long run is a gamble. A
*contest* first makes many new runs. It then improves the best of their routes, and drops the worse
ones as it goes, until one is left.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.transit import Transit, order_of
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.cooling import Cooler, Progress, Work
from ccpp_tools.heuristics.guided import Guide, guided_order
from ccpp_tools.heuristics.polishing import log_uniform
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.route import Route

# The length of a run, in moves for each task. Longer runs end lower, but fewer of them fit.
_LEAST_RUN = 500  # a shorter run says little about where a long one would end
_RUN_FACTOR = 3.2  # × the root of the contest's length, so more time gives longer and more runs
_GUIDED_RUN = 0.3  # of that length: guided starts differ more, and need less work

# Short contests give a good route early, and take time from the last and longest one.
_FIRST_CONTEST = 8  # runs of the least length; with less time than that there is a single run
_GROWTH = 5  # from one contest to the next, so that the earlier ones cost little in all
_RESERVE = 4  # a short contest is held only if this many of the next size would fit

# Each share divides the work between trying other routes and improving those at hand.
_NEW_RUN_SHARE = 0.35  # of a contest's time, for new runs
_KEPT_SHARE = 0.35  # of their routes, which go on to the rest of the contest
_GUIDED_SHARE = 0.8  # of the new runs follow the guide; the others start from the first route
_POLISHED_SHARE = 0.8  # of the later runs only polish; the others heat the whole route again
_LAST_POLISH = 0.3  # of the time, kept back for polishing the best route
_LAST_POLISH_WHEN_WHOLE = 0.03  # the same if the tour is one region

# A run draws its first temperature from a range. A hotter run keeps less of its starting order.
_HOT = (0.08, 0.4)  # more would forget the first route, and find none as good
_GUIDED_HOT = (0.05, 0.15)  # cooler, to keep what the guide has chosen
_HOT_AGAIN = (0.05, 0.25)  # for a route that is annealed already, and worth keeping in part
_HOT_WHEN_FEW = (0.12, 0.8)  # a run on few tasks can afford to forget the first route
_FEW_TASKS = 130  # from this many on, it cannot
_POLISHED_AGE = 9000  # moves for each task; a route that has been cooled counts as so old

# Knock-outs, on tours that are too long to cool.
_FIRST_POLISH = 300  # moves for each task; it gives a fair route early, while the LP finds a guide
_FIRST_POLISH_SHARE = 0.1
_GUIDED_MOVES = 1000  # for each task; with fewer, a guided start does not catch up
_MOVES_PER_ENTRANT = 5000  # for each task
_ENTRANTS_POWER = 0.8  # so that more time gives both more entrants and longer rounds
_MOST_ENTRANTS = 32
_ROUNDS_SHARE = 0.7  # of the time; the winner gets the rest


class Annealer:
    """Improves the incumbent. `guide` gives the phase LP's newest solution, if there is one."""

    def __init__(
        self,
        transit: Transit,
        atlas: Atlas,
        incumbent: Incumbent,
        budget: Budget,
        seed: tuple[int, ...],
        iterations: int | None = None,
        guide: Callable[[], Guide | None] = lambda: None,
        linking_seconds: float = 0.0,
        threads: Callable[[], int] = lambda: 1,
    ) -> None:
        self._incumbent = incumbent
        self._guide = guide
        self._depot = transit.depot
        self._random = np.random.default_rng(seed)
        self._cooler = Cooler(
            transit, atlas, incumbent, budget, self._random, iterations, linking_seconds, threads
        )
        self._first_order = order_of(incumbent.best)
        self._age = 0.0
        self._tasks = incumbent.instance.task_count

    @property
    def moves(self) -> int:
        return self._cooler.moves

    def run(self) -> Iterator[None]:
        """Work until the budget ends. Short contests come first, so that good routes come early."""
        cooler = self._cooler
        yield from self._contests() if cooler.is_whole else self._knock_outs()
        for share in (0.5, 0.0):  # another thread may have done better meanwhile
            if cooler.left > 0:
                order = order_of(self._incumbent.best)
                yield from cooler.polish(order, cooler.until(share * cooler.left), self._age)

    def _contests(self) -> Iterator[None]:
        cooler = self._cooler
        moves = least = float(_FIRST_CONTEST * _LEAST_RUN * self._tasks)
        while _RESERVE * _GROWTH * moves < cooler.left * cooler.pace:
            yield from self._contest(cooler.for_moves(moves))
            moves *= _GROWTH
        if cooler.left * cooler.pace >= least:
            yield from self._contest(cooler.until(_LAST_POLISH_WHEN_WHOLE * cooler.left))
        elif cooler.left > 0:
            yield from cooler.cool(order_of(self._incumbent.best), _HOT[0], cooler.until(0.0))
        self._age = _POLISHED_AGE

    def _knock_outs(self) -> Iterator[None]:
        cooler = self._cooler
        if cooler.left * cooler.pace < _GUIDED_MOVES * self._tasks:
            yield from cooler.polish(self._first_order, cooler.until(0.0), 0)
            return
        moves = min(_FIRST_POLISH * self._tasks, _FIRST_POLISH_SHARE * cooler.left * cooler.pace)
        yield from cooler.polish(self._first_order, cooler.for_moves(moves), 0)
        moves = _MOVES_PER_ENTRANT * self._tasks
        while math.isinf(cooler.left):
            yield from self._knock_out(moves := moves * _GROWTH)
        if cooler.left > 0:
            yield from self._knock_out(cooler.left * cooler.pace * 0.9)

    def _knock_out(self, moves: float) -> Iterator[None]:
        cooler, tasks, instance = self._cooler, self._tasks, self._incumbent.instance
        count = int(
            np.clip((moves / tasks / _MOVES_PER_ENTRANT) ** _ENTRANTS_POWER, 1, _MOST_ENTRANTS)
        )
        rounds = math.ceil(math.log2(count))
        routes, age = [None] * count, 0.0
        for stage in range(rounds + 1):
            share = _ROUNDS_SHARE / rounds if stage < rounds else 1 - _ROUNDS_SHARE * (rounds > 0)
            each, new = moves * share / len(routes), []
            for route in routes:
                if cooler.left <= 0:
                    return
                if route is not None:
                    order = order_of(route)
                elif (guide := self._guide()) is not None and instance.vehicles == 1:
                    order = guided_order(instance, guide, self._depot, cooler.step, self._random)
                else:
                    order = self._first_order if count > 1 else order_of(self._incumbent.best)
                new.append((yield from cooler.polish(order, cooler.for_moves(each), age)))
            age += each / tasks
            routes = sorted(new, key=lambda route: route.units)[: (len(new) + 1) // 2]
        self._age = age

    def _contest(self, progress: Progress) -> Iterator[None]:
        routes: list[Route] = []
        new_runs = 0
        for share, total in progress:
            moves = self._tasks * max(_LEAST_RUN, _RUN_FACTOR * math.sqrt(total / self._tasks))
            guide = self._guide() if self._incumbent.instance.vehicles == 1 else None
            if guide is not None:
                moves *= _GUIDED_RUN
            if share < _NEW_RUN_SHARE or not routes:
                routes.append((yield from self._new_run(moves, guide)))
                new_runs += 1
                continue
            # The number of routes that go on falls geometrically, to one at the end.
            size = max(_KEPT_SHARE * new_runs, 1) ** ((1 - share) / (1 - _NEW_RUN_SHARE))
            distinct = {route.units: route for route in routes}
            routes = [distinct[cost] for cost in sorted(distinct)[: round(size)]]
            index = int(self._random.integers(len(routes)))
            route = yield from self._later_run(routes[index], min(moves, total * (1 - share) + 1))
            if route.units < routes[index].units:
                routes[index] = route

    def _new_run(self, moves: float, guide: Guide | None) -> Work:
        cooler, instance = self._cooler, self._incumbent.instance
        order = self._first_order
        heat = _HOT_WHEN_FEW if self._tasks < _FEW_TASKS else _HOT
        if guide is not None and self._random.random() < _GUIDED_SHARE:
            order = guided_order(instance, guide, self._depot, cooler.step, self._random)
            heat = _GUIDED_HOT
        return cooler.cool(order, log_uniform(self._random, *heat), cooler.for_moves(moves))

    def _later_run(self, route: Route, moves: float) -> Work:
        cooler = self._cooler
        if self._random.random() < _POLISHED_SHARE:
            return cooler.polish(order_of(route), cooler.for_moves(moves), _POLISHED_AGE)
        return cooler.cool(
            order_of(route), log_uniform(self._random, *_HOT_AGAIN), cooler.for_moves(moves)
        )
