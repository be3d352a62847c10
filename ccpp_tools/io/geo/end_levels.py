"""The levels that a town's file gives to the ends of its lines, which keep a bridge off a road."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.values import as_floats

_LEVEL = re.compile(r"z?(lev(el)?|lvl)|elev(ation)?|gradesep(aration)?")
_ENDS = (("f", "t"), ("from", "to"), ("fr", "to"), ("start", "end"), ("ref", "nref"))
_HIGHEST = 9  # larger numbers, and fractions, are heights above the sea


def level_columns(attributes: Mapping[str, Sequence[Any]]) -> tuple[str, str] | None:
    """
    >>> level_columns({"F_ZLEV": [0], "T_ZLEV": [1], "F_ELEV": [81.5], "T_ELEV": [83]})
    ('F_ZLEV', 'T_ZLEV')
    """
    found: dict[str, dict[str, str]] = {}  # by the word for a level, and then for an end
    for name in attributes:
        text = columns.folded(name).replace("node", "")
        if level := _LEVEL.search(text):
            found.setdefault(level[0], {})[text.replace(level[0], "")] = name
    for names in found.values():
        for start, end in _ENDS:
            if start in names and end in names:
                pair = names[start], names[end]
                levels = np.nan_to_num([as_floats(attributes[name]) for name in pair])
                if (levels == levels.round()).all() and np.abs(levels).max() <= _HIGHEST:
                    return pair
    return None


def point_levels(lines: Lines, starts: Sequence[Any], ends: Sequence[Any]) -> Ints:
    """From the levels of each feature's two ends. The points between have the one nearer to 0."""
    start, end = (np.nan_to_num(as_floats(values)).astype(np.int64) for values in (starts, ends))
    feature = lines.owner[lines.line_of_point]
    levels = np.where(np.abs(start) < np.abs(end), start, end)[feature]
    changes = np.diff(feature, prepend=-1, append=-1) != 0
    levels[changes[:-1]] = start[feature[changes[:-1]]]
    levels[changes[1:]] = end[feature[changes[1:]]]
    return levels
