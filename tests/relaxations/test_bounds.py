from dataclasses import replace
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.paths import FAR
from ccpp_tools.jit.lanes import WIDTHS
from ccpp_tools.relaxations.phase import bound
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.phase.lane_count import lanes_for
from ccpp_tools.relaxations.skeleton import skeleton
from ccpp_tools.relaxations.sorted_bound import earliest_times, sorted_bound
from tests.brute_force import optimum, shortest_covering_walks
from tests.graphs import awkward, cities


def annealed_cost(instance):
    return ccpp.solve(instance, method="anneal", iterations=2_000_000).route.units


def distances(instance):
    graph, arcs = nx.MultiDiGraph(), np.flatnonzero(instance.roads.is_open)
    steps = instance.ends[arcs], instance.ends[arcs ^ 1], instance.roads.crossing[arcs]
    graph.add_weighted_edges_from(np.column_stack(steps).tolist())
    return nx.floyd_warshall_numpy(graph, range(instance.vertex_count))


@given(awkward())
def test_the_sorted_bound_holds_for_each_service(instance):
    assert (earliest_times(instance) <= shortest_covering_walks(instance)).all()
    assert sorted_bound(instance) <= optimum(instance)


@pytest.mark.parametrize("lanes", WIDTHS)
def test_the_phase_lp_sees_parity_and_connectivity(lanes):
    town = ccpp.generate("streets", 300)
    cost, bounds = annealed_cost(town), islice(PhaseProgram(town, Budget(), lanes).rounds(), 40)
    assert sorted_bound(town) < 0.8 * cost
    assert 0.9 * cost < max(bounds) <= cost


@pytest.mark.parametrize("take_turns", [False, True])
def test_two_threads_reach_about_the_bound_of_one(monkeypatch, take_turns):
    """Even on a busy machine, where they run one after the other."""
    if take_turns:
        monkeypatch.setattr(bound, "in_parts", lambda work, parts: list(map(work, range(parts))))
    town = ccpp.generate("streets", 4500)
    programs = PhaseProgram(town, Budget()), PhaseProgram(town, Budget())
    assert programs[1].most_threads == 2
    one, two = programs[0].rounds(), programs[1].rounds(lambda: 2)
    assert max(islice(two, 10)) == pytest.approx(max(islice(one, 10)), rel=0.01)


def test_lanes_follow_time_and_memory():
    town = ccpp.generate("streets", 50_000)
    assert [lanes_for(town, seconds, 2**32) for seconds in (2, 10, 60)] == [4, 8, 16]
    assert [lanes_for(town, 60, size * 2**20) for size in (50, 90, 150)] == [None, 4, 8]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("one_way", [False, True])
def test_no_two_terminals_are_further_apart_in_the_skeleton(seed, one_way):
    town = ccpp.generate("streets", 600, seed=seed, one_way=one_way)
    town = replace(town, required=np.random.default_rng(seed).random(600) < 0.03)
    town.required[0] = True
    smaller = skeleton(town, Budget(), FAR)
    assert smaller.edge_count < town.edge_count
    terminals = np.unique(np.append(town.ends[town.required.repeat(2)], town.start))
    true, relaxed = distances(town)[np.ix_(terminals, terminals)], distances(smaller)
    assert (relaxed <= true).all()
    assert relaxed.sum() > 0.9 * true.sum()


def test_cities_get_a_near_bound_from_a_small_skeleton():
    instance = cities(120)
    smaller, cost = skeleton(instance, Budget(), FAR), annealed_cost(instance)
    assert smaller.edge_count < instance.edge_count / 5
    assert 0.9 * cost < max(islice(PhaseProgram(smaller, Budget()).rounds(), 40)) <= cost


def test_a_skeleton_that_takes_too_much_work_is_not_made():
    instance = cities(60)
    assert skeleton(instance, Budget(), most_work=100) is instance
