"""Divide a long order among threads.

A *section* lies between two services that stay where they are. The weight behind it waits like that
of a return. So it is a tour of its own, and what it gains the whole tour gains too, whatever the
other sections do. A fleet is divided between its vehicles instead.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.tour import Services, Tour

_JITTER = 0.45  # of a section's length, by which the borders move from one division to the next


def most_sections(vehicles: int, threads: int) -> int:
    """Each part of a fleet has two vehicles at least, so that they can trade."""
    return threads if vehicles == 1 else max(1, min(threads, vehicles // 2))


class Sections:
    """A random division of an order, which runs from the node `source` to the node `home`."""

    def __init__(
        self, order: Ints, source: int, home: int, count: int, random: np.random.Generator
    ) -> None:
        self._order, self._source, self._home = order, source, home
        borders = np.flatnonzero(order == NEXT_VEHICLE)
        self._is_fleet = len(borders) > 0
        if self._is_fleet:  # the vehicles are shuffled, so that any two can meet
            walks = np.split(np.append(NEXT_VEHICLE, order), borders + 1)
            shuffled = [walks[walk] for walk in random.permutation(len(walks))]
            self._order = np.concatenate(shuffled)[1:]
            borders = np.flatnonzero(self._order == NEXT_VEHICLE)
            borders = borders[np.arange(1, count) * len(walks) // count - 1]
        else:
            shares = (np.arange(1, count) + random.uniform(-_JITTER, _JITTER)) / count
            borders = (shares * len(order)).astype(np.int64)
        self._spans = list(pairwise([-1, *borders.tolist(), len(order)]))
        self._tours: dict[int, Tour] = {}

    def open(self, index: int, services: Services, atlas: Atlas) -> tuple[Services, Tour]:
        """One section, for its thread to change."""
        (left, right), order, source, home = (
            self._spans[index],
            self._order,
            self._source,
            self._home,
        )
        part = order[left + 1 : right]
        served, of_street = part[part != NEXT_VEHICLE], np.full_like(services.of_street, NONE)
        of_street[served] = of_street[services.turned[served]] = services.task[served]
        services = services._replace(of_street=of_street)
        if not self._is_fleet and left >= 0:
            source = int(services.after[order[left]])
        if not self._is_fleet and right < len(order):
            home, weight = int(services.before[order[right]]), services.weight.copy()
            weight[NEXT_VEHICLE] += weight[order[right:]].sum()
            services = services._replace(weight=weight)
        self._tours[index] = Tour.of(services, atlas, part, source, home)
        return services, self._tours[index]

    def joined(self) -> Ints:
        order = self._order.copy()
        for index, tour in self._tours.items():
            left, right = self._spans[index]
            order[left + 1 : right] = tour.order
        return order
