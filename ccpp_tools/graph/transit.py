"""How a vehicle gets from one service to the next, and routes made from orders of service."""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, adjacency
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.normal_form import NONE, Roads, Trait
from ccpp_tools.errors import InputError
from ccpp_tools.graph.landmarks import Landmarks, find_path
from ccpp_tools.graph.paths import Dijkstra, Graph, shortest_path_tree
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import kernel
from ccpp_tools.route import Route

NEXT_VEHICLE = -1  # in an order of arcs, it ends one vehicle's part and begins the next one's
MAX_TURNS = 20_000_000  # with U-turn costs each turn is an arc of the transit graph, in memory
# A dense graph is rid of the arcs that a few trials show to lie on no shortest path.
_DENSE = 16  # arcs for each vertex
_DETOUR_TRIALS = 30
_USEFUL_TRIAL = 0.98  # the trials end with one that keeps a larger share of the arcs
_WALK_GROWTH = 4  # room for so many steps per service, and so many times more after an overflow


class Transit(NamedTuple):
    """The directed graph in which links are shortest paths.

    Its nodes are the vertices. If U-turns cost time, a node is instead "has just crossed this
    arc", and two more stand for leaving and for reaching the depot. A path to such a node ends
    with the arc itself, so the link from arc a to arc b takes

        distance(after[a], before[b]) − overlap[before[b]].
    """

    forward: Graph
    backward: Graph
    crosses: Ints  # by arc of `backward`: the instance's arc that it stands for, or NONE
    before: Ints  # (2m,) the node where each arc's service begins
    after: Ints  # (2m,)
    overlap: Ints  # by node
    depot: int  # a vertex
    source: int  # the nodes where a walk from that depot begins, and ends
    home: int

    @property
    def is_symmetric(self) -> bool:
        return self.forward is self.backward


_latest: WeakKeyDictionary[Instance, Transit] = WeakKeyDictionary()
_landmarks: WeakKeyDictionary[Instance, tuple[Graph, Landmarks]] = WeakKeyDictionary()


def transit_of(instance: Instance, depot: int) -> Transit:
    """The transit graph for walks from this depot. Each instance's latest one is cached."""
    transit = _latest.get(instance)
    if instance.u_turn:
        if transit is None or transit.depot != depot:
            transit = _latest[instance] = _between_arcs(instance.roads, depot)
        return transit
    if transit is None:
        transit = _latest[instance] = _between_vertices(instance)
    return transit._replace(depot=depot, source=depot, home=depot)


def _between_vertices(instance: Instance) -> Transit:
    roads, n = instance.roads, instance.vertex_count
    arcs = np.arange(len(roads.ends))
    tails, heads = roads.ends, roads.ends[arcs ^ 1]
    useful = arcs[roads.is_open]
    if len(useful) >= _DENSE * n:
        useful = useful[~_has_detour(tails[useful], heads[useful], roads.crossing[useful], n)]
    if Trait.SYMMETRIC in instance.traits:
        forward = backward = Graph.of_arcs(instance, useful)
        crosses = arcs ^ 1
    else:
        crosses = useful
        forward = Graph.directed(tails[crosses], heads[crosses], roads.crossing[crosses], n)
        backward = Graph.directed(heads[crosses], tails[crosses], roads.crossing[crosses], n)
    return Transit(forward, backward, crosses, tails, heads, np.zeros(n, np.int64), 0, 0, 0)


def _has_detour(tails: Ints, heads: Ints, lengths: Ints, vertex_count: int) -> Flags:
    """For each arc, whether a way through one of a few vertices is shorter."""
    kept = np.arange(len(tails))
    for middle in np.linspace(0, vertex_count - 1, _DETOUR_TRIALS, dtype=np.int64).tolist():
        ends, times = (tails[kept], heads[kept]), lengths[kept]
        after = shortest_path_tree(Graph.directed(*ends, times, vertex_count), middle)[0]
        before = shortest_path_tree(Graph.directed(*ends[::-1], times, vertex_count), middle)[0]
        kept = kept[times - before[ends[0]] <= after[ends[1]]]
        if len(kept) >= _USEFUL_TRIAL * len(times):
            break
    has_detour = np.ones(len(tails), np.bool_)
    has_detour[kept] = False
    return has_detour


