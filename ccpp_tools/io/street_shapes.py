"""The shapes of streets and of steps, in the input's system or in longitude and latitude."""

from __future__ import annotations

import dataclasses
import itertools
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.problem.left_out import LeftOut
from ccpp_tools.io.table.crs import DEGREES, CoordinateSystem


def is_placed(instance: Instance) -> bool:
    """Whether every vertex has a position."""
    return instance.coordinates is not None and not np.isnan(instance.coordinates).any()


def check_mappable(instance: Instance, path: object, needs_globe: bool) -> None:
    if instance.coordinates is None:
        cause = "the graph has no coordinates; add them with `nodes`"
    elif len(unknown := np.flatnonzero(np.isnan(instance.coordinates).any(axis=1))):
        cause = f"the vertex {instance.vertices[unknown[0]]!r} has no position; see `nodes`"
    elif needs_globe and not in_degrees(instance).geographic:
        cause = (
            "GPX needs longitude and latitude; if the coordinates are those, name their "
            "columns lon and lat, or else write .geojson"
        )
    else:
        return
    raise InputError(f"cannot write {path}: {cause}")


def in_degrees(instance: Instance) -> Instance:
    """The instance in the longitude and latitude of WGS 84, or as it is if that cannot be had."""
    system = CoordinateSystem(instance.crs, instance.geographic)
    if system.crs is None or system == DEGREES or not is_placed(instance):
        return instance
    from pyproj.exceptions import ProjError

    points = all_points(instance)
    try:
        degrees = system.convert(points, DEGREES)
    except ProjError:  # a site's own grid has no place on the globe
        return instance
    if np.isnan(degrees).any():
        return instance
    if not np.array_equal(degrees, points):
        instance = with_points(instance, degrees.round(8))
    return dataclasses.replace(instance, **DEGREES._asdict())


def whole_map(instance: Instance) -> Instance:
    """For drawing: the streets that were left out follow the edges, if they have a place.

    See `map_edges` for their numbers.
    """
    streets = [street for street in instance.left_out if _is_added(street)]
    if not (streets and is_placed(instance)):
        return instance
    assert instance.coordinates is not None
    number, points = {name: v for v, name in enumerate(instance.vertices)}, [instance.coordinates]
    for street in streets:
        assert street.line is not None
        for name, point in zip(street.ends, street.line[[0, -1]], strict=True):
            if name not in number:
                number[name] = len(number)
                points.append(point)

    def extended(by_edge: Any, field: str) -> tuple[Any, ...] | None:
        return None if by_edge is None else (*by_edge, *(getattr(s, field) for s in streets))

    nothing, metres = np.zeros(len(streets), np.int64), extended(instance.metres, "metres")
    return dataclasses.replace(
        instance,
        vertices=list(number),
        coordinates=np.vstack(points),
        ends=np.append(instance.ends, [number[name] for s in streets for name in s.ends]),
        costs=np.append(instance.costs, nothing),
        crossing=np.append(
            instance.roads.crossing, np.where([s.directions for s in streets], 0, CLOSED)
        ),
        required=np.append(instance.required, nothing > 0),
        edge_ids=np.append(instance.edge_ids, [street.edge for street in streets]),
        priorities=None if instance.priorities is None else np.append(instance.priorities, nothing),
        service=None,
        streets=extended(instance.streets, "name"),
        street_kinds=extended(instance.street_kinds, "kind"),
        shapes=extended(instance.shapes or [None] * instance.edge_count, "line"),
        metres=None if metres is None else np.array(metres),
        left_out=(),
    )


def map_edges(instance: Instance) -> list[int | None]:
    """The edge of `whole_map` that stands for each street that was left out, if any does."""
    added = itertools.count(instance.edge_count) if is_placed(instance) else itertools.repeat(None)
    return [
        int(instance.edge_ids.searchsorted(street.edge))
        if street.may_be_driven
        else next(added)
        if _is_added(street)
        else None
        for street in instance.left_out
    ]


def _is_added(street: LeftOut) -> bool:
    has_place = street.line is not None and not np.isnan(street.line).any()
    return has_place and not street.may_be_driven


def all_points(instance: Instance) -> Floats:
    """The vertices, then the points of every shape."""
    assert instance.coordinates is not None
    return np.vstack([instance.coordinates, *(s for s in instance.shapes or () if s is not None)])


def with_points(instance: Instance, points: Floats) -> Instance:
    """Move the points that `all_points` lists."""
    old = instance.shapes or ()
    sizes = [instance.vertex_count, *(0 if shape is None else len(shape) for shape in old)]
    coordinates, *moved = np.split(points, np.cumsum(sizes)[:-1])
    shapes = [shape if len(shape) else None for shape in moved] or None
    return dataclasses.replace(instance, coordinates=coordinates, shapes=shapes)


def arc_shapes(instance: Instance, arcs: Ints) -> list[Floats]:
    """Each arc's line, in the direction travelled."""
    assert instance.coordinates is not None
    lines = list(instance.coordinates[instance.ends[np.column_stack([arcs, arcs ^ 1])]])
    for at, arc in enumerate(arcs.tolist() if instance.shapes else ()):
        if instance.shapes and (shape := instance.shapes[arc >> 1]) is not None:
            lines[at] = shape[::-1] if arc & 1 else shape
    return lines
