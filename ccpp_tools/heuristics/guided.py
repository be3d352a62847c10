"""Starting orders for annealing that follow the phase LP's solution.

The vehicle always takes the task that seems nearest. A task seems further away if the LP serves it
late, or in the other direction. Such an order is poor, but it anneals to a better local optimum.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Dijkstra, Graph, restart, settle_next
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import kernel

# These two are multiples of the mean time for each task. Higher values follow the LP more closely,
# at the price of longer links.
_LATENESS = (1.5, 5.0)  # the delay of the LP's last task; each order draws one from this range
_WRONG_WAY = 0.3  # the delay of a direction that the LP never takes, against an undecided one
_NOISE = 0.015  # the standard deviation added to each lateness, so that the orders differ
_SERVICE_SHARE = 0.3  # of an arc's own time counts too; more would put short arcs before near ones


class Guide(NamedTuple):
    """When and how a fractional route serves each task."""

    lateness: Floats  # the share of the weight that is served before it
    share: Floats  # how much of it is served by its first arc


def guided_order(
    instance: Instance, guide: Guide, depot: int, step: float, random: np.random.Generator
) -> Ints:
    """A random greedy order. `step` is the mean time from one service to the next."""
    roads, tasks, graph = instance.roads, instance.tasks, Graph.of(instance)
    lateness = (guide.lateness + random.normal(0, _NOISE, instance.task_count))[tasks.of_arc]
    is_first = tasks.arcs[tasks.of_arc, 0] == np.arange(len(tasks.of_arc))
    share = np.where(is_first, guide.share[tasks.of_arc], 1 - guide.share[tasks.of_arc])
    delay = np.exp(random.uniform(*np.log(_LATENESS))) * lateness - 2 * _WRONG_WAY * share
    delay = step * delay + _SERVICE_SHARE * roads.crossing
    serving = np.flatnonzero(tasks.of_arc != NONE)
    lengths = np.where(roads.is_open, roads.crossing, roads.crossing.clip(0).sum())
    graph = graph._replace(length=lengths[graph.arc])
    order = np.empty(instance.task_count, np.int64)
    waiting = np.arange(len(delay) + 1) < len(delay)
    by_delay = serving[np.argsort(delay[serving])]
    _follow(graph, Dijkstra.on(graph), tasks.of_arc, delay, by_delay, depot, waiting, order)
    return order


@kernel
def _follow(
    graph: Graph,
    search: Dijkstra,
    task: Ints,
    delay: Floats,
    by_delay: Ints,
    at: int,
    waiting: Flags,
    order: Ints,
) -> None:
    """Fill `order`, each time with the waiting arc of least distance + delay.

    `waiting` is by task. Its last entry, which NONE indexes, is False.
    """
    soonest = 0
    for position in range(len(order)):
        while not waiting[task[by_delay[soonest]]]:
            soonest += 1
        least, best = np.inf, NONE
        restart(search, at)
        while True:
            vertex = settle_next(graph, search)
            if vertex < 0 or search.distance[vertex] + delay[by_delay[soonest]] >= least:
                break
            for arc in graph.arc[graph.first[vertex] : graph.first[vertex + 1]]:
                if waiting[task[arc]] and search.distance[vertex] + delay[arc] < least:
                    least, best = search.distance[vertex] + delay[arc], arc
        order[position] = best
        waiting[task[best]] = False
        at = graph.ends[best ^ 1]
