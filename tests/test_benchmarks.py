"""The benchmarks find their suites, and need no data."""

import importlib
import math

import pytest

import ccpp_tools as ccpp
from benchmarks.__main__ import suites
from benchmarks.data import Data
from benchmarks.report import Table


@pytest.fixture(autouse=True)
def fresh_tally(monkeypatch):
    monkeypatch.setattr(Table, "judged", True)
    monkeypatch.setattr(Table, "missed", 0)


def test_every_suite_is_found_and_imports():
    assert {"basics", "towns"} <= set(suites()) and "data" not in suites()
    for suite in suites():
        assert all(map(callable, importlib.import_module(f"benchmarks.{suite}").PARTS))


def test_a_stand_in_has_the_size_of_its_file_but_no_best_cost_and_no_target(tmp_path):
    data = Data(None, tmp_path)
    (graph,) = data.references("egl-e1")
    assert (graph.read().edge_count, graph.name) == (98, "egl-e1-A (stand-in)")
    assert math.isnan(graph.best_route)
    assert data.latency_problems()[0].read().required_count == 47
    assert ccpp.read(data.load_problems()[0].path, required_only=True).required_count == 7
    Table("title", "column").row("cell", met=False)
    assert Table.missed == 0


def test_a_file_that_is_there_is_used_and_judged(tmp_path):
    (folder := tmp_path / "instances" / "carp").mkdir(parents=True)
    (folder / "gdb19.dat").touch()
    (graph,) = Data(tmp_path, tmp_path / "scratch").references("gdb19")
    assert (graph.path.parent, graph.best_route) == (folder, 239)
    Table("title", "column").row("cell", met=False)
    assert Table.missed == 1
