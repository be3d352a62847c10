"""GeoJSON and GPX: the route along each street's shape, in the direction travelled."""

from __future__ import annotations

import json
import re
from xml.etree import ElementTree

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.writing.route_file import json_name
from ccpp_tools.io.writing.tables import action, street_names
from ccpp_tools.route import Route

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_mappable(instance: Instance, path: object, needs_globe: bool) -> None:
    if instance.coordinates is None:
        cause = "the graph has no coordinates; add them with --nodes"
    elif len(unknown := np.flatnonzero(np.isnan(instance.coordinates).any(axis=1))):
        cause = f"the vertex {instance.vertices[unknown[0]]!r} has no position; see --nodes"
    elif needs_globe and not instance.geographic:
        cause = (
            "GPX needs longitude and latitude; if the coordinates are those, name their "
            "columns lon and lat, or else write .geojson"
        )
    else:
        return
    raise InputError(f"cannot write {path}: {cause}")


def route_geojson(route: Route) -> str:
    """A LineString for each step."""
    parts = zip(route, street_names(route), _step_shapes(route), strict=True)
    features = [
        {
            "type": "Feature",
            "properties": {
                "step": number,
                "edge": step.edge,
                "from": json_name(step.source),
                "to": json_name(step.target),
                "street": street,
                "action": action(step.serves),
                "serves": step.serves,
                "time": step.time,
            },
            "geometry": {"type": "LineString", "coordinates": shape.tolist()},
        }
        for number, (step, street, shape) in enumerate(parts, 1)
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return text.replace("<", "\\u003c") + "\n"  # web maps paste GeoJSON into <script>


def route_gpx(route: Route) -> str:
    """One track. The point where a step starts carries its street's name and its action."""
    gpx = ElementTree.Element(
        "gpx", version="1.1", creator="ccpp-tools", xmlns="http://www.topografix.com/GPX/1/1"
    )
    shapes = _step_shapes(route)
    _add_point(gpx, "wpt", shapes[0][0], name=f"Depot {route.depot}")
    track = ElementTree.SubElement(gpx, "trk")
    ElementTree.SubElement(track, "name").text = f"Route from {route.depot}"
    segment = ElementTree.SubElement(track, "trkseg")
    for step, street, shape in zip(route, street_names(route), shapes, strict=True):
        name = street or f"{step.source} to {step.target}"
        _add_point(segment, "trkpt", shape[0], name=name, type=action(step.serves))
        for point in shape[1:-1]:
            _add_point(segment, "trkpt", point)
    _add_point(segment, "trkpt", shapes[-1][-1])
    ElementTree.indent(gpx)
    body = _NOT_XML.sub("\ufffd", ElementTree.tostring(gpx, "unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _add_point(parent: ElementTree.Element, tag: str, point: Floats, **children: str) -> None:
    element = ElementTree.SubElement(parent, tag, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")
    for name, text in children.items():
        ElementTree.SubElement(element, name).text = text


def _step_shapes(route: Route) -> list[Floats]:
    instance, shapes = route.instance, []
    assert instance.coordinates is not None
    for arc in route.arcs.tolist():
        shape = instance.shapes[arc >> 1] if instance.shapes else None
        if shape is None:
            shapes.append(instance.coordinates[instance.ends[[arc, arc ^ 1]]])
        else:
            shapes.append(shape[::-1] if arc & 1 else shape)
    return shapes
