"""The annealer's prices and tables, against links that networkx measures."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import FREE_TURNS, NONE, Trait
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.transit import NEXT_VEHICLE, transit_of
from ccpp_tools.heuristics.atlas import build_atlas
from ccpp_tools.heuristics.districts import District
from ccpp_tools.heuristics.groups import Groups
from ccpp_tools.heuristics.merging import merged
from ccpp_tools.heuristics.regions import Region, Scope, Visit, anneal_regions
from ccpp_tools.heuristics.series import Series
from ccpp_tools.heuristics.tour import Services, Tour
from tests.soundness.shapes import awkward_graph, general_graph

REVERSIBLE = Trait.SYMMETRIC | Trait.ONE_TASK_PER_EDGE | FREE_TURNS


def link_times(instance, depot):
    """A function of two arcs, where NEXT_VEHICLE stands for the depot."""
    ends, crossing = instance.ends.tolist(), instance.roads.crossing.tolist()
    graph, arcs = nx.DiGraph(), [arc for arc, time in enumerate(crossing) if time >= 0]
    graph.add_edge(("after", NEXT_VEHICLE), ("before", NEXT_VEHICLE), weight=0)
    for arc in arcs:
        graph.add_edge(("before", arc), ("after", arc), weight=crossing[arc])
        if ends[arc] == depot:
            graph.add_edge(("after", NEXT_VEHICLE), ("before", arc), weight=0)
        if ends[arc ^ 1] == depot or not instance.return_to_depot:
            graph.add_edge(("after", arc), ("before", NEXT_VEHICLE), weight=0)
        for other in (other for other in arcs if ends[other] == ends[arc ^ 1]):
            turn = instance.u_turn * (other == arc ^ 1 and ends[arc] != ends[other])
            graph.add_edge(("after", arc), ("before", other), weight=turn)
    distance = dict(nx.all_pairs_dijkstra_path_length(graph))
    return lambda a, b: distance["after", a]["before", b]


def links_of(link, order):
    return list(map(link, [NEXT_VEHICLE, *order], [*order, NEXT_VEHICLE]))


def order_cost(instance, link, order):
    tasks, total, clock = instance.tasks, 0, 0
    for arc, time in zip([*order, NEXT_VEHICLE], links_of(link, order), strict=True):
        if arc == NEXT_VEHICLE:
            total += instance.return_to_depot * instance.return_weight * (clock + time)
            clock = 0
        else:
            clock += time + int(tasks.service[arc])
            total += int(tasks.priority[tasks.of_arc[arc]]) * clock
    return total


def whole_scope(instance, group):
    ones = np.ones(instance.vertex_count, np.float32)
    return Scope(np.arange(len(ones)), len(ones), group, 0 * ones, ones)


def shuffled_tour(instance, random, max_hubs=1500):
    depot = instance.start or 0
    separators = [NEXT_VEHICLE] * (min(instance.vehicles, instance.task_count) - 1)
    order = random.permutation([*instance.tasks.arcs[:, 0], *separators])
    transit = transit_of(instance, depot)
    services, atlas = Services.of(instance, transit), build_atlas(transit, Budget(), max_hubs)
    tour = Tour.of(services, atlas, order, transit.source, int(services.before[NEXT_VEHICLE]))
    return services, atlas, tour, link_times(instance, depot)


@settings(max_examples=3 * settings().max_examples)
@given(st.integers(0, 2**60), st.integers(6, 30), st.sampled_from([2, 5, 100]), st.booleans())
def test_a_cold_region_never_makes_the_order_worse(seed, cuts, groups, is_plain):
    """So each move's O(1) price has the sign of the true change, whatever the blocks are."""
    random = np.random.default_rng(seed)
    edges = int(random.integers(1, 25))
    if is_plain:
        instance = awkward_graph(random, edges, "streets")
    else:
        instance = general_graph(random, edges, costs="streets")
    services, atlas, tour, link = shuffled_tour(instance, random)
    cuts, streets = min(cuts + 2 * instance.vehicles, len(tour.link)), Graph.of(instance)
    region = Region.empty(cuts, len(tour.order), len(atlas.overlap), instance.vertex_count)
    series = Series.empty(cuts + 1, REVERSIBLE in instance.traits, seed)
    served = sorted(services.task[tour.order])
    group = random.integers(groups, size=instance.edge_count, dtype=np.int32)
    scope = whole_scope(instance, group)

    def anneal(services, tour, visit, depth):
        """In the tour itself, in a district, or in a district of that."""
        if depth == 0:
            anneal_regions(streets, services, atlas, tour, region, series, visit, scope)
            return
        inside, of_street = random.permutation(scope.centres)[:8], np.full(len(instance.ends), NONE)
        district = District(streets, services, tour, inside, group, of_street)
        anneal(district.services, district.tour, visit, depth - 1)
        district.write_back()

    for moves in (1, 3, 3, 3, 3, 3, 10, 10, 30, 100):
        before = order_cost(instance, link, tour.order.tolist())
        anneal(services, tour, Visit(cuts, moves, 1e-9, 1e-9, True), random.integers(3))
        order = tour.order.tolist()
        assert order_cost(instance, link, order) <= before
        assert tour.link == pytest.approx(links_of(link, order))
        assert (services.task[tour.order[tour.position]] == np.arange(instance.task_count)).all()
        assert (tour.separators[1:-1] == np.flatnonzero(tour.order == NEXT_VEHICLE)).all()
        turned = links_of(link, services.turned[order][::-1].tolist())[::-1]
        inner = np.flatnonzero(np.minimum(tour.order[1:], tour.order[:-1]) >= 0) + 1
        assert tour.back_link[inner] == pytest.approx(np.array(turned)[inner])
    assert sorted(services.task[tour.order]) == served


