"""The JSON form of a result: what `--json` prints and `-o route.json` saves."""

from __future__ import annotations

import json
from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np

from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.instance import Instance
from ccpp_tools.io.writing.totals import step_vehicles
from ccpp_tools.result import Result
from ccpp_tools.route import Route

FORMAT, NEWEST_VERSION = "ccpp-route", 2
VERSION_1_OPTIONS = {
    **dict.fromkeys(("format", "weight", "encoding"), str),
    **dict.fromkeys(("directed", "reachable_only", "required_only", "return_to_depot"), bool),
    "columns": list,
}
_quoted = json.JSONEncoder().encode


def version_for(instance: Instance) -> int:
    """1 wherever a reader of that version would find the same graph and problem."""
    is_plain = instance.traits == PLAIN and instance.priority_unit == 1
    return 1 if is_plain and instance.options.keys() <= VERSION_1_OPTIONS.keys() else 2


def route_json(result: Result, part: Route | None = None) -> str:
    """One line of JSON. With a `part` of the route, the walk holds only that."""
    instance, route = result.route.instance, part or result.route
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": version_for(instance),
        "graph": instance.name,
        "status": result.status,
        "class": result.graph_class,
        "method": result.method,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "bound_method": result.bound_method,
        "gap": result.gap,
        "seconds": round(result.seconds, 3),
        "interrupted": result.interrupted,
        "vertices": instance.vertex_count,
        "edges": instance.edge_count,
        "depot": json_name(result.depot),
        "options": dict(instance.options),
        "notes": [*instance.notes, *result.notes],
    }
    if len(route) < len(result.route):
        document["only_vehicle"] = int(step_vehicles(route)[0])
    return f'{json.dumps(document)[:-1]}, "walk": [{_steps_json(route)}]}}\n'


def _steps_json(route: Route) -> str:
    """Formatted directly: a dictionary for each of a million steps is far slower."""
    instance = route.instance
    names = np.array([_quoted(json_name(vertex)) for vertex in instance.vertices], object)
    columns = (
        instance.edge_ids[route.arcs >> 1].tolist(),
        names[instance.ends[route.arcs]].tolist(),
        names[instance.ends[route.arcs ^ 1]].tolist(),
        route.serves.tolist(),
        route.times.tolist()
        if instance.decimals == 0
        else map(instance.in_user_unit, route.times.tolist()),
        [f', "vehicle": {number}' for number in step_vehicles(route).tolist()]
        if instance.vehicles > 1 or "vehicles" in instance.options
        else [""] * len(route),
    )
    return ", ".join(
        f'{{"edge": {edge}, "from": {u}, "to": {v}, '
        f'"serves": {"true" if serves else "false"}, "time": {time}{vehicle}}}'
        for edge, u, v, serves, time, vehicle in zip(*columns, strict=True)
    )


def json_name(vertex: Hashable) -> str | int:
    """Vertices made in Python can be any object. JSON keeps integers, and the text of the rest."""
    if isinstance(vertex, str):
        return vertex
    return int(vertex) if isinstance(vertex, Integral) and str(vertex).isdigit() else str(vertex)
