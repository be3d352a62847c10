"""Compile every kernel on the first run, so that later runs never wait for the compiler."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from subprocess import DEVNULL

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.kernel_cache import cache_folder
from ccpp_tools.core.kernels import cache_is_cold, mark_cache_warm
from ccpp_tools.instance import Instance

_LINE, _MEMORY = ((0, 1), (1, 2), (2, 3)), 2**26
_lock, _ready = threading.Lock(), threading.Event()


def compile_kernels(announce: Callable[[], None]) -> None:
    """If the cache on disk is empty, call `announce` and fill it."""
    with _lock:
        if not _ready.is_set() and cache_is_cold():
            announce()
            with Budget.paused():
                with _in_another_process(_run_route_kernels):
                    _run_proof_kernels()
                _run_route_kernels()
                mark_cache_warm()
        _ready.set()


@contextmanager
def _in_another_process(function: Callable[[], None]) -> Iterator[None]:
    """Let a second core fill part of the cache. If that fails, this process does it afterwards."""
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.startswith("python")
    if (os.cpu_count() or 1) < 2 or not is_python or cache_folder() is None:
        yield
        return
    name, folders = function.__name__, list(map(str, sys.path))
    code = f"import sys; sys.path[:] = {folders!r}; from {__name__} import {name}; {name}()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=DEVNULL, stderr=DEVNULL) as helper:
        try:
            yield
            helper.wait()
        finally:
            helper.kill()


def _sample() -> Incumbent:
    from ccpp_tools.core.paths import Graph, route_from_order

    instance = Instance.from_edges([(u, v, 1 + u * v % 7) for u in range(8) for v in range(u)])
    incumbent, order = Incumbent(instance), 2 * np.arange(instance.edge_count)
    incumbent.offer_route(route_from_order(instance, Graph.of(instance), order), "")
    return incumbent


def _run_route_kernels() -> None:
    from ccpp_tools.core.paths import Graph
    from ccpp_tools.heuristics.annealing import Annealer
    from ccpp_tools.heuristics.atlas import build_atlas
    from ccpp_tools.heuristics.enumeration import enumerate_order
    from ccpp_tools.relaxations.walk.bound import walk_bounds
    from ccpp_tools.special.line import line_walk
    from ccpp_tools.special.star import star_walk

    budget, incumbent = Budget(), _sample()
    line_walk(Instance.from_edges(_LINE), budget, _MEMORY)
    star_walk(Instance.from_edges(_LINE), budget, _MEMORY)
    graph = Graph.of(incumbent.instance)
    enumerate_order(incumbent.instance, graph, 1, 1, budget)
    atlas = build_atlas(graph, budget)
    assert atlas is not None
    list(Annealer(graph, atlas, incumbent, budget, (0,), iterations=10).run())
    list(islice(walk_bounds(incumbent.instance, budget, _MEMORY), 1))


def _run_proof_kernels() -> None:
    from ccpp_tools.core.paths import Graph
    from ccpp_tools.exact.equal_cost import search_equal_costs
    from ccpp_tools.exact.labels import search_labels
    from ccpp_tools.relaxations.layered.moves import Moves
    from ccpp_tools.relaxations.layered.reduction import Reduction

    budget = Budget()
    list(search_equal_costs(Incumbent(Instance.from_edges(_LINE)), budget, _MEMORY))
    incumbent = _sample()
    moves = Moves.of(incumbent.instance, Graph.of(incumbent.instance))
    reduction = Reduction(moves, incumbent, budget, _MEMORY)
    search_labels(reduction.reduced, incumbent.best.units, 100, budget)
    reduction.tighten()
