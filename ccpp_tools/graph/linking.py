"""From an order of service to a route, by shortest paths in the transit graph, and back."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.core.turn_graph import LongBans
from ccpp_tools.graph.landmarks import Landmarks, find_path
from ccpp_tools.graph.paths import Dijkstra, Graph
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit, any_transit, transit_of
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import kernel
from ccpp_tools.replay import first_steps
from ccpp_tools.route import Route

_WALK_GROWTH = 4  # room for so many steps per service, and so many times more after an overflow
_NO_ROOM, _NO_WAY = -1, -2  # in place of a walk's length

_landmarks: WeakKeyDictionary[Instance, tuple[Graph, Landmarks]] = WeakKeyDictionary()


def served_states(route: Route) -> Ints:
    """The state in which each of a route's services ends."""
    roads = route.instance.roads
    if not roads.has_bans:
        return route.arcs[route.serves]
    starts = first_steps(route.instance, len(route), route.vehicles)
    return LongBans(roads).follow(route.arcs, starts)[0][route.serves]


def order_of(route: Route) -> Ints:
    """The arcs that a route serves, with a part for each vehicle that could be of use."""
    return _by_vehicle(route, route.arcs[route.serves])


def _by_vehicle(route: Route, order: Ints) -> Ints:
    instance = route.instance
    if instance.vehicles == 1:
        return order
    drivers = 0 * order if route.vehicles is None else route.vehicles[route.serves]
    changes = np.flatnonzero(np.diff(drivers)) + 1
    idle = instance.useful_vehicles - 1 - len(changes)
    return np.insert(order, np.append(changes, np.full(idle, len(order))), NEXT_VEHICLE)


def route_from_order(
    instance: Instance, order: Ints, depot: int | None = None, budget: Budget | None = None
) -> Route:
    """Serve these arcs, or their stand-ins, as `route_from_states` does."""
    if instance.roads.has_bans:
        order = any_transit(instance).states_for(order)
    return route_from_states(instance, order, depot, budget)


def route_from_states(
    instance: Instance, order: Ints, depot: int | None = None, budget: Budget | None = None
) -> Route:
    """Join services by shortest paths. The route costs no more than the order does.

    With a free start and no `depot`, the route starts at its first service. If a `budget`
    ends before there is a route, it raises `OutOfTimeError`.
    """
    if (depot := instance.start if depot is None else depot) is None:
        first = order[order != NEXT_VEHICLE][0]
        if first >= len(instance.ends):  # a vehicle that sets out has no past to remember
            arc = LongBans(instance.roads).copied[first - len(instance.ends)]
            order, first = np.where(order == first, arc, order), arc
        depot = int(instance.ends[first])
    transit = transit_of(instance, depot)
    budget = budget or Budget()
    route = _linked(instance, transit, order, budget)
    if instance.vehicles > 1 and instance.service is None and not budget.expired:
        # A vehicle may have driven to a task that another had crossed by then.
        with suppress(OutOfTimeError):
            again = _linked(instance, transit, _by_vehicle(route, served_states(route)), budget)
            route = min(route, again, key=lambda r: r.units)
    return route


class _Walk(NamedTuple):
    arcs: Ints
    serves: np.ndarray
    vehicles: Ints
    crossed_by: Ints  # by task, the last vehicle that crossed it; an unused entry follows


def _linked(instance: Instance, transit: Transit, order: Ints, budget: Budget) -> Route:
    graph, landmarks = _landmarks.get(instance, (None, None))
    if landmarks is None or graph is not transit.backward:
        landmarks = Landmarks.on(transit.backward, transit.is_symmetric)
    landmarks = landmarks.extended(transit.backward, budget)
    _landmarks[instance] = transit.backward, landmarks
    # With service times a crossing serves nothing, and so stands in for no service.
    task = instance.tasks.of_arc if instance.service is None else np.full(len(instance.ends), NONE)
    size, steps, arcs_in_order = len(order), _NO_ROOM, transit.arcs_of(order)
    while steps == _NO_ROOM:
        size *= _WALK_GROWTH
        crossed_by = np.zeros(instance.task_count + 1, np.int64)
        arcs, drivers = np.empty((2, size), np.int64)
        walk = _Walk(arcs, np.zeros(size, np.bool_), drivers, crossed_by)
        search = Dijkstra.on(transit.backward)
        closed = instance.return_to_depot
        steps = _link_order(
            transit, landmarks, search, task, order, arcs_in_order, closed, walk, budget.halt
        )
        budget.check()
    if steps == _NO_WAY:
        raise AssertionError("banned turns leave no way from one service of an order to the next")
    vehicles = walk.vehicles[:steps] if instance.vehicles > 1 else None
    if vehicles is None and instance.service is None:
        return Route.replay(instance, walk.arcs[:steps])
    return Route.trimmed(instance, walk.arcs[:steps], walk.serves[:steps], vehicles)


@kernel
def _link_order(
    transit: Transit,
    landmarks: Landmarks,
    search: Dijkstra,
    task: Ints,
    states: Ints,
    order: Ints,
    closed: bool,
    walk: _Walk,
    halt: np.ndarray,
) -> int:
    """Fill `walk` and return its length, or _NO_ROOM if it does not fit or time is up.

    A task that its vehicle has crossed on a link is skipped.
    """
    steps, at, vehicle = 0, transit.source, 1
    for index in range(len(order) + 1):
        arc = order[index] if index < len(order) else NEXT_VEHICLE
        if arc == NEXT_VEHICLE:
            target = transit.home if closed else at
        elif task[arc] != NONE and walk.crossed_by[task[arc]] == vehicle:
            continue
        else:
            target = transit.before[states[index]]
        # Backwards, so that `via` reads forwards.
        if at != target and not find_path(transit.backward, landmarks, search, target, at):
            return _NO_WAY
        while at != target and steps < len(walk.arcs):
            step, onward = transit.crosses[search.via[at]], transit.backward.ends[search.via[at]]
            if onward == target and step == arc != NONE:
                break  # the overlap: this crossing is the service
            if step != NONE:
                walk.arcs[steps], walk.vehicles[steps] = step, vehicle
                walk.crossed_by[task[step]] = vehicle
                steps += 1
            at = onward
        if steps == len(walk.arcs) or halt[0]:
            return _NO_ROOM
        if arc == NEXT_VEHICLE:
            at, vehicle = transit.source, vehicle + 1
        elif task[arc] == NONE or walk.crossed_by[task[arc]] != vehicle:
            walk.arcs[steps], walk.serves[steps], walk.vehicles[steps] = arc, True, vehicle
            walk.crossed_by[task[arc]] = vehicle
            at, steps = transit.after[states[index]], steps + 1
    return steps
