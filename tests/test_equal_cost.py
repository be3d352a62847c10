import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.budget import Budget
from ccpp_tools.exact.equal_cost import parity_bound, search_equal_costs
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.strategies import graphs, grids
from tests.brute_force import optimum
from tests.graphs import poor_incumbent


def searched(instance, memory=2**20, poor_start=False):
    incumbent = poor_incumbent(instance) if poor_start else Incumbent(instance)
    list(search_equal_costs(incumbent, Budget(), memory))
    assert incumbent.proved
    return incumbent.best.units


@given(graphs(9, st.just(3)), st.booleans())
def test_the_search_matches_brute_force(instance, poor_start):
    assert parity_bound(instance) <= searched(instance, poor_start=poor_start) == optimum(instance)


@given(graphs(7, st.just(1)))
def test_a_memo_that_keeps_overflowing_changes_nothing(instance):
    assert searched(instance, memory=2**8) == optimum(instance)


@pytest.mark.parametrize("seed", range(30))
def test_long_chains_put_moats_around_odd_vertices(seed):
    core = ccpp.generate("random", 4, 4 + seed % 3, seed=seed).ends.reshape(-1, 2).tolist()
    chains = [[u, *((e, i) for i in range((seed >> e) % 3)), v] for e, (u, v) in enumerate(core)]
    rows = [pair for chain in chains for pair in itertools.pairwise(chain)]
    instance = ccpp.Instance.from_edges(rows, rows[seed % len(rows)][1])
    assert searched(instance) == optimum(instance)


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
