"""Single annealing runs, each from an order to a route, within a budget of seconds or of moves.

A run either *cools* the whole order from a high temperature, or *polishes* it: heats and cools one
small region after another, and keeps each result only if it is better.
"""

from __future__ import annotations

import math
import time
from collections.abc import Generator, Iterator

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import Trait
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit, route_from_order
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.districts import District, districts
from ccpp_tools.heuristics.regions import Region, Visit, anneal_region
from ccpp_tools.heuristics.series import Series
from ccpp_tools.heuristics.tour import FREE, Services, Tour
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.route import Route

# A region with more cuts offers more moves, but each accepted move has more sums to refresh.
_REGION_CUTS = 200  # in a region of a cooling run
_WHOLE_TOUR = 450  # a shorter order is all one region, which spares cutting it again and again
_MOVES_PER_REGION = 20_000  # more repay a region's set-up better; fewer reach more regions
_MOVES_PER_CALL = 200_000  # each return to Python may wait for the GIL
# A region with the spread s is cut at one vertex in s, so it is wider and has the same cuts.
_SPREAD_LIMIT = 4  # × the tasks for each cut; a spread near that covers the whole graph
_NARROWNESS = 3  # the higher, the fewer regions spread their cuts thinly over a wide area

# Cooling. Its temperatures, and those of polishing, are in the unit that `Cooler` describes.
_COLD = 0.025  # where slow cooling ends; lower leaves less time for the temperatures above
_QUENCH_SHARE = 0.05  # of the moves then cool fast, so that the run ends near a local optimum
_QUENCH_FACTOR = 10  # by which they lower the temperature
_LEAST_COOLING_CALLS = 100  # so that the regions of a short run still cool in small steps
# Where many tasks meet, the choices lie closer together, so the temperature must be lower.
_USUAL_CROWDING = 2  # tasks for each vertex, as on a grid; up to this nothing changes
_CROWDING_POWER = 1.5  # how fast the temperature falls beyond that

# Polishing draws from these ranges. Larger or hotter regions can gain more, but fail more often.
_POLISHING_CUTS = (25, 120)
_POLISHING_HOT = (0.15, 1.5)
_POLISHING_COLD = 0.012  # where each region ends, with no quench after it
_POLISHING_MOVES_PER_CUT = 300  # more cool a region better; fewer reach more regions
_LEAST_POLISHING_CALLS = 10  # so that a short run overshoots its moves only by a little

# Districts. In a smaller one a region is quicker to set up, but districts change more often.
_LONG_TOUR = 20_000  # tasks; on more, a region's set-up takes too long without districts
_LEAST_DISTRICT = 2500  # tasks
_MOST_DISTRICTS = 60  # since each one takes a pass over the whole tour to set up
_DISTRICT_MOVES_PER_TASK = 60  # more repay that pass better; fewer reach more districts
_WIDE_SHARE = 0.25  # of the visits take the whole tour, for regions that are wider than a district
_WIDE_SPREAD = 32  # the least spread of such a visit; narrower regions are left to districts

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
_REVERSIBLE = Trait.SYMMETRIC | Trait.ONE_TASK_PER_EDGE | Trait.FREE_TURNS
# Before each step of a run: the share of its moves that is made, and the number of all its moves.
Progress = Iterator[tuple[float, float]]
Work = Generator[None, None, Route]  # a run, which pauses between calls of the kernel


