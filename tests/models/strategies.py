"""Graphs of the plain problem, and the integer points of L8."""

from itertools import permutations, product

import numpy as np
from hypothesis import strategies as st

from ccpp_tools import Instance
from ccpp_tools.strategies import graphs

SPREAD_COSTS = st.sampled_from([1, 2, 10, 30])
COST_FAMILIES = st.sampled_from(
    [SPREAD_COSTS, st.integers(1, 100), st.integers(0, 2), st.sampled_from([1, 100, 10**7])]
)


def multigraphs(max_edges):
    return COST_FAMILIES.flatmap(lambda costs: graphs(max_edges, costs))


@st.composite
def simple_graphs(draw, max_edges, costs=SPREAD_COSTS):
    """The thesis's graphs: no loops, no parallel edges, and costs above 0."""
    count = draw(st.integers(2, max_edges + 1) | st.integers(4, max(4, max_edges - 1)))
    pairs = [(draw(st.integers(0, v - 1)), v) for v in range(1, count)]
    chords = [(u, v) for v in range(count) for u in range(v) if (u, v) not in pairs]
    pairs += draw(st.permutations(chords))[: draw(st.integers(0, max_edges - len(pairs)))]
    return Instance.from_edges([(*pair, draw(costs)) for pair in pairs], 0)


def variables_of(orders):
    """For each order of arcs, the flat positions of its variables y[k, i, j]."""
    orders = np.atleast_2d(orders)
    count, m = orders.shape
    tails = np.column_stack([np.full(count, 2 * m), orders ^ 1])
    heads = np.column_stack([orders, np.full(count, 2 * m + 1)])
    return np.ravel_multi_index((np.arange(m + 1), tails, heads), (m + 1, 2 * m + 2, 2 * m + 2))


def all_orders(m):
    """Every order of m edges, each in either direction."""
    edges, ways = np.array(list(permutations(range(m)))), np.array(list(product((0, 1), repeat=m)))
    return (2 * edges[:, None] + ways).reshape(-1, m)
