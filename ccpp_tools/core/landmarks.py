"""Shortest paths between far-off nodes: A*, with bounds from distances to a few landmarks.

The method is that of Goldberg and Harrelson (2005).
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.kernels import hot_helper
from ccpp_tools.core.paths import (
    FAR,
    Graph,
    Search,
    pop_nearest,
    reach,
    restart,
    shortest_path_tree,
)

_LANDMARKS, _LEAST_NODES = 6, 20_000  # on fewer nodes, Dijkstra's search is quick enough


def landmark_distances(graph: Graph, budget: Budget) -> Ints:
    """(nodes, landmarks) from each landmark, which is the node furthest from those before it."""
    nodes = len(graph.first) - 1
    distances = np.zeros((nodes, _LANDMARKS * (nodes >= _LEAST_NODES)), np.int64)
    nearest = np.full(nodes, FAR)
    for landmark in range(distances.shape[1]):
        furthest = int(np.where(nearest < FAR, nearest, 0).argmax())
        distances[:, landmark] = shortest_path_tree(graph, furthest, budget.halt)[0]
        budget.check()
        np.minimum(nearest, distances[:, landmark], out=nearest)
    return distances


@hot_helper
def find_path(graph: Graph, landmarks: Ints, search: Search, source: int, target: int) -> None:
    """Leave a shortest path in `search.via`."""
    restart(search, source)
    while True:
        node = pop_nearest(search)
        if node == target:
            return
        here = search.distance[node] - _least_distance(landmarks, node, target)
        for slot in range(graph.first[node], graph.first[node + 1]):
            onward = _least_distance(landmarks, graph.head[slot], target)
            reach(search, graph.head[slot], here + graph.length[slot] + onward, graph.arc[slot])


@hot_helper
def _least_distance(landmarks: Ints, node: int, target: int) -> int:
    least = 0
    for landmark in range(landmarks.shape[1]):
        least = max(least, landmarks[target, landmark] - landmarks[node, landmark])
    return least
