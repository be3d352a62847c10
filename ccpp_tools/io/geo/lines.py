"""Many polylines in flat arrays, and how they are taken from cells and from shapely's shapes.

shapely is imported late, so that a table without lines does not load it.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.errors import InputError
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import CoordinateSystem, distances
from ccpp_tools.io.table.values import is_blank

_WKT = re.compile(r"\s*(SRID=\d+\s*;\s*)?((MULTI)?LINESTRING|GEOMETRYCOLLECTION)[ ZM]*\(", re.I)
_WKB = re.compile(r"0[01]([0-9a-fA-F]{2}){40,}$")
_JSON = re.compile(r'\s*\{.*"(Multi)?LineString"', re.S)
# Bare lists of points, or Esri's object that holds them.
_POINT_LISTS = re.compile(r"""(\s*\{.*?["']paths["']\s*:)?\s*(\[\s*\[[-+\d\s.,eE\[\]]*\])""", re.S)

LARGEST_COORDINATE = 1e15  # a larger number is a placeholder or a fault
_MOST_NESTING = 20  # GEOS parses collections by recursion
_SRID = re.compile(r"\s*SRID=(\d+)\s*;", re.I)
_LINE_TYPES = 1, 2  # shapely's numbers for a line and a ring
_FIRST_MULTIPLE_TYPE = 4  # from this number on, a geometry has parts


class Lines(NamedTuple):
    """Line i is points[first[i]:first[i + 1]], and has two points or more."""

    points: Floats  # (p, 2)
    first: Ints  # (k + 1,)
    owner: Ints  # (k,) the feature or record that each line is a part of, never falling
    nodes: Ints  # (p,) lines meet where these are equal

    @classmethod
    def counted(cls, points: Floats, counts: Any, owner: Any, nodes: Ints | None = None) -> Lines:
        first = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
        nodes = np.arange(len(points)) if nodes is None else nodes
        return cls(points, first, np.asarray(owner, np.int64), nodes)

    @classmethod
    def of(cls, shapes: Sequence[Floats], owner: Any) -> Lines:
        points = np.concatenate(shapes) if len(shapes) else np.empty((0, 2))
        return cls.counted(points, list(map(len, shapes)), owner)

    @classmethod
    def of_edges(cls, tips: Floats, shapes: Sequence[Floats | None] | None) -> Lines:
        """Each edge's shape, or else the straight line between its `tips`, which may be NaN."""
        if shapes is None:
            return cls.counted(tips, np.full(len(tips) // 2, 2), np.arange(len(tips) // 2))
        whole = [tips[2 * e : 2 * e + 2] if s is None else s for e, s in enumerate(shapes)]
        return cls.of(whole, np.arange(len(whole)))

    @property
    def line_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.owner)), np.diff(self.first))

    @property
    def tips(self) -> Ints:
        """(k, 2) where each line's first and last points are."""
        return np.column_stack([self.first[:-1], self.first[1:] - 1])

    @property
    def segments(self) -> Ints:
        """The points that another point of their line follows."""
        return np.delete(np.arange(len(self.points)), self.first[1:] - 1)

    def shapes(self) -> list[Floats]:
        return [self.points[a:b] for a, b in pairwise(self.first.tolist())]

    def only(self, kept: Flags) -> Lines:
        counts = np.diff(self.first)
        within = np.repeat(kept, counts)
        return Lines.counted(
            self.points[within], counts[kept], self.owner[kept], self.nodes[within]
        )

    def without_repeats(self, same: Flags) -> Lines:
        """Drop each point that is the `same` as the one before: it would look like a junction."""
        kept = np.concatenate([[True], ~same])
        kept[self.first[:-1]] = True
        counts = np.add.reduceat(kept, self.first[:-1], dtype=np.int64)
        kept[self.first[1:][counts == 1] - 1] = True
        return Lines.counted(self.points[kept], counts.clip(2), self.owner, self.nodes[kept])

    def cut(self, at: Flags) -> Lines:
        """Cut at the chosen points. A line's own ends may be among them or not."""
        is_inner = at.copy()
        is_inner[self.tips] = False
        index = np.repeat(np.arange(len(at)), 1 + is_inner)
        pieces = 1 + np.add.reduceat(is_inner, self.first[:-1], dtype=np.int64)
        is_start = is_inner.copy()
        is_start[self.first[:-1]] = True
        starts = (np.cumsum(1 + is_inner) - 1)[is_start]
        first = np.append(starts, len(index))
        return Lines(self.points[index], first, np.repeat(self.owner, pieces), self.nodes[index])

    def lengths(self, geographic: bool) -> Floats:
        return self._lengths(self.points, geographic)

    def lengths_by_owner(self, geographic: bool) -> Floats:
        return np.bincount(self.owner, self.lengths(geographic)).astype(np.float64)

    def metres(self, system: CoordinateSystem) -> Floats:
        return self._lengths(system.to_degrees(self.points), True)

    def geometries(self) -> Any:
        import shapely

        return shapely.linestrings(self.points, indices=self.line_of_point)

    def _lengths(self, points: Floats, geographic: bool) -> Floats:
        steps = np.append(distances(points[:-1], points[1:], geographic), 0)
        steps[self.first[1:] - 1] = 0
        return np.add.reduceat(steps, self.first[:-1])


def shape_column(attributes: Mapping[str, Sequence[Any]]) -> str | None:
    """The column that holds lines, whatever its name."""
    usual = columns.find(attributes, *columns.SHAPE_NAMES)
    for name in attributes if usual is None else (usual, *attributes):
        cells = attributes[name][: None if name == usual else 20]
        if any(map(_is_line, cells)) or (name == usual and any(map(_listed_lines, cells[:20]))):
            return name
    return None


def _is_line(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_WKT.match(cell) or _WKB.match(cell) or _JSON.match(cell))
    return getattr(cell, "geom_type", "").endswith(("LineString", "Collection"))


def _listed_lines(cell: Any) -> str | None:
    """The GeoJSON for a cell that only lists the points of one line or of several."""
    match = _POINT_LISTS.match(str(cell)) if isinstance(cell, str | list | dict) else None
    if match is None:
        return None
    try:
        lists = json.loads(match[2])
        paths = lists if isinstance(lists[0][0], list) else [lists]
        points = [[point[:2] for point in path] for path in paths]
    except (ValueError, IndexError, TypeError, RecursionError):
        return None
    return json.dumps({"type": "MultiLineString", "coordinates": points})


def parse_cells(cells: Sequence[Any]) -> tuple[Any, str | None, list[int]]:
    """Return the geometries, the system that they name, and the cells that could not be read."""
    import shapely

    geometries = np.full(len(cells), None, object)
    batches: dict[Any, dict[int, str]] = {}
    code = None
    for row, cell in enumerate(cells):
        cell = _listed_lines(cell) or cell
        if isinstance(cell, shapely.Geometry):
            geometries[row] = cell
        elif (
            isinstance(cell, str)
            and max(map(cell.upper().count, ("COLLECTION", '"GEOMETRIES'))) < _MOST_NESTING
        ):
            if prefix := _SRID.match(cell):
                code, cell = code or int(prefix[1][:9]), cell[prefix.end() :]
            parse = shapely.from_geojson if cell.startswith("{") else shapely.from_wkt
            batches.setdefault(shapely.from_wkb if _WKB.match(cell) else parse, {})[row] = cell
    with np.errstate(all="ignore"):
        for parse, texts in batches.items():
            geometries[list(texts)] = parse(
                np.array([*texts.values()], object), on_invalid="ignore"
            )
    code = code or int(shapely.get_srid(geometries).max())
    missing = np.flatnonzero(shapely.is_missing(geometries)).tolist()
    unread = [row for row in missing if not is_blank(cells[row])]
    return geometries, f"EPSG:{code}" if code > 0 else None, unread


def simple_parts(geometries: Any) -> tuple[Any, Any]:
    """The points, lines and polygons in the geometries, and the geometry that each is from."""
    import shapely

    parts, owner = shapely.get_parts(geometries, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_MULTIPLE_TYPE).any():
        parts, index = shapely.get_parts(parts, return_index=True)
        owner = owner[index]
    filled = ~shapely.is_empty(parts)
    return parts[filled], owner[filled]


def lines_in(geometries: Any, place: Callable[[int], str]) -> Lines:
    import shapely

    parts, owner = simple_parts(geometries)
    is_line = np.isin(shapely.get_type_id(parts), _LINE_TYPES)
    parts, owner = parts[is_line], owner[is_line]
    lines = Lines.counted(shapely.get_coordinates(parts), shapely.get_num_points(parts), owner)
    is_sound = (np.abs(lines.points) < LARGEST_COORDINATE).all(axis=1)
    if not is_sound.all():
        where = place(int(owner[lines.line_of_point[is_sound.argmin()]]))
        raise InputError(f"{where}: a point of the line is not a pair of numbers")
    return lines


def whole_shapes(lines: Lines, count: int) -> list[Floats | None]:
    """One polyline for each of `count` owners. Parts are chained, across gaps if need be."""
    parts: dict[int, list[Floats]] = {}
    for owner, shape in zip(lines.owner.tolist(), lines.shapes(), strict=True):
        parts.setdefault(owner, []).append(shape)
    return [_chained(parts[owner]) if owner in parts else None for owner in range(count)]


def _chained(parts: list[Floats]) -> Floats:
    if len(parts) == 1:
        return parts[0]
    import shapely

    together = shapely.MultiLineString(parts)
    for directed in (True, False):
        merged = shapely.line_merge(together, directed=directed)
        if merged.geom_type == "LineString":
            return shapely.get_coordinates(merged)
    return np.concatenate(parts)
