"""An area, from a file, from WKT text or from an object of shapely or GeoPandas."""

from __future__ import annotations

import os
import re
from typing import Any

import numpy as np
import shapely

from ccpp_tools.io.formats.detection import GIS_FORMATS, detect_format
from ccpp_tools.io.formats.geojson import geojson_polygons
from ccpp_tools.io.formats.gis import gis_polygons
from ccpp_tools.io.geo.lines import parse_cells, simple_parts
from ccpp_tools.io.table.crs import CoordinateSystem, named_system
from ccpp_tools.io.table.source_file import SourceFile

_POLYGON = 3  # shapely's number for the kind
_WKT = re.compile(r"\s*(SRID=\d+;\s*)?(MULTI)?POLYGON[ ZM]*\(", re.I)


def read_polygon(area: Any, system: CoordinateSystem, keyword: str) -> Any:
    """One valid shape of shapely, in the given system."""
    source, crs = SourceFile(f"`{keyword}`"), getattr(area, "crs", None)
    if isinstance(area, shapely.Geometry) or (isinstance(area, str) and _WKT.match(area)):
        geometries, crs, _ = parse_cells([area])
    elif isinstance(area, str | os.PathLike):
        source = SourceFile.load(area)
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


def _in_file(source: SourceFile) -> tuple[Any, Any]:
    kind = detect_format(source)
    if kind == "geojson":
        return geojson_polygons(source)
    if kind in GIS_FORMATS:
        return gis_polygons(source, kind)
    return parse_cells([source.text.strip()])[:2]
