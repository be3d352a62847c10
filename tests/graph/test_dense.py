"""What dense graphs do differently, against networkx."""

from dataclasses import replace

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.arrays import component_labels, stable_order
from ccpp_tools.graph.near_streets import near_streets
from ccpp_tools.graph.paths import all_pairs
from ccpp_tools.graph.transit import transit_of


@given(st.integers(0, 2**30), st.sampled_from([(0, 3), (1, 100)]), st.booleans())
def test_the_transit_graph_loses_arcs_but_no_distance(seed, costs, is_directed):
    instance = ccpp.generate("complete", 30, seed=seed, costs=costs)
    if is_directed:
        times = np.random.default_rng(seed).integers(-1, costs[1], len(instance.ends))
        instance = replace(instance, crossing=np.maximum(times, np.arange(len(times)) % 2 - 1))
    graph, arcs = nx.DiGraph(), np.flatnonzero(instance.roads.is_open)
    steps = instance.ends[arcs], instance.ends[arcs ^ 1], instance.roads.crossing[arcs]
    graph.add_weighted_edges_from(np.column_stack(steps).tolist())
    true = np.full((30, 30), 2**62)
    for source, row in nx.all_pairs_dijkstra_path_length(graph):
        true[source, list(row)] = list(row.values())
    transit = transit_of(instance, 0)
    assert len(transit.forward.arc) < len(arcs)
    assert (all_pairs(transit.forward) == true).all()
    assert (all_pairs(transit.backward) == true.T).all()


def test_near_streets_join_clusters_that_lie_far_apart():
    rows = [(a, b, 1 + 99 * (a // 10 != b // 10), a == 1) for a in range(40) for b in range(a)]
    instance = ccpp.Instance.from_edges(rows, 0, required_only=True)
    near = near_streets(instance)
    assert len(near.arc) < len(instance.ends) / 4
    assert not component_labels(np.column_stack([near.ends[near.arc], near.head]).ravel(), 40).any()


@given(st.lists(st.integers(0, 5) | st.integers(0, 2**62)))
def test_a_stable_order_is_that_of_numpy(keys):
    keys = np.array(keys, np.int64)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()
