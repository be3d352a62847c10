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

# Each landmark takes a full search, and tightens the bounds. A first route should come soon and
# has mostly short links, so they are added with use.
_NEW_LANDMARKS, _MOST_LANDMARKS = 3, 9
_LEAST_NODES = 20_000  # on fewer nodes, Dijkstra's search is quick enough


class Landmarks(NamedTuple):
    """What `find_path` knows of a graph. With no landmarks and no levels, it runs Dijkstra."""

    distances: Ints  # (nodes, landmarks) from each landmark
    levels: Ints  # by node of a large tree, the edges between it and the root; or empty
    down: Ints  # likewise, the last arc from the root

    @classmethod
    def on(cls, graph: Graph, is_symmetric: bool) -> Landmarks:
        """With no landmarks yet."""
        nodes = len(graph.first) - 1
        levels = down = np.zeros(0, np.int64)
        if nodes >= _LEAST_NODES and is_symmetric and len(graph.arc) == 2 * (nodes - 1):
            levels, down = shortest_path_tree(graph._replace(length=np.ones_like(graph.arc)), 0)
        return cls(np.zeros((nodes, 0), np.int64), levels, down)

    def extended(self, graph: Graph, budget: Budget) -> Landmarks:
        """With a few more, if they are of use. Each is the node furthest from those before it."""
        nodes, count = self.distances.shape
        if nodes < _LEAST_NODES or len(self.levels) or count >= _MOST_LANDMARKS:
            return self
        columns, nearest = [self.distances], self.distances.min(axis=1, initial=FAR)
        for _ in range(_NEW_LANDMARKS):
            furthest = int(np.where(nearest < FAR, nearest, 0).argmax())
            columns.append(shortest_path_tree(graph, furthest, budget.halt)[0])
            budget.check()
            np.minimum(nearest, columns[-1], out=nearest)
        return self._replace(distances=np.column_stack(columns))


@hot_helper
def find_path(
    graph: Graph, landmarks: Landmarks, search: Dijkstra, source: int, target: int
) -> bool:
    """Leave a shortest path in `search.via`, and return whether there is one."""
    if len(landmarks.levels):
        _climb(graph, landmarks, search.via, source, target)
        return True
    restart(search, source)
    while True:
        node = pop_nearest(search)
        if node == target or node < 0:
            return node == target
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
