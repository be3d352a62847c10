import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.budget import Budget
from ccpp_tools.exact.equal_cost import parity_bound, search_equal_costs
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.strategies import graphs, grids
from tests.brute_force import optimum


def searched(instance, memory=2**20):
    incumbent = Incumbent(instance)
    list(search_equal_costs(incumbent, Budget(), memory))
    assert incumbent.proved
    return incumbent.best.units


@given(graphs(12, st.just(3)), st.sampled_from([1, 2**20]))
def test_the_search_matches_brute_force(instance, memory):
    assert parity_bound(instance) <= searched(instance, memory) == optimum(instance)


@given(grids(6, 7))
def test_the_grid_pattern_is_the_exact_optimum(instance):
    assert searched(instance) == ccpp.solve(instance).cost


@pytest.mark.parametrize("depot", [0, 1, 2, 5, 6, 7])
def test_the_search_and_the_general_solver_agree_on_a_grid(depot):
    pairs = ccpp.generate("grid", 3, 4).ends.reshape(-1, 2).tolist()
    instance = ccpp.Instance.from_edges(pairs, depot)
    general = ccpp.solve(instance, 100, method="labels")
    assert (general.status, general.cost) == ("optimal", searched(instance))


@pytest.mark.parametrize("seed", range(10))
def test_they_agree_on_sparse_graphs_with_many_clusters(seed):
    instance = ccpp.generate("random", 14, 20 + seed, seed=seed, costs=(1, 1))
    assert ccpp.solve(instance, 100, method="labels").cost == searched(instance)
