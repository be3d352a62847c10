"""The schedule, its guided starts, and its districts."""

import math
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.near_streets import near_streets
from ccpp_tools.graph.transit import transit_of
from ccpp_tools.heuristics import cooling, knock_outs, polishing
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import build_atlas
from ccpp_tools.heuristics.guided import Guide, Starts
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from tests.graphs import cities
from tests.soundness.shapes import general_graph


def greedy_route(instance):
    return ccpp.solve(instance, method="enumeration", alpha=1).route


def guided_order(instance, guide, step, random):
    route, streets = greedy_route(instance), near_streets(instance)
    starts = Starts(route, lambda: guide, streets, instance.start or 0, step, Budget(), random)
    return starts.guided(3.0)


def annealer(instance, budget, **settings):
    incumbent, transit = Incumbent(instance), transit_of(instance, instance.start or 0)
    incumbent.offer_route(greedy_route(instance), "greedy")
    atlas = build_atlas(transit, Budget())
    return Annealer(transit, atlas, incumbent, budget, (0,), **settings), incumbent


@given(st.integers(0, 2**60))
def test_a_guided_order_serves_each_task_once(seed):
    random = np.random.default_rng(seed)
    instance = general_graph(random, int(random.integers(1, 30)))
    order = guided_order(instance, Guide(*random.random((2, instance.task_count))), 10.0, random)
    assert sorted(instance.tasks.of_arc[order]) == list(range(instance.task_count))


def test_the_phase_lp_guides_a_route_to_the_richer_side_first():
    poor = [(0, "p1", 9)] + [(f"p{k}", f"p{k + 1}", 30) for k in range(1, 5)]
    rich = [(0, "r1", 12)] + [(f"r{k}", f"r{k + 1}", 1) for k in range(1, 25)]
    instance = ccpp.Instance.from_edges(poor + rich, 0)
    program = PhaseProgram(instance, Budget())
    list(program.rounds())
    order = guided_order(
        instance, Guide(*program.service_estimates()), 8.0, np.random.default_rng(0)
    )
    assert greedy_route(instance).arcs[0] == 0
    assert order[0] == 2 * len(poor)


@pytest.mark.parametrize("options", [{}, {"vehicles": 3, "u_turn": 30}, {"start": None}])
def test_districts_do_as_well_as_the_whole_tour(monkeypatch, options):
    town = replace(ccpp.generate("streets", 1500), **options)
    whole = ccpp.solve(town, method="anneal", iterations=2_000_000)
    monkeypatch.setattr(polishing, "LONG_TOUR", 300)
    monkeypatch.setattr(polishing, "_VERY_LONG_TOUR", 1000)
    monkeypatch.setattr(polishing, "_DISTRICT_VERTICES", 200)
    parted = ccpp.solve(town, method="anneal", iterations=2_000_000)
    assert parted.cost != whole.cost
    assert parted.cost < min(1.06 * whole.cost, 0.95 * greedy_route(town).cost)


@pytest.mark.parametrize("options", [{}, {"vehicles": 5, "return_to_depot": True}, {"start": None}])
def test_two_threads_do_as_well_as_one_with_the_same_moves(options):
    town, costs = replace(ccpp.generate("streets", 1500), **options), []
    for threads in (lambda: 1, lambda: 2):
        worker, incumbent = annealer(town, Budget(), iterations=2_000_000, threads=threads)
        list(worker.run())
        costs.append(incumbent.best.cost)
    assert costs[0] != costs[1] < min(1.06 * costs[0], 0.95 * greedy_route(town).cost)


def test_a_knock_out_halves_its_guided_entrants(monkeypatch):
    monkeypatch.setattr(knock_outs, "_ENTRANT", 500)
    town, ages, polish = ccpp.generate("streets", 600), [], cooling.Cooler.polish
    program = PhaseProgram(town, Budget())
    list(islice(program.rounds(), 5))

    def watched(cooler, order, progress, age):
        ages.append(age)
        return polish(cooler, order, progress, age)

    monkeypatch.setattr(cooling.Cooler, "polish", watched)
    guide = Guide(*program.service_estimates())
    worker, incumbent = annealer(town, Budget(), iterations=2_200_000, guide=lambda: guide)
    list(worker.run())
    # The wait for a guide comes first, and two last polishes at the end.
    assert list(Counter(ages[1:-2]).values()) == [4, 2, 1]
    assert incumbent.best.cost < 0.92 * greedy_route(town).cost


def test_a_large_graph_is_annealed_without_a_time_limit():
    worker, incumbent = annealer(ccpp.generate("streets", 600), Budget(math.inf))
    assert len(list(islice(worker.run(), 100))) == 100
    assert incumbent.route_method == "anneal"


def test_cities_are_annealed_to_their_optimum_from_every_seed():
    instance = cities(30)
    proof = ccpp.solve(instance)
    costs = {
        ccpp.solve(instance, method="anneal", iterations=300_000, seed=s).cost for s in range(5)
    }
    assert (proof.status, costs) == ("optimal", {proof.cost})
