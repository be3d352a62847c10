"""Many polylines in flat arrays, so that a million of them need no loop in Python."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.io.reading.maps.systems import System, distances


class Lines(NamedTuple):
    """Line i is points[first[i]:first[i + 1]], and has two points or more."""

    points: Floats  # (p, 2)
    first: Ints  # (k + 1,)
    owner: Ints  # (k,) the feature or record that each line is a part of, never falling
    nodes: Ints  # (p,) lines meet where these are equal

    @classmethod
    def counted(cls, points: Floats, counts: Any, owner: Any, nodes: Ints | None = None) -> Lines:
        first = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
        nodes = np.arange(len(points)) if nodes is None else nodes
        return cls(points, first, np.asarray(owner, np.int64), nodes)

    @classmethod
    def of(cls, shapes: Sequence[Floats], owner: Any) -> Lines:
        points = np.concatenate(shapes) if len(shapes) else np.empty((0, 2))
        return cls.counted(points, list(map(len, shapes)), owner)

    @classmethod
    def of_edges(cls, tips: Floats, shapes: Sequence[Floats | None] | None) -> Lines:
        """Each edge's shape, or else the straight line between its `tips`, which may be NaN."""
        if shapes is None:
            return cls.counted(tips, np.full(len(tips) // 2, 2), np.arange(len(tips) // 2))
        whole = [tips[2 * e : 2 * e + 2] if s is None else s for e, s in enumerate(shapes)]
        return cls.of(whole, np.arange(len(whole)))

    @property
    def line_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self.owner)), np.diff(self.first))

    @property
    def tips(self) -> Ints:
        """(k, 2) where each line's first and last points are."""
        return np.column_stack([self.first[:-1], self.first[1:] - 1])

    @property
    def segments(self) -> Ints:
        """The points that another point of their line follows."""
        return np.delete(np.arange(len(self.points)), self.first[1:] - 1)

    def shapes(self) -> list[Floats]:
        return [self.points[a:b] for a, b in pairwise(self.first.tolist())]

    def only(self, kept: Flags) -> Lines:
        counts = np.diff(self.first)
        within = np.repeat(kept, counts)
        return Lines.counted(
            self.points[within], counts[kept], self.owner[kept], self.nodes[within]
        )

    def without_repeats(self, same: Flags) -> Lines:
        """Drop each point that is the `same` as the one before: it would look like a junction."""
        kept = np.concatenate([[True], ~same])
        kept[self.first[:-1]] = True
        counts = np.add.reduceat(kept, self.first[:-1], dtype=np.int64)
        kept[self.first[1:][counts == 1] - 1] = True
        return Lines.counted(self.points[kept], counts.clip(2), self.owner, self.nodes[kept])

    def cut(self, at: Flags) -> Lines:
        """Cut at the marked points. A line's own ends may be marked or not."""
        is_inner = at.copy()
        is_inner[self.tips] = False
        index = np.repeat(np.arange(len(at)), 1 + is_inner)
        pieces = 1 + np.add.reduceat(is_inner, self.first[:-1], dtype=np.int64)
        is_start = is_inner.copy()
        is_start[self.first[:-1]] = True
        starts = (np.cumsum(1 + is_inner) - 1)[is_start]
        first = np.append(starts, len(index))
        return Lines(self.points[index], first, np.repeat(self.owner, pieces), self.nodes[index])

    def lengths(self, geographic: bool) -> Floats:
        return self._lengths(self.points, geographic)

    def lengths_by_owner(self, geographic: bool) -> Floats:
        return np.bincount(self.owner, self.lengths(geographic)).astype(np.float64)

    def metres(self, system: System) -> Floats:
        return self._lengths(system.to_degrees(self.points), True)

    def geometries(self) -> Any:
        import shapely

        return shapely.linestrings(self.points, indices=self.line_of_point)

    def _lengths(self, points: Floats, geographic: bool) -> Floats:
        steps = np.append(distances(points[:-1], points[1:], geographic), 0)
        steps[self.first[1:] - 1] = 0
        return np.add.reduceat(steps, self.first[:-1])
