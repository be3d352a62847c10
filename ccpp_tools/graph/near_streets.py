"""The streets that say what is near. In a dense graph, most optional ones do not."""

import numpy as np

from ccpp_tools.core.arrays import adjacency, component_labels, stable_order
from ccpp_tools.graph.paths import Graph
from ccpp_tools.instance import Instance

_DENSE = 12  # optional streets at the mean vertex
_NEAREST = 5  # optional streets that each vertex keeps


def near_streets(instance: Instance) -> Graph:
    """A connected graph with all required edges, as two-way streets under their own numbers."""
    ends, costs, n = instance.ends, instance.costs, instance.vertex_count
    optional = np.flatnonzero(~instance.required)
    if 2 * len(optional) < _DENSE * n:
        return Graph.of(instance)
    optional = optional[stable_order(costs[optional])]
    pairs, is_kept = ends.reshape(-1, 2), instance.required.copy()
    first, by_vertex = adjacency(pairs[optional].ravel(), n)
    rank = np.arange(len(by_vertex)) - first[:-1].repeat(np.diff(first))
    is_kept[optional[by_vertex[rank < _NEAREST] >> 1]] = True
    while (part := component_labels(pairs[is_kept].ravel(), n)).any():  # Borůvka's rounds
        optional = optional[part[pairs[optional, 0]] != part[pairs[optional, 1]]]
        is_kept[optional[np.unique(part[pairs[optional]], return_index=True)[1] >> 1]] = True
    arcs = np.flatnonzero(is_kept.repeat(2))
    return Graph.of_arcs(instance, arcs[stable_order(costs[arcs >> 1])])
