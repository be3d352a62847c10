"""Coordinates of vertices and shapes of streets, wherever a file keeps them."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.numbers import as_float
from ccpp_tools.io.reading.records import Position, Records

_EARTH_RADIUS = 6_371_009  # metres, the mean


def on_the_globe(points: Floats) -> bool:
    """Whether the points could be longitudes and latitudes."""
    return not (np.abs(points) > (180, 90)).any()


def distances(starts: Floats, ends: Floats, geographic: bool) -> Floats:
    """Great-circle metres between (longitude, latitude) points, or else distances in the plane."""
    if not geographic:
        return np.hypot(*(ends - starts).T)
    a, b = np.radians(starts), np.radians(ends)
    half = np.sin((b - a) / 2) ** 2
    haversine = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def axis_names(names: Sequence[str]) -> tuple[str, str, bool] | None:
    """The names for x and y, and whether they are longitude and latitude."""
    found = {columns.axis(name): name for name in reversed(names)}
    for geographic in (True, False):
        if (0, geographic) in found and (1, geographic) in found:
            return found[0, geographic], found[1, geographic], geographic
    return None


def node_positions(nodes: Mapping[Any, Mapping[str, Any]]) -> tuple[dict[Any, Position], bool]:
    """Positions from node attributes, and whether they are called longitude and latitude."""
    axes = axis_names(list({str(key): None for data in nodes.values() for key in data}))
    positions = {}
    for name, data in nodes.items():
        pair = data.get("pos")
        if axes and not isinstance(pair, list | tuple | np.ndarray):
            pair = data.get(axes[0]), data.get(axes[1])
        if not axes and isinstance(data.get("graphics"), dict):
            pair = data["graphics"].get("x"), data["graphics"].get("y")
        if isinstance(pair, list | tuple | np.ndarray) and len(pair) >= 2:
            positions[name] = as_float(pair[0]), as_float(pair[1])
    return positions, bool(axes and axes[2])


def add_edge_geometry(records: Records) -> None:
    """Take shapes from a WKT attribute, and positions from columns such as from_x."""
    wkt = columns.find(records.attributes, "geometry", "wkt", "geom")
    if records.shapes is None and wkt is not None:
        records.shapes = [_line_string(text) for text in records.attributes[wkt]]
    for end, names in enumerate((records.sources, records.targets)):
        axes = axis_names([name for name in records.attributes if columns.end_of(name) == end])
        if axes is not None:
            xs, ys = (map(as_float, records.attributes[name]) for name in axes[:2])
            found = dict(zip(names, zip(xs, ys, strict=True), strict=True))
            records.positions = found | records.positions
            records.geographic |= axes[2]


def locate(
    records: Records, vertices: Sequence[Hashable], ends: Ints
) -> tuple[Floats | None, list[Floats | None] | None]:
    """The coordinates of the vertices, and each record's shape from its source to its target."""
    if not records.positions and records.shapes is None:
        return None, None
    unknown = (np.nan, np.nan)
    points = np.array([records.positions.get(vertex, unknown) for vertex in vertices])
    shapes = None if records.shapes is None else list(records.shapes)
    for record, shape in enumerate(shapes or ()):
        if shapes and shape is not None:
            pair = ends[2 * record : 2 * record + 2]
            tips, known = shape[[0, -1]], points[pair]
            if np.nansum(np.abs(tips[::-1] - known)) < np.nansum(np.abs(tips - known)):
                shapes[record], tips = shape[::-1], tips[::-1]
            points[pair] = np.where(np.isnan(known), tips, known)
    return (None, None) if np.isnan(points).any(axis=1).all() else (points, shapes)


def _line_string(text: Any) -> Floats | None:
    match = re.fullmatch(r"\s*(?:MULTI)?LINESTRING[ ZM]*\(+([^()]+)\)+\s*", str(text), re.I)
    pairs = [point.split()[:2] for point in match[1].split(",")] if match else []
    if len(pairs) < 2 or any(len(pair) < 2 for pair in pairs):
        return None
    shape = np.array([(as_float(x), as_float(y)) for x, y in pairs])
    return None if np.isnan(shape).any() else shape