class Cooler:
    """Makes one thread's runs, and offers their routes to the incumbent.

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
    ) -> None:
        """`linking_seconds` is how long it took to make a route of an earlier order."""
        instance, vehicles = incumbent.instance, incumbent.instance.useful_vehicles
        self._atlas = atlas
        self._incumbent = incumbent
        self._random = random
        self._budget, self._iterations = budget, iterations
        self._streets = transit.forward if transit.is_symmetric else Graph.of(instance)
        self._services = Services.of(instance, transit)
        # A free start must stay where it is if a fleet shares it, or if the return has U-turn
        # costs, since the transit graph then has a node for reaching this one depot.
        can_move = instance.vehicles == 1 and not (instance.u_turn and instance.return_to_depot)
        self._depot = None if instance.start is None and can_move else transit.depot

        tasks, length = instance.task_count, instance.task_count + vehicles - 1
        self.is_whole = length < _WHOLE_TOUR
        self._cuts = length + 1 if self.is_whole else _REGION_CUTS
        self._region = Region.empty(self._cuts, length, len(transit.overlap), instance.vertex_count)
        is_reversible = _REVERSIBLE in instance.traits
        self._series = Series.empty(self._cuts + 1, is_reversible, int(random.integers(2**62)))
        self._districts = None
        if tasks > _LONG_TOUR:
            size = max(_LEAST_DISTRICT, tasks // _MOST_DISTRICTS)
            self._districts = districts(self._streets, instance.tasks.arcs[:, 0], size, random)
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
        tour = self._tour(order)
        shares = (0, 1 - _QUENCH_SHARE, 1)
        logs = np.log([hot, _COLD, _COLD / _QUENCH_FACTOR])
        for share, total in progress:
            moves = min(_MOVES_PER_CALL, total * (1 - share) + 1)
            if not self.is_whole:
                moves = min(moves, total / _LEAST_COOLING_CALLS + 1)
            first, last = np.exp(np.interp([share, share + moves / total], shares, logs))
            regions = 1 if self.is_whole else max(1, round(moves / _MOVES_PER_REGION))
            self._visit(tour, Visit(self._cuts, int(moves / regions), first, last, True, regions))
            yield
        return self._offer(tour)

    def polish(self, order: Ints, progress: Progress) -> Work:
        """Cool one region at a time, and keep only gains."""
        tour = self._tour(order)
        for _, total in progress:
            cuts = min(int(self.between(*_POLISHING_CUTS)), self._cuts)
            most = total / _LEAST_POLISHING_CALLS
            moves = int(min(_POLISHING_MOVES_PER_CUT * cuts, most + 1))
            regions = int(min(_MOVES_PER_CALL / 2, most) // moves) or 1
            hot = self.between(*_POLISHING_HOT)
            self._visit(tour, Visit(cuts, moves, hot, _POLISHING_COLD, False, regions))
            yield
        return self._offer(tour)

    def between(self, low: float, high: float) -> float:
        """A random number whose logarithm is uniform."""
        return math.exp(self._random.uniform(math.log(low), math.log(high)))

    def _visit(self, tour: Tour, visit: Visit) -> None:
        visit = visit._replace(
            hot=self._unit * float(visit.hot), cold=self._unit * float(visit.cold)
        )
        if self._districts is None:
            self._anneal(self._services, tour, visit)
        elif self._random.random() < _WIDE_SHARE:  # only wide regions need the whole tour
            self._anneal(self._services, tour, visit._replace(regions=1), _WIDE_SPREAD)
        else:
            tasks = next(self._districts)
            district = District(self._services, tour, tasks)
            for _ in range(1 + int(_DISTRICT_MOVES_PER_TASK * len(tasks) / visit.moves)):
                if self.left > 0:
                    self._anneal(district.services, district.tour, visit._replace(regions=1))
            district.write_back()
        if self._iterations is None and self._budget.elapsed > self._next_offer:
            self._offer(tour)  # so that Ctrl-C does not lose a long run

    def _anneal(self, services: Services, tour: Tour, visit: Visit, least_spread: int = 1) -> None:
        widest = _SPREAD_LIMIT * len(tour.order) / (visit.cuts * least_spread)
        levels = max(1, int(math.log2(widest)))
        spread = least_spread << int(levels * self._random.random() ** _NARROWNESS)
        anneal_region(
            self._streets, services, self._atlas, tour, self._region, self._series, visit, spread
        )
        self.moves += visit.regions * visit.moves

    def _tour(self, order: Ints) -> Tour:
        services = self._services
        source, home = int(services.after[NEXT_VEHICLE]), int(services.before[NEXT_VEHICLE])
        if self._depot is None:
            source = FREE
            if home != FREE:
                home = int(services.before[order[0]])
        return Tour.of(services, self._atlas, order, source, home)

    def _offer(self, tour: Tour) -> Route:
        began = time.perf_counter()
        route = route_from_order(self._incumbent.instance, tour.order, self._depot)
        self._incumbent.offer_route(route, "anneal")
        self._offer_seconds = time.perf_counter() - began
        wait = max(_LATER_OFFER_SECONDS, _LATER_OFFER_WAIT * self._offer_seconds)
        self._next_offer = self._budget.elapsed + wait
        return route
