"""Read OpenStreetMap extracts of a generated town, each in a process of its own."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
from osmium.osm.mutable import Node, Way

import ccpp_tools as ccpp
from benchmarks.data import Data
from benchmarks.report import Table, seconds

_STREETS, _SECONDS, _MEGABYTES, _GROWTH = 100_000, 10, 1024, 13
_DEGREES_A_METRE = np.array([1 / 74_400, 1 / 111_200])  # at 48° north
_PROGRAM = """
import sys, ccpp_tools
town = ccpp_tools.read(sys.argv[1], network="drive", one_way=True, reachable_only=True, speed=20)
print(town.edge_count, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def write_extract(path: Path, streets: int) -> None:
    """A way for each street, with two bends and the usual tags, and a house beside it."""
    town = ccpp.generate("streets", streets, one_way=True, classes=True)
    pairs, count = town.ends.reshape(-1, 2), town.vertex_count
    start, end = town.coordinates[pairs[:, 0]], town.coordinates[pairs[:, 1]]
    bends = np.stack([(2 * start + end) / 3 + 3, (start + 2 * end) / 3 - 3], axis=1)
    corners = ((start + end) / 2)[:, None] + [(9, 9), (19, 9), (19, 19), (9, 19)]
    points = np.vstack([town.coordinates, np.hstack([bends, corners]).reshape(-1, 2)])
    is_open = town.roads.is_open.reshape(-1, 2).tolist()
    with osmium.SimpleWriter(path) as writer:
        for node, place in enumerate(points * _DEGREES_A_METRE + (11.5, 48), 1):
            writer.add_node(Node(id=node, location=tuple(place.tolist())))
        for street, (u, v) in enumerate((pairs + 1).tolist()):
            own, (along, against) = count + 1 + 6 * street, is_open[street]
            tags = {"highway": town.classes[street], "name": f"Street {street // 8}"}
            tags |= {"surface": "asphalt", "maxspeed": "50", "lit": "yes"}
            if not (along and against):
                tags["oneway"] = "yes" if along else "-1"
            writer.add_way(Way(id=2 * street + 1, nodes=[u, own, own + 1, v], tags=tags))
            house = [*range(own + 2, own + 6), own + 2]
            writer.add_way(Way(id=2 * street + 2, nodes=house, tags={"building": "yes"}))


def extracts(_: Data, streets: int = _STREETS) -> None:
    title = "Reading an extract with directions, start-up included"
    table = Table(title, "file", "streets", "time", "memory", "target")
    with tempfile.TemporaryDirectory() as folder:
        took = {}
        for name, size in (("a.osm.pbf", streets), ("a.osm", streets), ("b.osm.pbf", 10 * streets)):
            write_extract(Path(folder, name), size)
            began = time.perf_counter()
            command = [sys.executable, "-c", _PROGRAM, str(Path(folder, name))]
            edges, kilobytes = map(int, subprocess.check_output(command).split())
            took[name], megabytes = time.perf_counter() - began, kilobytes / 1024
            target = f"{_SECONDS} s and 1 GB"
            met = took[name] <= _SECONDS and megabytes <= _MEGABYTES
            if size > streets:
                target = f"at most {_GROWTH} times the first"
                met = took[name] <= _GROWTH * took["a.osm.pbf"]
            kind, figures = name.partition(".")[2], (seconds(took[name]), f"{megabytes:,.0f} MB")
            table.row(kind, f"{edges:,}", *figures, target, met=met and edges == size)


PARTS = (extracts,)
