"""A short tour that stands for a long one, which may change only at a few cuts.

Each run of services between two cuts becomes a single service, with the run's weight, duration and
cost. Run r is the service 2r, and 2r + 1 when turned.
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.heuristics.tour import (
    Services,
    Tour,
    begin_rewrite,
    copy_run,
    end_rewrite,
    measure_run,
)
from ccpp_tools.jit.kernels import boolean, kernel


class ShortTour:
    """`is_cut` is by cut of the long tour. Those at each vehicle's two ends are added to it."""

    def __init__(self, services: Services, tour: Tour, is_cut: Flags) -> None:
        self._services, self._tour = services, tour
        is_cut[tour.separators[:-1] + 1] = is_cut[tour.separators[1:]] = True
        self.cuts = cuts = np.flatnonzero(is_cut)
        first, last = tour.order[cuts[:-1]], tour.order[cuts[1:] - 1]
        runs = np.arange(len(first))

        def both_ways(forth: np.ndarray, back: np.ndarray, depot: float) -> np.ndarray:
            return np.append(np.column_stack([forth, back]), depot)

        turned_first, turned_last = services.turned[last], services.turned[first]
        is_rigid = (np.diff(cuts) == 1) & (turned_first == first)
        entered = both_ways(first, turned_first, NEXT_VEHICLE)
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
            of_street=np.empty(0, np.int64),
        )
        order = np.where(first == NEXT_VEHICLE, NEXT_VEHICLE, 2 * runs)
        links = tour.link[cuts], tour.back_link[cuts]
        self.tour = Tour.with_links(order, runs, *links, tour.source, tour.home)

    def write_back(self) -> None:
        """Put the long tour in the order of the short one."""
        _write_back(self._services, self._tour, self.cuts, self.tour)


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
