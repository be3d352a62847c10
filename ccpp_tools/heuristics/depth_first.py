"""A poor route in about linear time, for when there is no time to find a better one."""

import numpy as np

from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.trails import depth_first_walk
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route

MOST_VEHICLES = 50  # that get work, since each one's way from the depot takes a long search


def depth_first_route(instance: Instance, streets: Graph) -> Route:
    """Serve the tasks as a depth-first walk meets them. A fleet takes equal parts of that order."""
    tasks = instance.tasks
    start = int(instance.ends[tasks.arcs[0, 0]]) if instance.start is None else instance.start
    walk = depth_first_walk(streets, start)
    if instance.vehicles == 1 and instance.roads.is_open.all() and not instance.roads.has_bans:
        return Route.trimmed(instance, walk)
    serving = walk[tasks.of_arc[walk] != NONE]
    order = serving[np.sort(np.unique(tasks.of_arc[serving], return_index=True)[1])]
    vehicles = min(instance.useful_vehicles, MOST_VEHICLES)
    changes = np.arange(1, vehicles) * len(order) // vehicles
    return route_from_order(instance, np.insert(order, changes, NEXT_VEHICLE), start)
