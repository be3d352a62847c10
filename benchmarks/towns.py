"""`bounds` on street networks: the route against the best known one, and the proved gap."""

import math

import ccpp_tools as ccpp
from benchmarks.data import Data, Reference
from benchmarks.measure import in_new_process
from benchmarks.report import Table, above, seconds

_COLUMNS = "graph", "edges", "limit", "route", "gap", "bound", "target"


def _targets(graph: Reference) -> tuple[int, float, float]:
    """The seconds, the most that the route may lie above the reference, and the widest gap."""
    if graph.edges <= 410:
        return (10, 0.005, 0.05) if graph.edges <= 100 else (10, 0.01, 0.09)
    return (10, 0.01, 0.13) if graph.edges <= 2000 else (60, 0, 0.2)


def _measure(table: Table, name: str, graphs: list[Reference]) -> None:
    """One row, with the worst figures of its graphs."""
    limit, most_excess, most_gap = _targets(graphs[0])
    results = [ccpp.bounds(graph.read(), limit) for graph in graphs]
    excess = max(graph.excess(result) for graph, result in zip(graphs, results, strict=True))
    widest, edges = max(results, key=lambda result: result.gap), graphs[-1].edges
    target = f"{f'{most_excess:+.1%}' if most_excess else 'better'}, {most_gap:.0%}"
    met = (excess <= most_excess if most_excess else excess < 0) and widest.gap <= most_gap
    figures = above(excess), f"{widest.gap:.1%}", widest.bound_method
    table.row(name, f"{edges:,}", f"{limit} s", *figures, target, met=met)


def small_networks(data: Data) -> None:
    table, graphs = Table("Up to 1,300 edges", *_COLUMNS), data.references()
    proved = [graph for graph in graphs if graph.proved]
    _measure(table, f"worst of the {len(proved)} with known optima", proved)
    for graph in graphs:
        if not graph.proved and graph.edges <= 2000:
            _measure(table, graph.name, [graph])


def large_networks(data: Data) -> None:
    table = Table("Whole towns", *_COLUMNS)
    for graph in data.references():
        if graph.edges > 2000:
            _measure(table, graph.name, [graph])


def generated_towns(_: Data) -> None:
    columns = "edges", "limit", "time", "gap", "peak memory", "above start-up", "target"
    table = Table("Generated towns", *columns)
    for edges, limit, most_seconds, most_gap in (
        (1_000, None, 3, 1),
        (10_000, None, 15, 1),
        (30_000, None, 15, 1),
        (100_000, None, 15, 1),
        (100_000, 30, 33, 0.25),
    ):
        used = in_new_process(ccpp.bounds, "streets", edges, time_limit=limit)
        met = used.seconds < most_seconds and used.gap <= most_gap and used.megabytes < 2048
        memory = f"{used.megabytes:.0f} MB", f"{used.added_megabytes:.0f} MB"
        target = f"{most_gap:.0%}, 2 GB" if limit else f"{most_seconds} s"
        figures = seconds(used.seconds), f"{used.gap:.1%}", *memory
        table.row(f"{edges:,}", f"{limit} s" if limit else "default", *figures, target, met=met)


def rival_methods(data: Data) -> None:
    from benchmarks.routing_solver import routing_solver_route

    pairs = (1, 1), (3, 1), (5, 2), (8, 4)
    names = ["greedy", *(f"enumeration({alpha},{beta})" for alpha, beta in pairs[1:])]
    columns = *names, "OR-Tools routing, 30 s", "`bounds`, 1 s"
    table = Table("Routes side by side, against the best known", "graph", *columns)
    for graph in data.references("egl"):
        instance = graph.read()
        costs = [
            ccpp.solve(instance, method="enumeration", alpha=alpha, beta=beta).cost
            for alpha, beta in pairs
        ]
        costs += [routing_solver_route(instance, 30).cost, ccpp.bounds(instance, 1).cost]
        best = min(costs) if math.isnan(graph.best_route) else graph.best_route
        cells = [above(cost / best - 1, 1) for cost in costs]
        table.row(graph.name, *cells, met=costs[-1] < costs[-2])


PARTS = small_networks, large_networks, generated_towns, rival_methods
