"""The two uses of positions that a user supplies: a file of nodes, and a depot by position."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.cells import split_table
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.geometry import axis_names, distances
from ccpp_tools.io.reading.numbers import as_float, is_number
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source

_NODE_NAMES = ("id", "node", "node id", "osmid", "vertex", "stop id", "station", "name")


def add_node_file(nodes: Source, records: Records) -> list[str]:
    """Read a table of (name, x, y) or a DIMACS coordinate file. Return notes for the user."""
    is_dimacs = re.search(r"^p aux sp co", nodes.text, re.M)
    if is_dimacs:
        nodes.text = re.sub(r"^(v |[cp]\b.*)", "", nodes.text, flags=re.M)
    table = split_table(nodes, lambda cells: axis_names(cells) is not None)
    header = table.header or ["id", "x", "y"]
    x, y, geographic = axis_names(header) or ("", "", False)
    if not x or table.width < 3:
        raise nodes.error("expected the columns id, x, y or id, longitude, latitude")
    others = [name for name in header if name not in (x, y)]
    used = {*records.sources, *records.targets}
    usual = columns.find(others, *_NODE_NAMES) or others[0]
    key = max([usual, *others], key=lambda name: len(used & {*table.column(header.index(name))}))

    positions = {}
    cells = (table.column(header.index(name)) for name in (key, x, y))
    for line, name, *pair in zip(table.lines, *cells, strict=True):
        for cell in pair:
            if cell and not (is_number(cell) and np.isfinite(as_float(cell))):
                raise nodes.error(f"the coordinate {cell[:40]!r} is not a number", line)
        if all(pair):
            positions[name] = as_float(pair[0]), as_float(pair[1])
    missing = sorted(used - positions.keys())
    if len(missing) == len(used):
        raise nodes.error(f"no row names a vertex of the graph, such as {missing[0]!r}")
    records.positions, records.geographic = positions, geographic
    notes = [f"{nodes.name}: {note}" for note in nodes.notes]
    if missing:
        notes.append(f"{nodes.name} has no position for {columns.listing(missing)}")
    return notes


def nearest_vertex(draft: Draft, depot: Hashable) -> Hashable | None:
    """If `depot` is a position and no vertex's name, the vertex nearest to it."""
    parts = depot if isinstance(depot, tuple) else str(depot).strip("() ").split(",")
    point = np.array([as_float(part) for part in parts])
    if len(point) != 2 or np.isnan(point).any() or str(depot) in draft.vertices:
        return None
    if draft.coordinates is None:
        raise InputError(
            f"{draft.name}: the depot {depot!r} is not a vertex, and a position needs "
            "coordinates; add them with --nodes"
        )
    used = np.unique(draft.ends)
    points = draft.coordinates[used]
    if np.isnan(points).any(axis=1).all():
        return None
    away, swapped = (distances(at, points, draft.geographic) for at in (point, point[::-1]))
    if draft.geographic and np.nanmin(swapped) < np.nanmin(away) / 10:
        away = swapped
        draft.notes.append("took the depot's position as latitude, longitude")
    vertex = draft.vertices[used[np.nanargmin(away)]]
    distance = f"{np.nanmin(away):,.0f} m" if draft.geographic else f"{np.nanmin(away):g}"
    draft.notes.append(f"the vertex nearest to the depot's position is {vertex!r}, {distance} away")
    return vertex
