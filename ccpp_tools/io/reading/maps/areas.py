"""The streets that lie within a polygon."""

from __future__ import annotations

import os
import re
from typing import Any

import numpy as np
import shapely

from ccpp_tools.core.arrays import Flags
from ccpp_tools.io.formats.detection import detect_format
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.maps.lines import Lines
from ccpp_tools.io.reading.maps.shapes import parse_cells, simple_parts
from ccpp_tools.io.reading.maps.systems import System, named_system
from ccpp_tools.io.reading.source import Source

_POLYGON = 3  # shapely's number for the kind
_WKT = re.compile(r"\s*(SRID=\d+;\s*)?(MULTI)?POLYGON[ ZM]*\(", re.I)


def edges_within(draft: Draft, area: Any) -> tuple[Flags, str]:
    """Mark the edges whose middle is in the area. Return it too, as WKT in the graph's system."""
    if draft.coordinates is None or np.isnan(draft.coordinates[draft.ends]).any():
        raise draft.error("--within needs coordinates for every vertex; --nodes adds them")
    polygon = _polygon(area, draft.system)
    shapely.prepare(polygon)
    streets = Lines.of_edges(draft.coordinates[draft.ends], draft.shapes).geometries()
    inside = shapely.covers(polygon, shapely.line_interpolate_point(streets, 0.5, normalized=True))
    if not inside.any():
        spans = (_span(shape) for shape in (polygon, streets))
        raise draft.error(
            "no street lies --within the area: it spans {}, and they {}".format(*spans)
        )
    return inside, shapely.to_wkt(polygon, rounding_precision=-1, output_dimension=2)


def _polygon(area: Any, system: System) -> Any:
    source, crs = Source("--within"), getattr(area, "crs", None)
    if isinstance(area, shapely.Geometry) or (isinstance(area, str) and _WKT.match(area)):
        geometries, crs, _ = parse_cells([area])
    elif isinstance(area, str | os.PathLike):
        source = Source.load(area)
        geometries, crs = _in_file(source)
    else:
        geometries = parse_cells(list(getattr(area, "geometry", [None])))[0]
    parts = simple_parts(geometries)[0]
    parts = parts[shapely.get_type_id(parts) == _POLYGON]
    if crs is not None and len(parts):
        own = named_system(source, crs, shapely.get_coordinates(parts))
        parts = shapely.transform(parts, lambda points: own.convert(points, system))
    if len(parts) and np.isfinite(shapely.get_coordinates(parts)).all():
        parts = simple_parts(shapely.make_valid(parts))[0]
        if len(parts := parts[shapely.get_type_id(parts) == _POLYGON]):
            # Rounded, so that the text in a saved route is exactly this polygon.
            return shapely.transform(shapely.union_all(parts), lambda points: points.round(8))
    raise source.error("expected a polygon, as GeoJSON, WKT, KML, a shapefile or a GeoPackage")


def _in_file(source: Source) -> tuple[Any, Any]:
    kind = detect_format(source)
    if kind == "geojson":
        from ccpp_tools.io.formats.geojson import geojson_polygons

        return geojson_polygons(source)
    if kind in ("shp", "gpkg", "fgb", "kml"):
        from ccpp_tools.io.formats.gis import gis_polygons

        return gis_polygons(source, kind)
    return parse_cells([source.text.strip()])[:2]


def _span(shapes: Any) -> str:
    return "{:.8g},{:.8g} to {:.8g},{:.8g}".format(*shapely.total_bounds(shapes))
