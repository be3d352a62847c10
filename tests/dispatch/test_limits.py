"""A run keeps to its time and its memory, and counts the processors that it may use."""

import os
import threading
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.core import budget as clock
from ccpp_tools.core import processes
from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch import api, route_stages, run
from ccpp_tools.dispatch.memory import plan_memory
from ccpp_tools.graph.paths import FAR, Graph, all_pairs, distances_between
from ccpp_tools.heuristics.depth_first import depth_first_route
from ccpp_tools.options import SearchOptions
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.phase.bound import PhaseProgram
from ccpp_tools.relaxations.suffix.legs import measure_legs
from ccpp_tools.special import line
from tests.soundness.shapes import awkward_graph, general_graph

MB = 2**20


@pytest.mark.parametrize("table", [measure_legs, lambda *given: Moves.of(given[0], None, given[1])])
def test_a_table_of_links_ends_with_its_budget(table):
    with pytest.raises(OutOfTimeError):
        table(ccpp.generate("streets", 40), Budget(0))


def test_the_phase_lp_is_not_built_after_its_deadline():
    with pytest.raises(OutOfTimeError):
        PhaseProgram(replace(ccpp.generate("streets", 40), u_turn=5), Budget(0))


def test_searches_from_many_sources_end_with_their_budget():
    graph, budget = Graph.of(ccpp.generate("streets", 40)), Budget()
    budget.stop()
    assert (all_pairs(graph, budget.halt) == FAR).all()
    assert (distances_between(graph, np.arange(5), np.arange(1, 6), budget.halt) == FAR).all()


@given(st.integers(0, 2**60), st.sampled_from([awkward_graph, general_graph]))
def test_the_depth_first_route_solves_any_problem(seed, shape):
    instance = shape(np.random.default_rng(seed), 1 + seed % 30)
    route = depth_first_route(instance, Graph.of(instance))
    assert route.serves.sum() == instance.task_count
    assert (
        ccpp.Route.replay(instance, route.arcs, route.serves, route.vehicles).units == route.units
    )


@pytest.mark.parametrize("ends_by", ["the deadline", "a stop"])
def test_a_greedy_route_that_takes_too_long_gives_way_to_the_depth_first_one(ends_by):
    def endless(instance, transit, alpha, beta, budget, work):
        while not budget.halt[0]:
            threading.Event().wait(0.01)

    town, stop = (
        replace(ccpp.generate("streets", 2500, one_way=True), vehicles=3),
        threading.Event(),
    )
    if ends_by == "a stop":
        stop.set()
    with mock.patch.object(route_stages, "ratio_order", endless):
        result = ccpp.bounds(town, 500 if stop.is_set() else 0, stop=stop)
    assert (result.method, len(result.route.by_vehicle)) == ("depth-first", 3)


def test_a_dp_that_is_slower_than_expected_is_cut_short():
    def endless(*arguments):
        while not arguments[-1][0]:
            threading.Event().wait(0.01)
        return 0, 0, 0, 0

    with mock.patch.object(line, "_fill", endless):
        result = ccpp.solve(ccpp.generate("circle", 2500), 0)
    assert result.notes[0].startswith("circle-dp would pass the time")


def test_a_pause_moves_only_its_own_clock():
    with mock.patch.object(clock.time, "perf_counter", return_value=0.0) as now:
        compiling, other = Budget(10), Budget(10)
        with compiling.paused():
            now.return_value = 30.0
        assert (compiling.remaining, other.elapsed) == (10, 30)


def test_a_worker_is_not_charged_for_loading_the_solvers():
    real, late = clock.time.perf_counter, [0]

    def load(groups):
        late[0] += 1000

    with (
        mock.patch.object(clock.time, "perf_counter", lambda: real() + late[0]),
        mock.patch.object(run, "load_kernels", load),
    ):
        town = ccpp.generate("streets", 20)
        result = api.search(town, SearchOptions(time_limit=500), Stop(), on_worker=True)
    assert (late, result.status, result.seconds < 500) == ([1000], "optimal", True)


def test_a_large_graph_is_refused_under_a_limit_that_it_cannot_keep():
    town = ccpp.generate("streets", 60_000)
    with pytest.raises(ccpp.InputError, match=r"needs about 3\d0 MB .* `memory_limit=3\d0`"):
        ccpp.bounds(town, memory_limit=250)


def test_a_class_with_a_solver_of_its_own_needs_less():
    assert ccpp.solve(ccpp.generate("tree", 60_000), memory_limit=250).status == "optimal"


def test_a_small_graph_gets_a_route_and_a_note_under_any_limit():
    (note,) = ccpp.solve(ccpp.generate("line", 5), memory_limit=10).notes
    assert note.startswith("this run needs about 240 MB of memory, and the limit is 10 MB")


def test_the_default_limit_refuses_nothing():
    plan = plan_memory(ccpp.generate("streets", 50), SearchOptions(), 5000 * MB, anneals=True)
    assert "the limit is 2,048 MB" in plan.note and plan.annealers == 1


@pytest.mark.parametrize("limit", [330, 400, 450, 600, 2000])
def test_the_annealers_and_the_other_stages_share_what_the_graph_leaves(limit):
    options = SearchOptions(memory_limit=limit, threads=4)
    plan = plan_memory(ccpp.generate("streets", 60_000), options, 0, anneals=True)
    assert plan.taken + plan.working <= (limit - 220) * MB + 16 * MB
    assert plan.annealers == {330: 1, 400: 1, 450: 2, 600: 4, 2000: 4}[limit]


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs affinities")
def test_only_the_processors_that_the_process_may_use_count():
    with mock.patch.object(os, "sched_getaffinity", return_value={3}):
        assert (processes.usable_processors(), SearchOptions().workers) == (1, 1)


@pytest.mark.parametrize(
    ("groups", "files", "quotas"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "150000 100000"}, [2]),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, [3]),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, []),
    ],
)
def test_a_container_s_quota_of_processors_is_found(tmp_path, write, groups, files, quotas):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert processes._quotas(tmp_path, write(groups)) == quotas


def test_windows_gets_no_more_processes_than_it_can_wait_for():
    with (
        mock.patch.object(processes, "usable_processors", return_value=128),
        mock.patch.object(processes.sys, "platform", "win32"),
    ):
        assert processes.most_processes() == 61
