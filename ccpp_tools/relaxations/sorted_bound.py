"""The simplest bound, from the earliest time by which each amount of weight can be served.

It rests on two facts. The services take at least their own times, in the best order, and none ends
before the vehicle can have reached it.
"""

from __future__ import annotations

import math
import operator

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.normal_form import COUNTED_WEIGHT, NONE
from ccpp_tools.graph.paths import FAR, Graph, shortest_path_tree
from ccpp_tools.instance import Instance

_CELLS = 2**14  # of the integral over the weight; more lose less
_MARGIN = 1e-8  # relative; a float sum of five million terms loses less than 1e-9


def sorted_bound(instance: Instance) -> int:
    if COUNTED_WEIGHT not in instance.traits:
        return _by_weight(instance)
    times = earliest_times(instance)
    returns = instance.weight_of_return * int(times[-1])
    return int(instance.tasks.priority[0]) * int(times.sum()) + returns


def earliest_times(instance: Instance) -> Ints:
    """For one vehicle: a bound on the time of the k-th service, for each k."""
    service, approach, finish = _earliest(instance)
    return np.maximum(np.cumsum(np.sort(service)) + approach, np.sort(finish))


def _by_weight(instance: Instance) -> int:
    """Any priorities and fleets: a bound on M(x), the time by which the weight x is served.

    If a task's weight is served evenly while its service lasts, the cost is the integral of M, plus
    half of each priority × service.
    """
    service, approach, finish = _earliest(instance)
    weight = instance.tasks.priority.astype(np.float64)
    total = float(weight.sum())

    # The middle of a cell is safe for convex curves, and its left end for rising ones.
    middles = (np.arange(_CELLS) + 0.5) * total / _CELLS
    by_ratio = np.argsort(service / np.maximum(weight, 1e-30), kind="stable")
    by_ratio = by_ratio[weight[by_ratio] > 0]
    served, busy = (np.append(0, np.cumsum(part[by_ratio])) for part in (weight, service))
    smith = np.interp(middles, served, busy) / instance.useful_vehicles + approach
    by_start = np.argsort(finish - service, kind="stable")
    left_ends = np.arange(_CELLS) * total / _CELLS * (1 - _MARGIN)
    nearest = np.searchsorted(np.cumsum(weight[by_start]), left_ends)
    times = np.maximum(smith, (finish - service)[by_start[nearest]])
    integral = (float(times.mean()) * total + float(weight @ service) / 2) * (1 - _MARGIN)

    exact = max(_dot(instance.tasks.priority, finish), _smith(instance, service, approach))
    longest = max(int(service.sum()) + approach, int(finish.max()))
    return max(math.ceil(integral), exact) + instance.weight_of_return * longest


def _smith(instance: Instance, service: Ints, approach: int) -> int:
    """The bound of Smith's order without rounding, so that it can meet a route of any cost."""
    priority = instance.tasks.priority
    time, weight = service[priority > 0], priority[priority > 0]
    doubles_suffice = int(service.max()) * int(priority.max()) < 2**52
    order = np.argsort(time / weight if doubles_suffice else (time.astype(object) << 128) // weight)
    alone, vehicles = _dot(weight[order], time[order].cumsum()), instance.useful_vehicles
    doubled = 2 * alone + (vehicles - 1) * _dot(weight, time)
    return -(-doubled // (2 * vehicles)) + approach * int(weight.sum())


def _dot(one: Ints, other: Ints) -> int:
    return sum(map(operator.mul, one.tolist(), other.tolist()))


def _earliest(instance: Instance) -> tuple[Ints, int, Ints]:
    """Each task's least service, the shortest way to any task, and each task's earliest end."""
    arcs = instance.tasks.either_arc
    service, way = instance.tasks.service[arcs], np.zeros_like(arcs)
    if instance.start is not None:
        way = earliest_arrivals(instance, instance.start)[instance.ends[arcs]]
    return service.min(axis=1), int(way.min()), (way + service).min(axis=1)


def earliest_arrivals(instance: Instance, depot: int) -> Ints:
    """By vertex. The way there may serve tasks, and serving can be faster than crossing."""
    roads, tasks = instance.roads, instance.tasks
    times = np.minimum(roads.crossing, np.where(tasks.of_arc == NONE, FAR, tasks.service))
    streets = np.flatnonzero(roads.is_open)
    tails, heads = roads.ends[streets], roads.ends[streets ^ 1]
    graph = Graph.directed(tails, heads, times[streets], instance.vertex_count)
    return shortest_path_tree(graph, depot)[0]
