import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph import linking
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.transit import NEXT_VEHICLE, transit_of
from ccpp_tools.heuristics.enumeration import cheapest_first, enumerate_order
from ccpp_tools.heuristics.ratio import ratio_order
from ccpp_tools.relaxations.sorted_bound import sorted_bound
from ccpp_tools.strategies import graphs
from tests.brute_force import optimum
from tests.graphs import awkward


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
    order = enumerate_order(instance, cheapest_first(instance), alpha, alpha, Budget()).tolist()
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
    assert enumerate_order(instance, cheapest_first(instance), 3, 1, Budget())[0] == 2 * 39


@given(awkward())
def test_a_linked_order_costs_no_more_than_the_order(instance):
    order = 2 * np.flatnonzero(instance.required)
    route = route_from_order(instance, order)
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


@pytest.mark.parametrize("options", [{}, {"vehicles": 3}])
def test_the_first_route_of_a_complete_graph_takes_little_work_and_is_nearly_optimal(options):
    instance = replace(ccpp.generate("complete", 300), **options)
    work = 2000 * instance.edge_count  # a scan of every edge at each step takes 90,000 for each
    if options:
        order = ratio_order(instance, transit_of(instance, 0), 1, 1, Budget(), work)
    else:
        order = enumerate_order(instance, cheapest_first(instance), 1, 1, Budget(), work)
    assert route_from_order(instance, order).units < 1.003 * sorted_bound(instance)


def test_a_fleets_route_is_kept_if_time_runs_out_while_it_is_linked_again(monkeypatch):
    instance, budget = replace(ccpp.generate("streets", 40), vehicles=2), Budget()
    order = np.insert(instance.tasks.arcs[:, 0], 20, NEXT_VEHICLE)
    served = linking.served_states
    monkeypatch.setattr(linking, "served_states", lambda route: budget.stop() or served(route))
    route = route_from_order(instance, order, budget=budget)
    assert budget.expired
    assert route.units >= route_from_order(instance, order).units
