"""Directions for each driver: the steps along one street make one line."""

from __future__ import annotations

import math
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccpp_tools.instance import Instance
from ccpp_tools.io.writing.junctions import Junctions, one_line
from ccpp_tools.io.writing.totals import describe_vehicle
from ccpp_tools.io.writing.wording import clock_text, metres_text
from ccpp_tools.route import Route

_KEY = "SERVE: work this stretch. drive: only pass along it. The clock is the time at its start."


class Line(NamedTuple):
    clock: str
    action: str  # "serve" or "drive"; empty on the line that ends the sheet
    distance: str
    text: str
    first: int  # it covers the vehicle's steps from `first` up to, but not with, `stop`
    stop: int


class Sheet(NamedTuple):
    title: str
    summary: str
    start: str
    columns: tuple[str, str, str, str]
    lines: list[Line]


def sheets(route: Route) -> dict[int, Sheet]:
    """A sheet for each vehicle that moves, by its number."""
    junctions = Junctions(route.instance)
    return {number: _sheet(junctions, number, part) for number, part in route.by_vehicle.items()}


def graph_title(instance: Instance) -> str:
    """The file's name without its folders, which mean nothing to those who get the output."""
    return one_line(Path(instance.name).name)


def directions_text(route: Route) -> str:
    name, rows = graph_title(route.instance), []
    for sheet in sheets(route).values():
        title = f"{sheet.title}, {name}" if name else sheet.title
        rows += [title, "=" * len(title), sheet.summary, sheet.start, _KEY, ""]
        table = [sheet.columns]
        table += [(c, a.replace("serve", "SERVE"), d, text) for c, a, d, text, *_ in sheet.lines]
        clock, action, distance = (max(len(row[at]) for row in table) for at in range(3))
        rows += [f"{c:>{clock}}  {a:<{action}}  {d:>{distance}}  {text}" for c, a, d, text in table]
        rows += ["", ""]
    return "\n".join(rows[:-1])


def _sheet(junctions: Junctions, number: int, part: Route) -> Sheet:
    instance, arcs, serves = part.instance, part.arcs.tolist(), part.serves.tolist()
    starts = [
        at
        for at in range(len(arcs))
        if not (at and serves[at] == serves[at - 1] and junctions.leads_on(arcs[at - 1], arcs[at]))
    ]
    times = np.r_[0, part.times][[*starts, -1]].tolist()
    if instance.in_seconds:
        clocks = [clock_text(instance.in_user_unit(time)) for time in times]
    else:
        clocks = _numbers(instance, times)
    if junctions.metres is not None:
        metres = np.add.reduceat(np.nan_to_num(junctions.metres[part.arcs >> 1]), starts)
        distances, in_all = [*map(metres_text, metres.tolist())], f"{metres_text(metres.sum())}, "
    else:
        costs = np.add.reduceat(instance.costs[part.arcs >> 1], starts).tolist()
        distances, in_all = _numbers(instance, costs), ""

    lines = []
    spans = pairwise([*starts, len(arcs)])
    for (first, stop), clock, distance in zip(spans, clocks, distances, strict=False):
        text = junctions.instruction(arcs[first - 1] if first else None, arcs[first])
        landmark = junctions.landmark(arcs[stop - 1], arcs[stop] if stop < len(arcs) else None)
        text += f", to {landmark}" if landmark else ""
        lines.append(
            Line(clock, "serve" if serves[first] else "drive", distance, text, first, stop)
        )
    depot, end = instance.ends[[arcs[0], arcs[-1] ^ 1]].tolist()
    finish = "Finish at the depot" if end == depot else "Finish"
    lines.append(Line(clocks[-1], "", "", finish, len(arcs), len(arcs)))
    return Sheet(
        f"Vehicle {number} of {instance.vehicles}" if instance.vehicles > 1 else "Directions",
        in_all + describe_vehicle(part),
        f"Depot: {junctions.place(depot)}",
        (
            "h:mm" if instance.in_seconds else "clock",
            "do",
            "length" if junctions.metres is None else "distance",
            "direction",
        ),
        lines,
    )


def _numbers(instance: Instance, column: list[int]) -> list[str]:
    """All get the same decimals: enough for four digits of the largest."""
    values = [instance.in_user_unit(units) for units in column]
    decimals = min(instance.decimals, 3 - math.floor(math.log10(max(values) or 1)))
    return [f"{value:,.{decimals}f}" if decimals > 0 else f"{round(value):,}" for value in values]
