"""How annealing shares its time on a tour that is too long to cool as a whole.

In a *knock-out*, several starting orders are polished for equal times, and the better half goes on
to the next round. With little time there is one entrant.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.graph.linking import order_of
from ccpp_tools.heuristics.cooling import Cooler
from ccpp_tools.heuristics.guided import Starts
from ccpp_tools.heuristics.polishing import log_uniform
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.route import Route

# These are moves for each task.
_FIRST_POLISH = 2000  # the longest wait for a guide
_NEW_START = 1000  # with fewer left, a guided order that is behind does not catch up
_ENTRANT = 5000
_ENTRANTS_POWER = 0.8  # so that more time gives both more entrants and longer rounds
_MOST_ENTRANTS = 32

_ROUNDS_SHARE = 0.7  # of a knock-out's moves; its winner gets the others
_KNOCK_OUT_SHARE = 0.9  # of the time; the rest polishes the best route of any thread
_ROUTES_FOR_A_GUIDE = 12  # a guided start is tried only with the time to link so many orders
_GROWTH = 5  # from one knock-out to the next, if the time has no end

# The delay of the guide's last task. A long one mostly ends best, unless its order begins much
# further from the bound.
_LONG_DELAY, _SHORT_DELAY = 4.5, 1.2
_FAR_NEARER = 0.75  # of the long delay's distance from the bound
_DELAY_SPREAD = (0.6, 1.5)  # later entrants take a factor from this range, so that they differ


class KnockOuts:
    def __init__(
        self, cooler: Cooler, starts: Starts, incumbent: Incumbent, random: np.random.Generator
    ) -> None:
        self._cooler, self._starts = cooler, starts
        self._incumbent, self._random = incumbent, random
        self._tasks = incumbent.instance.task_count
        self._delay: float | None = None
        self.age = 0.0  # the moves for each task that the best order has had

    def run(self) -> Iterator[None]:
        cooler, tasks = self._cooler, self._tasks
        # If the time may run out in this wait, it does, since each new run makes a route anew.
        is_short = cooler.moves_left < _FIRST_POLISH * tasks
        waiting = cooler.until(0.0) if is_short else cooler.for_moves(_FIRST_POLISH * tasks)
        waiting = takewhile(lambda _: not self._can_be_guided, waiting)
        yield from cooler.polish(self._starts.first, waiting, 0)
        self.age = cooler.moves / tasks
        moves = _ENTRANT * tasks
        while math.isinf(cooler.left):
            yield from self._knock_out(moves := moves * _GROWTH)
        if cooler.left > 0:
            yield from self._knock_out(_KNOCK_OUT_SHARE * cooler.moves_left)

    @property
    def _can_be_guided(self) -> bool:
        return self._starts.has_guide and self._cooler.has_time_for_routes(_ROUTES_FOR_A_GUIDE)

    def _knock_out(self, moves: float) -> Iterator[None]:
        cooler, tasks = self._cooler, self._tasks
        count = int(np.clip((moves / tasks / _ENTRANT) ** _ENTRANTS_POWER, 1, _MOST_ENTRANTS))
        orders = (self._entrant() for _ in range(count))  # each gets the newest guide
        if count == 1 and not (self._can_be_guided and moves >= _NEW_START * tasks):
            if self._can_be_guided:
                self._incumbent.offer_route(self._best_guided(), "anneal")
            return
        rounds, age = math.ceil(math.log2(count)), 0.0
        shares = [_ROUNDS_SHARE / rounds for _ in range(rounds)]
        for share in (*shares, 1 - sum(shares)):
            each, routes = share * moves / count, []
            for order in orders:
                routes.append((yield from cooler.polish(order, cooler.for_moves(each), age)))
                if cooler.left <= 0:
                    return
            count, age = (count + 1) // 2, age + each / tasks
            orders = (order_of(r) for r in sorted(routes, key=lambda route: route.units)[:count])
        self.age = age

    def _entrant(self) -> Ints:
        if not self._can_be_guided:
            return self._starts.first
        if self._delay is None:
            return order_of(self._best_guided())
        return self._starts.guided(self._delay * log_uniform(self._random, *_DELAY_SPREAD))

    def _best_guided(self) -> Route:
        starts, bound = self._starts, self._incumbent.bound
        long, short = (self._cooler.linked(starts.guided(d)) for d in (_LONG_DELAY, _SHORT_DELAY))
        is_short = short.units - bound < _FAR_NEARER * (long.units - bound)
        self._delay = _SHORT_DELAY if is_short else _LONG_DELAY
        return short if is_short else long
