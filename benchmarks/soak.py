"""Run the soundness trials of the tests on many new graphs: python -m benchmarks.soak

It needs the `test` extra. The exit status is 1 after any fault, or if a deep path never ran.
"""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import machine, warm_up
from benchmarks.report import Table, seconds
from tests.models import trials as thesis
from tests.soundness import plan as own

PLANS = own.PLANS | thesis.PLANS
_ROTA = [name for name, plan in PLANS.items() for _ in range(plan.in_soak)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--graphs", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=0, help="of the first graph")
    parser.add_argument("--only", choices=PLANS, help="run just this trial")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    print(machine())
    warm_up()

    seeds = range(arguments.seed, arguments.seed + arguments.graphs)
    names = [arguments.only or _ROTA[seed % len(_ROTA)] for seed in seeds]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    with ProcessPoolExecutor(arguments.jobs, multiprocessing.get_context("spawn")) as pool:
        outcomes = pool.map(_run, names, seeds, chunksize=20)
        for done, (name, counts) in enumerate(zip(names, outcomes, strict=True), 1):
            totals[name].update(counts)
            if done % len(_ROTA) == 0:
                print(f"{done:,} graphs", file=sys.stderr)

    table = Table("Soak", "trial", "edges", "graphs", "faults", "time", "deep paths")
    for name, counts in totals.items():
        plan = PLANS[name]
        paths = ", ".join(f"{counts[path]:,} {path}" for path in plan.paths)
        figures = f"{counts['graphs']:,}", counts["faults"], seconds(counts["milliseconds"] / 1000)
        met = not counts["faults"] and all(counts[path] for path in plan.paths)
        table.row(name, "{} to {}".format(*plan.edges), *figures, paths, met=met)
    sys.exit(Table.missed > 0)


def _run(name: str, seed: int) -> Counter[str]:
    counts, began = Counter(graphs=1), time.perf_counter()
    try:
        PLANS[name].run(seed, counts)
    except Exception:
        counts["faults"] += 1
        print(f"FAULT; repeat it with --only {name} --seed {seed} --graphs 1", file=sys.stderr)
        traceback.print_exc()
    counts["milliseconds"] = round(1000 * (time.perf_counter() - began))
    return counts


if __name__ == "__main__":
    main()
