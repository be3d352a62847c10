import itertools

import numpy as np
from ccpp_tools.relaxations.timetable import timetable
from ccpp_tools.relaxations.walk.bound import walk_lines
from ccpp_tools.relaxations.walk.columns import Digraph
from ccpp_tools.relaxations.walk.rows import violated_rows
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from tests.brute_force import optimum, shortest_covering_walks
from tests.graphs import MEMORY, awkward


def walk_lp(instance, rounds):
    times = timetable(instance)
    for line in itertools.islice(walk_lines(instance, Budget(), MEMORY), rounds):
        times.raise_to(line)
    return times


@given(awkward())
def test_the_sorted_bound_holds_for_each_service(instance):
    times = timetable(instance)
    assert (times.times <= shortest_covering_walks(instance)).all()
    assert times.bound <= optimum(instance)


@given(awkward(10))
def test_the_walk_lp_holds_for_each_service(instance):
    assert (walk_lp(instance, 16).times <= shortest_covering_walks(instance)).all()


@given(awkward(), st.randoms(use_true_random=True))
def test_no_row_cuts_off_a_trail(instance, random):
    """Rows found at any point at all must hold for every trail from the root."""
    graph = Digraph.of(instance)
    point = np.array([random.choice([0, 0, 0.3, 0.5]) for _ in range(2 * len(graph.tail))])
    point[1::2] += point[0::2]
    trail, at = np.zeros((len(graph.tail), 2)), graph.root
    for _ in range(random.randrange(10)):
        free = [a for a in np.flatnonzero(graph.tail == at) if not trail[a, 0] + trail[a ^ 1, 0]]
        free = [arc for arc in free if np.isfinite(graph.ways[arc, 0])]
        if free:
            arc = random.choice(free)
            trail[arc], at = 1, graph.head[arc]
    for rows in violated_rows(graph, point):
        assert (rows.matrix @ trail.ravel() >= rows.right).all()


def test_the_walk_lp_sees_parity_and_connectivity():
    town = ccpp.generate("streets", 300)
    cost = ccpp.solve(town, method="anneal", iterations=2_000_000).cost
    assert timetable(town).bound < 0.8 * cost
    assert 0.9 * cost < walk_lp(town, 100).bound <= cost
