"""Lines out of shapely's geometries, and geometries out of the cells of a table."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading.maps.lines import Lines
from ccpp_tools.io.reading.maps.spotting import WKB
from ccpp_tools.io.reading.records import is_blank

LARGEST_COORDINATE = 1e15
_MOST_NESTING = 20
_SRID = re.compile(r"\s*SRID=(\d+)\s*;", re.I)
_LINE_TYPES, _FIRST_MULTIPLE_TYPE = (1, 2), 4  # shapely's numbers for the kinds of geometry


def parse_cells(cells: Sequence[Any]) -> tuple[Any, str | None, list[int]]:
    """Return the geometries, the system that they name, and the cells that could not be read."""
    import shapely

    geometries = np.full(len(cells), None, object)
    batches: dict[Any, dict[int, str]] = {}
    code = None
    for row, cell in enumerate(cells):
        if isinstance(cell, shapely.Geometry):
            geometries[row] = cell
        elif (
            isinstance(cell, str)
            and max(map(cell.upper().count, ("COLLECTION", '"GEOMETRIES'))) < _MOST_NESTING
        ):
            if prefix := _SRID.match(cell):
                code, cell = code or int(prefix[1][:9]), cell[prefix.end() :]
            parse = shapely.from_geojson if cell.startswith("{") else shapely.from_wkt
            batches.setdefault(shapely.from_wkb if WKB.match(cell) else parse, {})[row] = cell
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
