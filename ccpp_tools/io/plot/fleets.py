"""Waiting and finishing times against the number of vehicles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccpp_tools.instance import Instance
from ccpp_tools.io.plot.network import can_draw
from ccpp_tools.io.plot.picture import add_attribution, figure_bytes

_Rows = Sequence[Mapping[str, Any]]  # those of a fleet table, with the fields of its CSV file
_FIGURE: dict[str, Any] = {"figsize": (8, 5), "layout": "constrained"}
_LINES = (
    ("finish", "finished", "#7a7a7a", "^"),
    ("served_90", "90% served", "#e8710a", "s"),
    ("mean_wait", "mean wait", "#1f6fd0", "o"),
)
_MOST_MARKERS = 20  # more sizes are drawn as bare lines


def draw_fleets(instance: Instance, rows: _Rows, axes: Axes | None) -> Figure:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(**_FIGURE).subplots()
    vehicles, few = [row["vehicles"] for row in rows], len(rows) <= _MOST_MARKERS
    unit, label = _time_unit(instance, rows)
    for name, text, colour, marker in _LINES:
        times = [row[name] / unit for row in rows]
        axes.plot(vehicles, times, color=colour, marker=marker if few else None, label=text)
    if not instance.return_to_depot:
        _shade_gap(rows, axes, unit)
    axes.set(xlabel="vehicles", ylabel=label, ylim=(0, None))
    if few:
        axes.set_xticks(vehicles)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.8g}"))
    axes.grid(axis="y", color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    name = Path(instance.name).name
    title = f"{name}: fleet sizes" if name and can_draw(name) else "fleet sizes"
    axes.set_title(title, parse_math=False)
    add_attribution(instance, axes)
    return cast(Figure, axes.figure)


def fleets_bytes(instance: Instance, rows: _Rows, kind: str) -> bytes:
    return figure_bytes(draw_fleets(instance, rows, Figure(dpi=130, **_FIGURE).subplots()), kind)


def _shade_gap(rows: _Rows, axes: Axes, unit: float) -> None:
    """Without the return the cost is a multiple of the mean wait, so its gap is theirs too."""
    gaps = np.array([row["gap"] for row in rows])
    if gaps.any():
        waits = np.array([row["mean_wait"] for row in rows]) / unit
        axes.fill_between(
            [row["vehicles"] for row in rows],
            waits * (1 - gaps),
            waits,
            color=_LINES[-1][2],
            alpha=0.18,
            linewidth=0,
            label="the least possible mean wait is in here",
        )


def _time_unit(instance: Instance, rows: _Rows) -> tuple[float, str]:
    if not instance.in_seconds:
        return 1, "time"
    return (3600, "hours") if max(row["finish"] for row in rows) > 3 * 3600 else (60, "minutes")
