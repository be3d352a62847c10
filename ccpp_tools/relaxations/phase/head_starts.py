"""Head starts, by which a fleet pays in full for its way out from the depot.

The LP divides the time that K vehicles drive by K. So one vehicle can reach a far district at K
times its speed, while the others wait. To prevent that, give each vertex a *head start* h: its
distance from the depot, up to a radius. Let an arc from u to v take h(u) − h(v) longer, which
leaves no time below 0. A vehicle's clock at v is then exactly h(v) behind, and each task pays that
part itself, undivided.

A radius that is too large weakens the bound in turn, since all vehicles get that far at no cost.
"""

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.sorted_bound import earliest_arrivals

_WORK_WITHIN_RADIUS = 1.5  # × the radius, for each vehicle; bounds change little from 1 to 2


def head_starts(instance: Instance) -> Ints:
    """By vertex."""
    if instance.start is None or instance.useful_vehicles == 1:
        return np.zeros(instance.vertex_count, np.int64)
    distance, arcs = earliest_arrivals(instance, instance.start), instance.tasks.arcs[:, 0]
    radii = np.maximum(distance[instance.ends[arcs]], distance[instance.ends[arcs ^ 1]])
    order = np.argsort(radii)
    work = instance.tasks.service[arcs[order]].cumsum() / instance.useful_vehicles
    fitting = radii[order][work <= _WORK_WITHIN_RADIUS * radii[order]]
    return np.minimum(distance, fitting.max(initial=0))
