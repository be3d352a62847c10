"""What a run compiles on an empty cache, and what it does without the compiler."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.dispatch import run
from tests.soundness.shapes import awkward_graph, general_graph, special_graph, weighted_line

ROOT = Path(__file__).parents[2]
SIGNATURES_AFTER_RUNS = """
import gc, numpy as np, numba
import ccpp_tools as ccpp
from dataclasses import replace
from ccpp_tools.dispatch import methods
from ccpp_tools.dispatch.compilation import GROUPS, run_samples
from tests.graphs import cities
from tests.soundness.shapes import awkward_graph, general_graph, special_graph
from tests.soundness.shapes import general_tree, graph_of_chains, weighted_line

def signatures():
    kernels = [item for item in gc.get_objects() if numba.extending.is_jitted(item)]
    return {(kernel.__name__, str(types)) for kernel in kernels for types in kernel.signatures}

run_samples(list(GROUPS))
before, random = signatures(), np.random.default_rng(0)
for shape in [awkward_graph, general_graph, general_graph, special_graph] * 8:
    ccpp.solve(shape(random, 12), 1)
for shape in [general_tree, graph_of_chains, weighted_line] * 8:
    ccpp.solve(shape(random, 30), 0.3)
ccpp.solve(ccpp.generate("bushy-tree", 2000), 0.3)
town = ccpp.generate("streets", 2500, one_way=True)
for instance in (ccpp.generate("streets", 2500), town, replace(town, u_turn=9, vehicles=3)):
    ccpp.solve(instance, 0.7)
ccpp.solve(ccpp.generate("streets", 200), 1)
ccpp.solve(cities(300), 1)
ccpp.solve(ccpp.generate("streets", 20_000), 2)
ccpp.solve(ccpp.generate("streets", 30_000), method="anneal", iterations=500_000)
print(sorted(name for name, _ in signatures() - before))
"""


@contextmanager
def empty_cache():
    """Yields the mock that stands for the compiler."""
    with (
        mock.patch.object(run, "missing_groups", return_value=["paths"]),
        mock.patch.object(run, "compile_kernels") as compiler,
    ):
        compiler.side_effect = lambda announce, groups: announce()
        yield compiler


def test_a_triangle_is_solved_without_compiling_anything(tmp_path):
    printed = subprocess.run(
        [sys.executable, "-m", "ccpp_tools", "solve", ROOT / "examples" / "triangle.txt"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert "optimal" in printed.stdout and "compiling" not in printed.stderr
    assert list(tmp_path.rglob("*.nbi")) == []


@given(
    st.integers(0, 2**60),
    st.sampled_from([awkward_graph, general_graph, special_graph, weighted_line]),
)
@example(800, special_graph)
def test_uncompiled_stages_give_the_same_result(seed, shape):
    instance = shape(np.random.default_rng(seed), 1 + seed % 9)
    method = "special" if ccpp.classify(instance).is_special else "anneal"
    warm = ccpp.solve(instance, method=method, iterations=0)
    with empty_cache():
        cold = ccpp.solve(instance, method=method, iterations=0)
    assert (cold.route.arcs.tolist(), cold.bound_units) == (
        warm.route.arcs.tolist(),
        warm.bound_units,
    )


@pytest.mark.parametrize(
    ("name", "options", "groups"),
    [
        ("town.csv", {}, {"enumeration", "anneal", "network"}),
        ("town-one-way.csv", {"one_way": True}, {"ratio", "anneal", "network"}),
        (
            "town-one-way.csv",
            {"one_way": True, "vehicles": 2},
            {"ratio", "anneal", "phase-lp", "suffix"},
        ),
    ],
)
def test_a_first_route_is_reported_and_only_the_needed_kernels_compile(name, options, groups):
    reports = []
    with empty_cache() as compiler:
        ccpp.solve(ccpp.read(ROOT / "examples" / name, **options), 2, progress=reports.append)
    assert set(compiler.call_args.args[1]) - {"paths"} == groups
    assert reports[0].compiling and 0 < reports[0].lower_bound < reports[0].cost


def test_ctrl_c_during_compilation_keeps_the_first_route():
    with empty_cache() as compiler:
        compiler.side_effect = KeyboardInterrupt
        result = ccpp.solve(ccpp.generate("streets", 50))
    assert (result.interrupted, result.method) == (True, "enumeration(1,1)")


def test_the_samples_leave_nothing_for_a_run_to_compile():
    printed = subprocess.check_output([sys.executable, "-c", SIGNATURES_AFTER_RUNS], cwd=ROOT)
    assert printed.strip() == b"[]"
