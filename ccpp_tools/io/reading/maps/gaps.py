"""Say where the parts of a disconnected map come closest."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ccpp_tools.core.arrays import Flags
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.maps.lines import Lines

_WIDEST_SLIP = 25  # metres; a wider gap is no slip of the pen


def describe_gap(draft: Draft, home: Flags, away: Flags) -> list[str]:
    """The narrowest gap from an end of one set of edges to a street of the other, and its cure."""
    assert draft.coordinates is not None
    lines = Lines.of_edges(draft.coordinates[draft.ends], draft.shapes)
    is_drawn = ~np.isnan(lines.lengths(False))
    if not ((home & is_drawn).any() and (away & is_drawn).any()):
        return []
    lines = lines._replace(points=draft.system.flattened(lines.points))
    nearest: list[tuple[float, int, int]] = []
    for ends, sides in ((away, home), (home, away)):
        own, other = lines.only(ends & is_drawn), lines.only(sides & is_drawn)
        tips = shapely.points(own.points[own.tips.ravel()])
        tree = shapely.STRtree(other.geometries())
        reach = min(nearest)[0] or 1e-9 if nearest else None
        (tip, _), gaps = tree.query_nearest(tips, reach, return_distance=True, all_matches=False)
        if len(gaps):
            line, end = divmod(int(tip[gaps.argmin()]), 2)
            nearest.append((float(gaps.min()), int(own.owner[line]), end))
    gap, edge, end = min(nearest)
    vertex = int(draft.ends[2 * edge + end])
    street = f" of {draft.streets[edge]}" if draft.streets and draft.streets[edge] else ""
    size = f"{gap:,.0f}" if gap >= 10 else f"{gap:.2g}" if gap >= 1e-3 else "0"
    x, y = draft.coordinates[vertex]
    told = [
        f"they come closest at the end{street} at {x:.10g},{y:.10g} ({draft.short_place(edge)}), "
        f"{size}{' m' * draft.system.is_known} apart"
    ]
    if draft.shapes is not None and draft.may_snap and gap <= _WIDEST_SLIP:
        told.append(f"--snap {math.floor(2.1 * gap + 1) / 2:g} joins ends that are so near")
    return told
