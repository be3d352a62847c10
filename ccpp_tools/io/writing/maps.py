"""GeoJSON and GPX: the route along each street's shape, in the direction travelled."""

from __future__ import annotations

import json
import re
from xml.etree import ElementTree

from ccpp_tools.core.arrays import Floats
from ccpp_tools.io.writing.geometry import arc_shapes, in_degrees
from ccpp_tools.io.writing.route_file import json_name, version_for
from ccpp_tools.io.writing.tables import step_columns
from ccpp_tools.io.writing.wording import moment_text
from ccpp_tools.route import Route

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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
    text = json.dumps({"type": "FeatureCollection", "features": features})
    return text.replace("<", "\\u003c") + "\n"  # web maps paste GeoJSON into <script>


def route_gpx(route: Route) -> str:
    """A track for each vehicle."""
    gpx = ElementTree.Element(
        "gpx", version="1.1", creator="ccpp-tools", xmlns="http://www.topografix.com/GPX/1/1"
    )
    globe = in_degrees(route.instance)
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
    columns, is_timed = step_columns(part), version_for(part.instance) > 1
    cells = (columns[name] for name in ("from", "to", "street", "action", "time"))
    for shape, source, target, street, action, time in zip(shapes, *cells, strict=True):
        name = street or f"{source} to {target}"
        until = {"desc": f"{action} until {moment_text(part.instance, time)}"} if is_timed else {}
        _add_point(segment, "trkpt", shape[0], name=name, **until, type=action)
        for point in shape[1:-1]:
            _add_point(segment, "trkpt", point)
    _add_point(segment, "trkpt", shapes[-1][-1])


def _add_point(parent: ElementTree.Element, tag: str, point: Floats, **children: str) -> None:
    element = ElementTree.SubElement(parent, tag, lat=f"{point[1]:.7f}", lon=f"{point[0]:.7f}")
    for name, text in children.items():
        ElementTree.SubElement(element, name).text = text
