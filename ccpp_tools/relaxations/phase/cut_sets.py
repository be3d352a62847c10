"""Find each cut's set of vertices again from its border, since the LP keeps only that."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.jit.kernels import hot_helper, int64, kernel
from ccpp_tools.relaxations.phase.columns import Streets
from ccpp_tools.relaxations.phase.cuts import PhaseCuts

_ENTRIES_AT_ONCE = 2**20  # that one call of the kernel writes, besides those of its last set
_INSIDE, _OUTSIDE = 0, 1


class CutSets(NamedTuple):
    """Each cut's set, or the other vertices if those have fewer arcs.

    Numbered depth first, they form a few *runs* of consecutive numbers.
    """

    first: Ints  # those of cut c are runs[first[c]:first[c + 1]]
    is_complement: Flags
    runs: np.ndarray  # the begin of each, and the number after its end; rising within a cut

    @classmethod
    def of(cls, streets: Streets, cuts: PhaseCuts) -> CutSets:
        room = np.empty(_ENTRIES_AT_ONCE + streets.vertices + 1, np.int32)
        sets = cls(np.zeros(cuts.size + 1, np.int64), np.zeros(cuts.size, np.bool_), room)
        queue, seen = np.full((2, 2, streets.vertices + 1), -1)
        sides = _Sides(queue, seen, np.zeros(2, np.int64), np.full(streets.arcs // 2, -1))
        parts, done = [room[:0]], 0
        while done < cuts.size:
            done, listed = _list_sets(streets, cuts, done, sides, sets)
            parts.append(room[:listed].copy())
        runs, cut = np.concatenate(parts), np.arange(cuts.size).repeat(np.diff(sets.first))
        return sets._replace(runs=runs[np.lexsort((runs, cut))])


class _Sides(NamedTuple):
    """A search on each side of a border. The first three have a row for each side."""

    queue: Ints
    seen: Ints  # by vertex, the last cut whose search reached it; one more entry is never reached
    size: Ints  # of the queue
    border: Ints  # by edge, the last cut that had it on its border


@kernel
def _list_sets(
    streets: Streets, cuts: PhaseCuts, first: int, sides: _Sides, sets: CutSets
) -> tuple[int, int]:
    """From the cut `first` on, while there is room. Return the next cut and the entries made."""
    listed = 0
    for cut in range(first, len(cuts.right)):
        if listed > _ENTRIES_AT_ONCE:
            return cut, listed
        sides.size[_INSIDE] = sides.size[_OUTSIDE] = 0
        for entry in range(int64(cuts.arc_count[cut])):
            arc = int64(cuts.column[cuts.first[cut] + entry])
            sides.border[arc >> 1] = cut
            _reach(sides, int64(_INSIDE), streets.tail[arc ^ 1], cut)
            _reach(sides, int64(_OUTSIDE), streets.tail[arc], cut)
        side = _smaller_side(streets, sides, cut)
        seen, before = sides.seen[side], listed
        for vertex in sides.queue[side, : sides.size[side]]:
            for beside, limit in ((vertex - 1, vertex), (vertex + 1, vertex + 1)):
                if seen[beside] != cut:
                    sets.runs[listed], listed = limit, listed + 1
        sets.first[cut + 1] = sets.first[cut] + listed - before
        sets.is_complement[cut] = side == _OUTSIDE
    return len(cuts.right), listed


@hot_helper
def _smaller_side(streets: Streets, sides: _Sides, cut: int) -> int:
    """The two searches take turns by the arcs that they scan, until one has its whole side."""
    inside = outside = lead = 0
    while inside < sides.size[_INSIDE] and outside < sides.size[_OUTSIDE]:
        inner, outer = sides.queue[_INSIDE, inside], sides.queue[_OUTSIDE, outside]
        if lead + _degree(streets, inner) <= _degree(streets, outer):
            side, vertex, inside, lead = _INSIDE, inner, inside + 1, lead + _degree(streets, inner)
        else:
            side, vertex, outside = _OUTSIDE, outer, outside + 1
            lead -= _degree(streets, outer)
        for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            if sides.border[arc >> 1] != cut:
                _reach(sides, side, streets.tail[arc ^ 1], cut)
    return _INSIDE if inside == sides.size[_INSIDE] else _OUTSIDE


@hot_helper
def _degree(streets: Streets, vertex: int) -> int:
    return streets.first[vertex + 1] - streets.first[vertex]


@hot_helper
def _reach(sides: _Sides, side: int, vertex: int, cut: int) -> None:
    if sides.seen[side, vertex] != cut:
        sides.seen[side, vertex], sides.queue[side, sides.size[side]] = cut, vertex
        sides.size[side] += 1
