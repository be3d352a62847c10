"""`bounds` on large graphs of every shape, and what a second thread gains."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, above, seconds
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.transit import transit_of
from ccpp_tools.heuristics.annealing import Annealer
from ccpp_tools.heuristics.atlas import build_atlas
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.relaxations.phase.bound import PhaseProgram

_SEEDS, _SECONDS = 3, 10
_COLUMNS = "graph", "edges", "widest gap", "bound", "target"
_CITY_SECONDS, _CITY_GAP = 30, 0.12
_CITY_EXCESS = {"lin318": 0.002, "pr439": 0.003}  # 1% on the others
_LP_ROUNDS, _MOVES = 12, 40_000_000


def _row(table: Table, name: str, instance: ccpp.Instance, most: float) -> None:
    results = [ccpp.bounds(instance, _SECONDS, seed=seed) for seed in range(_SEEDS)]
    widest = max(results, key=lambda result: result.gap)
    figures = f"{instance.edge_count:,}", f"{widest.gap:.2%}", widest.bound_method
    table.row(name, *figures, f"{most:.1%}", met=widest.gap <= most)


def real_networks(data: Data) -> None:
    table = Table("Real networks, 10 s", *_COLUMNS)
    for graph, most in zip(data.references("S1", "K1"), (0.09, 0.11), strict=True):
        _row(table, graph.name, graph.read(), most)
    sydney = data.file("other/Sydney_net.tntp", 34_789)
    _row(table, sydney.stem, ccpp.read(sydney, reachable_only=True), 0.13)
    town = data.file("osm/st_ger.graphml", 5861)
    read = partial(ccpp.read, town, one_way=True, reachable_only=True)
    _row(table, f"{town.stem}, one-way", read(), 0.07)
    main_roads = "priority=5,10" if town.suffix == ".csv" else "highway=primary,secondary"
    _row(table, "the same, main roads only", read(serve=main_roads), 0.06)


def generated_shapes(_: Data) -> None:
    table, generate = (
        Table("Generated graphs, 10 s", *_COLUMNS),
        partial(ccpp.generate, costs=(1, 100)),
    )
    for size in (400, 1000):
        _row(table, f"complete {size}", generate("complete", size), 0.003)
    _row(table, "random 20000 30000", generate("random", 20_000, 30_000), 0.07)
    _row(table, "grid 70 70", generate("grid", 70, 70), 0.045)
    _row(table, "strip 300, from the middle", replace(generate("strip", 300), start=150), 0.04)
    line = replace(generate("line", 600), start=300)
    slow = replace(line, service=2 * line.roads.crossing)
    _row(table, "line 600, from the middle, service factor 2", slow, 0.05)
    _row(table, "line 600, from the middle, both ways", replace(line, both_ways=True), 0.05)


def many_cities(data: Data) -> None:
    table = Table("Minimum latency, 30 s", "graph", "worst route", "widest gap", "target")
    for graph in data.large_latency_problems():
        instance, most = graph.read(), _CITY_EXCESS.get(graph.name, 0.01)
        results = [ccpp.bounds(instance, _CITY_SECONDS, seed=seed) for seed in range(_SEEDS)]
        excess, gap = max(map(graph.excess, results)), max(result.gap for result in results)
        target, met = f"{most:+.1%}, {_CITY_GAP:.0%}", excess <= most and gap <= _CITY_GAP
        table.row(graph.name, above(excess), f"{gap:.1%}", target, met=met)


def _lp_bound(instance: ccpp.Instance, threads: int) -> int:
    return max(islice(PhaseProgram(instance, Budget()).rounds(lambda: threads), _LP_ROUNDS))


def _annealed_cost(instance: ccpp.Instance, threads: int) -> int:
    incumbent, transit = Incumbent(instance), transit_of(instance, instance.start or 0)
    incumbent.offer_route(ccpp.solve(instance, method="enumeration", alpha=1).route, "greedy")
    atlas = build_atlas(transit, Budget())
    list(Annealer(transit, atlas, incumbent, Budget(), (0,), _MOVES, threads=lambda: threads).run())
    return incumbent.best.units


def _timed(work: Callable[[], int]) -> tuple[float, int]:
    began, result = time.perf_counter(), work()
    return time.perf_counter() - began, result


def two_threads(data: Data) -> None:
    columns = "graph", "work", "one thread", "two", "speed-up", "result against one"
    table = Table("The same work on one thread and on two", *columns)
    works = {f"{_LP_ROUNDS} rounds of the LP": _lp_bound, f"{_MOVES:,} moves": _annealed_cost}
    for instance in (data.references("K1")[0].read(), ccpp.generate("streets", 40_000)):
        for name, work in works.items():
            times, results = [], []
            for threads in (1, 2):
                runs = [_timed(partial(work, instance, threads)) for _ in range(_SEEDS)]
                times.append(min(runs)[0])
                results.append(median(result for _, result in runs))
            figures = f"{times[0] / times[1]:.2f}", above(results[1] / results[0] - 1)
            table.row(Path(instance.name).stem, name, *map(seconds, times), *figures)


PARTS = real_networks, generated_shapes, many_cities, two_threads
