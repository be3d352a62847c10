import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.exact.labels import search_labels
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.relaxations.layered import reduction as reductions
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.reduction import Reduction
from tests.brute_force import optimum
from tests.graphs import MEMORY, awkward, poor_incumbent


class Rival:
    """An incumbent that claims to be just one unit above the optimum: the sharpest pruning."""

    def __init__(self, instance, units):
        self.best = ccpp.Route(instance, None, None, None, units)


def reduced_after(instance, rounds, sharp):
    """The reduction, the optimum, and the most that a better route may cost."""
    moves, best = Moves.of(instance), optimum(instance)
    incumbent = Rival(instance, best + moves.unit) if sharp else poor_incumbent(instance)
    reduction = Reduction(moves, incumbent, Budget(), MEMORY)
    for _ in range(rounds):
        reduction.tighten(45)
        assert reduction.bound <= best
    return reduction.reduced, best, moves.to_beat(incumbent.best)


def assert_finds(instance, order, best, reduced, to_beat):
    if best // reduced.moves.unit > to_beat:
        assert order is None
    else:
        assert route_from_order(instance, order).units == best


@given(awkward(11), st.integers(0, 4), st.booleans())
def test_the_reduced_network_keeps_an_optimum_and_labels_find_it(instance, rounds, sharp):
    reduced, best, to_beat = reduced_after(instance, rounds, sharp)
    outcome = search_labels(reduced, to_beat, 10**6, Budget())
    assert outcome.floor == math.inf
    assert_finds(instance, outcome.order, best, reduced, to_beat)


@given(awkward(11), st.integers(0, 2), st.integers(1, 4), st.booleans())
def test_a_beam_that_overflows_still_gives_a_bound(instance, rounds, width, sharp):
    reduced, best, to_beat = reduced_after(instance, rounds, sharp)
    outcome = search_labels(reduced, to_beat, width, Budget())
    bound = reduced.proved_bound(outcome.floor, to_beat)
    if outcome.order is not None:
        bound = min(bound, route_from_order(instance, outcome.order).units)
    assert bound <= best


@pytest.mark.parametrize(
    ("method", "edges"), [("auto", 9), ("labels", 9), ("cpsat", 9), ("cpsat-direct", 8)]
)
@given(data=st.data())
def test_each_method_proves_the_optimum(method, edges, data):
    instance = data.draw(awkward(edges))
    result = ccpp.solve(instance, 100, method=method)
    assert (result.status, result.route.units) == ("optimal", optimum(instance))
    shared = () if method == "cpsat-direct" else ("sorted", "parity", "layered-network")
    assert method == "auto" or result.method in (method, *shared)


@pytest.mark.parametrize("method", ["auto", "labels", "cpsat"])
@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        ("false-optimal", {"depot": "0"}, 233_217),
        (
            "false-optimal-variant",
            {"depot": "any", "required_only": True, "return_to_depot": True},
            260_005_503,
        ),
    ],
)
def test_routes_that_end_in_a_remembered_place_are_kept(method, name, options, cost):
    instance = ccpp.read(Path(__file__).parents[1] / "cases" / f"{name}.csv", **options)
    result = ccpp.solve(instance, 100, method=method)
    assert (result.status, result.cost) == ("optimal", cost)


@pytest.mark.parametrize("seed", range(6))
def test_labels_and_cpsat_agree_beyond_brute_force(seed):
    instance = ccpp.generate("random", 8 + seed, 24, seed=seed)
    results = [ccpp.solve(instance, 100, method=method) for method in ("labels", "cpsat")]
    assert {(result.status, result.cost) for result in results} == {("optimal", results[0].cost)}


@pytest.mark.parametrize("method", ["auto", "labels", "cpsat"])
def test_a_simple_bound_that_closes_the_gap_gets_the_credit(method):
    loops = ccpp.Instance.from_edges([(0, 0, cost) for cost in range(1, 12)])
    result = ccpp.solve(loops, method=method)
    assert (result.status, result.method, result.bound_method) == ("optimal", "sorted", "sorted")


def test_a_reduction_that_closes_the_gap_gets_the_credit():
    """With one thread and the optimum as its start, the first round ends before any search."""
    instance = ccpp.generate("random", 9, 14, seed=1)
    result = ccpp.solve(instance, method="labels", threads=1, start=ccpp.solve(instance).route)
    assert (result.status, result.method) == ("optimal", "layered-network")
    assert result.bound_method == result.method


def test_more_tasks_than_one_word_holds():
    """A circle has its own DP, so it can check the label search at a size that no other can."""
    circle = ccpp.generate("circle", 70, seed=3)
    result = ccpp.solve(circle, 100, method="labels")
    assert (result.status, result.cost) == ("optimal", ccpp.solve(circle).cost)


def test_a_tiny_memory_limit_still_gives_a_route_and_a_bound():
    result = ccpp.solve(ccpp.generate("streets", 90), 0.5, method="labels", memory_limit=1)
    assert 0 < result.lower_bound < result.cost
    assert "memory limit" in result.notes[0]


def test_a_core_that_misleads_the_prices_grows(monkeypatch):
    monkeypatch.setattr(reductions, "_CORE_ARCS_PER_TASK", 5)
    monkeypatch.setattr(reductions, "_CORE_SHARE", 0)
    town = ccpp.generate("streets", 50)
    best = ccpp.solve(town, method="anneal", iterations=10**6).route.units
    reduction = Reduction(Moves.of(town), Rival(town, best + 1), Budget(), MEMORY)
    for _ in range(5):
        reduction.tighten(50)
    assert reduction.bound > 0.99 * best  # with a core of fixed size it stalls at 96%
