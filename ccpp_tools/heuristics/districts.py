"""One district of the graph, in which many regions are annealed on a short tour.

A region's set-up takes time in proportion to the tour. So the tour is shortened wherever the
district's regions cannot cut it. A district of a very long tour has districts of its own.
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Graph
from ccpp_tools.heuristics.short_tour import ShortTour
from ccpp_tools.heuristics.tour import Services, Tour, parts_groups
from ccpp_tools.jit.kernels import kernel


class District(ShortTour):
    """A task stands alone if it is at one of the vertices, and next to one of another group.

    `of_street` is an array by arc that holds only NONE, and does so again after `write_back`.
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
        is_alone = np.zeros(len(tour.order) + 1, np.bool_)
        _mark_alone(streets, services, tour, vertices, group, is_alone)
        super().__init__(services, tour, is_alone | np.roll(is_alone, 1))
        alone = np.flatnonzero(is_alone[self.cuts])
        self._opened = self.services.street[:-1].reshape(-1, 2)[alone]
        of_street[self._opened] = alone[:, None]
        self.services = self.services._replace(of_street=of_street)

    def write_back(self) -> None:
        self.services.of_street[self._opened] = NONE
        super().write_back()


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
