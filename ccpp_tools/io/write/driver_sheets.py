"""Turn-by-turn directions for each driver, as a table with clocks and distances."""

from __future__ import annotations

import math
import textwrap
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccpp_tools.instance import Instance
from ccpp_tools.io.route_stats import clock_text, describe_vehicle, distance_text
from ccpp_tools.io.write.instructions import instructions
from ccpp_tools.io.write.junctions import Junctions, one_line
from ccpp_tools.io.write.left_out_list import left_out_list
from ccpp_tools.options import Units
from ccpp_tools.route import Route

_KEY = "SERVE: work this stretch. drive: only pass along it. The clock is the time at its start."
_LIST_WIDTH = 100


class SheetLine(NamedTuple):
    clock: str
    action: str  # "serve" or "drive"; empty on the line that ends the sheet
    distance: str
    text: str
    first: int  # as in `Instruction`
    stop: int


class DriverSheet(NamedTuple):
    title: str
    summary: str
    start: str
    columns: tuple[str, str, str, str]
    lines: list[SheetLine]


def sheets(route: Route, units: Units = "metric") -> dict[int, DriverSheet]:
    """A sheet for each vehicle that moves, by its number."""
    junctions = Junctions(route.instance)
    return {n: _sheet(junctions, n, part, units) for n, part in route.by_vehicle.items()}


def graph_title(instance: Instance) -> str:
    """The file's name without its folders, which mean nothing to those who get the output."""
    return one_line(Path(instance.name).name)


def directions_text(route: Route, units: Units = "metric") -> str:
    name, rows = graph_title(route.instance), []
    left_out = _left_out_rows(route.instance, units)
    for sheet in sheets(route, units).values():
        title = f"{sheet.title}, {name}" if name else sheet.title
        rows += [title, "=" * len(title), sheet.summary, sheet.start, _KEY, ""]
        table = [sheet.columns]
        table += [(c, a.replace("serve", "SERVE"), d, text) for c, a, d, text, *_ in sheet.lines]
        clock, action, distance = (max(len(row[at]) for row in table) for at in range(3))
        rows += [f"{c:>{clock}}  {a:<{action}}  {d:>{distance}}  {text}" for c, a, d, text in table]
        rows += left_out  # like the credit, since each driver gets just one sheet
        if route.instance.attribution:
            rows += ["", route.instance.attribution]
        rows += ["", ""]
    return "\n".join(rows[:-1])


def _left_out_rows(instance: Instance, units: Units) -> list[str]:
    if (listed := left_out_list(instance, units)) is None:
        return []
    rows = ["", listed.title]
    for reason, streets in listed.groups:
        # A line may end only between two streets.
        text = ", ".join(street.text.replace(" ", "\0") for street in streets)
        lines = textwrap.wrap(text, _LIST_WIDTH, break_long_words=False, break_on_hyphens=False)
        rows += [f"  {reason}:", *("    " + line.replace("\0", " ") for line in lines)]
    return rows


def _sheet(junctions: Junctions, number: int, part: Route, units: Units) -> DriverSheet:
    instance, told = part.instance, instructions(junctions, part)
    starts = [instruction.first for instruction in told]
    times = np.r_[0, part.times][[*starts, -1]].tolist()
    if instance.in_seconds:
        clocks = [clock_text(instance.in_user_unit(time)) for time in times]
    else:
        clocks = _numbers(instance, times)
    if junctions.metres is not None:
        metres = np.add.reduceat(junctions.metres[part.arcs >> 1], starts)
        distances = [distance_text(length, units) for length in metres.tolist()]
        in_all = f"{distance_text(metres.sum(), units)}, "
    else:
        costs = np.add.reduceat(instance.costs[part.arcs >> 1], starts).tolist()
        distances, in_all = _numbers(instance, costs), ""

    lines = [
        SheetLine(clock, "serve" if serves else "drive", distance, text, first, stop)
        for (first, stop, serves, text), clock, distance in zip(
            told, clocks, distances, strict=False
        )
    ]
    depot, end = instance.ends[[part.arcs[0], part.arcs[-1] ^ 1]].tolist()
    finish = "Finish at the depot" if end == depot else "Finish"
    lines.append(SheetLine(clocks[-1], "", "", finish, len(part), len(part)))
    return DriverSheet(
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
