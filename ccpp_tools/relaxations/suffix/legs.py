"""A general problem as a table: the time from each service to each other one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import FAR, shortest_path_tree
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit, route_from_order, transit_of
from ccpp_tools.graph.twins import twin_arcs
from ccpp_tools.instance import Instance
from ccpp_tools.jit.bitsets import BITS, pack
from ccpp_tools.route import Route

MAX_FREE_DEPOTS = 5000  # each takes a table of links, a bound, and perhaps a search of its own
_RIVAL_DEPOTS = 100  # a depot is compared with at most so many, or the work would be quadratic
FIRST_SERVICE = -1  # as a depot: the walk begins with its first service, wherever that is


class Legs(NamedTuple):
    """The A arcs that can be served, numbered from 0. Times are divided by `unit`.

    If a link could serve a task at no delay, and that gains time, then no optimal route serves that
    task later. `passes` lists those tasks.
    """

    arcs: Ints  # (A,) in the instance
    task: Ints  # (A,)
    service: Ints  # (A,)
    link: Ints  # (A, A)
    passes: Ints  # (A, A, words) sets of tasks, by the link's end and then its start
    odd_tail: Ints  # (A,) the number of the arc's tail among the odd vertices, or -1
    odd_head: Ints
    odd_ends: Ints  # (t,) the set of those that a task changes the parity of
    odd_count: int  # of the vertices where an odd number of tasks end; a set of them is one word
    priority: Ints  # (t,)
    return_weight: int  # 0 without a return
    vehicles: int
    unit: int


class Depot(NamedTuple):
    vertex: int
    outward: Ints  # (A,) the link from the depot to each arc
    passes: Ints  # (A, words)
    homeward: Ints  # (A,)
    first_twin: Ints  # (t,) the first task of each one's group of twins
    next_twin: Ints  # (A,) the same arc of the next task in that group, or NONE

    def shared_by_twins(self, by_task: Floats) -> Floats:
        """Each group's mean. A search lets one twin stand for another, so they have one price."""
        group = self.first_twin
        totals = by_task @ (group[:, None] == np.arange(len(group)))
        return totals[..., group] / np.bincount(group)[group]


def has_too_many_depots(instance: Instance) -> bool:
    return _tries_every_vertex(instance) and instance.vertex_count > MAX_FREE_DEPOTS


def without_idle_tasks(instance: Instance) -> Instance:
    """A problem with the same optimum, less the tasks that can wait until the end at no cost.

    Those have no priority, and to serve them is no faster than to cross them.
    """
    if instance.weight_of_return:
        return instance
    tasks = instance.tasks
    is_faster = (tasks.of_arc != NONE) & (tasks.service < instance.roads.crossing)
    counts = (instance.weights > 0) | is_faster.reshape(-1, 2).any(axis=1)
    required = counts if counts.any() else instance.required
    return replace(instance, required=required, return_to_depot=False)


