"""Polishing: heat and cool one small region after another, and keep each result if it is no worse.

The longer a tour has been polished, the larger, hotter and slower its regions become. So a few
moves for each task already give a fair route, and more keep paying.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.rings import Rings
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.districts import District
from ccpp_tools.heuristics.groups import Groups
from ccpp_tools.heuristics.regions import CENTRE_DRAWS, Region, Scope, Visit, anneal_regions
from ccpp_tools.heuristics.series import Series
from ccpp_tools.heuristics.tour import Services, Tour

# The *effort* is the root of the moves so far for each task, in thousands, within these limits.
_EFFORT = (0.4, 3.0)
# At the effort 1, a region draws from these ranges. Larger or hotter ones can gain more, but fail
# more often. Temperatures are in the unit that `Cooler` describes.
_CUTS = (30, 100)
_HOT = (0.08, 0.55)
_COLD = 0.007
_MOVES_PER_CUT = 120
_CUTS_POWER, _HOT_POWER = 0.5, 0.7  # of the effort; the moves grow in proportion to it
MOST_CUTS = 200

# From one level of groups to the next.
_LEVEL_SHARE = 0.6  # of the moves
_LEVEL_HOT = 1.6
_LEVEL_COLD = 1.3
_LEVEL_AREA = 2.5  # of a district, so that it has about as many cuts

LONG_TOUR = 3000  # services; on more, a region's set-up takes too long without districts
_VERY_LONG_TOUR = 25_000  # and so does a district's, unless it lies within a larger one
_OUTER_DISTRICTS = 3  # at least so many of those larger ones fit in the graph
_DISTRICT_VERTICES = 600  # at level 0
_INNER_SHARE = 0.8  # of a district's vertices can be centres, so that few regions meet its border
_MOVES_PER_CALL = 150_000  # more repay a district's set-up better; fewer reach more districts


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


class Polisher:
    """One thread's polishing. `streets` says what is near, and need not have every street."""

    def __init__(
        self,
        streets: Graph,
        atlas: Atlas,
        groups: Groups,
        region: Region,
        series: Series,
        unit: float,
        random: np.random.Generator,
        has_time: Callable[[], bool],
    ) -> None:
        self._has_time = has_time
        self._streets, self._atlas, self._groups = streets, atlas, groups
        self._region, self._series, self._unit, self._random = region, series, unit, random
        self._rings = Rings.on(streets)
        self._work = np.zeros(groups.levels)  # the moves of each level, over its share
        self._of_street = np.full((2, len(streets.ends)), NONE)  # for a district, and one within

    def step(self, services: Services, tour: Tour, centres: Ints, age: float, most: float) -> int:
        """Polish around some of the centres, and return the moves made.

        `age` is the moves so far for each task. It makes about `most` moves, or fewer.
        """
        random, level = self._random, int(self._work.argmin())
        effort = float(np.clip(math.sqrt(age / 1000), *_EFFORT))
        cuts = int(log_uniform(random, *_CUTS) * effort**_CUTS_POWER)
        cuts = min(cuts, MOST_CUTS, len(self._region.cuts))
        moves = int(min(_MOVES_PER_CUT * effort * cuts, most + 1))
        hot = self._unit * log_uniform(random, *_HOT) * effort**_HOT_POWER * _LEVEL_HOT**level
        cold = self._unit * _COLD * _LEVEL_COLD**level
        visit = Visit(
            cuts, moves, hot, cold, False, max(1, int(min(_MOVES_PER_CALL, most) // moves))
        )
        group = self._groups.at(level)
        scope = Scope(
            centres, len(group) + 1, group, self._groups.visits[level], self._groups.root_length
        )
        area = int(_DISTRICT_VERTICES * _LEVEL_AREA**level)
        parts = min(
            math.sqrt(len(tour.order) / 1000), len(scope.visits) / (_OUTER_DISTRICTS * area)
        )
        parts = int(min(parts, most / _MOVES_PER_CALL))
        if len(tour.order) < _VERY_LONG_TOUR or parts < 2:
            made = self._in_a_district(services, tour, scope, visit, area)
        else:
            made, (outer, scope) = 0, self._district(services, tour, scope, parts * area, depth=1)
            for _ in range(parts):
                made += self._in_a_district(outer.services, outer.tour, scope, visit, area)
                if not self._has_time():
                    break
            outer.write_back()
        self._work[level] += made / _LEVEL_SHARE**level
        self._groups.count(level, made)
        return made

    def _in_a_district(
        self, services: Services, tour: Tour, scope: Scope, visit: Visit, area: int
    ) -> int:
        if len(tour.order) < LONG_TOUR:
            return self._anneal(services, tour, scope, visit)
        district, scope = self._district(services, tour, scope, area, depth=0)
        made = self._anneal(district.services, district.tour, scope, visit)
        district.write_back()
        return made

    def _district(
        self, services: Services, tour: Tour, scope: Scope, area: int, depth: int
    ) -> tuple[District, Scope]:
        drawn = self._random.choice(scope.centres, CENTRE_DRAWS)
        vertices = self._rings.around(self._streets, drawn[[scope.visits[drawn].argmin()]], area)
        district = District(
            self._streets, services, tour, vertices, scope.group, self._of_street[depth]
        )
        inner = vertices[: 1 + int(_INNER_SHARE * area)]
        return district, scope._replace(centres=inner, furthest=area)

    def _anneal(self, services: Services, tour: Tour, scope: Scope, visit: Visit) -> int:
        scratch = self._region, self._series
        return anneal_regions(self._streets, services, self._atlas, tour, *scratch, visit, scope)
