"""Find where lines meet, and whether the ids that they carry say the same."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.io.reading.maps.lines import Lines

_DECIMALS = 7  # of a degree, a centimetre


def number_points(points: Floats) -> Ints:
    """The same number for points that have the same name."""
    scaled = points * 10**_DECIMALS
    rounded = np.rint(scaled)
    for at in map(tuple, np.argwhere(np.abs(scaled - rounded) > 0.499).tolist()):
        rounded[at] = np.rint(round(float(points[at]), _DECIMALS) * 10**_DECIMALS)  # near a tie
    return np.unique(rounded[:, 0] + 1j * rounded[:, 1], return_inverse=True)[1]


def point_name(point: Sequence[float]) -> str:
    texts = (f"{round(x, _DECIMALS) + 0:.{_DECIMALS}f}" for x in point)
    return ",".join(text.rstrip("0").rstrip(".") for text in texts)


def shared_points(lines: Lines) -> Flags:
    """The inner points that some line passes once more."""
    is_shared = np.bincount(lines.nodes)[lines.nodes] > 1
    is_shared[lines.tips] = False
    return is_shared


def junctions(lines: Lines, levels: Ints) -> Flags:
    """The inner points where a line ends, or where lines on one level branch.

    That leaves out the bends of two lines that run together, and crossings on a bridge.
    """
    is_end = np.isin(lines.nodes, lines.nodes[lines.tips])
    level = np.unique(levels, return_inverse=True)[1][lines.line_of_point]
    spot = np.unique(lines.nodes * (level.max() + 1) + level, return_inverse=True)[1]
    here, there, count = spot[lines.segments], spot[lines.segments + 1], len(spot)
    pairs = np.sort(np.concatenate([here * count + there, there * count + here]))
    neighbours = np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // count, minlength=count)
    return shared_points(lines) & (is_end | (neighbours[spot] > 2))


def ids_are_places(sources: Sequence[Any], targets: Sequence[Any], lines: Lines) -> bool:
    """Whether lines that share an id come together. Names of cross streets fail this."""
    number: dict[Any, int] = {}
    ids = np.array([number.setdefault(name, len(number)) for name in (*sources, *targets)])
    tips = np.tile(lines.points[lines.tips], (2, 1, 1))
    earliest = np.unique(ids, return_index=True)[1][ids]
    again = np.flatnonzero(earliest != np.arange(len(ids)))
    offsets = tips[again, :, None] - tips[earliest[again], None, :]
    gaps = np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=(1, 2))
    return bool((gaps > np.median(lines.lengths(False)) / 4).sum() <= len(again) / 10)


def count_ends(lines: Lines) -> int:
    return int(number_points(lines.points[lines.tips.ravel()]).max()) + 1
