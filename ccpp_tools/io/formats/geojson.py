"""GeoJSON, and the like JSON of Esri's servers. Neither needs a library."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.io.geo.lines import LARGEST_COORDINATE, Lines, parse_cells
from ccpp_tools.io.geo.osm_tags import ATTRIBUTION
from ccpp_tools.io.geo.topology import Features, map_table
from ccpp_tools.io.table.edge_table import EdgeTable, by_attribute
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.options import ReadOptions


def parse_geojson(source: SourceFile, options: ReadOptions) -> EdgeTable:
    features, crs = _features(source)
    shapes, owners, properties = [], [], []
    for index, feature in enumerate(features):
        parts = [
            points
            for geometry in _simple(feature.get("geometry"))
            for points in _line_strings(source, index, geometry)
        ]
        shapes += parts
        owners += [index] * len(parts)
        about = feature.get("properties", feature.get("attributes"))
        properties.append(about if parts and isinstance(about, dict) else {})
    found = Features(
        len(features),
        Lines.of(shapes, owners),
        by_attribute(properties),
        lambda feature: f"{source.name}, feature {feature}",
        crs,
    )
    return map_table(source, found, options)


def geojson_polygons(source: SourceFile) -> tuple[Any, str]:
    features, crs = _features(source)
    simple = (part for feature in features for part in _simple(feature.get("geometry")))
    return parse_cells([None, *map(json.dumps, simple)])[0], crs


def _features(source: SourceFile) -> tuple[list[dict[str, Any]], str]:
    """The features, and the name of their coordinate system."""
    document = source.json()
    if isinstance(document, dict):
        alone = document if "geometry" in document else {"geometry": document}
        features, crs = document.get("features", [alone]), document.get("crs") or "CRS84"
        if isinstance(crs, dict) and isinstance(about := crs.get("properties"), dict):
            crs = f"EPSG:{about['code']}" if "code" in about else about.get("name", crs)
        if isinstance(about := document.get("spatialReference"), dict):
            crs = about.get("wkt") or about.get("latestWkid") or about.get("wkid") or crs
            crs = f"{'ESRI' if crs > 100_000 else 'EPSG'}:{crs}" if isinstance(crs, int) else crs
        if "openstreetmap" in f"{document.get('attribution')}{document.get('copyright')}".lower():
            source.attribution = ATTRIBUTION
        if document.get("exceededTransferLimit"):
            source.notes.append("the server sent only part of its features, so streets are missing")
        if isinstance(features, list) and all(isinstance(item, dict) for item in features):
            return features, str(crs)
    raise source.error('expected a GeoJSON object with a list of "features"')


def _simple(geometry: Any) -> Iterator[dict[str, Any]]:
    """The geometry itself, or those that it collects."""
    waiting = [geometry]
    while waiting:
        if isinstance(geometry := waiting.pop(), dict):
            if isinstance(geometry.get("geometries"), list):
                waiting += reversed(geometry["geometries"])
            elif "paths" in geometry:
                yield {"type": "MultiLineString", "coordinates": geometry["paths"]}
            else:
                yield geometry


def _line_strings(source: SourceFile, feature: int, geometry: dict[str, Any]) -> list[Floats]:
    kind = str(geometry.get("type")).lower()
    if kind not in ("linestring", "multilinestring") or geometry.get("coordinates") == []:
        return []
    try:
        parts = [geometry["coordinates"]] if kind == "linestring" else geometry["coordinates"]
        lines = [np.array([point[:2] for point in part], np.float64) for part in parts]
        if all(
            p.shape[1:] == (2,) and len(p) > 1 and abs(p).max() < LARGEST_COORDINATE for p in lines
        ):
            return lines
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise source.error(f"feature {feature}: a line needs two or more [x, y] points")
