"""The special classes at scale, and how long the commands take to answer."""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.measure import command_seconds, in_new_process
from benchmarks.report import Table, seconds


def lines_and_circles(_: Data) -> None:
    table = Table("Lines and circles of 10,000 edges", "graph", "time", "added memory", "target")
    for name, solver in (("line", _solve_from_the_middle), ("circle", ccpp.solve)):
        used = in_new_process(solver, name, 10_000)
        met = used.status == "optimal" and used.seconds < 2 and used.added_megabytes < 200
        memory = f"{used.added_megabytes:.0f} MB"
        table.row(name, seconds(used.seconds), memory, "2 s, 200 MB", met=met)


def unit_classes(_: Data) -> None:
    table = Table("Unit classes", "graph", "100,000 edges", "1,000,000 edges", "ratio", "target")
    for name, *sizes in (
        ("tree", (100_000,), (1_000_000,)),
        ("strip", (33_333,), (333_333,)),
        ("grid", (223, 223), (707, 707)),
    ):
        small, large = (in_new_process(ccpp.solve, name, *size) for size in sizes)
        ratio = large.seconds / small.seconds
        met = large.status == "optimal" and large.seconds < 10 and ratio < 20
        times = seconds(small.seconds), seconds(large.seconds)
        table.row(name, *times, f"{ratio:.0f}", "10 s, about 10", met=met)


def commands(_: Data) -> None:
    table = Table("Whole commands, on a random graph of 22 edges", "command", "time", "target")
    with tempfile.TemporaryDirectory() as folder:
        graph = Path(folder, "small.csv")
        command_seconds("generate", "random", 12, 22, "-o", graph, runs=1)
        for name, taken, target in (
            ("`--help`", command_seconds("--help"), 0.5),
            ("`classify`", command_seconds("classify", graph), 0.5),
            ("`solve`", command_seconds("solve", graph), 1.5),
        ):
            table.row(name, seconds(taken), f"{target} s", met=taken < target)


def first_minute(_: Data) -> None:
    table = Table("On an empty cache", "command", "first route", "whole command", "target")
    for arguments, target in (
        (("solve", "examples/triangle.txt"), 3),
        (("solve", "examples/town.csv"), 5),
        (("warm-up",), math.inf),
    ):
        first, whole = _on_an_empty_cache(arguments)
        shown = (seconds(first), seconds(whole), f"{target} s to a route")
        cells = ("", seconds(whole), "none") if target == math.inf else shown
        table.row(f"`{' '.join(arguments)}`", *cells, met=first <= target)


def _on_an_empty_cache(arguments: tuple[str, ...]) -> tuple[float, float]:
    """The seconds until the command first speaks of a cost, and until it ends."""
    with tempfile.TemporaryDirectory() as cache:
        began, first = time.perf_counter(), math.inf
        with subprocess.Popen(
            [sys.executable, "-m", "ccpp_tools", *arguments],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"NUMBA_CACHE_DIR": cache},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as command:
            for line in command.stdout:
                if "first route costs" in line or line.startswith("cost"):
                    first = min(first, time.perf_counter() - began)
        return first, time.perf_counter() - began


def _solve_from_the_middle(line: ccpp.Instance) -> ccpp.Result:
    """The hardest depot: from an end, a line takes linear time."""
    rows = zip(line.ends[0::2].tolist(), line.ends[1::2].tolist(), line.costs.tolist(), strict=True)
    return ccpp.solve(ccpp.Instance.from_edges(rows, line.edge_count // 2))


PARTS = lines_and_circles, unit_classes, commands, first_minute
