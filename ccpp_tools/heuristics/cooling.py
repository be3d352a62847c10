"""Single annealing runs, each from an order to a route, within a budget of seconds or of moves.

A run either *cools* a short order as a whole from a high temperature, or *polishes* any order.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import FREE_TURNS, Trait
from ccpp_tools.core.threads import in_parts
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.near_streets import near_streets
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.groups import Groups
from ccpp_tools.heuristics.merging import merged
from ccpp_tools.heuristics.polishing import MOST_CUTS, Polisher
from ccpp_tools.heuristics.regions import Region, Scope, Visit, anneal_regions
from ccpp_tools.heuristics.series import Series
from ccpp_tools.heuristics.tour import FREE, Services, Tour
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.route import Route

_WHOLE_TOUR = 450  # on a longer order, each accepted move has too many sums to refresh
_MOVES_PER_CALL = 200_000  # each return to Python may wait for the GIL

# Cooling. Its temperatures are in the unit that `Cooler` describes.
_COLD = 0.025  # where slow cooling ends; lower leaves less time for the temperatures above
_QUENCH_SHARE = 0.05  # of the moves then cool fast, so that the run ends near a local optimum
_QUENCH_FACTOR = 10  # by which they lower the temperature
# Where many tasks meet, the choices lie closer together, so the temperature must be lower.
_USUAL_CROWDING = 2  # tasks for each vertex, as on a grid; up to this nothing changes
_CROWDING_POWER = 1.5  # how fast the temperature falls beyond that

_AHEAD = 0.2  # of its moves count as made from the start of a polish, so a long one works harder
_LEAST_POLISHING_STEPS = 10  # so that a short run overshoots its moves only by a little
_MOVES_PER_MERGE = 200_000  # of each thread; with fewer, merging takes a fifth of the time

# An offer links the order into a route. Early offers lose less on Ctrl-C, but take time from moves.
_OFFER_SECONDS_PER_TASK = 2e-5  # a guess, until the first offer is timed
_REVERSIBLE_OFFER_SECONDS_PER_TASK = 4e-6  # the same with the traits `_REVERSIBLE`
_FIRST_OFFER_SECONDS = 0.3  # the least wait for the first offer
_FIRST_OFFER_WAIT = 15  # × an offer's time, if that is longer
_LATER_OFFER_SECONDS = 1.0  # the least wait for each later one
_LATER_OFFER_WAIT = 30  # × an offer's time, so that offers take about 3% of the run at most
_LAST_OFFER_RESERVE = 1.5  # × an offer's time is kept back, so that the last meets the deadline

_USUAL_MOVES_PER_SECOND = 8e6  # a guess, until moves have been timed
_GUESS_SECONDS = 0.05  # it counts like a measurement this long, so real ones soon outweigh it

# With these traits, a piece of the order takes the same time in both directions.
_REVERSIBLE = Trait.SYMMETRIC | Trait.ONE_TASK_PER_EDGE | FREE_TURNS
# Before each step of a run: the share of its moves that is made, and the number of all its moves.
Progress = Iterator[tuple[float, float]]
Work = Generator[None, None, Route]  # a run, which pauses between calls of the kernel


class Cooler:
    """Makes one annealer's runs, and offers their routes to the incumbent.

    With `iterations`, nothing that it does depends on the clock. At the start of a walk,
    temperatures are in units of (mean time for each task) × (one vehicle's weight). They fall along
    the walk with the root of the weight that still waits.
    """

    def __init__(
        self,
        transit: Transit,
        atlas: Atlas,
        incumbent: Incumbent,
        budget: Budget,
        random: np.random.Generator,
        iterations: int | None,
        linking_seconds: float = 0.0,
        threads: Callable[[], int] = lambda: 1,
    ) -> None:
        """`linking_seconds` is how long it took to make a route of an earlier order."""
        instance, vehicles = incumbent.instance, incumbent.instance.useful_vehicles
        self._atlas = atlas
        self._incumbent = incumbent
        self._random, self._threads = random, threads
        self._budget, self._iterations = budget, iterations
        self.streets = near_streets(instance)
        self._services = Services.of(instance, transit)
        # A free start must stay where it is if a fleet shares it, or if turns matter on the
        # return, since the transit graph then has a node for reaching this one depot.
        has_home_node = instance.roads.turns_matter and instance.return_to_depot
        can_move = instance.vehicles == 1 and not has_home_node
        self._depot = None if instance.start is None and can_move else transit.depot

        tasks, length = instance.task_count, instance.task_count + vehicles - 1
        self.is_whole = length < _WHOLE_TOUR
        self._is_reversible = is_reversible = _REVERSIBLE in instance.traits
        self._length = length
        self._centres = instance.ends[instance.tasks.arcs[:, 0]]
        self._groups = Groups(self.streets, self._centres, random)
        self._polishers: list[Polisher] = []
        self._whole = self._scratch(length + 1) if self.is_whole else None
        weight = max(float(instance.tasks.priority.sum()), 1) / vehicles
        if instance.return_to_depot:
            weight += instance.return_weight - 1
        driven = instance.roads.crossing[incumbent.best.arcs].sum(dtype=np.float64)
        self.step = max(float(driven) / tasks, 1e-9)  # the mean time for each task
        crowding = tasks / len(np.unique(instance.ends[instance.tasks.arcs[:, :1] ^ np.arange(2)]))
        damping = max(1, crowding / _USUAL_CROWDING) ** _CROWDING_POWER
        self._unit = self.step * math.sqrt(max(weight, 1)) / damping

        self.moves = 0
        self._began = budget.elapsed
        per_task = _REVERSIBLE_OFFER_SECONDS_PER_TASK if is_reversible else _OFFER_SECONDS_PER_TASK
        self._offer_seconds = max(per_task * tasks, linking_seconds)
        wait = max(_FIRST_OFFER_SECONDS, _FIRST_OFFER_WAIT * self._offer_seconds)
        self._next_offer = budget.elapsed + wait

    @property
    def left(self) -> float:
        """The moves that are left, or without `iterations` the seconds before the last offer."""
        if self._iterations is not None and not self._budget.expired:
            return self._iterations - self.moves
        return self._budget.remaining - _LAST_OFFER_RESERVE * self._offer_seconds

    @property
    def pace(self) -> float:
        """The moves for each unit of `left`."""
        if self._iterations is not None:
            return 1.0
        seconds = self._budget.elapsed - self._began
        return (self.moves + _GUESS_SECONDS * _USUAL_MOVES_PER_SECOND) / (seconds + _GUESS_SECONDS)

    @property
    def moves_left(self) -> float:
        return self.left * self.pace

    def has_time_for_routes(self, count: int) -> bool:
        return self._budget.remaining > count * self._offer_seconds

    def for_moves(self, moves: float) -> Progress:
        """The progress of a run of this many moves."""
        first = self.moves
        while self.moves - first < moves and self.left > 0:
            yield (self.moves - first) / moves, moves

    def until(self, left: float) -> Progress:
        """The progress of a run that ends when `self.left` has fallen to this."""
        before = self.left
        while (now := self.left) > left:
            yield max(0.0, before - now) / (before - left), (before - left) * self.pace

    def cool(self, order: Ints, hot: float, progress: Progress) -> Work:
        """Lower the temperature geometrically from `hot` to `_COLD`, and then quench."""
        assert self._whole is not None
        tour, shares = self._tour(order), (0, 1 - _QUENCH_SHARE, 1)
        logs = np.log([hot, _COLD, _COLD / _QUENCH_FACTOR]) + math.log(self._unit)
        unused = self._groups.root_length
        scope = Scope(self._centres, 0, self._groups.at(0), unused, unused)
        for share, total in progress:
            moves = min(_MOVES_PER_CALL, total * (1 - share) + 1)
            first, last = np.exp(np.interp([share, share + moves / total], shares, logs)).tolist()
            visit = Visit(len(order) + 1, int(moves), first, last, True)
            self.moves += anneal_regions(
                self.streets, self._services, self._atlas, tour, *self._whole, visit, scope
            )
            self._offer_if_due(tour.order)
            yield
        return self._offer(tour.order)

    def polish(self, order: Ints, progress: Progress, age: float) -> Work:
        """`age` is the moves for each task that this order has had."""
        tour, first = self._tour(order), self.moves
        for share, total in progress:
            now = age + max(self.moves - first, _AHEAD * total) / len(order)
            most = min(total / _LEAST_POLISHING_STEPS, total * (1 - share) + 1)
            tour = self._step(tour, self._threads(), now, most)
            self._offer_if_due(tour.order)
            yield
        return self._offer(tour.order)

    def linked(self, order: Ints) -> Route:
        return route_from_order(self._incumbent.instance, order, self._depot)

    def _step(self, tour: Tour, threads: int, age: float, most: float) -> Tour:
        """Each thread polishes a copy, and the best copy takes what the others have gained."""
        services, tours = self._services, [tour, *(tour.copy() for _ in range(threads - 1))]
        polishers, made = [self._polisher(index) for index in range(threads)], [0] * threads
        most /= threads
        least = 1 if threads == 1 else min(_MOVES_PER_MERGE, most / 2)

        def work(index: int) -> None:
            while made[index] < least and self.left > 0:
                own = tours[index], self._centres, age, most - made[index]
                made[index] += polishers[index].step(services, *own)

        original = tour.order.copy()
        in_parts(work, threads)
        self.moves += sum(made)
        return merged(services, self._atlas, original, tours)

    def _polisher(self, index: int) -> Polisher:
        if index == len(self._polishers):
            scratch = self._whole or self._scratch(MOST_CUTS)
            (random,) = self._random.spawn(1)
            shared = self.streets, self._atlas, self._groups
            self._polishers.append(
                Polisher(*shared, *scratch, self._unit, random, lambda: self.left > 0)
            )
        return self._polishers[index]

    def _scratch(self, cuts: int) -> tuple[Region, Series]:
        nodes, vertices = len(self._atlas.overlap), len(self.streets.first) - 1
        series = Series.empty(cuts + 1, self._is_reversible, int(self._random.integers(2**62)))
        return Region.empty(cuts, self._length, nodes, vertices), series

    def _tour(self, order: Ints) -> Tour:
        services = self._services
        source, home = int(services.after[NEXT_VEHICLE]), int(services.before[NEXT_VEHICLE])
        if self._depot is None:
            source = FREE
            if home != FREE:
                home = int(services.before[order[0]])
        return Tour.of(services, self._atlas, order, source, home)

    def _offer_if_due(self, order: Ints) -> None:
        if self._iterations is None and self._budget.elapsed > self._next_offer and self.left > 0:
            self._offer(order)  # so that Ctrl-C does not lose a long run

    def _offer(self, order: Ints) -> Route:
        began = time.perf_counter()
        self._incumbent.offer_route(route := self.linked(order), "anneal")
        self._offer_seconds = time.perf_counter() - began
        wait = max(_LATER_OFFER_SECONDS, _LATER_OFFER_WAIT * self._offer_seconds)
        self._next_offer = self._budget.elapsed + wait
        return route
