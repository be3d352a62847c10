"""Notes on what an input says that is likely a slip: names alike, lines twice, stale lengths."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.core.wording import counted, first_few
from ccpp_tools.io.geo.lengths import MEASURED, UNIT_FIT
from ccpp_tools.io.problem.draft import Draft

_NAMED = 3  # in a note; more would bury its advice
_LEAST_DIFFERENCE = 10  # metres; a length that is rounded, or drawn roughly, differs by less
_SAME_POINT = 1e-7


def similar_names(vertices: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Pairs of vertices whose names differ only in case, blanks or zeros: most likely one place."""
    first: dict[str, int] = {}
    pairs = []
    for vertex, name in enumerate(vertices):
        if isinstance(name, str):
            key = "".join(name.casefold().split()).removesuffix(".0").lstrip("0")
            if first.setdefault(key, vertex) != vertex:
                pairs.append((first[key], vertex))
    return pairs


def describe_similar(vertices: Sequence[Hashable], pairs: list[tuple[int, int]]) -> str:
    shown = [" and ".join(repr(str(vertices[v])[:40]) for v in pair) for pair in pairs[:_NAMED]]
    more = f", as are {len(pairs) - _NAMED:,} more such pairs" if len(pairs) > _NAMED else ""
    return f"{', '.join(shown)} are different vertices{more}"


def duplicate_notes(draft: Draft) -> list[str]:
    """Of edges that are drawn on top of one another, and that may be driven the same way."""
    if draft.shapes is None:
        return []
    pairs = np.sort(draft.ends.reshape(-1, 2), axis=1) @ (len(draft.vertices), 1)
    _, group, sizes = np.unique(pairs, return_inverse=True, return_counts=True)
    is_open = draft.directions
    first: dict[tuple[bytes, int], int] = {}  # the edge that is drawn so, in an open direction
    repeats = []
    for edge in np.flatnonzero(sizes[group] > 1).tolist():
        if (shape := draft.shapes[edge]) is not None:
            points = np.rint(shape / _SAME_POINT) + 0.0
            ways = [way for way, used in zip((1, -1), is_open[edge], strict=True) if used]
            earliest = min(
                first.setdefault((points[::w].tobytes(), group[edge]), edge) for w in ways
            )
            if earliest != edge:
                repeats.append((edge, earliest))
    if not repeats:
        return []
    places = [
        f"{_named(draft, a)} repeats {draft.short_place(b)}" for a, b in repeats[: _NAMED + 1]
    ]
    what = counted(len(repeats), "line lies", "lines lie")
    return [f"{what} on top of another, and each is served: {first_few(places, _NAMED)}"]


def stale_length_notes(draft: Draft, cost: str, stated: Floats, measured: Floats) -> list[str]:
    """Of lengths, in metres, that disagree with the lines that are drawn."""
    if draft.shapes is None:
        return []
    longer, shorter = np.maximum(stated, measured), np.minimum(stated, measured)
    differs = (longer > UNIT_FIT * shorter) & (longer - shorter > _LEAST_DIFFERENCE)
    edges = np.flatnonzero(differs & [shape is not None for shape in draft.shapes])
    if not len(edges):
        return []
    worst = int(edges[np.argmax((longer - shorter)[edges])])
    return [
        f"{cost!r} is far from the length of the line on {counted(len(edges), 'edge')}: "
        f"{_named(draft, worst)} has {stated[worst]:,.0f} m, and measures "
        f"{measured[worst]:,.0f} m; --weight {MEASURED} takes the measured lengths"
    ]


def _named(draft: Draft, edge: int) -> str:
    street = draft.streets and draft.streets[edge]
    return f"{draft.short_place(edge)} ({street[:40]})" if street else draft.short_place(edge)
