"""How annealing shares its time on a tour that is short enough to cool as a whole.

A *contest* first makes many new runs. It then improves the best of their routes, and drops the
worse ones as it goes, until one is left.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ccpp_tools.graph.linking import order_of
from ccpp_tools.heuristics.cooling import Cooler, Progress, Work
from ccpp_tools.heuristics.guided import Starts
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
_LAST_POLISH = 0.03  # of the time, kept back for polishing the best route

# With a smaller share of the edges required, guided runs end no lower, and are too much alike.
_LEAST_REQUIRED = 0.25

# A run draws its first temperature from a range. A hotter run keeps less of its starting order.
_HOT = (0.08, 0.4)  # more would forget the first route, and find none as good
_GUIDED_HOT = (0.05, 0.15)  # cooler, to keep what the guide has chosen
_HOT_AGAIN = (0.05, 0.25)  # for a route that is annealed already, and worth keeping in part
_HOT_WHEN_FEW = (0.12, 0.8)  # a run on few tasks can afford to forget the first route
_FEW_TASKS = 130  # from this many on, it cannot
_DELAY = (1.5, 5.0)  # a guided run draws the delay of the guide's last task from this range


class Contests:
    age = 9000  # a cooled route counts as polished by so many moves for each task

    def __init__(
        self, cooler: Cooler, starts: Starts, incumbent: Incumbent, random: np.random.Generator
    ) -> None:
        self._cooler, self._starts = cooler, starts
        self._incumbent, self._random = incumbent, random
        self._tasks = incumbent.instance.task_count
        self._wants_guide = incumbent.instance.required.mean() > _LEAST_REQUIRED

    def run(self) -> Iterator[None]:
        """Short contests come first, so that good routes come early."""
        cooler = self._cooler
        moves = least = float(_FIRST_CONTEST * _LEAST_RUN * self._tasks)
        while _RESERVE * _GROWTH * moves < cooler.moves_left:
            yield from self._contest(cooler.for_moves(moves))
            moves *= _GROWTH
        if cooler.moves_left >= least:
            yield from self._contest(cooler.until(_LAST_POLISH * cooler.left))
        elif cooler.left > 0:
            yield from cooler.cool(order_of(self._incumbent.best), _HOT[0], cooler.until(0.0))

    @property
    def _is_guided(self) -> bool:
        return self._wants_guide and self._starts.has_guide

    def _contest(self, progress: Progress) -> Iterator[None]:
        routes: list[Route] = []
        new_runs = 0
        for share, total in progress:
            moves = self._tasks * max(_LEAST_RUN, _RUN_FACTOR * math.sqrt(total / self._tasks))
            if self._is_guided:
                moves *= _GUIDED_RUN
            if share < _NEW_RUN_SHARE or not routes:
                routes.append((yield from self._new_run(moves)))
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

    def _new_run(self, moves: float) -> Work:
        cooler, order = self._cooler, self._starts.first
        heat = _HOT_WHEN_FEW if self._tasks < _FEW_TASKS else _HOT
        if self._is_guided and self._random.random() < _GUIDED_SHARE:
            order, heat = self._starts.guided(log_uniform(self._random, *_DELAY)), _GUIDED_HOT
        return cooler.cool(order, log_uniform(self._random, *heat), cooler.for_moves(moves))

    def _later_run(self, route: Route, moves: float) -> Work:
        cooler, order, progress = self._cooler, order_of(route), self._cooler.for_moves(moves)
        if self._random.random() < _POLISHED_SHARE:
            return cooler.polish(order, progress, self.age)
        return cooler.cool(order, log_uniform(self._random, *_HOT_AGAIN), progress)
