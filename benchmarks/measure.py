"""Clocks and memory gauges. Memory is read from /proc, so it needs Linux."""

import multiprocessing
import os
import platform
import re
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import ccpp_tools as ccpp

T = TypeVar("T")
_STARTER = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


class CommandUsage(NamedTuple):
    status: int
    messages: str  # from standard error
    seconds: float
    megabytes: float  # the peak


class Usage(NamedTuple):
    status: str
    gap: float
    seconds: float
    megabytes: float  # the peak of the process
    added_megabytes: float  # the peak above start-up


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    name = model[1] if model else platform.machine()
    return f"{name}, {os.cpu_count()} cores, Python {platform.python_version()}"


def warm_up() -> None:
    """Load the kernels, so that times are those after start-up."""
    graphs = ("line", 5), ("tree", 9), ("spider", 3, 9), ("grid", 3, 3), ("complete", 8)
    for graph in (*graphs, ("streets", 300)):
        ccpp.solve(ccpp.generate(*graph), 1.5)


def in_new_process(solver: Callable[..., ccpp.Result], *graph: Any, **options: Any) -> Usage:
    """Generate a graph and solve it in a process of its own, which has a peak of its own.

    The option `shape` holds keywords for `generate`, and `prepare` makes the instance to solve
    from the generated one, before the clock starts.
    """
    return in_own_process(_measure, solver, graph, options)


def in_own_process(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def command_usage(*arguments: object) -> CommandUsage:
    """One run of a whole command, which may fail.

    A small process starts it, since a child's peak begins at the size of its parent.
    """
    command, began = [sys.executable, "-m", "ccpp_tools", *map(str, arguments)], time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _STARTER, *command], capture_output=True, text=True
    )
    elapsed, kilobytes = time.perf_counter() - began, int(done.stdout.split()[-1])
    return CommandUsage(done.returncode, done.stderr, elapsed, kilobytes / 1024)


def command_seconds(*arguments: object, runs: int = 5, **environment: str) -> float:
    """The median wall time of a whole command."""
    command, times = [sys.executable, "-m", "ccpp_tools", *map(str, arguments)], []
    for _ in range(runs):
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def _measure(solver: Callable[..., ccpp.Result], graph: Any, options: Any) -> Usage:
    warm_up()
    base = _megabytes("VmRSS")
    instance = ccpp.generate(*graph, **options.pop("shape", {}))
    instance = options.pop("prepare", lambda graph: graph)(instance)
    began = time.perf_counter()
    result = solver(instance, **options)
    seconds, peak = time.perf_counter() - began, _megabytes("VmHWM")
    return Usage(result.status, result.gap, seconds, peak, peak - base)


def _megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024
