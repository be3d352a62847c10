"""Is each limit kept? The deadline and the memory limit are swept over many shapes and options."""

import gzip
import re
import time
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.measure import command_usage, in_own_process, warm_up
from benchmarks.report import Table, seconds

_TIME_LIMITS = (0.5, 1.2, 3, 5, 10)  # so that the deadline falls in one stage after another
_MOST_OVERRUN = 1.0  # seconds
_LOW_MEMORY = 400  # megabytes
_THOUSANDS = 12_000  # of rows


class Case(NamedTuple):
    graph: tuple[Any, ...]  # for `generate`
    problem: dict[str, Any] = {}  # noqa: RUF012
    search: dict[str, Any] = {}  # noqa: RUF012
    required: int | None = None  # so many edges, drawn at random; by default all

    def __str__(self) -> str:
        words = [" ".join(f"{w:,}" if isinstance(w, int) else w for w in self.graph)]
        words += [f"{self.required:,} required"] if self.required else []
        words += [f"{name}={value}" for name, value in (self.problem | self.search).items()]
        return ", ".join(words)

    def instance(self) -> ccpp.Instance:
        graph, random = _generate(*self.graph), np.random.default_rng(0)
        if not (self.problem or self.required):
            return graph
        m = graph.edge_count
        columns = {"from": graph.ends[0::2], "to": graph.ends[1::2], "cost": graph.costs}
        columns |= {"urgency": random.integers(1, 11, m), "work": 2 * graph.costs + 1}
        columns |= {"back": graph.costs + random.integers(0, 9, m)}
        options = {"depot": 0, "weight": "cost"} | self.problem
        if options.get("one_way"):
            columns["reverse_cost"] = columns.pop("back")
        if self.required:
            columns["required"] = random.permutation(m) < self.required
            options["required_only"] = True
        return ccpp.Instance.from_dataframe(columns, **options)


def _generate(kind: str, *sizes: int) -> ccpp.Instance:
    """A uniform tree is drawn from all labelled trees. It is deeper than a bushy one."""
    if kind != "uniform-tree":
        return ccpp.generate(kind, *sizes)
    edges = nx.random_labeled_tree(sizes[0] + 1, seed=0).edges
    costs = np.random.default_rng(0).integers(1, 101, len(edges)).tolist()
    return ccpp.Instance.from_edges([(*edge, c) for edge, c in zip(edges, costs, strict=True)], 0)


_URGENT, _WINDY, _FREE = {"priority": "urgency"}, {"one_way": True}, {"depot": "any"}
_TOWN, _GRID, _TREE = ("streets", 100_000), ("grid", 299, 299), ("bushy-tree", 100_000)
DEADLINE_CASES = (
    Case(_GRID, required=12),
    Case(_GRID, required=60),
    Case(_GRID, _URGENT, required=60),
    Case(_GRID, {"u_turn": 3}, required=40),
    Case(_GRID, {"vehicles": 3}, {"method": "cpsat"}, required=60),
    Case(_GRID, search={"method": "labels"}, required=240),
    Case(_GRID, search={"method": "cpsat-direct"}, required=30),
    Case(_GRID, _FREE | {"return_to_depot": True}, required=50),
    Case(_GRID, required=5000),
    Case(_GRID, _URGENT),
    Case(_TREE),
    Case(_TREE, _URGENT),
    Case(_TREE, _FREE),
    Case(_TREE, {"service": "work"}),
    Case(_TREE, {"vehicles": 4}),
    Case(_TREE, _WINDY),
    Case(("uniform-tree", 100_000), _WINDY | {"u_turn": 5}),
    Case(_TREE, search={"method": "anneal"}),
    Case(("uniform-tree", 100_000)),
    Case(("uniform-tree", 100_000), _URGENT),
    Case(("deep-tree", 100_000)),
    Case(("deep-tree", 100_000), _URGENT | {"vehicles": 3}),
    Case(("spider", 6, 8000)),
    Case(("spider", 50_000, 2), {"service": "work"}),
    Case(("theta", 4, 12_000), _FREE),
    Case(("tadpole", 30_000, 20_000), _URGENT),
    Case(("line", 100_000), {"service": "work"}),
    Case(("circle", 30_000), _FREE | _URGENT),
    Case(("circle", 21_000), _FREE),
    Case(("complete", 400)),
    Case(("complete", 150), {"u_turn": 5}),
    Case(("complete", 400), _WINDY, required=200),
    Case(("random", 1400, 100_000), _WINDY),
    Case(("random", 50_000, 100_000)),
    Case(("random", 50_000, 100_000), _WINDY | _URGENT),
    Case(("random", 3000, 4500), _FREE | {"vehicles": 3}, required=100),
    Case(("streets", 240)),
    Case(("streets", 240), _URGENT, {"method": "labels"}),
    Case(("streets", 120), search={"method": "cpsat"}),
    Case(("streets", 120), search={"method": "cpsat-direct"}),
    Case(("streets", 60), search={"method": "bpc1"}),
    Case(("streets", 3000)),
    Case(("streets", 3000), search={"method": "enumeration", "alpha": 30}),
    Case(_TOWN),
    Case(_TOWN, _WINDY | _URGENT | {"u_turn": 200}),
    Case(_TOWN, _FREE | {"vehicles": 20}),
    Case(_TOWN, {"both_ways": True, "service": "work"}),
    Case(_TOWN, {"vehicles": 5000}),
    Case(("streets", 30_000), {"vehicles": 2000}),
    Case(_TOWN, search={"threads": 8}),
    Case(("streets", 300_000)),
)
MEMORY_CASES = (
    ("streets 50000", ""),
    ("streets 100000", "--threads 4 -o {}/route.geojson"),
    ("streets 400000", ""),
    ("streets 200000 --one-way --classes", "--one-way --priority priority --u-turn 100"),
    ("streets 200000 --service", "--service service --both-ways --vehicles 3 -o {}/route.json"),
    ("bushy-tree 400000", ""),
    ("line 1000000", ""),
)


