"""What CP-SAT proves on the reduced network and the direct model, and what it adds to `auto`."""

import math
import time
from dataclasses import replace
from statistics import median
from typing import Any
from unittest import mock

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.proofs import LIMIT
from benchmarks.report import Table, seconds
from ccpp_tools.exact.cpsat.search import search_model

_HARD_LIMIT = 18
_COLUMNS = "graphs", "proved", "by CP-SAT", "median", "slowest", "target"


def _row(table: Table, name: str, method: str, graphs: list[tuple[ccpp.Instance, float]]) -> None:
    """Each graph comes with its optimum, or NaN if that is not known."""
    results = [ccpp.solve(instance, LIMIT, method=method) for instance, _ in graphs]
    for result, (instance, optimum) in zip(results, graphs, strict=True):
        assert math.isnan(optimum) or result.lower_bound <= optimum <= result.cost, instance.name
    proofs = [result.method for result in results if result.status == "optimal"]
    times = [result.seconds for result in results]
    figures = proofs.count(method), seconds(median(times)), seconds(max(times))
    proved = f"{len(proofs)} of {len(graphs)}"
    table.row(name, proved, *figures, f"each {LIMIT} s", met=len(proofs) == len(graphs))


def _known(data: Data, prefix: str, most_edges: int) -> list[tuple[ccpp.Instance, float]]:
    return [(g.read(), g.best_route) for g in data.references(prefix) if g.edges <= most_edges]


def _generated(*graph: str | int) -> list[tuple[ccpp.Instance, float]]:
    instances = [ccpp.generate(*graph, seed=seed) for seed in range(5)]
    return [(instance, ccpp.solve(instance, LIMIT, method="labels").cost) for instance in instances]


def on_the_network(data: Data) -> None:
    table = Table("`--method cpsat`", *_COLUMNS)
    for graph in (("complete", 11), ("random", 40, 70)):
        _row(table, f"`{' '.join(map(str, graph))}`, seeds 0 to 4", "cpsat", _generated(*graph))
    for prefix in ("kshs", "gdb", "val"):
        _row(table, f"{prefix}, up to 70 edges", "cpsat", _known(data, prefix, 70))


def direct_model(data: Data) -> None:
    table = Table("`--method cpsat-direct`", *_COLUMNS)
    _row(table, "`random 12 18`, seeds 0 to 4", "cpsat-direct", _generated("random", 12, 18))
    _row(table, "kshs (15 edges)", "cpsat-direct", _known(data, "kshs", 15))


def _hard_graphs() -> dict[str, list[ccpp.Instance]]:
    def towns(edges: int, **shape: bool) -> list[ccpp.Instance]:
        return [ccpp.generate("streets", edges, seed=seed, **shape) for seed in range(3)]

    return {
        "`streets 130`": towns(130),
        "`streets 180`": towns(180),
        "`streets 180`, one-way": towns(180, one_way=True),
        "`streets 70`, priorities": towns(70, classes=True),
        "`streets 70`, 3 vehicles": [replace(town, vehicles=3) for town in towns(70)],
    }


def as_the_fallback(_: Data) -> None:
    """A route counts only if it is the run's last, so that no other stage has bettered it."""
    columns = "graphs", "went to CP-SAT", "proved by CP-SAT", "best route by CP-SAT"
    table = Table(f"Hard graphs in `auto`, {_HARD_LIMIT} s, seeds 0 to 2", *columns)
    for name, instances in _hard_graphs().items():
        results, starts = zip(*(_watched(instance, "auto") for instance in instances), strict=True)
        proofs = sum(r.status == "optimal" and r.method == "cpsat" for r in results)
        routes = sum(r.status != "optimal" and r.method == "cpsat" for r in results)
        table.row(name, f"{sum(map(math.isfinite, starts))} of {len(starts)}", proofs, routes)


def time_to_start(_: Data) -> None:
    table = Table(f"`--method cpsat`, {_HARD_LIMIT} s, seed 0", "graph", "CP-SAT starts", "target")
    for name, (instance, *_) in _hard_graphs().items():
        start, third = _watched(instance, "cpsat")[1], _HARD_LIMIT / 3
        table.row(name, seconds(start), seconds(third), met=start <= third)


def _watched(instance: ccpp.Instance, method: str) -> tuple[ccpp.Result, float]:
    """The result, and the second at which CP-SAT first had a model to search."""
    began, starts = time.perf_counter(), [math.inf]

    def timed(*arguments: Any) -> bool:
        starts.append(time.perf_counter() - began)
        return search_model(*arguments)

    with mock.patch("ccpp_tools.exact.cpsat.search.search_model", timed):
        return ccpp.solve(instance, _HARD_LIMIT, method=method), min(starts)


PARTS = on_the_network, direct_model, as_the_fallback, time_to_start
