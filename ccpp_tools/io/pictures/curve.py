"""Edges served against time. The area above the curve is the sum of the service times."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ccpp_tools.io.pictures.network import COLOURS, step_times, time_scale
from ccpp_tools.route import Route


def draw_curve(route: Route, axes: Axes) -> None:
    """The time axis doubles as the key to the network's colours."""
    scale, total = time_scale(route), route.instance.required_count
    times = np.r_[0, step_times(route)[route.serves], scale.vmax]
    counts = np.r_[0 : total + 1, total]
    axes.fill_between(times, counts, total, step="post", color="0.92", linewidth=0)
    axes.step(times, counts, where="post", color="0.15", linewidth=1.6, clip_on=False)
    axes.text(0.05, 0.95, "area = sum of\nservice times", transform=axes.transAxes, va="top")
    axes.set(xlim=(0, scale.vmax), ylim=(0, total), ylabel="edges served", xticks=[])
    axes.spines[["top", "right"]].set_visible(False)
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    numbers = FuncFormatter(lambda value, _: f"{value:,.8g}")
    axes.yaxis.set_major_formatter(numbers)
    axes.figure.colorbar(
        ScalarMappable(scale, COLOURS),
        cax=axes.inset_axes((0, -0.035, 1, 0.03)),
        orientation="horizontal",
        label="time",
        ticks=MaxNLocator(4),
        format=numbers,
    ).outline.set_linewidth(0)
