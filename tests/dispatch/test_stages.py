"""What a run logs, and that nothing of it is left afterwards."""

import logging
import re
import threading
import time
from contextlib import nullcontext

import pytest

import ccpp_tools as ccpp
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch.scheduler import Activity, Scheduler
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.options import SearchOptions
from tests.graphs import TRIANGLE


def test_each_stage_logs_its_time_sizes_route_and_bound(caplog):
    caplog.set_level(logging.INFO, "ccpp_tools")
    result = ccpp.solve(ccpp.generate("complete", 10), 100)
    lines = {line.split()[0]: line for line in caplog.messages}
    assert lines.keys() >= {"sorted", "enumeration(1,1)", "anneal", "layered-network", "labels"}
    assert all(re.match(r"\S+ +\d+\.\d\d s  route \S+  bound \S+", line) for line in lines.values())
    assert re.search(r"[\d,]+ arcs before, [\d,]+ after", lines["layered-network"])
    assert f"route {result.cost:,}  bound {result.cost:,}" in lines[result.method]


def test_the_library_is_silent_by_default(capfd, caplog):
    ccpp.solve(ccpp.generate("random", 12, 20), method="cpsat")
    assert (*capfd.readouterr(), caplog.messages) == ("", "", [])


@pytest.mark.parametrize("seconds", [0, 0.1, 0.3, 0.6])
@pytest.mark.parametrize(
    ("graph", "method"),
    [(("streets", 50_000), "auto"), (("complete", 12), "cpsat"), (("complete", 9), "cpsat-direct")],
)
def test_no_thread_outlives_a_run(graph, method, seconds):
    before = set(threading.enumerate())
    result = ccpp.solve(ccpp.generate(*graph), seconds, method=method)
    assert set(threading.enumerate()) <= before
    assert 0 < result.lower_bound <= result.cost


@pytest.mark.parametrize("error", [None, KeyboardInterrupt, ValueError])
def test_a_step_that_ignores_the_deadline_is_awaited(error):
    budget, started, ended = Budget(), threading.Event(), threading.Event()

    def stubborn():
        started.set()
        while not budget.halt[0]:
            time.sleep(0.01)
        time.sleep(0.3)
        ended.set()
        yield

    def report():
        started.wait()
        if error is not None:
            raise error
        budget.stop()

    stop = Stop()
    scheduler = Scheduler(Incumbent(ccpp.Instance.from_edges(TRIANGLE)), budget, stop, threads=2)
    scheduler.add(Activity(stubborn()))
    with pytest.raises(error) if error is ValueError else nullcontext():
        scheduler.run(report, needs_route=False)
    assert ended.is_set()
    assert stop.is_requested == (error is KeyboardInterrupt)


@pytest.mark.parametrize(
    ("threads", "most", "dealt", "spare"),
    [
        (1, (8, 8), [1, 1], 1),
        (8, (8, 8), [4, 4], 1),
        (8, (8, 2), [6, 2], 1),
        (8, (1, 2), [1, 2], 5),
    ],
)
def test_spare_threads_go_in_turn_to_the_activities_that_can_use_them(threads, most, dealt, spare):
    incumbent = Incumbent(ccpp.Instance.from_edges(TRIANGLE))
    scheduler = Scheduler(incumbent, Budget(), Stop(), threads)
    activities = [Activity(iter(()), most_threads=count) for count in most]
    scheduler.add(*activities, Activity(iter(()), share=0))
    assert list(map(scheduler.threads_for, activities)) == dealt
    assert scheduler.spare_threads() == spare


@pytest.mark.parametrize(("processors", "workers"), [(1, 1), (6, 6), (64, 8)])
def test_the_default_is_a_thread_for_each_processor_up_to_eight(monkeypatch, processors, workers):
    monkeypatch.setattr("ccpp_tools.options.usable_processors", lambda: processors)
    monkeypatch.setattr("ccpp_tools.options.most_threads", lambda: 4 * processors)
    assert SearchOptions().workers == workers


def test_iterations_give_one_route_on_a_long_tour_whatever_the_threads():
    town = ccpp.generate("streets", 4000)
    one, four = (ccpp.bounds(town, iterations=1_000_000, threads=count) for count in (1, 4))
    assert one.route.arcs.tolist() == four.route.arcs.tolist()
