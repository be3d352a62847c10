"""A file that gives the positions of the vertices, and those positions in a saved route."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.delimited import split_table
from ccpp_tools.io.geo.positions import axis_names
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import DEGREES
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.values import as_float, is_number

_NODE_NAMES = ("id", "node", "node id", "osmid", "vertex", "stop id", "station", "name")


def add_node_file(nodes: SourceFile, table: EdgeTable) -> list[str]:
    """Read a table of (name, x, y) or a DIMACS coordinate file. Return notes for the user."""
    is_dimacs = re.search(r"^p aux sp co", nodes.text, re.M)
    if is_dimacs:
        nodes.text = re.sub(r"^(v |[cp]\b.*)", "", nodes.text, flags=re.M)
    raw = split_table(nodes, lambda cells: axis_names(cells) is not None)
    header = raw.header or ["id", "x", "y"]
    x, y, geographic = axis_names(header) or ("", "", False)
    if not x or raw.width < 3:
        raise nodes.error("expected the columns id, x, y or id, longitude, latitude")
    others = [name for name in header if name not in (x, y)]
    vertex_of = {str(vertex): vertex for vertex in (*table.sources, *table.targets)}
    used = set(vertex_of)
    usual = columns.find(others, *_NODE_NAMES) or others[0]
    key = max([usual, *others], key=lambda name: len(used & {*raw.column(header.index(name))}))

    positions = {}
    cells = (raw.column(header.index(name)) for name in (key, x, y))
    for line, name, *pair in zip(raw.lines, *cells, strict=True):
        for cell in pair:
            if cell and not (is_number(cell) and np.isfinite(as_float(cell))):
                raise nodes.error(f"the coordinate {cell[:40]!r} is not a number", line)
        if all(pair):
            positions[name] = as_float(pair[0]), as_float(pair[1])
    missing = sorted(used - positions.keys())
    if len(missing) == len(used):
        raise nodes.error(f"no row names a vertex of the graph, such as {missing[0]!r}")
    table.positions = {vertex_of[name]: positions[name] for name in used & positions.keys()}
    if geographic:
        table.system = DEGREES
    notes = [f"{nodes.name}: {note}" for note in nodes.notes]
    if missing:
        notes.append(f"{nodes.name} has no position for {columns.listing(missing)}")
    return notes


def nodes_to_save(
    vertices: Sequence[Hashable], points: Floats | None, geographic: bool
) -> dict[str, Any]:
    assert points is not None
    placed = np.flatnonzero(~np.isnan(points).any(axis=1)).tolist()
    positions = {str(vertices[vertex]): points[vertex].tolist() for vertex in placed}
    return {"geographic": geographic, "positions": positions}


def add_saved_nodes(saved: dict[str, Any], table: EdgeTable) -> None:
    try:
        known = {name: (as_float(x), as_float(y)) for name, (x, y) in saved["positions"].items()}
    except (KeyError, AttributeError, TypeError, ValueError):
        raise InputError(
            "`nodes` takes a file, or the positions that a saved route holds"
        ) from None
    table.positions = {
        v: known[str(v)] for v in (*table.sources, *table.targets) if str(v) in known
    }
    if saved.get("geographic"):
        table.system = DEGREES
