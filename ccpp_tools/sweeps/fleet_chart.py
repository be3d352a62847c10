"""Waiting and finishing times against the number of vehicles."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, cast

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccpp_tools.io.pictures.network import can_draw
from ccpp_tools.sweeps.fleet_table import FleetSize

_FIGURE: dict[str, Any] = {"figsize": (8, 5), "layout": "constrained"}
_LINES = (
    ("finish", "finished", "#7a7a7a", "^"),
    ("served_90", "90% served", "#e8710a", "s"),
    ("mean_wait", "mean wait", "#1f6fd0", "o"),
)
_MOST_MARKS = 20


def draw(sizes: Sequence[FleetSize], axes: Axes | None) -> Figure:
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(**_FIGURE).subplots()
    vehicles, few = [size.vehicles for size in sizes], len(sizes) <= _MOST_MARKS
    unit, label = _time_unit(sizes)
    for name, text, colour, marker in _LINES:
        times = [getattr(size, name) / unit for size in sizes]
        axes.plot(vehicles, times, color=colour, marker=marker if few else None, label=text)
    _shade_gap(sizes, axes, unit)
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
    name = Path(sizes[0].result.route.instance.name).name
    axes.set_title(f"{name}: " * bool(name and can_draw(name)) + "fleet sizes", parse_math=False)
    return cast(Figure, axes.figure)


def chart_bytes(sizes: Sequence[FleetSize], kind: str) -> bytes:
    figure, file = draw(sizes, Figure(**_FIGURE).subplots()), io.BytesIO()
    with rc_context({"svg.hashsalt": "ccpp"}):  # the same table gives the same file
        figure.savefig(file, format=kind, dpi=130, metadata={"Date": None})
    return file.getvalue()


def _shade_gap(sizes: Sequence[FleetSize], axes: Axes, unit: float) -> None:
    """The cost is a multiple of the mean wait, unless the return counts."""
    gaps = np.array([size.result.gap for size in sizes])
    if gaps.any() and not sizes[0].result.route.instance.return_to_depot:
        waits = np.array([size.mean_wait for size in sizes]) / unit
        axes.fill_between(
            [size.vehicles for size in sizes],
            waits * (1 - gaps),
            waits,
            color=_LINES[-1][2],
            alpha=0.18,
            linewidth=0,
            label="the least possible mean wait is in here",
        )


def _time_unit(sizes: Sequence[FleetSize]) -> tuple[float, str]:
    if not sizes[0].result.route.instance.in_seconds:
        return 1, "time"
    return (3600, "hours") if max(size.finish for size in sizes) > 3 * 3600 else (60, "minutes")
