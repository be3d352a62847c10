"""Read every instance file. Each is read or refused; any other error ends the run."""

import time

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds


def files(data: Data) -> None:
    table, folder = Table("Files", "file", "time", "outcome"), data.folder / "instances"
    for path in sorted(path for path in folder.glob("*/**/*") if path.is_file()):
        began = time.perf_counter()
        try:
            instance = ccpp.read(path)
            outcome = f"{instance.vertex_count} vertices, {instance.edge_count} edges"
        except ccpp.InputError as error:
            outcome = "refused" + str(error).removeprefix(str(path))
        table.row(path.relative_to(folder), seconds(time.perf_counter() - began), outcome)


PARTS = (files,)
