"""One vehicle with one-way streets, service times, priorities and U-turn costs."""

import dataclasses
from collections.abc import Iterator
from functools import partial

import numpy as np

import ccpp_tools as ccpp
from benchmarks.combinations import COLUMNS, prove_all, random_problem
from benchmarks.data import Data
from benchmarks.measure import in_new_process
from benchmarks.report import Table, above, seconds
from ccpp_tools.core.normal_form import CLOSED

_MIXED = {
    "Lpr-a-01.txt": 52,
    "Lpr-c-01.txt": 50,
    "Lpr-c-03.txt": 302,
    "Lpr-a-03.txt": 304,
    "Lpr-b-03.txt": 305,
    "Lpr-c-05.txt": 803,
    "Cen-IF-a.dat": 1012,
    "Cen-IF-c.dat": 2519,
}
_ROAD_CLASSES = "highway:motorway=10,trunk=10,primary=10,secondary=5,tertiary=3"
_TOWNS = {
    "osm/walksheds.graphml": (32, _ROAD_CLASSES),
    "osm/piedmont.graphml": (487, _ROAD_CLASSES),
    "osm/maisons_laffitte.graphml": (1433, _ROAD_CLASSES),
    "gis/cambridge.geojson": (2643, "MajorRoad:1=10,2=5"),
    "osm/lowermanhattan.graphml": (3921, _ROAD_CLASSES),
    "osm/st_ger.graphml": (5861, _ROAD_CLASSES),
}


def small_combinations(_: Data) -> None:
    table = Table("Any combination of options, on one vehicle", *COLUMNS)
    for edges in (10, 18):
        prove_all(table, f"{edges} edges", [random_problem(edges, seed) for seed in range(60)], 10)


def mixed_instances(data: Data) -> Iterator[tuple[str, ccpp.Instance]]:
    for name, edges in _MIXED.items():
        path = data.file(f"mixed/{name}", edges)
        service = {"service_factor": 8} if path.suffix == ".csv" else {"service": "serv_cost"}
        instance = ccpp.read(path, one_way=True, required_only=True, reachable_only=True, **service)
        yield path.stem, instance


def mixed_graphs(data: Data) -> None:
    columns = "graph", "services", "status", "time", "gap", "bound", "target"
    table = Table("Mixed graphs, with their directions and service times", *columns)
    for name, instance in mixed_instances(data):
        result, most = ccpp.solve(instance, 60), 0 if instance.task_count < 60 else 0.05
        figures = result.status, seconds(result.seconds), f"{result.gap:.1%}", result.bound_method
        target = f"{most:.0%}" if most else "proved"
        table.row(name, f"{instance.task_count:,}", *figures, target, met=result.gap <= most)


def load_problems(data: Data) -> None:
    table = Table("Load-dependent postman, 3 s each", "graph", "services", "status", "route", "gap")
    for graph in data.load_problems():
        instance = graph.read()
        result = ccpp.solve(instance, 3)
        excess = graph.excess(result)
        figures = instance.task_count, result.status, above(excess), f"{result.gap:.1%}"
        table.row(graph.name, *figures, met=excess <= 5e-6)


def town_pairs(data: Data) -> Iterator[tuple[str, list[ccpp.Instance]]]:
    """Each town with its one-way streets, without priorities and with them."""
    for name, (edges, classes) in _TOWNS.items():
        path = data.file(name, edges)
        read = partial(ccpp.read, path, one_way=True, reachable_only=True)
        priority = "priority" if path.suffix == ".csv" else classes
        yield path.stem, [read(), read(priority=priority)]


def one_way_towns(data: Data) -> None:
    columns = "town", "streets", "gap", "gap with priorities", "wrong-way steps", "target"
    table = Table("Towns with --one-way, 60 s", *columns)
    for name, pair in town_pairs(data):
        results = [ccpp.solve(instance, 60) for instance in pair]
        wrong = sum(int((r.route.instance.roads.crossing[r.route.arcs] < 0).sum()) for r in results)
        met = not wrong and max(result.gap for result in results) <= 0.15
        gaps = (f"{result.gap:.1%}" for result in results)
        table.row(name, f"{pair[0].task_count:,}", *gaps, wrong, "15%", met=met)


def planted_town(edges: int, seed: int) -> tuple[ccpp.Instance, ccpp.Route]:
    """A town with one-way streets that leave a good route legal, and that route."""
    town = dataclasses.replace(ccpp.generate("streets", edges, seed=seed), return_to_depot=True)
    route = ccpp.solve(town, 15).route
    driven = np.isin(np.arange(2 * edges), route.arcs)
    closed = ~driven & (np.random.default_rng(seed).random(2 * edges) < 0.6)
    return dataclasses.replace(town, crossing=np.where(closed, CLOSED, town.roads.crossing)), route


def planted_towns(_: Data) -> None:
    table = Table("Planted towns, 15 s", "edges", "seed", "against the planted route", "target")
    for edges in (200, 1200):
        for seed in range(2):
            town, planted = planted_town(edges, seed)
            excess = ccpp.solve(town, 15).cost / planted.cost - 1
            table.row(f"{edges:,}", seed, above(excess), "+1.5%", met=excess <= 0.015)


def _with_u_turns(town: ccpp.Instance, time_limit: float) -> ccpp.Result:
    return ccpp.solve(dataclasses.replace(town, u_turn=100), time_limit)


def large_town(_: Data) -> None:
    table = Table(
        "Directions, priorities and U-turn costs", "streets", "time", "gap", "peak memory"
    )
    shape = {"one_way": True, "classes": True}
    used = in_new_process(_with_u_turns, "streets", 100_000, shape=shape, time_limit=28)
    figures = seconds(used.seconds), f"{used.gap:.1%}", f"{used.megabytes:.0f} MB"
    table.row("100,000", *figures, met=used.seconds <= 30 and used.megabytes < 2048)


PARTS = small_combinations, mixed_graphs, load_problems, one_way_towns, planted_towns, large_town
