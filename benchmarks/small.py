"""Small graphs of awkward shapes, under every combination of the options. It needs `test`."""

import dataclasses
import statistics

import numpy as np

import ccpp_tools as ccpp
from benchmarks.combinations import COLUMNS, prove_all
from benchmarks.data import Data
from benchmarks.report import Table, seconds
from tests.exact.small_cases import CASES, read_case
from tests.soundness import shapes

MOST_SERVICES = 24
_FIRST_SEED = 20 * 512  # the solvers were tuned on the first 1,024
_COSTS, _EXTREME_COSTS = ("streets", "ties", "zeros", "equal"), ("mixed", "wide")
_PRIORITIES = "classes", "lengths", "zeros", "zeros"
_OFF = {
    "one_way": False,
    "both_ways": False,
    "service": None,
    "priority": None,
    "u_turn": 0,
    "vehicles": 1,
    "return_weight": None,
    "required_only": False,
}


def _town_pairs(random: np.random.Generator, edges: int) -> list[list[int]]:
    town = ccpp.generate("streets", edges, seed=int(random.integers(2**32)))
    return town.ends.reshape(-1, 2).tolist()


def small_problem(seed: int, is_extreme: bool = False) -> ccpp.Instance:
    """The seed's last nine bits say which options are on, so 512 in a row have every choice."""
    random = np.random.default_rng(seed)
    on = {
        "one_way": True,
        "both_ways": True,
        "service": "work",
        "priority": str(random.choice(["urgency", "urgency", "urgency", "cost"])),
        "u_turn": int(random.choice([1, 10, 1000])),
        "vehicles": int(random.choice([2, 2, 3, 3, 5, 20])),
        "return_weight": random.choice([0, 0.5, 1, 1, 7]).item(),
        "required_only": True,
    }
    options = {name: (on if seed >> bit & 1 else _OFF)[name] for bit, name in enumerate(on)}
    options["service_factor"] = None
    if options["service"] and random.random() < 0.5:
        options |= {"service": None, "service_factor": random.choice([0, 0.5, 3]).item()}
    services = int(max(random.integers(8, MOST_SERVICES, 2, endpoint=True)))
    shape = [None, None, shapes.tree_pairs, _town_pairs][random.integers(4)]
    edges, costs = 2 * services, random.choice(_EXTREME_COSTS if is_extreme else _COSTS)
    priorities = "extreme" if is_extreme else random.choice(_PRIORITIES)
    while True:
        problem = shapes.general_graph(
            np.random.default_rng(seed), edges, shape, costs, priorities, **options
        )
        if problem.task_count <= services:
            return dataclasses.replace(problem, start=None if seed >> 8 & 1 else problem.start or 0)
        edges -= 1


def cases(_: Data) -> None:
    table = Table("Graphs that need a rule of their own", *COLUMNS)
    prove_all(table, "`tests/exact/small_cases.py`", list(map(read_case, CASES)), 10)


def every_combination(_: Data) -> None:
    columns = "costs", "graphs", "in 10 s", "in 60 s", "median", "slowest", "target"
    table = Table(f"Up to {MOST_SERVICES} services, with every combination of options", *columns)
    for is_extreme, seeds in ((False, range(1000)), (True, range(0, 1000, 5))):
        results = [ccpp.solve(small_problem(_FIRST_SEED + seed, is_extreme), 60) for seed in seeds]
        times = [result.seconds for result in results]
        proved = [result.seconds for result in results if result.status == "optimal"]
        quick = sum(time <= 10 for time in proved)
        met = is_extreme or (quick >= 0.995 * len(seeds) and len(proved) == len(seeds))
        table.row(
            *("extreme" if is_extreme else "ordinary", f"{len(seeds):,}", f"{quick:,}"),
            *(f"{len(proved):,}", seconds(statistics.median(times)), seconds(max(times))),
            "none" if is_extreme else "99.5%, all",
            met=met,
        )


PARTS = cases, every_combination
