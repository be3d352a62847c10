"""The steps of a route as columns, and as CSV."""

from __future__ import annotations

import re
from typing import Any

from ccpp_tools.instance import is_weighted
from ccpp_tools.io.files import csv_text
from ccpp_tools.io.route_stats import clock_text, edge_priorities, step_vehicles
from ccpp_tools.route import Route

_FIRST_COLUMNS = ("step", "from", "to", "street", "action", "time", "edge")


def step_columns(route: Route) -> dict[str, list[Any]]:
    """What tables and map layers say about each step."""
    instance = route.instance
    edges, sources, targets, serves, times = map(list, zip(*route, strict=True))
    streets = instance.streets
    columns: dict[str, list[Any]] = {
        "step": list(range(1, len(route) + 1)),
        "edge": edges,
        "from": sources,
        "to": targets,
        "street": [streets[arc >> 1] if streets else "" for arc in route.arcs.tolist()],
        "action": ["serve" if served else "deadhead" for served in serves],
        "serves": serves,
        "time": times,
    }
    if instance.vehicles > 1:
        columns["vehicle"] = step_vehicles(route).tolist()
    if is_weighted(instance):
        columns["priority"] = edge_priorities(instance)[route.arcs >> 1].tolist()
    if instance.in_seconds:
        columns["clock"] = list(map(clock_text, times))
    return columns


def steps_csv(route: Route) -> str:
    columns = step_columns(route)
    del columns["serves"]
    for name in ("from", "to", "street"):
        columns[name] = list(map(_as_text, columns[name]))
    header = list(dict.fromkeys([*_FIRST_COLUMNS, *columns]))
    rows = zip(*(columns[name] for name in header), strict=True)
    return csv_text(header, rows, route.instance.attribution)


def _as_text(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = str(name)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula and not re.fullmatch(r"-[\d.]+(,-?[\d.]+)?", text) else text
