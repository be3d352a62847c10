"""Find the depot: by its name, by a position, or by default."""

from __future__ import annotations

import difflib
from collections.abc import Hashable

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.errors import UnknownDepotError
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.maps.systems import DEGREES, distances, on_the_globe
from ccpp_tools.io.reading.numbers import as_float
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.reach import Parts

_SCRAP = 0.05  # a part with less than this share of the main part's work is not the town


def find_depot(
    draft: Draft, depot: Hashable | None, parts: Parts, options: Options
) -> tuple[int | None, str, list[str]]:
    """Return the depot's number (None for "any"), where the choice came from, and notes."""
    # A map's first vertex is an accident, and may lie on a scrap or in a one-way trap.
    may_move = (
        draft.system.is_known and (draft.read_anew or options.one_way) and bool(parts.work.any())
    )
    origin = "given"
    if depot is None:
        depot, origin = draft.depot, "file"
    if depot is None:
        first = int(draft.ends.min())
        if may_move and parts.of_vertex[first] != parts.main:
            return parts.main, "first vertex", ["the depot is the first vertex of the largest part"]
        return first, "first vertex", []
    if depot in draft.vertices:
        return draft.vertices.index(depot), origin, []
    names = [str(vertex) for vertex in draft.vertices]
    if str(depot) in names:  # names in files are text, so depot=1 means "1"
        return names.index(str(depot)), origin, []
    if str(depot).lower() == "any":
        return None, origin, []
    point = _position(depot)
    if point is not None and draft.coordinates is not None:
        vertex, notes = _nearest(draft, point, np.unique(draft.ends))
        is_scrap = parts.work[parts.of_vertex[vertex]] < _SCRAP * parts.work.max()
        if may_move and is_scrap:
            skipped = f"the vertex {names[vertex]!r} is nearer, but cut off from most streets"
            vertex, notes = _nearest(draft, point, np.flatnonzero(parts.of_vertex == parts.main))
            notes.append(skipped)
        return vertex, "nearest", notes
    advice = _suggest(str(depot), names)
    if point is not None:
        advice = f"a position needs coordinates, which --nodes adds; {advice}"
    elif any("--keep-all" in note for note in draft.notes):
        advice += " (--keep-all keeps the lines that were left out)"
    raise draft.error(f"the depot {depot!r} is not a vertex; {advice}", UnknownDepotError)


def _position(depot: Hashable) -> Floats | None:
    parts = depot if isinstance(depot, tuple) else str(depot).strip("() ").split(",")
    point = np.array([as_float(part) for part in parts])
    return point if len(point) == 2 and not np.isnan(point).any() else None


def _nearest(draft: Draft, point: Floats, among: Ints) -> tuple[int, list[str]]:
    assert draft.coordinates is not None
    points, geographic, notes = draft.coordinates[among], draft.geographic, []
    if np.isnan(points).any(axis=1).all():
        raise draft.error("no vertex has a position; name the depot", UnknownDepotError)
    if draft.system.is_known and not geographic and _is_in_degrees(point, points):
        points, geographic = draft.system.convert(points, DEGREES), True
    away, swapped = (distances(at, points, geographic) for at in (point, point[::-1]))
    if geographic and np.nanmin(swapped) < np.nanmin(away) / 10:
        away = swapped
        notes.append("took the depot's position as latitude, longitude")
    vertex = int(among[np.nanargmin(away)])
    distance = f"{np.nanmin(away):,.0f} m" if geographic else f"{np.nanmin(away):g}"
    name = draft.vertices[vertex]
    return vertex, [
        *notes,
        f"the vertex nearest to the depot's position is {name!r}, {distance} away",
    ]


def _is_in_degrees(point: Floats, projected: Floats) -> bool:
    """Whether a position is on the globe, and far from a map that is not in degrees."""
    size = np.hypot(*(np.nanmax(projected, axis=0) - np.nanmin(projected, axis=0)))
    is_far = np.nanmin(distances(point, projected, False)) > max(size, 1000)
    return bool(is_far) and (on_the_globe(point) or on_the_globe(point[::-1]))


def _suggest(wanted: str, names: list[str]) -> str:
    by_folded = {name.casefold(): name for name in names[:50_000]}  # difflib is slow past this
    close = difflib.get_close_matches(wanted.casefold(), by_folded, n=3)
    if close:
        return "did you mean " + " or ".join(repr(by_folded[name]) for name in close) + "?"
    return "vertices include " + ", ".join(map(repr, names[:5]))
