"""Print each suite's figures as Markdown tables. The exit status is 1 if a target is missed."""

import argparse
import importlib
import re
import sys
import tempfile
from pathlib import Path

from benchmarks.data import Data
from benchmarks.measure import machine, warm_up
from benchmarks.report import Table


def suites() -> list[str]:
    """A suite is a module here that sets PARTS. None is imported, since some need extras."""
    paths = sorted(Path(__file__).parent.glob("*.py"))
    return [path.stem for path in paths if re.search(r"^PARTS\b", path.read_text("utf-8"), re.M)]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="+", choices=suites())
    parser.add_argument("--data", type=Path, help="a folder laid out as in docs/instances.md")
    parser.add_argument("--only", help="run just the parts whose function name holds this text")
    arguments = parser.parse_args()
    if arguments.data is not None and not (arguments.data / "instances").is_dir():
        parser.error(f"{arguments.data} has no folder instances/; see docs/instances.md")
    print(machine())
    warm_up()
    with tempfile.TemporaryDirectory() as scratch:
        for suite in arguments.suites:
            for part in importlib.import_module(f"benchmarks.{suite}").PARTS:
                if (arguments.only or "") in part.__name__:
                    data = Data(arguments.data, Path(scratch))
                    Table.judged = True
                    part(data)
                    if data.absent:
                        print(f"\n{data.describe_stand_ins()}")
    print(f"\nTargets missed: {Table.missed}")
    sys.exit(Table.missed > 0)


if __name__ == "__main__":
    main()