def deadlines(_: Data) -> None:
    limits = [f"{limit:g} s" for limit in _TIME_LIMITS]
    table = Table(f"Seconds past the time limit; at most {_MOST_OVERRUN:g}", "problem", *limits)
    for case in DEADLINE_CASES:
        late = in_own_process(_overruns, case)
        table.row(case, *(f"{max(s, 0):.2f}" for s in late), met=max(late) <= _MOST_OVERRUN)


def _overruns(case: Case) -> list[float]:
    warm_up()
    overruns = []
    for limit in _TIME_LIMITS:
        instance, began = case.instance(), time.perf_counter()  # a new one, with nothing cached
        ccpp.solve(instance, limit, **case.search)
        overruns.append(time.perf_counter() - began - limit)
    return overruns


def memory(data: Data) -> None:
    columns = "graph", "options", "refused in", "peak", "limit that it names", "peak then"
    table = Table(f"`bounds` with --memory-limit {_LOW_MEMORY}", *columns)
    for graph, flags in MEMORY_CASES:
        path, words = data.scratch / "graph.csv", flags.split()
        command_usage("generate", *graph.split(), "-o", path)
        run = "bounds", path, "--time-limit", 30, *(w.format(data.scratch) for w in words)
        first = command_usage(*run, "--memory-limit", _LOW_MEMORY)
        needed = int(re.findall(r"--memory-limit (\d+)", first.messages)[0]) if first.status else 0
        again = command_usage(*run, "--memory-limit", needed) if needed else first
        met = first.megabytes <= _LOW_MEMORY and again.megabytes <= max(needed, _LOW_MEMORY)
        cells = [seconds(first.seconds), f"{first.megabytes:,.0f} MB", f"{needed:,} MB"]
        cells = cells if needed else ["not refused", cells[1], ""]
        peak = f"{again.megabytes:,.0f} MB" if needed else ""
        table.row(graph, flags.replace("{}/", ""), *cells, peak, met=met and not again.status)


def sizes(data: Data) -> None:
    table = Table("Refusing what is too large; 3 s and 500 MB", "input", "time", "peak")
    text = b"from,to,cost\n" + b"".join(b"%d,%d,1\n" % (v, v + 1) for v in range(1000)) * _THOUSANDS
    (plain := data.scratch / "long.csv").write_bytes(text)
    (packed := data.scratch / "long.csv.gz").write_bytes(gzip.compress(text, 1))
    del text
    for name, command in (
        ("a table of 12 million rows", ("solve", plain)),
        ("the same, packed", ("solve", packed)),
        ("grids up to 100,000×100,000", ("conjecture", "--max-k", 100_000, "--max-l", 100_000)),
    ):
        used = command_usage(*command)
        met = "limit" in used.messages and used.seconds <= 3 and used.megabytes <= 500
        table.row(name, seconds(used.seconds), f"{used.megabytes:,.0f} MB", met=met)


PARTS = (deadlines, memory, sizes)
