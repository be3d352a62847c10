"""Whether the process ends cleanly, wherever in the work on a large town the deadline falls."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.data import Data
from benchmarks.measure import command_seconds
from benchmarks.report import Table

_EDGES = 300_000
_PROGRAM = "import sys, ccpp_tools as c; c.solve(c.read(sys.argv[1]), float(sys.argv[2]))"


def exits(_: Data) -> None:
    title = f"Exits on a town of {_EDGES:,} streets, with limits from 1 to 3 s"
    table = Table(title, "caller", "clean exits", "target")
    with tempfile.TemporaryDirectory() as folder:
        town = str(Path(folder, "town.csv"))
        command_seconds("generate", "streets", _EDGES, "-o", town, runs=1)
        for name, arguments, runs in (
            ("the command", ["-m", "ccpp_tools", "solve", town, "--time-limit"], 200),
            ("a Python program", ["-c", _PROGRAM, town], 50),
        ):
            commands = ([sys.executable, *arguments, str(s)] for s in np.linspace(1, 3, runs))
            clean = sum(subprocess.run(c, capture_output=True).returncode == 0 for c in commands)
            table.row(name, f"{clean} of {runs}", "all", met=clean == runs)


PARTS = (exits,)
