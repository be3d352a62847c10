"""The best tour of an .atsp file, found by trying them all, maps back to an optimal route."""

import re
from fractions import Fraction
from functools import cache
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import ccpp_tools as ccpp
from ccpp_tools.cli.app import app
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.models import export
from ccpp_tools.strategies import graphs
from tests.graphs import TRIANGLE
from tests.soundness.oracle import optimum

COSTS = st.sampled_from(
    [st.integers(0, 50), st.integers(0, 1), st.sampled_from([0, 0.25, 1.5, 1000])]
)


def small(**variant):
    """Up to four services, which make ten cities with the return."""
    every_edge = COSTS.flatmap(lambda costs: graphs(4, costs, **variant))
    some_edges = COSTS.flatmap(lambda costs: graphs(6, costs, required_only=True, **variant))
    return every_edge | some_edges.filter(lambda instance: instance.required_count <= 4)


@cache
def all_tours(cities, is_closed):
    home = (0,) if is_closed else ()
    return np.array([(0, *order, *home) for order in permutations(range(1, cities))], np.int8)


def best_tours(text):
    """The least cost by the file's own rule, and for each best tour what its services stand for."""
    header, matrix = text.split("EDGE_WEIGHT_SECTION\n")
    weights = np.array([row.split() for row in matrix.splitlines()[:-1]], np.int64)
    assert f"DIMENSION: {len(weights)}\n" in header
    tours = all_tours(len(weights), "a closed tour" in header)
    latencies = weights[tours[:, :-1], tours[:, 1:]].cumsum(axis=1).sum(axis=1)
    offset, divisor, factor = re.search(
        r"latency - (\d+)\) / (\d+)(?: \* (.+?))?;", header
    ).groups()
    cost = Fraction(int(latencies.min()) - int(offset), int(divisor)) * Fraction(factor or 1)
    names = [None, *re.search(r"stand for (.*)", header)[1].split()]
    best = tours[latencies == latencies.min()]
    return float(cost), [[names[city] for city in tour[1::2]] for tour in best]


@pytest.mark.parametrize("variant", [{}, {"depot": "any"}, {"return_to_depot": True}], ids=str)
@given(data=st.data())
def test_every_best_tour_is_an_optimal_route(tmp_path, variant, data):
    instance = data.draw(small(**variant))
    export(instance, tmp_path / "graph.atsp")
    cost, orders = best_tours((tmp_path / "graph.atsp").read_text())
    assert cost == instance.cost_in_user_unit(optimum(instance))
    for order in orders:
        if instance.return_to_depot:
            assert order.pop() == "depot"
        edges = np.array([int(name[:-1]) for name in order])
        assert sorted(edges) == np.flatnonzero(instance.required).tolist()
        arcs = 2 * edges + [name.endswith("b") for name in order]
        assert route_from_order(instance, arcs).cost == cost


def test_equal_priorities_are_a_factor_in_the_rule(tmp_path):
    edges = [(u, v, {"cost": cost, "p": 2.5}) for u, v, cost in TRIANGLE]
    instance = ccpp.Instance.from_edges(
        edges, priority="p", return_to_depot=True, return_weight=2.5
    )
    export(instance, tmp_path / "graph.atsp")
    assert best_tours((tmp_path / "graph.atsp").read_text())[0] == 2.5 * (1 + 3 + 53 + 54)


def test_the_command_takes_the_return(write, tmp_path):
    graph, output = write("A B 1\nA C 1\nB C 50\n"), tmp_path / "graph.atsp"
    result = CliRunner().invoke(app, ["export", str(graph), "--return-to-depot", "-o", str(output)])
    assert result.exit_code == 0
    assert best_tours(output.read_text())[0] == 1 + 3 + 53 + 54


def test_the_return_to_a_free_start_is_refused(tmp_path):
    instance = ccpp.Instance.from_edges(TRIANGLE, depot="any", return_to_depot=True)
    with pytest.raises(ccpp.InputError, match="free start; name a depot"):
        export(instance, tmp_path / "graph.atsp")
    assert not list(tmp_path.iterdir())
