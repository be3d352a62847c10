"""What CP-SAT proves: on the reduced network, and on the direct model."""

import math
from statistics import median

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.proofs import LIMIT
from benchmarks.report import Table, seconds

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


PARTS = on_the_network, direct_model
