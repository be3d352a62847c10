"""Cuts are checked on all 3,840 integer points for five edges, whatever the graph."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccpp_tools.models.algorithms import branching, flow_cuts, parity_cuts
from ccpp_tools.models.algorithms.cutting import FAMILIES
from ccpp_tools.models.algorithms.small_cuts import small_cuts
from ccpp_tools.models.algorithms.space import VIOLATION, Point, Space
from tests.models.strategies import all_orders, variables_of

M = 5
SPACE, ROUTES = Space(M), variables_of(all_orders(M))
VARIABLES, POSITIONS = np.unique(ROUTES, return_inverse=True)
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def obeyed(rows):
    """For each row and integer point: whether it holds."""
    coefficients = SPACE.matrix(rows, VARIABLES).toarray()
    assert (coefficients >= 0).all(), "BPC2 prices as if no coefficient were negative"
    totals = coefficients[:, POSITIONS.reshape(ROUTES.shape)].sum(axis=2)
    return totals <= np.array([row.most for row in rows])[:, None]


def mixture(orders, weights=None):
    weights = np.full(len(orders), 1 / len(orders)) if weights is None else weights
    columns, where = np.unique(variables_of(orders), return_inverse=True)
    return Point(SPACE, columns, np.bincount(where.ravel(), np.repeat(weights, M + 1)))


def lp_point(random):
    """Walks that may repeat edges, mixed so that each edge is served once: a point of L8's LP."""
    while not np.diff(edges := random.integers(M, size=M)).all():
        pass
    rename, ways = random.permutation(M), random.integers(2, size=(M, M))
    return mixture(2 * rename[(edges + np.arange(M)[:, None]) % M] + ways)


@given(seeds)
def test_no_cut_removes_an_integer_point(random):
    def steps():
        return np.flatnonzero(random.random(M + 1) < random.random())

    def close_steps():
        k, every, none = random.integers(M), np.arange(M + 1), np.arange(0)
        choices = [(every, none), ([k], [k - 1, k, k + 1]), ([k, k + 1], [k, k + 1])]
        return choices[random.integers(3)][:: random.choice([1, -1])]

    ports = (2 * random.permutation(M) + random.integers(2, size=M)).tolist()
    nodes = random.permutation(2 * M + 2) < random.integers(1, 2 * M + 2)
    crossing = random.permutation(np.argwhere(nodes[:, None] & ~nodes)).tolist()
    edges, early = random.permutation(M) < random.integers(1, M), random.integers(M)
    far = np.arange(early + 1), np.arange(early + edges.sum() + 1, M + 1)
    rows = [
        parity_cuts.cocircuit(
            SPACE, nodes, crossing[: 2 * random.integers(3) + 1 - nodes.sum() % 2]
        ),
        parity_cuts.even_set(SPACE, np.r_[edges, False]),
        flow_cuts.no_joint_flow(SPACE, *ports[:2], steps(), steps()),
        flow_cuts.one_way(SPACE, *ports[:3], [steps() for _ in range(4)]),
        *(flow_cuts.no_bridge_flow(SPACE, *ports[:3], random.integers(1, M), v) for v in (1, 2, 3)),
        flow_cuts.no_same_fruit_salad(SPACE, ports[:4], [close_steps() for _ in range(3)]),
        flow_cuts.no_loop(SPACE, edges, *far[:: random.choice([1, -1])]),
    ]
    assert obeyed(rows).all()


def planted(*variables):
    """A point from (step, tail, head, value). It need not obey the equations."""
    *places, values = map(np.array, zip(*variables, strict=True))
    return Point(SPACE, np.ravel_multi_index(places, SPACE.shape), values)