def measure_legs(problem: Instance, budget: Budget | None = None) -> tuple[Legs, list[Depot]]:
    """The table, and the depots among which an optimal route has its own.

    At the end of a `budget`, it raises `OutOfTimeError`.
    """
    instance, unit, budget = without_idle_tasks(problem), problem.time_unit, budget or Budget()
    tasks, roads = instance.tasks, instance.roads
    arcs, vertices = np.flatnonzero(tasks.of_arc != NONE), _depot_choices(instance)
    transit = transit_of(problem, max(int(vertices[0]), 0))
    measured = [_from_and_to(instance, transit, a, arcs, vertices, budget) for a in arcs.tolist()]
    link, outward, homeward = (np.array(part) // unit for part in zip(*measured, strict=True))
    np.fill_diagonal(link, FAR // 4)

    task, service = tasks.of_arc[arcs], tasks.service[arcs] // unit
    gains = tasks.priority > 0
    gains[task[(service == 0) | (tasks.service < roads.crossing)[arcs]]] = False
    own_arcs = np.searchsorted(arcs, tasks.either_arc)

    def passed(first_links: Ints) -> Ints:
        budget.check()
        is_free = (first_links + service)[:, None] + link <= first_links
        return pack(is_free[own_arcs].any(axis=1).T & gains)

    weight = instance.weight_of_return
    vehicles = instance.useful_vehicles
    passes = np.stack([passed(row) for row in link], axis=1)
    parity = _parity(instance, arcs)
    legs = Legs(arcs, task, service, link, passes, *parity, tasks.priority, weight, vehicles, unit)
    if not weight:  # the way home is free, so it must not tell depots apart
        homeward = np.zeros_like(homeward)
    return legs, [
        Depot(vertex, out.copy(), passed(out), home.copy(), *_twins(instance, arcs, vertex))
        for vertex, out, home in _undominated(vertices, outward.T, homeward.T)
    ]


def _undominated(vertices: Ints, outward: Ints, homeward: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    """Leave out a depot if another is no further from any arc, in either direction."""
    links, kept = np.hstack([outward, homeward]), list[int]()
    for depot in np.argsort(links.sum(axis=1, dtype=object), kind="stable").tolist():
        if not (links[kept[:_RIVAL_DEPOTS]] <= links[depot]).all(axis=1).any():
            kept.append(depot)
            yield int(vertices[depot]), outward[depot], homeward[depot]


def _parity(instance: Instance, arcs: Ints) -> tuple[Ints, Ints, Ints, int]:
    """The four `odd_` fields of `Legs`. Dead ends are left out, as a run ends at each anyway."""
    ends = instance.ends[instance.tasks.arcs[:, :1] ^ [0, 1]]
    degrees = np.bincount(ends.ravel())
    odd, number = np.flatnonzero(degrees % 2 & (degrees > 1))[:BITS], np.full(len(degrees), -1)
    number[odd] = np.arange(len(odd))
    bits = np.where(number < 0, 0, 1 << number.clip(0))[ends]
    tails, heads = instance.ends[arcs], instance.ends[arcs ^ 1]
    return number[tails], number[heads], bits[:, 0] ^ bits[:, 1], len(odd)


def _twins(instance: Instance, arcs: Ints, depot: int) -> tuple[Ints, Ints]:
    task_of = instance.tasks.of_arc
    first_twin, next_twin = np.arange(instance.task_count), np.full(len(arcs), NONE)
    for group in map(np.array, twin_arcs(instance, depot)):
        first_twin[task_of[group]] = task_of[group[0]]
        for alike in (group, group ^ 1):
            if task_of[alike[0]] != NONE:
                next_twin[arcs.searchsorted(alike[:-1])] = arcs.searchsorted(alike[1:])
    return first_twin, next_twin


def route_on_legs(rival: Route, legs: Legs, depot: Depot, walks: list[list[int]]) -> Route:
    """The route in which each vehicle serves its list of the table's arcs.

    A task that an earlier list holds stands for its next twin. The last vehicle ends with the tasks
    that the table leaves out, in the rival's order.
    """
    order, served = [], set[int]()
    for walk in walks:
        for arc in walk:
            while legs.task[arc] in served:
                arc = depot.next_twin[arc]
            served.add(legs.task[arc])
            order.append(legs.arcs[arc])
        order.append(NEXT_VEHICLE)
    idle = rival.arcs[rival.serves & ~np.isin(rival.arcs, legs.arcs)]
    vertex = None if depot.vertex == FIRST_SERVICE else depot.vertex
    return route_from_order(rival.instance, np.append(order[:-1], idle), vertex)


def _tries_every_vertex(instance: Instance) -> bool:
    """A tour that begins with a deadhead can begin later instead, unless that adds a U-turn."""
    turning_tour = instance.u_turn > 0 and instance.return_to_depot
    return instance.start is None and (instance.vehicles > 1 or turning_tour)


def _depot_choices(instance: Instance) -> Ints:
    if instance.start is not None:
        return np.array([instance.start])
    if _tries_every_vertex(instance):
        return np.arange(instance.vertex_count)
    if instance.return_to_depot:
        return np.unique(instance.ends[instance.tasks.of_arc != NONE])
    return np.array([FIRST_SERVICE])


def _from_and_to(
    instance: Instance, transit: Transit, arc: int, arcs: Ints, depots: Ints, budget: Budget
) -> tuple[Ints, Ints, Ints]:
    """The links from an arc to the arcs, from each depot to it, and from it to each depot."""
    ahead, _ = shortest_path_tree(transit.forward, transit.after[arc], budget.halt)
    behind, _ = shortest_path_tree(transit.backward, transit.before[arc], budget.halt)
    budget.check()
    links = (ahead - transit.overlap)[transit.before[arcs]]
    if depots[0] == FIRST_SERVICE:
        return links, 0 * depots, 0 * depots
    streets = np.flatnonzero(instance.roads.is_open)
    first = transit.before[streets]
    outward, homeward = np.full((2, instance.vertex_count), FAR)
    np.minimum.at(outward, instance.ends[streets], transit.overlap[first] + behind[first])
    np.minimum.at(homeward, instance.ends[streets ^ 1], ahead[transit.after[streets]])
    return links, outward[depots] - transit.overlap[transit.before[arc]], homeward[depots]
