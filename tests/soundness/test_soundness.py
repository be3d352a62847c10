"""Every prover and bound against the oracle and the witness, and the checks on those two."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.network import Network, first_network
from tests import brute_force
from tests.graphs import awkward
from tests.soundness import oracle
from tests.soundness.plan import PLANS
from tests.soundness.shapes import dearer_routes


@pytest.mark.parametrize("name", PLANS)
def test_no_step_is_unsound_and_each_deep_path_runs(name):
    plan, counts = PLANS[name], Counter()

    # A smaller seed makes no smaller graph, so nothing is shrunk.
    @settings(max_examples=plan.in_tests * settings().max_examples // 60, phases=[Phase.generate])
    @given(st.integers(0, 2**64))
    def trial(seed):
        plan.run(seed, counts)

    trial()
    assert [path for path in plan.paths if not counts[path]] == []


@given(awkward())
def test_the_oracle_agrees_with_brute_force(instance):
    best = brute_force.optimum(instance)
    assert oracle.optimum(instance) == oracle.optimum(instance, at_most=best) == best
    assert oracle.optimum(instance, at_most=best - 1) > best - 1


@pytest.mark.parametrize("graph", [("random", 7, 20), ("random", 14, 20), ("streets", 28)])
def test_the_oracle_reaches_its_sizes(graph):
    instance = ccpp.generate(*graph)
    greedy = ccpp.solve(instance, method="enumeration")
    assert oracle.optimum(instance, at_most=greedy.cost) == ccpp.solve(instance).cost


def test_the_first_rival_is_slightly_too_dear():
    known = ccpp.solve(ccpp.generate("streets", 40)).route
    for seed in range(10):
        *_, rival = dearer_routes(known, np.random.default_rng(seed))
        assert 1.001 * known.units <= rival.units <= 1.05 * known.units


def _twin_sink(tail, head, move, site):
    return tail, head, move, np.append(site, site[-1:])


def _twin_source(tail, head, move, site):
    return tail + 1, head + 1, move, np.append(site[:1], site)


def _shuffled_nodes(tail, head, move, site):
    return tail, head, move, np.append(site[:3], site[3:][::-1])


def _unsorted_arcs(tail, head, move, site):
    return *(np.roll(column, 1) for column in (tail, head, move)), site


def _skipped_layers(tail, head, move, site):
    return tail, np.append(head[-1:], head[1:]), move, site


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (_twin_sink, "one sink"),
        (_twin_source, "one source"),
        (_shuffled_nodes, "nodes are out of order"),
        (_unsorted_arcs, "arc is out of order"),
        (_skipped_layers, "wrong layer"),
    ],
)
def test_a_network_checks_its_own_structure(damage, message):
    instance = ccpp.generate("complete", 4)
    moves = Moves.of(instance)
    network = first_network(moves)
    with pytest.raises(AssertionError, match=message):
        Network.from_arcs(moves, *damage(*network[:3], network.site))
