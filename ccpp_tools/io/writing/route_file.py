"""The JSON form of a result: what `--json` prints and `-o route.json` saves."""

from __future__ import annotations

import json
from collections.abc import Hashable
from numbers import Integral
from typing import Any

import numpy as np

from ccpp_tools.result import Result
from ccpp_tools.route import Route

FORMAT, VERSION = "ccpp-route", 1
_quoted = json.JSONEncoder().encode


def route_json(result: Result) -> str:
    """One line of JSON."""
    instance = result.route.instance
    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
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
    return f'{json.dumps(document)[:-1]}, "walk": [{_steps_json(result.route)}]}}\n'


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
    )
    return ", ".join(
        f'{{"edge": {edge}, "from": {u}, "to": {v}, '
        f'"serves": {"true" if serves else "false"}, "time": {time}}}'
        for edge, u, v, serves, time in zip(*columns, strict=True)
    )


def json_name(vertex: Hashable) -> str | int:
    """Vertices made in Python can be any object. JSON keeps integers, and the text of the rest."""
    if isinstance(vertex, str):
        return vertex
    return int(vertex) if isinstance(vertex, Integral) and str(vertex).isdigit() else str(vertex)
