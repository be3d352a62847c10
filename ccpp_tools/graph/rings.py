"""Breadth-first search, for where the number of streets matters and their length does not."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import FAR, Graph
from ccpp_tools.jit.kernels import kernel


class Rings(NamedTuple):
    """Scratch for searches, each of which costs only what it reaches."""

    queue: Ints
    source: Ints  # by vertex, the source that reached it in the last search, or NONE
    reached: Ints  # (1,) by that search

    @classmethod
    def on(cls, graph: Graph) -> Rings:
        n = len(graph.first) - 1
        return cls(np.empty(n, np.int64), np.full(n, NONE), np.zeros(1, np.int64))

    def around(self, graph: Graph, sources: Ints, size: int = FAR) -> Ints:
        """About so many vertices near these distinct ones, the nearest first."""
        self.source[self.queue[: self.reached[0]]] = NONE
        self.queue[: len(sources)] = self.source[sources] = sources
        self.reached[0] = _search(graph, self, len(sources), size)
        return self.queue[: self.reached[0]].copy()


@kernel
def _search(graph: Graph, rings: Rings, reached: int, size: int) -> int:
    done = 0
    while done < reached < size:
        vertex, done = rings.queue[done], done + 1
        for head in graph.head[graph.first[vertex] : graph.first[vertex + 1]]:
            if rings.source[head] == NONE:
                rings.queue[reached], rings.source[head] = head, rings.source[vertex]
                reached += 1
    return reached