@settings(max_examples=3 * settings().max_examples)
@given(st.integers(0, 2**60))
def test_a_merged_tour_is_whole_and_no_worse(seed):
    random = np.random.default_rng(seed)
    instance = general_graph(random, int(random.integers(1, 40)), costs="streets")
    services, atlas, tour, link = shuffled_tour(instance, random)
    streets, cuts, served = Graph.of(instance), len(tour.link), sorted(services.task[tour.order])
    region = Region.empty(cuts, len(tour.order), len(atlas.overlap), instance.vertex_count)
    series = Series.empty(cuts + 1, REVERSIBLE in instance.traits, seed)
    scope = whole_scope(instance, np.arange(instance.edge_count, dtype=np.int32))
    for moves in (1, 3, 3, 10, 100):
        original, copies = tour.order.copy(), [tour.copy() for _ in range(3)]
        visit = Visit(cuts, moves, 1e-9, 1e-9, True)
        for copy in copies:
            anneal_regions(streets, services, atlas, copy, region, series, visit, scope)
        costs = [order_cost(instance, link, copy.order.tolist()) for copy in copies]
        assert [copy.cost(services) for copy in copies] == pytest.approx(costs)
        tour = merged(services, atlas, original, copies)
        assert sorted(services.task[tour.order]) == served
        assert tour.link == pytest.approx(links_of(link, tour.order.tolist()))
        assert order_cost(instance, link, tour.order.tolist()) <= min(costs)


def test_changes_in_different_places_are_all_merged():
    line = ccpp.generate("line", 8)
    services, atlas, tour, _ = shuffled_tour(line, np.random.default_rng(0))
    original, *changed = 2 * np.array(
        [[1, 0, 2, 3, 4, 6, 5, 7], [0, 1, 2, 3, 4, 6, 5, 7], [1, 0, 2, 3, 4, 5, 6, 7]]
    )
    copies = [Tour.of(services, atlas, order, tour.source, tour.home) for order in changed]
    assert merged(services, atlas, original, copies).order.tolist() == list(range(0, 16, 2))


def test_dead_end_trees_and_chains_are_the_first_groups():
    loop = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    instance = ccpp.Instance.from_edges([*loop, (0, 4), (4, 5), (4, 6)])
    groups = Groups(Graph.of(instance), instance.ends[::2], np.random.default_rng(0))
    assert groups.at(0).tolist() == list(range(8))
    assert groups.at(1).tolist() == [0, 0, 2, 2, 4, 5, 5, 5]


@given(st.integers(0, 2**60))
def test_a_route_costs_no_more_than_its_order(seed):
    random = np.random.default_rng(seed)
    instance = general_graph(random, int(random.integers(1, 20)))
    *_, tour, link = shuffled_tour(instance, random)
    route = route_from_order(instance, tour.order, instance.start or 0)
    assert route.units <= order_cost(instance, link, tour.order.tolist())


@pytest.mark.parametrize("options", [{}, {"one_way": True}, {"one_way": True, "u_turn": 50}])
def test_the_atlas_never_underestimates_and_is_exact_nearby(options):
    town = ccpp.generate("streets", 300, one_way=options.get("one_way", False))
    town = replace(town, u_turn=options.get("u_turn", 0), return_to_depot=True)
    *_, tour, link = shuffled_tour(town, np.random.default_rng(0), max_hubs=30)
    true = np.array(links_of(link, tour.order.tolist()))
    assert (tour.link >= true).all()
    assert tour.link.sum() < 1.7 * true.sum()
    assert (tour.link == true)[true < 200].all()
