"""Certificates: how much of each bound they prove, and what it takes to check them."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import ccpp_tools as ccpp
from benchmarks import fleets, general
from benchmarks.data import Data
from benchmarks.measure import command_usage
from benchmarks.report import Table, seconds

_SECONDS, _TOWN_SECONDS, _LEAST_SHARE = 5, 60, 0.999
_CHECKABLE = "phase-lp", "horn", "passes"
_COLUMNS = "graphs", "count", "by an LP or a tree bound", "certified", "others", "target"


class _Certified(NamedTuple):
    is_checkable: bool  # whether the run's bound came from an LP or a tree bound
    share: float  # of that bound


def _certified(instance: ccpp.Instance, data: Data, limit: float = _SECONDS) -> _Certified:
    path = data.scratch / "bound.jsonl"
    result = ccpp.bounds(instance, limit, certificate=path, memory_limit=4096)
    share = ccpp.check_certificate(instance, path) / result.lower_bound
    return _Certified(result.bound_method in _CHECKABLE, share)


def _row(table: Table, name: str, runs: Iterable[_Certified]) -> None:
    runs = list(runs)
    own, others = ([run.share for run in runs if run.is_checkable == it] for it in (True, False))
    least = [f"{min(shares):.2%}" if shares else "" for shares in (own, others)]
    met = min(own, default=1) >= _LEAST_SHARE
    table.row(name, len(runs), len(own), *least, f"{_LEAST_SHARE:.1%}", met=met)


def shares(data: Data) -> None:
    table = Table("The least share of a bound that is certified", *_COLUMNS)

    def row(name: str, instances: Iterable[ccpp.Instance], limit: float = _SECONDS) -> None:
        _row(table, name, (_certified(instance, data, limit) for instance in instances))

    plain = data.references()
    row("public graphs of up to 105 edges", (g.read() for g in plain if g.edges <= 105))
    row("road networks and whole towns", (g.read() for g in plain if g.edges > 105))
    row("mixed graphs", (instance for _, instance in general.mixed_instances(data)))
    row("towns with `--one-way`", (one for _, pair in general.town_pairs(data) for one in pair))
    singles = fleets.single_towns(data).values()
    row("fleets", (town.with_vehicles(size) for town in singles for size in fleets.SIZES))
    trees = ("spider", 6, 1000), ("deep-tree", 100_000), ("bushy-tree", 100_000)
    row("large trees", (ccpp.generate(*tree) for tree in trees), 10)
    towns = [ccpp.generate("streets", edges) for edges in (1000, 10_000, 100_000)]
    row("generated towns of up to 100,000 streets", towns, 10)
    with_turns = ccpp.generate("streets", 100_000, one_way=True, classes=True)
    variants = towns[-1].with_vehicles(50), replace(with_turns, u_turn=100)
    row("100,000 streets, with 50 vehicles or with U-turn costs", variants, 20)
    row("1,000,000 streets", [ccpp.generate("streets", 1_000_000)], _TOWN_SECONDS)


def _check(graph: Path, data: Data, *options: object) -> tuple[float, float, float]:
    """The megabytes of the file, and the seconds and the megabytes of the whole `verify`."""
    route, proof = data.scratch / "route.json", data.scratch / "bound.jsonl"
    assert not command_usage("bounds", graph, *options, "-o", route, "--certificate", proof).status
    used = command_usage("verify", graph, route, "--certificate", proof)
    assert not used.status, used.messages
    return proof.stat().st_size / 1e6, used.seconds, used.megabytes


def checking(data: Data) -> None:
    table = Table("The whole command `verify`", "graph", "run", "file", "time", "memory", "target")

    def row(name: str, limit: int, figures: tuple[float, ...], target: str, met: bool) -> None:
        size, time, memory = figures
        cells = f"{size:,.0f} MB", seconds(time), f"{memory:,.0f} MB"
        table.row(name, f"{limit} s", *cells, target, met=met)

    (town,) = data.references("K1")
    figures = _check(town.path, data, "--depot", town.depot, "--time-limit", _TOWN_SECONDS)
    met = all(figure <= most for figure, most in zip(figures, (30, 15, 1024), strict=True))
    row(town.name, _TOWN_SECONDS, figures, "30 MB, 15 s, 1 GB", met)
    last = None
    for edges, limit in ((10_000, 6), (100_000, 60)):  # about as many rounds of the LP
        graph = data.scratch / "streets.csv"
        command_usage("generate", "streets", edges, "-o", graph)
        figures = _check(graph, data, "--time-limit", limit)
        target, met = ("at most 15 times the last", figures[1] <= 15 * last) if last else ("", True)
        row(f"`streets {edges}`", limit, figures, target, met)
        last = figures[1]


def best_known(data: Data) -> None:
    """The column `certified_bound` of best_known/plain.csv. The LP gets nearly all the time."""
    table = Table(f"Certified bounds in {_TOWN_SECONDS} s", "graph", "certified bound")
    for graph in data.references():
        instance, path = graph.read(), data.scratch / "bound.jsonl"
        graph.excess(
            ccpp.solve(instance, _TOWN_SECONDS, method="enumeration", alpha=1, certificate=path)
        )
        table.row(graph.name, ccpp.check_certificate(instance, path))


PARTS = shares, checking, best_known
