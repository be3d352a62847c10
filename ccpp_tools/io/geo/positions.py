"""Coordinates of vertices and shapes of streets, in an input that names its vertices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.io.geo.lengths import MEASURED, rounded_lengths
from ccpp_tools.io.geo.lines import Lines, shape_column
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import (
    DEGREES,
    CoordinateSystem,
    guessed_system,
    named_system,
    on_the_globe,
)
from ccpp_tools.io.table.edge_table import EdgeTable, Position
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import as_float

_Nodes = Mapping[Any, Mapping[str, Any]]


def axis_names(
    names: Sequence[str], kinds: Sequence[bool] = (True, False)
) -> tuple[str, str, bool] | None:
    """The names for x and y, and whether they are longitude and latitude: the first of `kinds`."""
    found = {columns.axis(name): name for name in reversed(names)}
    for geographic in kinds:
        if (0, geographic) in found and (1, geographic) in found:
            return found[0, geographic], found[1, geographic], geographic
    return None


def node_positions(
    source: Source, nodes: _Nodes, crs: Any
) -> tuple[dict[Any, Position], CoordinateSystem]:
    """A graph's `crs` speaks of x and y, and of its shapes, even if nodes have lon and lat too."""
    names = list({str(key): None for data in nodes.values() for key in data})
    axes = axis_names(names, (False, True) if crs else (True, False))
    positions = {}
    for name, data in nodes.items():
        pair = data.get("pos")
        if isinstance(data.get("graphics"), dict) and pair is None:
            pair = data["graphics"].get("x"), data["graphics"].get("y")
        if axes and axes[0] in data:
            pair = data[axes[0]], data.get(axes[1])
        if isinstance(pair, list | tuple | np.ndarray) and len(pair) >= 2:
            positions[name] = as_float(pair[0]), as_float(pair[1])
    if axes and axes[2]:
        return positions, DEGREES
    points = np.array(list(positions.values())).reshape(-1, 2)
    return positions, named_system(source, crs, points) if crs and positions else CoordinateSystem()


def add_edge_geometry(source: Source, table: EdgeTable, weight: str | None) -> None:
    """Take positions from columns such as from_x, and shapes from a column of lines."""
    for end, names in enumerate((table.sources, table.targets)):
        axes = axis_names([name for name in table.attributes if columns.end_of(name) == end])
        if axes is not None:
            xs, ys = (map(as_float, table.attributes[name]) for name in axes[:2])
            found = dict(zip(names, zip(xs, ys, strict=True), strict=True))
            table.positions = found | table.positions
            if axes[2] and not table.system.is_known:
                table.system = DEGREES
    positions = table.positions.values() if table.system.geographic else ()
    if positions and not on_the_globe(np.array(list(positions))):
        table.system = CoordinateSystem()
    if table.shapes is None and (name := shape_column(table.attributes)):
        _add_shapes(source, table, name, measure=weight == MEASURED)


def end_positions(table: EdgeTable) -> Floats:
    """(2k, 2) for the source and the target of each record, with NaN where they are unknown."""
    pairs = zip(table.sources, table.targets, strict=True)
    return np.array([table.positions.get(end, (np.nan, np.nan)) for pair in pairs for end in pair])


def locate(
    table: EdgeTable, vertices: Sequence[Hashable], ends: Ints
) -> tuple[Floats | None, list[Floats | None] | None]:
    """The coordinates of the vertices, and each record's shape from its source to its target."""
    if not table.positions and table.shapes is None:
        return None, None
    points = np.full((len(vertices), 2), np.nan)
    if table.positions:
        points[:] = [table.positions.get(vertex, (np.nan, np.nan)) for vertex in vertices]
    shapes = None if table.shapes is None else list(table.shapes)
    if shapes is not None:
        _orient(shapes, points, ends)
    return (None, None) if np.isnan(points).any(axis=1).all() else (points, shapes)


def _add_shapes(source: Source, table: EdgeTable, name: str, measure: bool) -> None:
    from ccpp_tools.io.geo.lines import lines_in, parse_cells, whole_shapes

    geometries, crs, unread = parse_cells(table.attributes[name])
    if unread:
        where = source.short(table.place(unread[0]))
        source.notes.append(f"could not read {counted(len(unread), 'shape')}, from {where}")
    lines = lines_in(geometries, table.place)
    if not len(lines.owner):
        return
    if table.positions and table.system.geographic and not on_the_globe(lines.points):
        source.notes.append(f"{name!r} is ignored: it is not in degrees, as the vertices are")
        return
    if crs and not table.system.is_known:
        table.system = named_system(source, crs, lines.points)
    elif not table.system.is_known:
        table.system = guessed_system(source, lines.points, lines.lengths(False))
    table.shapes = whole_shapes(lines, len(geometries))
    if measure:
        lengths = Lines.of_edges(end_positions(table), None).lengths(table.system.geographic)
        drawn = np.unique(lines.owner)  # OSMnx gives a straight street no shape
        lengths[drawn] = lines.lengths_by_owner(table.system.geographic)[drawn]
        if not np.isnan(lengths).any():
            table.attributes[MEASURED] = rounded_lengths(lengths, table.system)


def _orient(shapes: list[Floats | None], points: Floats, ends: Ints) -> None:
    """Turn the shapes that run backwards, and place each unplaced vertex at a tip."""
    lines = Lines.of_edges(points[ends], shapes)
    tips, guessed = lines.points[lines.tips], points.copy()
    guessed[ends[::-1]] = tips.reshape(-1, 2)[::-1]
    guessed = np.where(np.isnan(points), guessed, points)
    if not (
        np.isnan(guessed[ends]).any() or is_backwards(tips, guessed[ends.reshape(-1, 2)]).any()
    ):
        points[:] = guessed
        return
    for record, shape in enumerate(shapes):
        if shape is not None:
            pair, own = ends[2 * record : 2 * record + 2], tips[record]
            if is_backwards(own, points[pair]):
                shapes[record], own = shape[::-1], own[::-1]
            points[pair] = np.where(np.isnan(points[pair]), own, points[pair])


def is_backwards(tips: Floats, known: Floats) -> Any:
    turned, kept = (np.nansum(np.abs(t - known), axis=(-2, -1)) for t in (tips[..., ::-1, :], tips))
    return turned < kept