ODD_TRIANGLE = planted((1, 0, 2, 0.5), (2, 2, 4, 0.5), (3, 4, 0, 0.5))
CLOSED_PAIR = planted((1, 1, 2, 1.0), (3, 3, 0, 1.0))
PLANTED = {
    "odd-set": ODD_TRIANGLE,
    "even-set": CLOSED_PAIR,
    "cocircuit-heuristic": ODD_TRIANGLE,
    "cocircuit-exact": ODD_TRIANGLE,
    "F1": planted((1, 2, 1, 0.5), (2, 0, 2, 0.5), (3, 0, 4, 0.5)),
    "F2": planted((1, 2, 0, 0.4), (2, 2, 4, 0.4), (3, 4, 1, 0.4)),
    "F3": planted((2, 2, 4, 0.4), (2, 0, 6, 0.4), (3, 1, 4, 0.4)),
    "F3v3": planted((2, 2, 4, 0.4), (2, 0, 6, 0.4), (4, 2, 0, 0.4)),
    "F4": planted((1, 0, 2, 0.4), (2, 4, 6, 0.4), (4, 0, 4, 0.4)),
    "F5": planted((1, 6, 0, 0.5), (2, 1, 2, 0.5), (3, 3, 0, 0.5), (4, 1, 2, 0.5), (5, 3, 11, 0.5)),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_separation_finds_a_planted_violation(family):
    rows = list(FAMILIES[family](PLANTED[family]))
    assert PLANTED[family].violations(rows).max() > 0.1 and obeyed(rows).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_separation_returns_only_valid_and_violated_cuts(family):
    random = np.random.default_rng(0)
    for _ in range(12):
        point = lp_point(random)
        if family.startswith("F") or np.allclose(point.pairs.sum(axis=1), 1):
            rows = list(FAMILIES[family](point))
            assert (point.violations(rows) > VIOLATION / 2).all() and obeyed(rows).all()
    assert not list(FAMILIES[family](mixture(random.permutation(all_orders(M))[:4])))


@given(seeds)
def test_the_small_cuts_hold_a_least_odd_cut(random):
    weights = np.triu(random.random((8, 8)) * (random.random((8, 8)) < 0.5), 1)
    weights += weights.T
    every = (np.array(side) for side in product([False, True], repeat=8))
    least, found = (
        min(side @ weights @ ~side for side in sides if side.sum() % 2)
        for sides in (every, small_cuts(weights, np.inf))
    )
    assert found == pytest.approx(least)


@given(seeds)
def test_exact_separation_misses_no_cocircuit(random):
    """Each node's pairs sum to 1, on cycles through all nodes or through some."""
    links, size = np.zeros((12, 12)), random.choice([3, 5, 6])
    for share in random.dirichlet(np.ones(random.integers(1, 3))):
        for cycle in np.split(random.permutation(12), [size]):
            links[cycle, np.roll(cycle, 1)] += share / 2
    point = Point(SPACE, np.flatnonzero(links), links[links > 0])
    sides = np.array([np.isin(np.arange(12), s) for s in combinations(range(12), size)])
    crossing = (point.pairs * (sides[:, :, None] & ~sides[:, None])).reshape(len(sides), -1)
    is_even = (size + (crossing >= 0.5).sum(axis=1)) % 2 == 0
    slack = np.minimum(crossing, 1 - crossing).sum(1) + is_even * abs(1 - 2 * crossing).min(1)
    found = list(parity_cuts.separate_cocircuits_exactly(point))
    assert (point.violations(found) > 0).all()
    assert found or slack.min() > 1 - 2 * VIOLATION


@pytest.mark.parametrize("rule", branching.RULES)
def test_branching_parts_the_integer_points_and_cuts_off_the_fractional_one(rule):
    random = np.random.default_rng(1)
    for _ in range(5):
        point, homes = mixture(random.permutation(all_orders(M))[:3]), 0
        for banned, rows in branching.RULES[rule](point):
            banned = np.broadcast_to(banned, SPACE.shape)
            homes += ~banned.flat[ROUTES].any(axis=1) & obeyed(rows).all(axis=0)
            assert banned.flat[point.columns].any() or point.violations(rows).max() > 0.01
        assert (homes == 1).all()
    assert not branching.RULES[rule](mixture(all_orders(M)[:1]))
