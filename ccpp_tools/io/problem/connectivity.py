"""Keep the part of a graph in which a vehicle can leave the depot and come back."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, component_labels, strong_labels
from ccpp_tools.core.wording import counted, first_few
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.problem.doubts import describe_similar, similar_names
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.options import with_flags

_NO_PART = -1
_NAMED_EDGES = 3  # in a message; more would bury its advice
_LISTED_PARTS = 12  # likewise

_WIDEST_DRAWING_ERROR = 25  # metres; a wider gap is most likely real


class Parts(NamedTuple):
    """The strongly connected parts of a draft. A part goes by its least vertex."""

    draft: Draft
    required: Flags
    of_vertex: Ints
    of_edge: Ints  # _NO_PART for a closed edge, and a one-way edge between two parts
    work: Ints  # the number of edges to serve in each part

    @classmethod
    def of(cls, draft: Draft, required: Flags) -> Parts:
        count = len(draft.vertices)
        if draft.is_open is None and not draft.closed:
            label = component_labels(draft.ends, count)
        else:
            arcs = np.flatnonzero(draft.open_arcs)
            label = strong_labels(draft.ends[arcs], draft.ends[arcs ^ 1], count)
        left, right = label[draft.ends[0::2]], label[draft.ends[1::2]]
        part = np.where(left == right, left, _NO_PART)
        part[list(draft.closed)] = _NO_PART
        work = np.bincount(part[required & (part != _NO_PART)], minlength=count)
        return cls(draft, required, label, part, work)

    @property
    def main(self) -> int:
        """The part with most to serve."""
        return int(self.work.argmax())

    def reachable_edges(self, start: int | None, reachable_only: bool) -> tuple[Ints, list[str]]:
        """Return the edges of the depot's part: with a free start, of the main part."""
        home = self.main if start is None else int(self.of_vertex[start])
        inside = self.of_edge == home
        if not (count := int((~inside).sum()) - len(self.draft.closed)):
            return np.flatnonzero(inside), []

        draft, one_way = self.draft, self.draft.is_open is not None
        better = f"`depot={str(draft.vertices[self.main])!r}`"
        lost = self.required & ~inside
        is_refused = not self.work[home] or (lost.any() and not reachable_only)
        if is_refused and (misspelt := self._misspelling(home, lost)):
            raise draft.error(misspelt)
        if not self.work[home]:
            advice = f"try {better}" if self.work.any() else "no part has one, so drop `one_way`"
            depot = "any depot" if start is None else f"the depot {draft.vertices[start]!r}"
            cause = f"no edge to serve can be reached from {depot}"
            if one_way:
                cause += f" with a way back: {self._named(self.required)}"
                if self.work.any():
                    advice += " with `reachable_only=True`"
            raise draft.error(f"{cause}; {advice}")
        is_main = self.work[home] == self.work.max()
        elsewhere = "" if is_main else f" ({better} lies in the largest part)"
        if is_refused:
            raise draft.error(self._fault(home, lost, int(inside.sum())) + elsewhere)
        cause = "the depot cannot reach them"
        if one_way:
            cause += ", or there is no way back"
        note = f"left out {count:,} of {len(inside):,} edges: {cause}{with_flags(elsewhere)}"
        return np.flatnonzero(inside), [note]

    def reasons(self, kept: Ints) -> dict[int, str]:
        """Why each edge is not among those of `reachable_edges`."""
        draft = self.draft
        if len(kept) == len(self.of_edge):
            return {}
        edges = np.setdiff1d(np.arange(len(self.of_edge)), kept, assume_unique=True)
        label = component_labels(draft.ends, len(draft.vertices))[draft.ends[0::2]]
        trapped = f"{_obstacles(draft)} leave no way there, or no way back"
        texts = np.where(label[edges] == label[kept[0]], trapped, "not joined to the other streets")
        return dict(zip(edges.tolist(), texts.tolist(), strict=True)) | draft.closed

    def _fault(self, home: int, lost: Flags, kept: int) -> str:
        draft = self.draft
        label = component_labels(draft.ends, len(draft.vertices))
        part = label[draft.ends[0::2]]
        trapped, faults = lost & (part == label[home]), []
        if trapped.any():
            faults.append(
                f"{_obstacles(draft)} cut off {counted(int(trapped.sum()), 'edge')} to serve, "
                f"with no way there from the depot or no way back: {self._named(trapped)}"
            )
        if (lost & ~trapped).any():
            sizes = [str(size) for size in np.sort(np.bincount(part))[::-1].tolist() if size]
            listed = first_few(sizes, _LISTED_PARTS)
            faults.append(
                f"the graph is disconnected: its {len(sizes):,} parts have {listed} edges"
            )
            if draft.coordinates is not None:
                faults += _describe_gap(draft, part == label[home], lost & ~trapped)
        both_ways = "" if draft.is_open is None else " and can return from"
        return "; ".join(
            [*faults, f"`reachable_only=True` keeps the {kept} that the depot reaches{both_ways}"]
        )

    def _misspelling(self, home: int, lost: Flags) -> str | None:
        """The fault, if every edge could be reached once names that are alike were one vertex."""
        draft, same = self.draft, np.arange(len(self.draft.vertices))
        if draft.is_map or not (pairs := similar_names(draft.vertices)):
            return None
        for first, other in pairs:
            same[other] = first
        mended = Parts.of(replace(draft, ends=same[draft.ends]), self.required)
        if (mended.of_edge[lost] != mended.of_vertex[same[home]]).any():
            return None
        return (
            f"{describe_similar(draft.vertices, pairs)}, so the graph is disconnected at "
            f"{self._named(lost)}; spell each place in one way"
        )

    def _named(self, chosen: Flags) -> str:
        return name_edges(self.draft, np.flatnonzero(chosen))


def _obstacles(draft: Draft) -> str:
    kinds = ["closed"] * bool(draft.closed) + ["one-way"] * (draft.is_open is not None)
    return f"{' or '.join(kinds)} streets"


def name_edges(draft: Draft, edges: Ints) -> str:
    """The first few, each with its street and its place."""
    names = []
    for edge in edges[:_NAMED_EDGES].tolist():
        along, against = (True, True) if draft.is_open is None else draft.is_open[edge]
        pair = draft.ends[2 * edge : 2 * edge + 2][:: 1 if along else -1]
        name = (" - " if along and against else " -> ").join(str(draft.vertices[v]) for v in pair)
        street = f"{draft.streets[edge]}, " if draft.streets and draft.streets[edge] else ""
        where = draft.short_place(edge)
        if draft.system.is_known and draft.coordinates is not None and "," not in name:
            where += ", at {:.10g},{:.10g}".format(*draft.coordinates[pair[0]])
        names.append(f"{name} ({street}{where})")
    more = len(edges) - len(names)
    return ", ".join(names) + (f" and {more:,} more" if more else "")


def _describe_gap(draft: Draft, home: Flags, away: Flags) -> list[str]:
    """The narrowest gap from an end of one set of edges to a street of the other, and its cure."""
    import shapely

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
        f"{size}{' m' if draft.system.is_known else ''} apart"
    ]
    if draft.shapes is not None and draft.is_map and gap <= _WIDEST_DRAWING_ERROR:
        told.append(f"`snap={math.floor(2.1 * gap + 1) / 2:g}` joins ends that are so near")
    return told
