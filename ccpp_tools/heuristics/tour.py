"""An order of service under improvement, with the time of each of its links."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints, dot
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.transit import NEXT_VEHICLE, Transit
from ccpp_tools.heuristics.atlas import Atlas, lookup
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, hot_helper, kernel

FREE = -1  # the node of a free start or end


class Services(NamedTuple):
    """What an order may hold, by arc. The last entry, which NEXT_VEHICLE indexes, is the depot."""

    task: Ints
    before: Ints  # a node of the transit graph
    after: Ints
    turned: Ints  # the task's other arc, or the same one if it has none or turning changes nothing
    duration: Floats
    weight: Floats
    latency: Floats  # its cost, when it begins at time 0
    street: Ints  # the arc of the instance with which it begins; they differ in a district
    of_street: Ints  # by arc of the instance, the task

    @classmethod
    def of(cls, instance: Instance, transit: Transit) -> Services:
        tasks, arcs = instance.tasks, np.arange(len(instance.ends))
        back, states = arcs ^ 1, transit.states_for(arcs)
        streets, before = transit.arcs_of(states), transit.before[states]
        service = tasks.service[streets]
        is_alike = (before == before[back]) & (service == service[back])
        return cls(
            np.append(tasks.of_arc, NONE),
            np.append(before, transit.home if instance.return_to_depot else FREE),
            np.append(transit.after[states], transit.source),
            np.append(arcs ^ ((tasks.of_arc == tasks.of_arc[back]) & ~is_alike), NEXT_VEHICLE),
            np.append(service, 0.0),
            np.append(tasks.priority[tasks.of_arc], float(instance.weight_of_return)),
            np.append(tasks.priority[tasks.of_arc] * service.astype(np.float64), 0.0),
            np.append(streets, 0),
            tasks.of_arc.copy(),
        )


class Tour(NamedTuple):
    """Cut p is the link before position p, and one more cut ends the order."""

    order: Ints
    link: Floats  # by cut
    back_link: Floats  # by cut, with the services on both sides of it turned and exchanged
    position: Ints  # by task
    separators: Ints  # the positions of NEXT_VEHICLE, between -1 and the order's length
    source: int  # the node where the first vehicle sets out, or FREE
    home: int  # the node where the last one ends, or FREE
    # Scratch copies, for writing a region back:
    old_order: Ints
    old_link: Floats
    old_back_link: Floats

    @classmethod
    def of(cls, services: Services, atlas: Atlas, order: Ints, source: int, home: int) -> Tour:
        served = np.flatnonzero(order != NEXT_VEHICLE)
        position = np.zeros(services.task.max() + 1, np.int64)
        position[services.task[order[served]]] = served
        link, back_link = np.zeros((2, len(order) + 1))
        tour = cls.with_links(order, position, link, back_link, source, home)
        _measure_links(services, atlas, tour)
        return tour

    @classmethod
    def with_links(
        cls, order: Ints, position: Ints, link: Floats, back_link: Floats, source: int, home: int
    ) -> Tour:
        separators = np.concatenate([[-1], np.flatnonzero(order == NEXT_VEHICLE), [len(order)]])
        old = order.copy(), link.copy(), back_link.copy()
        return cls(order.copy(), link, back_link, position, separators, source, home, *old)

    def cost(self, services: Services) -> float:
        order = np.append(self.order, NEXT_VEHICLE)
        arrivals = (self.link + services.duration[order]).cumsum() - services.duration[order]
        began = np.append(0, arrivals[self.separators[1:-1]]).repeat(np.diff(self.separators))
        return float(dot(services.weight[order], arrivals - began) + services.latency[order].sum())

    def copy(self) -> Tour:
        arrays = self.position.copy(), self.link.copy(), self.back_link.copy()
        return Tour.with_links(self.order, *arrays, self.source, self.home)


@helper
def cut_ends(services: Services, tour: Tour, cut: int) -> tuple[int, int]:
    source = services.after[tour.order[cut - 1]] if cut else tour.source
    return source, services.before[tour.order[cut]] if cut < len(tour.order) else tour.home


@hot_helper
def parts_groups(services: Services, tour: Tour, group: np.ndarray, cut: int) -> bool:
    """Whether the streets before and after a cut lie in different groups."""
    if cut == 0 or cut == len(tour.order) or min(tour.order[cut - 1], tour.order[cut]) < 0:
        return True
    last = services.street[services.turned[tour.order[cut - 1]]]
    return group[last >> 1] != group[services.street[tour.order[cut]] >> 1]


@hot_helper
def measure_run(
    services: Services, tour: Tour, left: int, right: int
) -> tuple[float, float, float, float, float]:
    """Between two cuts: the weight, the duration and the cost, each of the last two also turned."""
    weight = time = finished = back_time = begun = 0.0
    for position in range(left, right):
        arc = tour.order[position]
        own = services.weight[arc]
        if position > left:
            time += tour.link[position]
            back_time += tour.back_link[position]
        weight += own
        finished = finished + own * time + services.latency[arc]
        time += services.duration[arc]
        back_time += services.duration[services.turned[arc]]
        begun += own * back_time - services.latency[services.turned[arc]]
    return weight, time, back_time, finished, weight * back_time - begun


@hot_helper
def begin_rewrite(tour: Tour) -> None:
    """Keep the present order, for `copy_run` to copy from."""
    for position in range(len(tour.order)):
        tour.old_order[position] = tour.order[position]
        tour.old_link[position] = tour.link[position]
        tour.old_back_link[position] = tour.back_link[position]


@hot_helper
def copy_run(services: Services, tour: Tour, left: int, right: int, turns: bool, to: int) -> None:
    """Put the run that lay between two cuts after the cut `to`, with its inner links."""
    if left == to and not turns:
        return
    links, back_links = tour.old_link, tour.old_back_link
    if turns:
        links, back_links = back_links, links
    for offset in range(right - left):
        old, position = right - 1 - offset if turns else left + offset, to + offset
        arc = tour.old_order[old]
        tour.order[position] = services.turned[arc] if turns else arc
        if arc != NEXT_VEHICLE:
            tour.position[services.task[arc]] = position
        if offset:
            tour.link[position] = links[old + turns]
            tour.back_link[position] = back_links[old + turns]


@hot_helper
def end_rewrite(tour: Tour) -> None:
    if len(tour.separators) > 2:
        vehicle = 1
        for position in range(len(tour.order)):
            if tour.order[position] == NEXT_VEHICLE:
                tour.separators[vehicle] = position
                vehicle += 1


@kernel
def _measure_links(services: Services, atlas: Atlas, tour: Tour) -> None:
    for cut in range(len(tour.link)):
        source, target = cut_ends(services, tour, cut)
        tour.link[cut] = lookup(atlas, source, target) if min(source, target) >= 0 else 0.0
        if 0 < cut < len(tour.order) and min(tour.order[cut - 1], tour.order[cut]) >= 0:
            turned_source = services.after[services.turned[tour.order[cut]]]
            turned_target = services.before[services.turned[tour.order[cut - 1]]]
            tour.back_link[cut] = lookup(atlas, turned_source, turned_target)
