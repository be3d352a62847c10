"""The trees that hang from the rest of a graph. About half of a town's streets lie in them."""

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.graph.paths import Graph
from ccpp_tools.jit.kernels import kernel


def dead_end_arcs(streets: Graph) -> Ints:
    """Remove one leaf after another, and return the arc that led away from each."""
    degree = np.diff(streets.first)
    arcs = np.empty(len(degree), np.int64)
    return arcs[: _strip(streets, degree, arcs)]


@kernel
def _strip(streets: Graph, degree: Ints, arcs: Ints) -> int:
    count = 0
    for leaf in range(len(degree)):
        vertex = leaf
        while degree[vertex] == 1:
            slot = streets.first[vertex]
            while degree[streets.head[slot]] == 0:
                slot += 1
            degree[vertex], arcs[count], vertex = 0, streets.arc[slot], streets.head[slot]
            degree[vertex] -= 1
            count += 1
    return count
