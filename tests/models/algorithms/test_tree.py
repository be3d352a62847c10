import _thread
import dataclasses
import logging
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.simplex import solve_lp
from ccpp_tools.models import ALGORITHMS, Algorithm, relaxation, run_algorithm
from ccpp_tools.models.algorithms import master, running
from ccpp_tools.models.algorithms.dual_bounds import DualBounds, Duals
from ccpp_tools.models.algorithms.parity_cuts import odd_set
from ccpp_tools.models.algorithms.space import Space
from tests.brute_force import optimum
from tests.graphs import MEMORY, poor_incumbent
from tests.models import trials
from tests.models.strategies import all_orders, multigraphs, variables_of
from tests.models.thesis_graphs import OPTIMA, PUBLISHED, graph
from tests.soundness import oracle

FEW = settings(max_examples=settings().max_examples // 4)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_the_published_optima(name):
    for key, instance in PUBLISHED.items():
        result = run_algorithm(instance, name)
        assert (result.status, result.cost, result.bound_method) == ("optimal", OPTIMA[key], name)


@pytest.mark.parametrize("name", trials.PLANS)
def test_the_trials_pass_and_reach_every_deep_path(name):
    plan, counts = trials.PLANS[name], Counter()
    for seed in range(plan.in_tests):
        plan.run(seed, counts)
    assert [path for path in plan.paths if not counts[path]] == []


@pytest.mark.parametrize("rule", ["B1", "B2", "B3"])
def test_each_branching_rule_closes_a_gap_without_cuts(rule):
    instance = ccpp.generate("random", 8, 11, seed=1)
    result = run_algorithm(instance, Algorithm(branching=rule), 600)
    assert result.lower_bound == result.cost == oracle.optimum(instance)
    assert re.match(r"\d+ nodes, 0 cuts", result.notes[0])


@pytest.mark.parametrize("pricing", ["none", "all-duals"])
@pytest.mark.parametrize("model", ["L8", "L8+"])
def test_the_root_bound_is_the_lp_value_of_the_model(model, pricing):
    incumbent = poor_incumbent(ccpp.generate("random", 8, 11, seed=1))
    algorithm = Algorithm(plus=model == "L8+", pricing=pricing, fixing=False)
    bounds = [
        incumbent.bound
        for sizes in running.search(algorithm, incumbent, Budget(), MEMORY)
        if sizes.startswith("1 node")
    ]
    assert bounds[-1] == np.ceil(relaxation(incumbent.instance, model))


@given(st.integers(0, 2**32), st.sampled_from([10, 10**7, 2**57]))
def test_any_duals_give_a_valid_bound(seed, size):
    random, space, routes = np.random.default_rng(seed), Space(4), variables_of(all_orders(4))
    costs, alive = random.integers(size, size=space.shape), np.zeros(space.shape, np.bool_)
    alive.flat[routes[random.random(len(routes)) < 0.01]] = True
    rows = [odd_set(space, random.permutation(10) < 3) for _ in range(3)]
    noise = random.normal(size=7) * size * random.choice([0, 0.01, 100])
    proof = DualBounds(costs, alive, Duals(noise[:4], rows, noise[4:]))
    for route in routes[alive.flat[routes].all(axis=1)]:
        cost = int(costs.flat[route].sum())
        assert proof.bound <= cost and proof.allows(cost).flat[route].all()


@FEW
@given(multigraphs(4), st.sampled_from(list(ALGORITHMS)), st.integers(0, 2**32))
def test_a_faulty_lp_solver_cannot_make_a_wrong_proof(instance, name, seed):
    random = np.random.default_rng(seed)

    def faulty(*arguments):
        answer = solve_lp(*arguments)
        status = random.choice([answer.status, "infeasible", "failed"], p=[0.6, 0.3, 0.1])
        return answer._replace(status=status, duals=answer.duals * random.uniform(0.5, 2))

    with pytest.MonkeyPatch.context() as patch, trials.without_rounding():
        patch.setattr(master, "solve_lp", faulty)
        result = run_algorithm(instance, name, 600)
    assert result.lower_bound == result.cost == optimum(instance)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_costs_that_doubles_cannot_tell_apart(name):
    instance = graph(f"0-1:{10**15 + 1} 0-2:{10**15} 1-2:1 0-3:{10**15 + 1} 2-3:0")
    result = run_algorithm(instance, name, 600)
    assert result.lower_bound == result.cost == optimum(instance)


class CountingBudget(Budget):
    """Ends after a number of looks at it, as it might in the middle of an LP."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.parametrize("name", ALGORITHMS)
@pytest.mark.parametrize("looks", [0, 5, 20])
def test_a_stopped_search_ends_at_once_with_a_safe_bound(name, looks):
    instance, budget = ccpp.generate("random", 10, 15), CountingBudget(looks)
    incumbent = poor_incumbent(instance)
    list(running.search(name, incumbent, budget, MEMORY))
    assert -20 < budget.looks < 0 and incumbent.bound <= oracle.optimum(instance)


def test_ctrl_c_gives_a_result_and_the_log_gives_the_sizes(monkeypatch, caplog):
    def interrupted(lp, budget, basic):
        _thread.interrupt_main()
        while not budget.expired:
            pass
        return solve_lp(lp, budget, basic)

    monkeypatch.setattr(master, "solve_lp", interrupted)
    with caplog.at_level(logging.INFO, "ccpp_tools"):
        result = run_algorithm(PUBLISHED["g3"], "bpc2")
    assert result.interrupted and result.lower_bound <= 58 <= result.cost
    assert re.search(r"bpc2 .*1 node, 0 cuts, \d+ columns", caplog.text)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda g: run_algorithm(dataclasses.replace(g, u_turn=1), "bc1"), "has U-turn costs"),
        (lambda g: run_algorithm(dataclasses.replace(g, start=None), "bpc1"), "a free start"),
        (lambda g: run_algorithm(ccpp.generate("line", 101), "bpc2"), "up to 100 edges"),
        (lambda g: run_algorithm(ccpp.generate("line", 100), "bc1"), "needs about"),
        (lambda g: run_algorithm(g, "bc2"), "unknown algorithm"),
        (lambda g: Algorithm(presolve=("P8",)), "unknown presolve rule 'P8'"),
        (lambda g: run_algorithm(g, "bc1", start=[0, 2]), "must be a Route"),
        (lambda g: Algorithm(cuts="F1"), "in a tuple"),
    ],
)
def test_what_cannot_be_run_is_an_error(attempt, cause):
    with pytest.raises(ccpp.InputError, match=cause):
        attempt(PUBLISHED["g1"])
