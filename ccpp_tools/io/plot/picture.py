"""`plot`: the network beside the curve of edges served."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ccpp_tools.instance import Instance
from ccpp_tools.io.extras import require
from ccpp_tools.result import Result, route_of
from ccpp_tools.route import Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FIGURE: dict[str, Any] = {"figsize": (12, 7), "layout": "constrained"}


def plot(result: Result | Route, axes: Axes | Sequence[Axes] | None = None) -> Figure:
    """Draw a route with matplotlib: the network, and the curve of what is served over time.

    Parameters
    ----------
    result
        A result, or a route alone.
    axes
        One axes gets the network, and a second one the curve. With none, a new figure gets both.

    Returns
    -------
    matplotlib.figure.Figure
        The figure that holds the axes.

    Raises
    ------
    InputError
        If matplotlib is not installed, or `result` is neither a result nor a route.
    """
    require("matplotlib", "a picture")
    from ccpp_tools.io.plot.curve import draw_curve
    from ccpp_tools.io.plot.network import draw_network

    route = route_of(result)
    if axes is None:
        from matplotlib import pyplot

        axes = _panels(pyplot.figure(**_FIGURE), result, route)
    network, *curve = np.ravel(np.array(axes, object))
    draw_network(route, network)
    if curve:
        draw_curve(route, curve[0])
    add_attribution(route.instance, network)
    return network.figure


def add_attribution(instance: Instance, axes: Axes) -> None:
    if instance.attribution:
        style: dict[str, Any] = {"fontsize": 7, "color": "0.35", "ha": "right", "va": "bottom"}
        axes.text(0.995, 0.005, instance.attribution, transform=axes.transAxes, zorder=9, **style)


def picture_bytes(result: Result | Route, part: Route, kind: str) -> bytes:
    from matplotlib.figure import Figure

    dots = 130 if part.instance.edge_count < 2000 else 220
    figure = Figure(dpi=dots, **_FIGURE)
    plot(part, _panels(figure, result, part))
    return figure_bytes(figure, kind)


def figure_bytes(figure: Figure, kind: str) -> bytes:
    from matplotlib import rc_context

    file = io.BytesIO()
    with rc_context({"svg.hashsalt": "ccpp"}):  # the same route gives the same file
        figure.savefig(file, format=kind, dpi="figure", metadata={"Date": None})
    return file.getvalue()


def _panels(figure: Figure, result: Result | Route, part: Route) -> list[Axes]:
    from ccpp_tools.io.plot.network import can_draw

    route = route_of(result)
    name, title = Path(route.instance.name).name, f"cost {route.cost:,}"
    if isinstance(result, Result):
        title += ", optimal" if result.status == "optimal" else f", proved gap {result.gap:.1%}"
    if len(part) < len(route):
        title = f"vehicle {next(iter(part.by_vehicle))} of a fleet with {title}"
    figure.suptitle(f"{name}: {title}" if name and can_draw(name) else title, parse_math=False)
    cells = figure.add_gridspec(3, 2, width_ratios=(5, 2), height_ratios=(1, 4, 1))
    return [figure.add_subplot(cells[:, 0]), figure.add_subplot(cells[1, 1])]
