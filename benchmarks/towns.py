"""`bounds` on street networks: the route against the best known one, and the proved gap."""

import math
import random

import ccpp_tools as ccpp
from benchmarks.data import Data, Reference
from benchmarks.measure import Usage, in_new_process
from benchmarks.report import Table, above

_MOST_EXCESS = 0.003
_TOWN_GAPS = {"F1": 0.05, "Hefei": 0.05, "Beijing": 0.04, "S1": 0.06, "K1": 0.08}
_COLUMNS = "graph", "edges", "best route", "worst route", "widest gap", "bound", "target"
_ROADS = "C18", "E09", "egl-s1", "egl-g1", "london"
_OTHER_DEPOTS = 3


def _by_seed(table: Table, graph: Reference, limit: int, seeds: int, *target: float) -> None:
    """The target is the worst route allowed, and the widest gap."""
    results = [ccpp.bounds(graph.read(), limit, seed=seed) for seed in range(seeds)]
    costs, widest = [r.cost for r in results], max(results, key=lambda result: result.gap)
    excess = max(max(map(graph.excess, results)), max(costs) / min(costs) - 1)
    figures = f"{min(costs):,}", above(excess), f"{widest.gap:.1%}", widest.bound_method
    met = excess <= target[0] and widest.gap <= target[1]
    table.row(graph.name, f"{graph.edges:,}", *figures, "{:+.1%}, {:.0%}".format(*target), met=met)


def known_optima(data: Data) -> None:
    table = Table("Up to 105 edges, 10 s", "graphs", "worst route", "widest gap", "target")
    graphs = [graph for graph in data.references() if graph.edges <= 105]
    results = [ccpp.bounds(graph.read(), 10) for graph in graphs]
    excess = max(graph.excess(result) for graph, result in zip(graphs, results, strict=True))
    gap = max(result.gap for result in results)
    met = excess <= _MOST_EXCESS and gap <= 0.05
    table.row(len(graphs), above(excess), f"{gap:.1%}", f"{_MOST_EXCESS:+.1%}, 5%", met=met)


def small_networks(data: Data) -> None:
    table = Table("Road networks, 10 s", *_COLUMNS)
    for graph in data.references():
        if 105 < graph.edges <= 1000:
            _by_seed(table, graph, 10, 5, _MOST_EXCESS, 0.06)


def large_networks(data: Data) -> None:
    table = Table("Whole towns, 60 s", *_COLUMNS)
    for name, most_gap in _TOWN_GAPS.items():
        _by_seed(table, data.references(name)[0], 60, 3, 0.005, most_gap)


def other_depots(data: Data) -> None:
    table = Table("From depots drawn at random, 10 s", "graph", "gaps", "target")
    for graph in data.references(*_ROADS):
        depots = random.Random(0).sample(graph.read().vertices, _OTHER_DEPOTS)
        gaps = [ccpp.bounds(graph.read(depot), 10).gap for depot in depots]
        table.row(graph.name, ", ".join(f"{gap:.1%}" for gap in gaps), "6%", met=max(gaps) <= 0.06)


def generated_towns(_: Data) -> None:
    columns = "edges", "limit", "time", "gap", "peak memory", "above start-up", "target"
    table = Table("Generated towns", *columns)
    for edges, limit, most_gap, gigabytes in (
        (1_000, None, None, 2),
        (10_000, None, None, 2),
        (100_000, None, None, 2),
        (100_000, 30, 0.07, 2),
        (1_000_000, 10, 0.25, 4),
        (1_000_000, 120, 0.1, 4),
    ):
        options = {"time_limit": limit, "memory_limit": 1024 * gigabytes}
        seeds = range(3 if most_gap else 1)
        runs = [in_new_process(ccpp.bounds, "streets", edges, seed=s, **options) for s in seeds]
        used = Usage(*map(max, zip(*runs, strict=True)))
        most = limit + max(1, limit / 10) if limit else 3 if edges <= 1000 else 15
        met = used.seconds <= most and used.gap <= (most_gap or 1)
        met &= used.megabytes <= 1024 * gigabytes
        memory = f"{used.megabytes:,.0f} MB", f"{used.added_megabytes:,.0f} MB"
        target = f"{most_gap:.0%}, {gigabytes} GB" if most_gap else f"{most:.0f} s"
        figures = f"{used.seconds:.1f} s", f"{used.gap:.1%}", *memory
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


PARTS = known_optima, small_networks, large_networks, other_depots, generated_towns, rival_methods
