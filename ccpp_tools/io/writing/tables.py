"""CSV files: the steps of a route, and the edges of a graph."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from ccpp_tools.instance import Instance
from ccpp_tools.route import Route


def steps_csv(route: Route) -> str:
    rows = (
        (number, *map(_as_text, (u, v, street)), action(serves), time, edge)
        for number, ((edge, u, v, serves, time), street) in enumerate(
            zip(route, street_names(route), strict=True), 1
        )
    )
    return _csv(["step", "from", "to", "street", "action", "time", "edge"], rows)


def graph_csv(instance: Instance) -> str:
    """For a generated graph: its depot is the first vertex of the first row."""
    header, pairs = ["from", "to", "cost"], instance.ends.reshape(-1, 2)
    cells = [*pairs.T.tolist(), instance.costs.tolist()]
    if instance.coordinates is not None:
        header += ["from_x", "from_y", "to_x", "to_y"]
        cells += instance.coordinates[pairs].reshape(-1, 4).astype(int).T.tolist()
    return _csv(header, zip(*cells, strict=True))


def street_names(route: Route) -> list[str]:
    streets = route.instance.streets
    return [streets[arc >> 1] if streets else "" for arc in route.arcs.tolist()]


def action(serves: bool) -> str:
    return "serve" if serves else "deadhead"


def _as_text(name: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    text = str(name)
    is_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula and not re.fullmatch(r"-[\d.]+(,-?[\d.]+)?", text) else text


def _csv(header: list[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(rows)
    return text.getvalue()
