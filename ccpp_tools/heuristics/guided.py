"""Starting orders for annealing that follow the phase LP's solution.

The vehicle always takes the task that seems nearest. A task seems further away if the LP serves it
late, or in the other direction. Such an order is poor, but it anneals to a better local optimum.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.linking import order_of
from ccpp_tools.graph.paths import Dijkstra, Graph, restart, settle_next
from ccpp_tools.jit.kernels import kernel
from ccpp_tools.route import Route

_WRONG_WAY = 0.1  # in steps, the delay of a direction that the LP never takes
_NOISE = 0.015  # the standard deviation added to each lateness, so that the orders differ
_SERVICE_SHARE = 0.3  # of an arc's own time counts too; more would put short arcs before near ones


class Guide(NamedTuple):
    """When and how a fractional route serves each task."""

    lateness: Floats  # the share of the weight that is served before it
    share: Floats  # how much of it is served by its first arc


class Starts:
    """The orders from which one annealer's runs can start.

    `streets` need not have every optional one. A `step` is the mean time for each task.
    """

    def __init__(
        self,
        first: Route,
        guide: Callable[[], Guide | None],
        streets: Graph,
        depot: int,
        step: float,
        budget: Budget,
        random: np.random.Generator,
    ) -> None:
        self.first, self._instance, self._guide = order_of(first), first.instance, guide
        self._streets, self._depot, self._step = streets, depot, step
        self._budget, self._random = budget, random

    @property
    def has_guide(self) -> bool:
        return self._instance.vehicles == 1 and self._guide() is not None

    def guided(self, last_delay: float) -> Ints:
        """A random greedy order, in which the LP's last task seems so many steps further away."""
        guide, roads, tasks = self._guide(), self._instance.roads, self._instance.tasks
        assert guide is not None
        task, count = tasks.of_arc, len(tasks.arcs)
        lateness = (guide.lateness + self._random.normal(0, _NOISE, count))[task]
        is_first = tasks.arcs[task, 0] == np.arange(len(task))
        share = np.where(is_first, guide.share[task], 1 - guide.share[task])
        delay = self._step * (last_delay * lateness - 2 * _WRONG_WAY * share)
        delay += _SERVICE_SHARE * roads.crossing
        serving = np.flatnonzero(task != NONE)
        lengths = np.where(roads.is_open, roads.crossing, roads.crossing.clip(0).sum())
        graph = self._streets._replace(length=lengths[self._streets.arc])
        order, waiting = np.empty(count, np.int64), np.arange(len(delay) + 1) < len(delay)
        by_delay, search = serving[np.argsort(delay[serving])], Dijkstra.on(graph)
        _follow(
            graph, search, task, delay, by_delay, self._depot, waiting, order, self._budget.halt
        )
        self._budget.check()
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
    halt: np.ndarray,
) -> None:
    """Fill `order`, each time with the waiting arc of least distance + delay.

    `waiting` is by task. Its last entry, which NONE indexes, is False.
    """
    soonest = 0
    for position in range(len(order)):
        if halt[0]:
            return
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
