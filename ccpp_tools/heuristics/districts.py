"""A short tour that stands for a long one, while one district of the graph is annealed.

A region's set-up takes time in proportion to the tour. So each run of services that the district's
regions cannot cut becomes a single service, with the run's weight, duration and cost. A district of
a very long tour has districts of its own.
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.heuristics.tour import (
    Services,
    Tour,
    begin_rewrite,
    copy_run,
    end_rewrite,
    measure_run,
    parts_groups,
)
from ccpp_tools.jit.kernels import boolean, kernel


class District:
    """The short `tour` and its `services`, in which only some tasks stand alone.

    They are those at the given vertices that are next to a service of another group. Run r of the
    long tour is the service 2r of the short one, and 2r + 1 when turned. `of_street` is an array by
    arc that holds only NONE, and does so again after `write_back`.
    """

    def __init__(
        self,
        streets: Graph,
        services: Services,
        tour: Tour,
        vertices: Ints,
        group: np.ndarray,
        of_street: Ints,
    ) -> None:
        self._services, self._tour = services, tour
        is_alone = np.zeros(len(tour.order), np.bool_)
        _mark_alone(streets, services, tour, vertices, group, is_alone)
        alone = np.append(inside := np.flatnonzero(is_alone), tour.separators[1:-1])
        is_cut = np.zeros(len(tour.order) + 1, np.bool_)
        is_cut[[0, -1]] = is_cut[alone] = is_cut[alone + 1] = True
        self._cuts = cuts = np.flatnonzero(is_cut)
        first, last = tour.order[cuts[:-1]], tour.order[cuts[1:] - 1]
        runs, inside = np.arange(len(first)), np.searchsorted(cuts, inside)

        def both_ways(forth: np.ndarray, back: np.ndarray, depot: float) -> np.ndarray:
            return np.append(np.column_stack([forth, back]), depot)

        turned_first, turned_last = services.turned[last], services.turned[first]
        is_rigid = (np.diff(cuts) == 1) & (turned_first == first)
        entered = both_ways(first, turned_first, NEXT_VEHICLE)
        self._opened = services.street[entered[:-1].reshape(-1, 2)[inside]]
        of_street[self._opened] = inside[:, None]
        _measure_runs(services, tour, cuts, measures := np.empty((5, len(runs))))
        weight, duration, turned_duration, latency, turned_latency = measures
        self.services = Services(
            task=both_ways(runs, runs, NONE),
            before=services.before[entered],
            after=services.after[both_ways(last, turned_last, NEXT_VEHICLE)],
            turned=both_ways(2 * runs + ~is_rigid, 2 * runs, NEXT_VEHICLE),
            duration=both_ways(duration, turned_duration, 0),
            weight=both_ways(weight, weight, services.weight[NEXT_VEHICLE]),
            latency=both_ways(latency, turned_latency, 0),
            street=services.street[entered],
            of_street=of_street,
        )
        order = np.where(first == NEXT_VEHICLE, NEXT_VEHICLE, 2 * runs)
        links = tour.link[cuts], tour.back_link[cuts]
        self.tour = Tour.with_links(order, runs, *links, tour.source, tour.home)

    def write_back(self) -> None:
        """Put the long tour in the order of the short one."""
        self.services.of_street[self._opened] = NONE
        _write_back(self._services, self._tour, self._cuts, self.tour)


@kernel
def _mark_alone(
    streets: Graph,
    services: Services,
    tour: Tour,
    vertices: Ints,
    group: np.ndarray,
    is_alone: Flags,
) -> None:
    for vertex in vertices:
        for side in range(2 * streets.first[vertex], 2 * streets.first[vertex + 1]):
            task = services.of_street[streets.arc[side >> 1] ^ (side & 1)]
            if task != NONE:
                for cut in range(tour.position[task], tour.position[task] + 2):
                    is_alone[tour.position[task]] |= parts_groups(services, tour, group, cut)


@kernel
def _measure_runs(services: Services, tour: Tour, cuts: Ints, measures: Floats) -> None:
    for run in range(len(cuts) - 1):
        for row, value in enumerate(measure_run(services, tour, cuts[run], cuts[run + 1])):
            measures[row, run] = value


@kernel
def _write_back(services: Services, tour: Tour, cuts: Ints, short: Tour) -> None:
    begin_rewrite(tour)
    position = 0
    for index, service in enumerate(short.order):
        tour.link[position], tour.back_link[position] = short.link[index], short.back_link[index]
        if service == NEXT_VEHICLE:
            tour.order[position], position = NEXT_VEHICLE, position + 1
        else:
            left, right = cuts[service >> 1], cuts[(service >> 1) + 1]
            copy_run(services, tour, left, right, boolean(service & 1), position)
            position += right - left
    tour.link[position], tour.back_link[position] = short.link[-1], short.back_link[-1]
    end_rewrite(tour)
