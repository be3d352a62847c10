"""Fleets: proofs on small graphs, and routes and bounds on towns."""

import dataclasses

import numpy as np

import ccpp_tools as ccpp
from benchmarks.combinations import COLUMNS, prove_all, random_problem
from benchmarks.data import Data
from benchmarks.measure import in_new_process
from benchmarks.report import Table, above, seconds
from ccpp_tools.graph.linking import route_from_order

SIZES = 2, 5, 10  # of the fleets in towns
_PART_SECONDS = 6  # for improving all the parts of a cut route


def small_fleets(data: Data) -> None:
    table = Table("Proofs for 2 and 3 vehicles", *COLUMNS)
    for edges in (8, 14):
        problems = [random_problem(edges, seed, vehicles=2 + seed // 2 % 2) for seed in range(60)]
        prove_all(table, f"{edges} edges, any options", problems, 10)
    for family in ("kshs", "gdb"):
        graphs = [graph for graph in data.references(family) if graph.edges <= 28]
        problems = [graph.read(vehicles=vehicles) for graph in graphs for vehicles in (2, 3)]
        prove_all(table, f"{family}, up to {graphs[-1].edges} edges", problems, 60)


def three_copies(data: Data) -> None:
    columns = "graph", "against three single routes", "gap", "target"
    table = Table("Three copies that share the depot, 3 vehicles, 15 s", *columns)
    (graph,) = data.references("egl-e1")
    one = graph.read()
    best = ccpp.solve(one, 15).cost if np.isnan(graph.best_route) else graph.best_route
    rows = [
        (*("depot" if end == one.start else (copy, end) for end in ends), one.in_user_unit(cost))
        for copy in range(3)
        for ends, cost in zip(one.ends.reshape(-1, 2).tolist(), one.costs.tolist(), strict=True)
    ]
    result = ccpp.solve(ccpp.Instance.from_edges(rows, "depot", vehicles=3), 15)
    excess = result.cost / (3 * best) - 1
    met = excess <= 0.01 and result.gap <= 0.2
    table.row(graph.name, above(excess), f"{result.gap:.1%}", "+1%, 20%", met=met)


def cut_route_cost(route: ccpp.Route, vehicles: int) -> float:
    """One vehicle's route in parts of equal length, each improved alone."""
    instance, total = route.instance, 0.0
    order, times = route.arcs[route.serves], route.times[route.serves]
    cuts = np.searchsorted(times, times[-1] * np.arange(1, vehicles) / vehicles)
    for part in np.split(order, cuts):
        own = dataclasses.replace(instance, required=np.isin(np.arange(len(order)), part >> 1))
        start = route_from_order(own, part)
        total += ccpp.solve(own, _PART_SECONDS / vehicles, method="anneal", start=start).cost
    return total


def single_towns(data: Data) -> dict[str, ccpp.Instance]:
    cambridge = data.file("gis/cambridge.geojson", 2643)
    singles = {graph.name: graph.read() for graph in data.references("egl-g1", "Hefei-10")}
    singles[f"{cambridge.stem}, one-way"] = ccpp.read(cambridge, one_way=True, reachable_only=True)
    return singles


def towns(data: Data) -> None:
    columns = "town", "vehicles", "gap", "against a cut route", "target"
    table = Table("Fleets on towns, 60 s", *columns)
    for name, single in single_towns(data).items():
        route = ccpp.solve(single, 10, method="anneal").route
        for vehicles in SIZES:
            result = ccpp.solve(dataclasses.replace(single, vehicles=vehicles), 60)
            excess = result.cost / cut_route_cost(route, vehicles) - 1
            met = result.gap <= 0.2 and excess <= -0.05
            table.row(name, vehicles, f"{result.gap:.1%}", above(excess, 1), "20%, -5%", met=met)


def _with_fifty(town: ccpp.Instance, time_limit: float) -> ccpp.Result:
    return ccpp.solve(dataclasses.replace(town, vehicles=50), time_limit)


def large_town(_: Data) -> None:
    table = Table("50 vehicles", "streets", "time", "gap", "peak memory")
    used = in_new_process(_with_fifty, "streets", 100_000, time_limit=57)
    figures = seconds(used.seconds), f"{used.gap:.1%}", f"{used.megabytes:.0f} MB"
    table.row("100,000", *figures, met=used.seconds <= 60 and used.megabytes < 2048)


PARTS = small_fleets, three_copies, towns, large_town