def _between_arcs(roads: Roads, depot: int) -> Transit:
    arcs = np.flatnonzero(roads.is_open)
    tails, heads, times = roads.ends[arcs], roads.ends[arcs ^ 1], roads.crossing[arcs]
    first, leaving = adjacency(tails, int(roads.ends.max()) + 1)
    choices = np.diff(first)[heads]
    if (turns := int(choices.sum())) > MAX_TURNS:
        raise InputError(
            f"the junctions allow {turns:,} turns; the limit with `u_turn` is {MAX_TURNS:,}"
        )
    into = np.repeat(np.arange(len(arcs)), choices)
    onto = leaving[np.arange(turns) + np.repeat(first[heads] - choices.cumsum() + choices, choices)]
    goes_back = (arcs[onto] == arcs[into] ^ 1) & (tails != heads)[into]

    source, home = len(arcs), len(arcs) + 1
    outward = np.flatnonzero(tails == depot)
    inward = np.append(np.flatnonzero(heads == depot), source)
    origins = np.concatenate([into, np.full_like(outward, source), inward])
    goals = np.concatenate([onto, outward, np.full_like(inward, home)])
    overlap = np.append(times, [0, 0])
    lengths = overlap[goals]
    lengths[:turns] += roads.u_turn * goes_back
    node = np.cumsum(roads.is_open) - 1
    return Transit(
        Graph.directed(origins, goals, lengths, home + 1),
        Graph.directed(goals, origins, lengths, home + 1),
        np.append(arcs, [NONE, NONE])[goals],
        node,
        node,
        overlap,
        depot,
        source,
        home,
    )


def order_of(route: Route) -> Ints:
    """The arcs that a route serves, with a part for each vehicle that could be of use."""
    order, instance = route.arcs[route.serves], route.instance
    if instance.vehicles == 1:
        return order
    drivers = 0 * order if route.vehicles is None else route.vehicles[route.serves]
    changes = np.flatnonzero(np.diff(drivers)) + 1
    idle = instance.useful_vehicles - 1 - len(changes)
    return np.insert(order, np.append(changes, np.full(idle, len(order))), NEXT_VEHICLE)


def route_from_order(
    instance: Instance, order: Ints, depot: int | None = None, budget: Budget | None = None
) -> Route:
    """Join services by shortest paths. The route costs no more than the order does.

    With a free start and no `depot`, the route starts at its first service. If a `budget`
    ends before there is a route, it raises `OutOfTimeError`.
    """
    if depot is None:
        first = order[order != NEXT_VEHICLE][0]
        depot = int(instance.ends[first]) if instance.start is None else instance.start
    transit = transit_of(instance, depot)
    budget = budget or Budget()
    route = _linked(instance, transit, order, budget)
    if instance.vehicles > 1 and instance.service is None and not budget.expired:
        # A vehicle may have driven to a task that another had crossed by then.
        with suppress(OutOfTimeError):
            again = _linked(instance, transit, order_of(route), budget)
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
    size, steps = len(order), -1
    while steps < 0:
        size *= _WALK_GROWTH
        crossed_by = np.zeros(instance.task_count + 1, np.int64)
        arcs, drivers = np.empty((2, size), np.int64)
        walk = _Walk(arcs, np.zeros(size, np.bool_), drivers, crossed_by)
        search = Dijkstra.on(transit.backward)
        closed = instance.return_to_depot
        steps = _link_order(transit, landmarks, search, task, order, closed, walk, budget.halt)
        budget.check()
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
    order: Ints,
    closed: bool,
    walk: _Walk,
    halt: np.ndarray,
) -> int:
    """Fill `walk` and return its length, or -1 if it does not fit or time is up.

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
            target = transit.before[arc]
        if at != target:  # backwards, so that `via` reads forwards
            find_path(transit.backward, landmarks, search, target, at)
        while at != target and steps < len(walk.arcs):
            step, onward = transit.crosses[search.via[at]], transit.backward.ends[search.via[at]]
            if step == arc != NONE:
                break  # the overlap: this crossing is the service
            if step != NONE:
                walk.arcs[steps], walk.vehicles[steps] = step, vehicle
                walk.crossed_by[task[step]] = vehicle
                steps += 1
            at = onward
        if steps == len(walk.arcs) or halt[0]:
            return -1
        if arc == NEXT_VEHICLE:
            at, vehicle = transit.source, vehicle + 1
        elif task[arc] == NONE or walk.crossed_by[task[arc]] != vehicle:
            walk.arcs[steps], walk.serves[steps], walk.vehicles[steps] = arc, True, vehicle
            walk.crossed_by[task[arc]] = vehicle
            at, steps = transit.after[arc], steps + 1
    return steps
