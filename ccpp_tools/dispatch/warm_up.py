"""Compile every kernel on the first run, so that later runs never wait for the compiler."""

from __future__ import annotations

import threading
from collections.abc import Callable
from itertools import islice

from ccpp_tools.budget import Budget
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.kernels import cache_is_cold, mark_cache_warm

_lock = threading.Lock()


def compile_kernels(announce: Callable[[], None]) -> None:
    """If the cache on disk is empty, call `announce` and fill it."""
    with _lock:
        if cache_is_cold():
            announce()
            with Budget.paused():
                _run_each_kernel()
                mark_cache_warm()


def _run_each_kernel() -> None:
    from ccpp_tools.exact.equal_cost import search_equal_costs
    from ccpp_tools.exact.labels import search_labels
    from ccpp_tools.heuristics.annealing import Annealer
    from ccpp_tools.heuristics.atlas import build_atlas
    from ccpp_tools.heuristics.enumeration import enumerate_order
    from ccpp_tools.paths import Graph, route_from_order
    from ccpp_tools.relaxations.layered.moves import Moves
    from ccpp_tools.relaxations.layered.reduction import Reduction
    from ccpp_tools.relaxations.walk.bound import walk_bounds
    from ccpp_tools.special.line import line_walk
    from ccpp_tools.special.star import star_walk

    budget, memory = Budget(), 2**26
    line = Instance.from_edges([(0, 1), (1, 2), (2, 3)])
    line_walk(line, budget, memory)
    star_walk(line, budget, memory)
    list(search_equal_costs(Incumbent(line), budget, memory))

    instance = Instance.from_edges([(u, v, 1 + u * v % 7) for u in range(8) for v in range(u)])
    graph, incumbent = Graph.of(instance), Incumbent(instance)
    order = enumerate_order(instance, graph, 1, 1, budget)
    assert order is not None
    incumbent.offer_route(route_from_order(instance, graph, order), "")
    reduction = Reduction(Moves.of(instance, graph), incumbent, budget, memory)
    search_labels(reduction.reduced, 2 * incumbent.best.units, 100, budget)
    reduction.tighten()
    list(Annealer(graph, build_atlas(graph), incumbent, budget, (0,), iterations=10).run())
    list(islice(walk_bounds(instance, budget, memory), 1))
