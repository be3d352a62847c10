"""Small seeded problems under random combinations of the options, and the time to prove them."""

import statistics
from typing import Any

import numpy as np

import ccpp_tools as ccpp
from benchmarks.report import Table, seconds

COLUMNS = "problems", "count", "proved", "median", "slowest", "target"


def random_problem(edges: int, seed: int, **fixed: Any) -> ccpp.Instance:
    """A town or a dense graph. Each option has a chance of 1/2, and a free start of 1/4."""
    random = np.random.default_rng(seed)
    if seed % 2:
        shape = ccpp.generate("streets", edges, seed=seed, one_way=True)
    else:
        shape = ccpp.generate("random", edges // 2 + 1, edges, seed=seed)
    rows = []
    for (u, v), (there, back) in zip(
        shape.ends.reshape(-1, 2).tolist(),
        shape.roads.crossing.reshape(-1, 2).tolist(),
        strict=True,
    ):
        cost = max(there, back)
        windy = back if back < 0 or seed % 2 else int(cost * random.uniform(0.6, 1.6))
        extra = {
            "work": int(cost * random.uniform(1, 3)),
            "class": int(random.choice([1, 1, 5, 10])),
        }
        rows.append((u, v, {"cost": there if there >= 0 else cost, "reverse_cost": windy, **extra}))
    choices = {
        "one_way": True,
        "both_ways": True,
        "service": "work",
        "priority": str(random.choice(["class", "cost"])),
        "return_weight": int(random.choice([1, 10])),
        "u_turn": int(shape.costs.mean()),
    }
    options = {name: value for name, value in choices.items() if random.random() < 0.5}
    depot = "any" if random.random() < 0.25 else 0
    return ccpp.Instance.from_edges(rows, depot, weight="cost", **options | fixed)


def prove_all(table: Table, name: str, instances: list[ccpp.Instance], limit: float) -> None:
    results = [ccpp.solve(instance, limit) for instance in instances]
    proved, times = sum(r.status == "optimal" for r in results), [r.seconds for r in results]
    figures = len(results), proved, seconds(statistics.median(times)), seconds(max(times))
    table.row(name, *figures, f"{limit:g} s", met=proved == len(results))
