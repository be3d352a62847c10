"""Shortest paths between far-off nodes: A*, with bounds from distances to a few landmarks.

The method is that of Goldberg and Harrelson (2005). A tree needs no search: both ends climb
towards a root until they meet.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.paths import (
    FAR,
    Dijkstra,
    Graph,
    pop_nearest,
    reach,
    restart,
    shortest_path_tree,
)
from ccpp_tools.jit.kernels import hot_helper

_LANDMARKS = 3  # more give tighter bounds, but each takes a full search and slows every step
_LEAST_NODES = 20_000  # on fewer nodes, Dijkstra's search is quick enough


class Landmarks(NamedTuple):
    """What `find_path` knows of a graph. With no landmarks and no levels, it runs Dijkstra."""

    distances: Ints  # (nodes, landmarks) from each landmark
    levels: Ints  # by node of a large tree, the edges between it and the root; or empty
    down: Ints  # likewise, the last arc from the root

    @classmethod
    def on(cls, graph: Graph, is_symmetric: bool, budget: Budget) -> Landmarks:
        nodes = len(graph.first) - 1
        empty = np.zeros(0, np.int64)
        if nodes < _LEAST_NODES:
            return cls(_distances(graph, 0, budget), empty, empty)
        if is_symmetric and len(graph.arc) == 2 * (nodes - 1):
            levels, down = shortest_path_tree(graph._replace(length=np.ones_like(graph.arc)), 0)
            return cls(_distances(graph, 0, budget), levels, down)
        return cls(_distances(graph, _LANDMARKS, budget), empty, empty)


def _distances(graph: Graph, count: int, budget: Budget) -> Ints:
    """Each landmark is the node furthest from those before it."""
    nodes = len(graph.first) - 1
    distances = np.zeros((nodes, count), np.int64)
    nearest = np.full(nodes, FAR)
    for landmark in range(count):
        furthest = int(np.where(nearest < FAR, nearest, 0).argmax())
        distances[:, landmark] = shortest_path_tree(graph, furthest, budget.halt)[0]
        budget.check()
        np.minimum(nearest, distances[:, landmark], out=nearest)
    return distances


@hot_helper
def find_path(
    graph: Graph, landmarks: Landmarks, search: Dijkstra, source: int, target: int
) -> None:
    """Leave a shortest path in `search.via`."""
    if len(landmarks.levels):
        _climb(graph, landmarks, search.via, source, target)
        return
    restart(search, source)
    while True:
        node = pop_nearest(search)
        if node == target:
            return
        here = search.distance[node] - _least_distance(landmarks.distances, node, target)
        for slot in range(graph.first[node], graph.first[node + 1]):
            onward = _least_distance(landmarks.distances, graph.head[slot], target)
            reach(search, graph.head[slot], here + graph.length[slot] + onward, graph.arc[slot])


@hot_helper
def _least_distance(distances: Ints, node: int, target: int) -> int:
    least = 0
    for landmark in range(distances.shape[1]):
        least = max(least, distances[target, landmark] - distances[node, landmark])
    return least


@hot_helper
def _climb(graph: Graph, tree: Landmarks, via: Ints, source: int, target: int) -> None:
    while source != target:
        if tree.levels[source] > tree.levels[target]:
            arc = tree.down[source]
            source = graph.ends[arc]
            via[source] = arc ^ 1
        else:
            via[target] = tree.down[target]
            target = graph.ends[via[target]]
