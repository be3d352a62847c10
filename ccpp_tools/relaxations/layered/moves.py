"""The two kinds of move that make up a route: a link between stops, and a service."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import shortest_path_tree
from ccpp_tools.graph.transit import Transit, reaches_working_part, serves_in_any_order, transit_of
from ccpp_tools.graph.twins import twin_arcs
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route


@dataclass(frozen=True)
class Moves:
    """An instance reduced to its M tasks and S stops.

    The stops are the depot, the ends of tasks, and a last one that stands for a free start or
    end, at distance 0 from all. If turns matter, tasks that meet at a vertex do not share a
    stop there. Move v·S + w is the link from v to w, and move S² + a serves the task arc a.
    Lengths are divided by `unit`, so that a better route is better by at least 1.

    Each link has one fixed shortest path, and the paths from one stop form a tree. A task is
    *prompt* if serving it when a link first crosses it is never worse. So some optimal route has
    links that cross no prompt task before its service. Every rule on the network keeps all such
    routes.
    """

    arcs: Ints  # (2M,) in the instance; task t has the arcs 2t and 2t + 1, even if one is barred
    ends: Ints  # (2M,) the stop at the tail of each task arc
    junction: Ints  # (S,) the vertices of the stops, numbered from 0; the last stop has its own
    length: Ints  # (S² + 2M,)
    weights: Ints  # (M + 1,) how much weight pays for a move made after k services
    crossed: Flags  # (S, S, M) the prompt tasks on each link
    may_discover: Flags  # (S, S) whether a link may end where no service has been
    follows: Flags  # (S, 2M) the task arcs that may be served next after arriving at a stop
    twins: list[list[int]]  # groups of tasks that some such route serves in this order
    source: int
    sink: int
    unit: int

    @classmethod
    def of(
        cls, instance: Instance, next_services: Flags | None = None, budget: Budget | None = None
    ) -> Moves:
        """`next_services`, by vertex and arc, may rule out what no optimal route does.

        At the end of a `budget`, it raises `OutOfTimeError`.
        """
        tasks, transit = instance.tasks, transit_of(instance, instance.start or 0)
        arcs, servable = (tasks.arcs[:, :1] ^ [0, 1]).ravel(), tasks.either_arc.ravel()
        turns_matter = instance.roads.turns_matter
        stops = (_ends_of_tasks if turns_matter else _vertices)(instance, transit, arcs)
        distance, crossed, may_discover = _links(instance, transit, stops, budget or Budget())
        free = len(stops.vertex)
        follows = np.tile(arcs == servable, (free + 1, 1))
        if turns_matter:
            follows[np.arange(len(arcs)), np.arange(len(arcs))] = False
        if next_services is not None:
            follows[:free] &= next_services[stops.vertex][:, arcs]
            follows[free] = instance.start is None
        junction = np.unique(stops.vertex, return_inverse=True)[1]
        source = free if instance.start is None else stops.depot
        # Of parallel twins, links cross only the first, unless that would take a U-turn.
        twins = [] if turns_matter else twin_arcs(instance, instance.start)
        return cls(
            arcs,
            stops.of_arc,
            np.append(junction, junction.max() + 1),
            np.append(distance, tasks.service[servable]) // instance.time_unit,
            tasks.priority[0] * np.arange(instance.task_count, -1, -1) + instance.weight_of_return,
            crossed,
            may_discover,
            follows,
            [tasks.of_arc[group].tolist() for group in twins],
            source,
            source if instance.return_to_depot else free,
            instance.time_unit,
        )

    @property
    def task_count(self) -> int:
        return len(self.ends) // 2

    @property
    def stop_count(self) -> int:
        return len(self.crossed)

    @property
    def link_count(self) -> int:
        return self.stop_count**2

    @property
    def distance(self) -> Ints:
        return self.length[: self.link_count].reshape(self.stop_count, -1)

    @property
    def heads(self) -> Ints:
        """(2M,) the stop that each task arc leads to."""
        return self.ends[np.arange(len(self.ends)) ^ 1]

    @property
    def least_services(self) -> Ints:
        return self.length[self.link_count :].reshape(-1, 2).min(axis=1)

    @property
    def returns_to_own_start(self) -> bool:
        """Whether the last link depends on the first. The network then prices it at 0."""
        return bool(self.weights[-1]) and self.source == self.stop_count - 1

    def stays(self, move: int) -> bool:
        """Whether a move is the link from a stop to itself."""
        return move < self.link_count and move % (self.stop_count + 1) == 0

    def order_of(self, route: Route) -> Ints:
        """The task arcs that a route serves."""
        order = route.arcs[route.serves]
        first = 2 * route.instance.tasks.of_arc[order]
        return first + (self.arcs[first] != order)

    def made_by(self, route: Route) -> Iterator[tuple[int, int]]:
        """The layer and the move of each link and service in a route's order."""
        at = self.source
        for layer, arc in enumerate(self.order_of(route)):
            yield layer, int(at * self.stop_count + self.ends[arc])
            yield layer, int(self.link_count + arc)
            at = self.ends[arc ^ 1]
        yield self.task_count, int(at * self.stop_count + self.sink)

    def to_beat(self, route: Route) -> int:
        """The most that a better route can cost."""
        return route.units // self.unit - 1


