"""Bounds on each service time that take no longer than a sort and one Dijkstra run."""

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.paths import Graph, shortest_path_tree
from ccpp_tools.instance import Instance


def sorted_times(instance: Instance, graph: Graph) -> Ints:
    """The k-th service comes after the k cheapest edges, and after the k-th nearest one."""
    costs = instance.costs[instance.required]
    times = np.cumsum(np.sort(costs))
    if instance.start is None:
        return times
    distance, _ = shortest_path_tree(graph, instance.start)
    nearer_end = np.minimum(distance[instance.ends[0::2]], distance[instance.ends[1::2]])
    approach = nearer_end[instance.required]
    return np.maximum(times + approach.min(), np.sort(approach + costs))


def total_bound(instance: Instance, times: Ints) -> int:
    """The bound on the cost that bounds on the service times give."""
    return int(times.sum()) + int(times[-1]) * instance.return_to_depot
