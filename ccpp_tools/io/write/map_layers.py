"""The route along each street's shape, in the direction travelled: GeoJSON, GPX and GeoPackage."""

from __future__ import annotations

import json
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.route_stats import moment_text
from ccpp_tools.io.saved_route import json_name
from ccpp_tools.io.street_shapes import arc_shapes, in_degrees
from ccpp_tools.io.write.step_table import step_columns
from ccpp_tools.route import Route

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_TEXTS = ("from", "to", "street", "action", "clock", "name")


def route_geojson(route: Route) -> str:
    """A LineString for each step."""
    columns = step_columns(route)
    for end in ("from", "to"):
        columns[end] = list(map(json_name, columns[end]))
    shapes = arc_shapes(in_degrees(route.instance), route.arcs)
    features = [
        {
            "type": "Feature",
            "properties": dict(zip(columns, values, strict=True)),
            "geometry": {"type": "LineString", "coordinates": shape.tolist()},
        }
        for shape, *values in zip(shapes, *columns.values(), strict=True)
    ]
    credit = {"attribution": route.instance.attribution} if route.instance.attribution else {}
    text = json.dumps({"type": "FeatureCollection", **credit, "features": features})
    return text.replace("<", "\\u003c") + "\n"  # web maps paste GeoJSON into <script>


def route_gpx(route: Route) -> str:
    """A track for each vehicle."""
    gpx = ElementTree.Element(
        "gpx", version="1.1", creator="ccpp-tools", xmlns="http://www.topografix.com/GPX/1/1"
    )
    globe = in_degrees(route.instance)
    if globe.attribution:
        metadata = ElementTree.SubElement(gpx, "metadata")
        ElementTree.SubElement(metadata, "desc").text = globe.attribution
    _add_point(gpx, "wpt", arc_shapes(globe, route.arcs[:1])[0][0], name=f"Depot {route.depot}")
    for number, part in route.by_vehicle.items():
        track = ElementTree.SubElement(gpx, "trk")
        title = f"Vehicle {number}" if globe.vehicles > 1 else "Route"
        ElementTree.SubElement(track, "name").text = f"{title} from {route.depot}"
        _add_steps(ElementTree.SubElement(track, "trkseg"), part, arc_shapes(globe, part.arcs))
    ElementTree.indent(gpx)
    body = _NOT_XML.sub("\ufffd", ElementTree.tostring(gpx, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _add_steps(segment: ElementTree.Element, part: Route, shapes: list[Floats]) -> None:
    """The point where a step starts describes it. GPX's own times are dates, which we lack."""
    columns = step_columns(part)
    cells = (columns[name] for name in ("from", "to", "street", "action", "time"))
    for shape, source, target, street, action, time in zip(shapes, *cells, strict=True):
        name = street or f"{source} to {target}"
        until = f"{action} until {moment_text(part.instance, time)}"
        _add_point(segment, "trkpt", shape[0], name=name, desc=until, type=action)
        for point in shape[1:-1]:
            _add_point(segment, "trkpt", point)
    _add_point(segment, "trkpt", shapes[-1][-1])


def _add_point(parent: ElementTree.Element, tag: str, point: Floats, **children: str) -> None:
    element = ElementTree.SubElement(parent, tag, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")
    for name, text in children.items():
        ElementTree.SubElement(element, name).text = text


def route_geopackage(route: Route) -> bytes:
    """The layer "route" has a line for each step, and "depot" a point."""
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    instance = route.instance
    shapes = arc_shapes(instance, route.arcs)
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    lines = shapely.to_wkb(shapely.linestrings(np.vstack(shapes), indices=owners))
    depot = shapely.to_wkb(shapely.points(shapes[0][:1]))
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "route.gpkg")
            _add_layer(path, "route", "LineString", lines, step_columns(route), instance)
            _add_layer(path, "depot", "Point", depot, {"name": [route.depot]}, instance)
            return path.read_bytes()
    except (OSError, DataLayerError, DataSourceError) as fault:
        raise InputError(f"cannot make the GeoPackage: {fault}") from None


def _add_layer(
    path: Path, name: str, kind: str, wkb: Any, columns: dict[str, list[Any]], instance: Instance
) -> None:
    from pyogrio.raw import write

    fields = [_field(title, values) for title, values in columns.items()]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        write(
            str(path),
            wkb,
            fields,
            list(columns),
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            crs=instance.crs or ("EPSG:4326" if instance.geographic else None),
            layer_options={"DESCRIPTION": instance.attribution} if instance.attribution else {},
            dataset_options={"VERSION": "1.2"},  # older QGIS releases warn about newer ones
        )


def _field(title: str, values: list[Any]) -> np.ndarray:
    if title in _TEXTS:
        return np.array([str(value).encode(errors="replace").decode() for value in values], object)
    numbers = np.array(values)
    return numbers if numbers.dtype.kind in "bif" else numbers.astype(np.float64)
