"""The network, coloured by service time. Detail is added as the graph gets smaller."""

from __future__ import annotations

from collections import Counter
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize

from ccpp_tools.core.arrays import Floats
from ccpp_tools.io.pictures.strokes import Strokes, part_way, xy
from ccpp_tools.route import Route

COLOURS = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.92, 256)))
DEADHEAD = "#e4572e"
_MOST_NUMBERED, _MOST_NAMED, _MOST_ARROWS = 60, 30, 150
_POINTS_ACROSS = 480  # the size of the map in a figure of our own
_HALO = [patheffects.withStroke(linewidth=2.5, foreground="white")]
_TAG = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "0.6", "linewidth": 0.6}


def step_times(route: Route) -> Floats:
    return route.times / 10.0**route.instance.decimals


def time_scale(route: Route) -> Normalize:
    return Normalize(0, float(route.length) or 1)


def draw_network(route: Route, axes: Axes) -> None:
    instance, strokes = route.instance, Strokes(route.instance)
    roomy = 0.08 * _POINTS_ACROSS * strokes.typical / strokes.extent
    width = float(np.clip(min(13 / instance.edge_count**0.28, max(roomy, 1.5)), 0.5, 4))
    served = [strokes.along(arc) for arc in route.arcs[route.serves].tolist()]
    colours = COLOURS(time_scale(route)(step_times(route)[route.serves]))
    if optional := [strokes.along(2 * int(edge)) for edge in np.flatnonzero(~instance.required)]:
        _add_lines(axes, optional, colors="0.8", linewidths=0.7 * width, label="optional")
    _add_lines(
        axes, served, colors=colours, linewidths=width, capstyle="round", zorder=2, label="served"
    )
    _draw_deadheads(axes, route, strokes, width)
    _draw_arrows(axes, served, colours, max(5, 3.2 * width), strokes.extent)

    start, end = strokes.vertices[instance.ends[[route.arcs[0], route.arcs[-1] ^ 1]]]
    marked: dict[str, Any] = {"edgecolors": "black", "linewidths": 1}
    axes.scatter(start.real, start.imag, 260, "gold", marker="*", label="depot", zorder=7, **marked)
    axes.scatter(end.real, end.imag, 50, "white", marker="s", label="end", zorder=6, **marked)
    if instance.vertex_count <= 200:
        dots = strokes.vertices
        axes.scatter(dots.real, dots.imag, (1.3 * width) ** 2, "0.25", linewidths=0, zorder=4)
    if len(served) <= _MOST_NUMBERED:
        for number, line in enumerate(served, 1):
            point, heading = part_way(line, 0.5)
            _label(axes, str(number), point, 10j * heading, fontsize=8, color="0.15")
    if instance.vertex_count <= _MOST_NAMED:
        _name_vertices(axes, route, strokes)
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.06)
    axes.set_axis_off()
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.01), ncols=5, frameon=False)


def _add_lines(axes: Axes, lines: list[np.ndarray], **style: Any) -> None:
    axes.add_collection(LineCollection([xy(line) for line in lines], **{"zorder": 1} | style))


def _draw_deadheads(axes: Axes, route: Route, strokes: Strokes, width: float) -> None:
    shift, passes, lines = 1.3 * width * strokes.extent / _POINTS_ACROSS, Counter[int](), []
    for arc in route.arcs[~route.serves].tolist():
        passes[arc] += 1
        lines.append(strokes.beside(arc, shift * (0.4 + 0.6 * passes[arc])))
    if lines:
        thin = 0.45 * width
        dashes = (0, (2.5, 1.5))
        _add_lines(axes, lines, colors=DEADHEAD, linewidths=thin, linestyles=dashes)
        axes.plot([], [], color=DEADHEAD, linestyle=dashes, label="deadhead")
    if 0 < len(lines) <= _MOST_NUMBERED and route.instance.edge_count <= _MOST_ARROWS:
        _draw_arrows(axes, lines, np.array([DEADHEAD] * len(lines)), 2 * width, strokes.extent, 0.7)


def _draw_arrows(
    axes: Axes,
    lines: list[np.ndarray],
    colours: np.ndarray,
    size: float,
    extent: float,
    share: float = 0.5,
) -> None:
    """An arrowhead on each line; in a large graph, on the longest line in each patch of the map."""
    spans = np.array([np.abs(line - line[0]).max() for line in lines])
    chosen = np.argsort(-spans, kind="stable")
    if len(lines) > _MOST_ARROWS:
        patches = np.round(np.array([lines[line][0] for line in chosen]) * 24 / extent)
        chosen = chosen[np.unique(patches, return_index=True)[1]]
    else:
        chosen = chosen[: max(1, (spans > 1.5 * size * extent / _POINTS_ACROSS).sum())]
    points, headings = np.array([part_way(lines[line], share) for line in chosen]).T
    head: dict[str, Any] = {
        "headwidth": 0.85 * size,
        "headlength": size,
        "headaxislength": 0.85 * size,
    }
    inches: dict[str, Any] = {
        "units": "inches",
        "width": 1 / 72,
        "scale_units": "inches",
        "scale": 72 / size,
    }
    style: dict[str, Any] = {"pivot": "middle", "color": colours[chosen], "zorder": 3}
    axes.quiver(*xy(points).T, *xy(headings).T, **head | inches | style)


def _name_vertices(axes: Axes, route: Route, strokes: Strokes) -> None:
    names = [str(vertex) for vertex in route.instance.vertices]
    if all(map(can_draw, names)):
        for name, point in zip(names, strokes.vertices, strict=True):
            short = name if len(name) <= 16 else name[:15] + "…"
            _label(axes, short, point, 7 + 12j, ha="left", fontsize=9, bbox=_TAG)


def _label(axes: Axes, text: str, point: complex, offset: complex, **style: Any) -> None:
    style.setdefault("ha", "center")
    axes.annotate(
        text,
        (point.real, point.imag),
        (offset.real, offset.imag),
        textcoords="offset points",
        parse_math=False,
        va="center",
        path_effects=_HALO,
        zorder=8,
        **style,
    )


def can_draw(text: str) -> bool:
    """Whether the font has every letter. A row of empty boxes helps nobody."""
    font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    return all(font.get_char_index(ord(letter)) for letter in text)
