"""Print each suite's figures as Markdown tables. The exit status is 1 if a target is missed."""

import argparse
import importlib
import sys
from pathlib import Path

from benchmarks.data import Data
from benchmarks.measure import machine, warm_up
from benchmarks.report import Table

SUITES = (
    "basics",
    "proofs",
    "cpsat",
    "records",
    "towns",
    "grids",
    "variants",
    "exits",
    "files",
    "chart",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--data", type=Path, help="a folder with instances/ and reference.csv")
    parser.add_argument("--only", help="run just the parts whose function name holds this text")
    arguments = parser.parse_args()
    print(machine())
    warm_up()
    for suite in arguments.suites:
        for part in importlib.import_module(f"benchmarks.{suite}").PARTS:
            if (arguments.only or "") in part.__name__:
                part(Data(arguments.data))
    print(f"\nTargets missed: {Table.missed}")
    sys.exit(Table.missed > 0)


if __name__ == "__main__":
    main()
