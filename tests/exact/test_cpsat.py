import logging
import math
import re
import time
from dataclasses import replace
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.dispatch.cpsat_parts import PartSearches
from ccpp_tools.exact.cpsat import search
from ccpp_tools.exact.cpsat.direct_model import direct_model
from ccpp_tools.exact.cpsat.network_model import network_model
from ccpp_tools.exact.suffix import search as suffix
from ccpp_tools.graph.linking import order_of, route_from_order
from ccpp_tools.graph.twins import twin_arcs
from ccpp_tools.models import solvers
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.reduction import Reduction
from tests.graphs import MEMORY, awkward, poor_incumbent


def model_on_the_network(incumbent):
    instance = incumbent.instance
    reduction = Reduction(Moves.of(instance), incumbent, Budget(), MEMORY)
    reduction.tighten(3)
    return network_model(reduction.reduced, incumbent.best, Budget())


@given(awkward(7), st.booleans())
def test_the_hint_is_complete_and_is_the_incumbent(instance, direct):
    incumbent = poor_incumbent(instance)
    model = direct_model(incumbent.best, Budget()) if direct else model_on_the_network(incumbent)
    assert len(model.proto.solution_hint.vars) == len(model.proto.variables)

    solver = search._solver(model, threads=1)
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL
    route = incumbent.best
    decoded = model.decode(list(solver.response_proto.solution))
    assert decoded.arcs.tolist() == route_from_order(instance, order_of(route)).arcs.tolist()
    assert model.cost_of(solver.value(model.excess)) <= route.units


@pytest.mark.parametrize("seed", range(6))
def test_the_direct_model_confirms_the_label_search(seed):
    instance = ccpp.generate("random", 7 + seed, 14, seed=seed)
    ours, second = (ccpp.solve(instance, 100, method=m) for m in ("labels", "cpsat-direct"))
    assert (second.status, second.cost, second.method) == ("optimal", ours.cost, "cpsat-direct")


def test_the_direct_model_is_not_forestalled_by_our_bounds():
    loops = ccpp.Instance.from_edges([(0, 0, cost) for cost in range(1, 6)])
    assert ccpp.solve(loops, method="cpsat-direct").bound_method == "cpsat-direct"


def test_a_graph_too_large_for_the_direct_model_still_gets_a_result():
    result = ccpp.solve(ccpp.generate("streets", 1000), method="cpsat-direct", iterations=1000)
    assert (result.bound_method, "about 70 edges" in result.notes[0]) == ("sorted", True)


def test_routes_and_bounds_count_before_the_search_ends():
    incumbent = poor_incumbent(ccpp.generate("random", 16, 26))

    def has_both():
        return incumbent.route_method == "cpsat" and incumbent.bound > 0

    search.search_model(direct_model(incumbent.best, Budget()), incumbent, "cpsat", 2, has_both)
    assert has_both()
    assert not incumbent.proved


def test_an_error_on_arrival_stops_the_search_and_is_raised():
    incumbent = poor_incumbent(ccpp.generate("random", 25, 45))
    model = direct_model(incumbent.best, Budget())
    incumbent.offer_route = incumbent.offer_bound = lambda *_: 1 / 0
    with pytest.raises(ZeroDivisionError):
        search.search_model(model, incumbent, "cpsat", 2, lambda: False)


def test_twins_are_alike_in_place_and_cost():
    rows = [("A", "B", 1), ("B", "A", 1), ("A", "B", 2), ("B", "B", 1), ("B", "B", 1)]
    rows += [("B", "x", 3), ("depot", "B", 3), ("y", "B", 3), ("A", "z", 3), ("B", "w", 3)]
    instance = ccpp.Instance.from_edges(rows, "depot")
    assert twin_arcs(instance, instance.start) == [[0, 3], [6, 8], [11, 14, 19]]


def stage_lines(caplog, name):
    return [line for line in caplog.messages if line.split()[0] == name]


def test_cpsat_gets_choices_and_makes_the_proof(caplog):
    caplog.set_level(logging.INFO, "ccpp_tools")
    instance = ccpp.generate("random", 14, 26, seed=1)
    result = ccpp.solve(instance, 100, method="cpsat", start=ccpp.solve(instance).route)
    assert (result.status, result.method, result.bound_method) == ("optimal", "cpsat", "cpsat")
    sizes = r"\((\S+) arcs, (\S+) variables, (\S+) constraints\)"
    counts = re.search(sizes, stage_lines(caplog, "cpsat")[-1]).groups()
    assert min(int(count.replace(",", "")) for count in counts) > 500


@pytest.mark.parametrize(
    ("town", "memory", "reason"),
    [
        (ccpp.generate("streets", 150), 2048, "the network stayed too large"),
        (ccpp.generate("streets", 60, classes=True), 2048, "up to about 25 edges"),
        (ccpp.generate("streets", 100), 350, "needs a memory limit of"),
    ],
)
def test_with_cpsat_named_it_starts_even_where_only_parts_fit(caplog, town, memory, reason):
    caplog.set_level(logging.INFO, "ccpp_tools")
    result = ccpp.solve(town, 6, method="cpsat", memory_limit=memory)
    assert "services" in stage_lines(caplog, "cpsat")[0]
    assert result.status == "feasible" and result.bound_method != "cpsat"
    ended = [line.split()[0] for line in caplog.messages]
    assert ended.index("anneal") > ended.index("cpsat"), "the annealer must go on beside the parts"
    (note,) = result.notes
    assert reason in note and "so it searched parts of the route" in note


@pytest.mark.parametrize("classes", [False, True])
def test_in_auto_a_graph_that_is_open_at_half_the_limit_goes_to_cpsat(classes):
    town, began = ccpp.generate("streets", 60 if classes else 130, classes=classes), []

    def part(turns, threads, memory):
        began.append((turns._budget.has_spent(0.5), threads))
        time.sleep(0.05)

    with mock.patch.object(PartSearches, "search", part):
        ccpp.solve(town, 6, threads=8)
    assert began and all(is_late and threads > 1 for is_late, threads in began)


def test_in_auto_cpsat_takes_over_from_labels_that_have_ended():
    instance = replace(ccpp.generate("random", 5, 7), vehicles=2)
    with mock.patch.object(suffix.SuffixSearch, "run", lambda _: iter(())):
        result = ccpp.solve(instance, math.inf)
    assert (result.status, result.method) == ("optimal", "cpsat")
    assert result.cost == ccpp.solve(instance).cost


@pytest.mark.parametrize("cost", [10, 10**9])
def test_every_caller_turns_presolve_off_for_large_costs(cost):
    instance = ccpp.Instance.from_edges([(0, 1, cost + 1), (0, 2, cost), (1, 2, 3 * cost)])
    real, seen = cp_model.CpSolver.solve, []

    def watched(solver, *arguments):
        seen.append(solver.parameters.cp_model_presolve)
        return real(solver, *arguments)

    with (
        mock.patch.object(cp_model.CpSolver, "solve", watched),
        mock.patch.object(solvers, "_run", wraps=solvers._run) as stock,
    ):
        ccpp.solve(instance, method="cpsat-direct")
        solvers.solve_model(instance, "L8")
        assert solvers.solve_l8(instance, solver="cpsat").cost == ccpp.solve(instance).cost
    assert seen[:2] == [cost == 10] * 2
    assert f"cp_model_presolve: {cost == 10}" in stock.call_args.args[-1]
