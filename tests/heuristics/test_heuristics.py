import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.paths import Graph, Search, route_from_order
from ccpp_tools.heuristics.atlas import build_atlas
from ccpp_tools.heuristics.chain import Chain
from ccpp_tools.heuristics.enumeration import enumerate_order
from ccpp_tools.heuristics.regions import Tour, Visit, anneal_region
from ccpp_tools.strategies import graphs
from tests.brute_force import optimum
from tests.graphs import awkward, poor_incumbent, variants


def distances(instance):
    graph = nx.MultiGraph()
    for (u, v), cost in zip(instance.ends.reshape(-1, 2), instance.costs.tolist(), strict=True):
        graph.add_edge(u, v, weight=cost)
    return dict(nx.all_pairs_dijkstra_path_length(graph))


def added_cost(instance, distance, at, served, arcs):
    total = 0
    for count, arc in enumerate(arcs, served):
        link = 0 if at is None else distance[at][instance.ends[arc]]
        total += (instance.required_count - count) * (link + int(instance.costs[arc >> 1]))
        at = instance.ends[arc ^ 1]
    return total


@given(awkward(8))
def test_enumeration_with_alpha_m_is_exact(instance):
    result = ccpp.solve(instance, method="enumeration", alpha=instance.edge_count)
    assert (result.status, result.route.units) == ("optimal", optimum(instance))


@given(graphs(7), st.integers(1, 3))
def test_each_block_of_enumeration_adds_least(instance, alpha):
    order = enumerate_order(instance, Graph.of(instance), alpha, alpha, Budget()).tolist()
    distance, at = distances(instance), instance.start
    for served in range(0, len(order), alpha):
        block = order[served : served + alpha]
        least = min(
            added_cost(
                instance, distance, at, served, [a ^ f for a, f in zip(arcs, flips, strict=True)]
            )
            for arcs in itertools.permutations(order[served:], len(block))
            for flips in itertools.product((0, 1), repeat=len(block))
        )
        assert added_cost(instance, distance, at, served, block) == least
        at = instance.ends[block[-1] ^ 1]


def test_enumeration_looks_past_one_batch_of_candidates():
    rows = [(0, leaf, 10) for leaf in range(1, 40)] + [(0, "a", 11), ("a", "b", 0), ("b", "c", 0)]
    instance = ccpp.Instance.from_edges(rows, 0)
    assert enumerate_order(instance, Graph.of(instance), 3, 1, Budget())[0] == 2 * 39


@given(st.data(), st.integers(3, 30), st.integers(1, 3), st.integers(0, 2**60))
def test_a_cold_region_never_makes_the_order_worse(data, cuts, spread, seed):
    """So each move's O(1) price has the sign of the true change, whatever the blocks are."""
    instance = data.draw(graphs(25, **data.draw(variants)))
    graph, poor, distance = Graph.of(instance), poor_incumbent(instance).best, distances(instance)
    cuts, atlas = min(cuts, instance.required_count + 1), build_atlas(graph, Budget())
    tour = Tour.of(instance, graph, atlas, poor.arcs[poor.serves], cuts)
    chain = Chain.empty(cuts + 1, 2 * cuts + 1, seed)

    def cost():
        order = tour.order.tolist()
        total = added_cost(instance, distance, instance.start, 0, order)
        if instance.return_to_depot:
            total += tour.link.sum() + instance.costs[instance.required].sum()
        heads = [instance.start, *instance.ends[tour.order ^ 1]]
        tails = [*instance.ends[tour.order], tour.home if tour.home >= 0 else None]
        links = [
            0 if None in pair else distance[pair[0]][pair[1]]
            for pair in zip(heads, tails, strict=True)
        ]
        assert tour.link.tolist() == links
        return total

    for _ in range(10):
        before = cost()
        anneal_region(
            graph, atlas, Search.on(graph), tour, chain, Visit(spread, 3, 1e-9, 1e-9, True)
        )
        assert cost() <= before
    assert sorted(tour.order >> 1) == np.flatnonzero(instance.required).tolist()


def test_the_atlas_never_underestimates_and_is_exact_nearby():
    instance = ccpp.generate("streets", 400)
    graph, distance = Graph.of(instance), distances(instance)
    order = np.random.default_rng(0).permutation(400) * 2
    tour = Tour.of(instance, graph, build_atlas(graph, Budget(), max_hubs=30), order, 10)
    pairs = zip(instance.ends[order[:-1] ^ 1], instance.ends[order[1:]], strict=True)
    true = np.array([distance[u][v] for u, v in pairs])
    assert (tour.link[1:-1] >= true).all()
    assert (tour.link[1:-1] == true)[true < 300].all()


@given(awkward())
def test_a_linked_order_costs_no_more_than_the_order(instance):
    order = 2 * np.flatnonzero(instance.required)
    route = route_from_order(instance, Graph.of(instance), order)
    closing = route.times[-1] * instance.return_to_depot
    assert route.units - closing <= added_cost(
        instance, distances(instance), instance.start, 0, order
    )


@pytest.mark.parametrize("method", ["auto", "anneal"])
def test_a_seed_and_an_iteration_budget_fix_the_route(method):
    town = ccpp.generate("streets", 600)
    runs = [
        ccpp.solve(town, method=method, iterations=400_000, seed=seed, threads=threads).route
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    ]
    assert runs[0].arcs.tolist() == runs[1].arcs.tolist() != runs[2].arcs.tolist()
    assert runs[0].units < 0.97 * ccpp.solve(town, method="enumeration", alpha=1).cost


def test_a_start_route_is_never_lost():
    town = ccpp.generate("streets", 300)
    good = ccpp.solve(town, method="anneal", iterations=1_000_000).route
    assert ccpp.solve(town, method="anneal", iterations=10, start=good).cost <= good.cost
