"""The JSON form of a result: what `--json` prints and `-o route.json` saves."""

from __future__ import annotations

import json
from collections.abc import Hashable
from numbers import Integral
from typing import Any

from ccpp_tools.result import Result

FORMAT, VERSION = "ccpp-route", 1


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
        "walk": [
            {"edge": edge, "from": json_name(u), "to": json_name(v), "serves": serves, "time": time}
            for edge, u, v, serves, time in result.route
        ],
    }
    return json.dumps(document) + "\n"


def json_name(vertex: Hashable) -> str | int:
    """Vertices made in Python can be any object. JSON keeps integers, and the text of the rest."""
    if isinstance(vertex, str):
        return vertex
    return int(vertex) if isinstance(vertex, Integral) and str(vertex).isdigit() else str(vertex)
