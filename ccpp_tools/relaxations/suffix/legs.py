"""A general problem as a table: the time from each service to each other one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, adjacency
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.linking import route_from_states, served_states
from ccpp_tools.graph.paths import FAR, shortest_path_tree
from ccpp_tools.graph.transit import (
    NEXT_VEHICLE,
    Transit,
    serves_in_any_order,
    serving_states,
    transit_of,
)
from ccpp_tools.graph.twins import twin_arcs
from ccpp_tools.instance import Instance
from ccpp_tools.jit.bitsets import BITS, pack
from ccpp_tools.route import Route

MAX_FREE_DEPOTS = 5000  # each takes a table of links, a bound, and perhaps a search of its own
_RIVAL_DEPOTS = 100  # a depot is compared with at most so many, or the work would be quadratic
FIRST_SERVICE = -1  # as a depot: the walk begins with its first service, wherever that is
NO_LINK = FAR // 4  # in place of a time, where banned turns leave no way


class Legs(NamedTuple):
    """The A arcs that can be served, numbered from 0. Times are divided by `unit`.

    An arc that has copies in the graph of turns is listed once for each of its states.

    If a link could serve a task at no delay, and that gains time, then no optimal route serves that
    task later. `passes` lists those tasks. A link that does not exist is ruled out in the same way:
    it lists the task that it leads to.
    """

    states: Ints  # (A,) rising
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
    if instance.weight_of_return or not serves_in_any_order(instance):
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
    vertices = _depot_choices(instance)
    transit = transit_of(problem, max(int(vertices[0]), 0))
    states = serving_states(instance, transit)
    arcs = transit.arcs_of(states)
    measured = [_from_and_to(instance, transit, s, states, vertices, budget) for s in states]
    link, outward, homeward = (
        np.where(times < FAR // 2, times // unit, NO_LINK)
        for times in map(np.array, zip(*measured, strict=True))
    )
    np.fill_diagonal(link, NO_LINK)

    task, service = tasks.of_arc[arcs], tasks.service[arcs] // unit
    gains = tasks.priority > 0
    gains[task[(service == 0) | (tasks.service < roads.crossing)[arcs]]] = False
    first_of_task, by_task = adjacency(task, len(tasks.priority))

    def for_any_state(holds: Flags) -> Flags:
        return np.logical_or.reduceat(holds[by_task], first_of_task[:-1])

    def passed(first_links: Ints) -> Ints:
        budget.check()
        is_free = (first_links + service)[:, None] + link <= first_links
        is_passed = for_any_state(is_free).T & gains
        is_passed[np.arange(len(task)), task] |= first_links == NO_LINK
        return pack(is_passed)

    weight = instance.weight_of_return
    vehicles = instance.useful_vehicles
    passes = np.stack([passed(row) for row in link], axis=1)
    parity = _parity(instance, arcs)
    legs = Legs(
        states, task, service, link, passes, *parity, tasks.priority, weight, vehicles, unit
    )
    if not weight:  # the way home is free, so only the lack of one may tell depots apart
        homeward = np.where((homeward == NO_LINK) & problem.return_to_depot, NO_LINK, 0)
    can_work = for_any_state(np.maximum(outward, homeward) < NO_LINK).all(axis=0)
    choices = _undominated(vertices[can_work], outward.T[can_work], homeward.T[can_work])
    return legs, [
        Depot(vertex, out.copy(), passed(out), home.copy(), *_twins(instance, states, vertex))
        for vertex, out, home in choices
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
            order.append(legs.states[arc])
        order.append(NEXT_VEHICLE)
    states = served_states(rival)
    idle = states[~np.isin(states, legs.states)]
    vertex = None if depot.vertex == FIRST_SERVICE else depot.vertex
    return route_from_states(rival.instance, np.append(order[:-1], idle), vertex)


def _tries_every_vertex(instance: Instance) -> bool:
    """A tour that begins with a deadhead can begin later instead, unless that adds a turn."""
    turning_tour = instance.roads.turns_matter and instance.return_to_depot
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
    instance: Instance, transit: Transit, state: int, states: Ints, depots: Ints, budget: Budget
) -> tuple[Ints, Ints, Ints]:
    """The links from a state to the states, from each depot to it, and from it to each depot."""
    ahead, _ = shortest_path_tree(transit.forward, transit.after[state], budget.halt)
    behind, _ = shortest_path_tree(transit.backward, transit.before[state], budget.halt)
    budget.check()
    links = (ahead - transit.overlap)[transit.before[states]]
    if depots[0] == FIRST_SERVICE:  # no walk begins in a copy
        return links, np.array([FAR * (state >= len(instance.ends))]), 0 * depots
    is_open = instance.roads.is_open
    streets = np.flatnonzero(is_open)
    lasts = np.flatnonzero(np.append(is_open, is_open[transit.copied]))
    first = transit.before[streets]
    outward, homeward = np.full((2, instance.vertex_count), FAR)
    np.minimum.at(outward, instance.ends[streets], transit.overlap[first] + behind[first])
    np.minimum.at(homeward, instance.ends[transit.arcs_of(lasts) ^ 1], ahead[transit.after[lasts]])
    return links, outward[depots] - transit.overlap[transit.before[state]], homeward[depots]