def takes_turns(instance: Instance) -> bool:
    """Whether the rules for turns leave one link from each stop to each other one."""
    if instance.turns is None or not instance.turns.has_bans:
        return True
    has_way_home = instance.start is None or reaches_working_part(instance, instance.start)
    return has_way_home and not instance.turns.long_bans and serves_in_any_order(instance)


def count_stops(instance: Instance) -> int:
    """At most this many, the free one included."""
    ends = instance.ends[instance.required.repeat(2)]
    return 2 + (2 * instance.task_count if instance.roads.turns_matter else len(np.unique(ends)))


def prompt_tasks(instance: Instance) -> Flags:
    """Serving such a task on the way delays each later one by no more than that one's service.

    So the task gains at least what all those that it overtakes lose.
    """
    arcs = instance.tasks.either_arc
    service = instance.tasks.service[arcs]
    delay = service - instance.roads.crossing[arcs]
    return (delay[:, 0] == delay[:, 1]) & (delay[:, 0] <= service.min())


class _Stops(NamedTuple):
    """All but the free one."""

    vertex: Ints
    left_from: Ints  # the node of the transit graph where links from each stop begin
    reached_at: Ints  # and where links to it end
    of_arc: Ints  # by task arc, the stop at its tail
    depot: int


def _vertices(instance: Instance, transit: Transit, arcs: Ints) -> _Stops:
    tails = instance.ends[arcs]
    depot = int(tails[0]) if instance.start is None else transit.depot
    stops = np.union1d(tails, [depot])
    return _Stops(stops, stops, stops, stops.searchsorted(tails), int(stops.searchsorted(depot)))


def _ends_of_tasks(instance: Instance, transit: Transit, arcs: Ints) -> _Stops:
    """The vehicle leaves stop a by serving the task arc a, and comes to it by serving a ^ 1."""
    servable, own = instance.tasks.either_arc.ravel(), np.arange(len(arcs))
    return _Stops(
        np.append(instance.ends[arcs], transit.depot),
        np.append(transit.after[servable[own ^ 1]], transit.source),
        np.append(transit.before[servable], transit.home),
        own,
        len(arcs),
    )


def _links(
    instance: Instance, transit: Transit, stops: _Stops, budget: Budget
) -> tuple[Ints, Flags, Flags]:
    """Each link's length, the prompt tasks on it, and whether its last step is none of them."""
    free, graph = len(stops.vertex), transit.forward
    of_arc = np.append(instance.tasks.of_arc, NONE)  # NONE indexes the last entry
    task_of = np.where(prompt_tasks(instance)[of_arc], of_arc, NONE)
    task_on = task_of if transit.is_symmetric else task_of[transit.crosses]
    distance = np.zeros((free + 1, free + 1), np.int64)
    crossed = np.zeros((free + 1, free + 1, instance.task_count + 1), np.bool_)
    may_discover = np.ones((free + 1, free + 1), np.bool_)
    for stop, node in enumerate(stops.left_from):
        reach, via = shortest_path_tree(graph, node, budget.halt)
        budget.check()
        targets = np.flatnonzero((stops.reached_at != node) & (np.arange(free) != stop))
        at = stops.reached_at[targets]
        distance[stop, targets] = reach[at] - transit.overlap[at]
        if instance.roads.turns_matter:  # the last arc of such a path is the service
            at = graph.ends[via[at]]
        may_discover[stop, targets] = (via[at] < 0) | (task_on[via[at]] == NONE)
        while (walking := via[at] >= 0).any():
            budget.check()
            targets, steps = targets[walking], via[at[walking]]
            crossed[stop, targets, task_on[steps]] = True
            at = graph.ends[steps]
    return distance, crossed[:, :, :-1], may_discover
