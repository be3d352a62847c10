import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.budget import Budget
from ccpp_tools.exact.cpsat import solve_network
from ccpp_tools.exact.labels import search_labels
from ccpp_tools.paths import Graph, route_from_order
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
    moves, best = Moves.of(instance, Graph.of(instance)), optimum(instance)
    incumbent = Rival(instance, best + moves.unit) if sharp else poor_incumbent(instance)
    reduction = Reduction(moves, incumbent, Budget(), MEMORY)
    for _ in range(rounds):
        reduction.tighten()
        assert reduction.bound <= best
    return reduction.reduced, best, moves.to_beat(incumbent.best)


def assert_finds(instance, order, best, reduced, to_beat):
    if best // reduced.moves.unit > to_beat:
        assert order is None
    else:
        assert route_from_order(instance, Graph.of(instance), order).units == best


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
        bound = min(bound, route_from_order(instance, Graph.of(instance), outcome.order).units)
    assert bound <= best


@given(awkward(6), st.integers(0, 2), st.booleans())
def test_cpsat_finds_the_optimum_in_the_network(instance, rounds, sharp):
    reduced, best, to_beat = reduced_after(instance, rounds, sharp)
    order, limit, complete = None, to_beat, False
    while not complete:
        found, complete = solve_network(reduced, limit, lambda: False, threads=1)
        if found is not None:
            order = found
            limit = reduced.moves.to_beat(route_from_order(instance, Graph.of(instance), order))
    assert_finds(instance, order, best, reduced, to_beat)


@pytest.mark.parametrize(("method", "edges"), [("auto", 9), ("labels", 9), ("cpsat", 6)])
@given(data=st.data())
def test_each_method_proves_the_optimum(method, edges, data):
    instance = data.draw(awkward(edges))
    result = ccpp.solve(instance, method=method)
    assert (result.status, result.route.units) == ("optimal", optimum(instance))
    assert method in ("auto", result.method)


@pytest.mark.parametrize("seed", range(6))
def test_labels_and_cpsat_agree_beyond_brute_force(seed):
    instance = ccpp.generate("random", 8 + seed, 24, seed=seed)
    results = [ccpp.solve(instance, 100, method=method) for method in ("labels", "cpsat")]
    assert {(result.status, result.cost) for result in results} == {("optimal", results[0].cost)}


def test_more_tasks_than_one_word_holds():
    """A circle has its own DP, so it can check the label search at a size that no other can."""
    circle = ccpp.generate("circle", 70, seed=3)
    result = ccpp.solve(circle, 100, method="labels")
    assert (result.status, result.cost) == ("optimal", ccpp.solve(circle).cost)


def test_a_tiny_memory_limit_still_gives_a_route_and_a_bound():
    result = ccpp.solve(ccpp.generate("streets", 90), 0.5, method="labels", memory_limit=1)
    assert 0 < result.lower_bound < result.cost
    assert "memory limit" in result.notes[0]
