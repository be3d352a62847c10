"""The cuts of the phase LP, each of which holds in every lane.

A cut belongs to a set U of vertices, but lists only the arcs that enter U, and some tasks. That is
enough, since the vehicles that stand in U are those that started there or entered, less those that
left. With `in` and `out` for the crossings of U's border, a cut reads in lane p:

    in[p] − out[p − lag] − (served[p] − served[p − lag]) ≥ right

Lanes before the first are 0. So with the lag `PREFIX` it reads in[p] − served[p] ≥ right. With any
other lag it has one task.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.threads import counters
from ccpp_tools.jit.kernels import hot_helper, int64, kernel, uint64
from ccpp_tools.jit.lanes import LAGS

PREFIX = LAGS[-1]
CONNECTIVITY, PARITY, PROGRESS = range(3)  # the kinds, each named after the file that finds it
BLOCK_ARCS = 512  # the iteration works on so many arcs at a time, and on the cuts that end there

_CUTS_PER_ARC, _ENTRIES_PER_ARC = 4, 30
_MOST_ENTRIES = 1000  # a longer cut slows each step by more than it gains
# The fields of a key, by their lowest bit: block, kind, lag, length, and a hash of the entries.
_BLOCK_BIT, _KIND_BIT, _LAG_BIT, _LENGTH_BIT = 48, 46, 41, 36
_LONGEST_IN_KEY = 31


class PhaseCuts(NamedTuple):
    """Cut c has the columns from first[c] to first[c + 1]: its arcs, and then its tasks."""

    first: np.ndarray  # uint32
    column: np.ndarray  # uint32
    arc_count: np.ndarray  # uint16
    right: np.ndarray  # float32; for a cut on progress, the share from which it holds
    lag: np.ndarray  # uint8
    kind: np.ndarray  # uint8
    # Equal cuts have equal keys, and a false match only loses a cut. In the order of their keys,
    # cuts that look alike follow each other, which helps the processor's branch prediction.
    key: np.ndarray  # uint64

    @classmethod
    def empty(cls, cuts: int, entries: int) -> PhaseCuts:
        kinds = np.uint16, np.float32, np.uint8, np.uint8, np.uint64
        first, column = np.zeros(cuts + 1, np.uint32), np.empty(entries, np.uint32)
        return cls(first, column, *(np.empty(cuts, kind) for kind in kinds))

    @classmethod
    def joined(cls, parts: Sequence[PhaseCuts]) -> PhaseCuts:
        lengths = np.concatenate([np.zeros(1, np.uint32), *(np.diff(p.first) for p in parts)])
        others = (np.concatenate(arrays) for arrays in zip(*(p[1:] for p in parts), strict=True))
        return cls(lengths.cumsum(dtype=np.uint32), *others)

    @property
    def size(self) -> int:
        return len(self.right)

    def select(self, kept: Ints) -> PhaseCuts:
        first = np.append(np.uint32(0), np.diff(self.first)[kept].cumsum(dtype=np.uint32))
        column = np.empty(first[-1], np.uint32)
        _copy_columns(self, kept, column)
        return PhaseCuts(first, column, *(by_cut[kept] for by_cut in self[2:]))

    def first_of_blocks(self, blocks: int) -> Ints:
        """Where the cuts of each block begin, if they are sorted by key."""
        return np.searchsorted(self.key, np.arange(blocks + 1, dtype=np.uint64) << _BLOCK_BIT)


@kernel
def _copy_columns(cuts: PhaseCuts, kept: Ints, column: np.ndarray) -> None:
    at = 0
    for cut in kept:
        for entry in range(cuts.first[cut], cuts.first[cut + 1]):
            column[at] = cuts.column[entry]
            at += 1


class Found(NamedTuple):
    """Room for new cuts, which a kernel writes entry by entry."""

    cuts: PhaseCuts
    counts: Ints  # of the cuts, and of the entries

    @classmethod
    def empty(cls, cuts: int, entries: int) -> Found:
        return cls(PhaseCuts.empty(cuts, entries), counters(2))

    @classmethod
    def for_arcs(cls, arcs: int) -> Found:
        """Enough for one round on a graph of so many."""
        return cls.empty(_CUTS_PER_ARC * arcs, _ENTRIES_PER_ARC * arcs)

    def written(self) -> PhaseCuts:
        cuts, (size, entries) = self.cuts, self.counts
        by_cut = (array[:size] for array in cuts[2:])
        return PhaseCuts(cuts.first[: size + 1], cuts.column[:entries], *by_cut)


@hot_helper
def put(found: Found, column: int) -> None:
    if found.counts[1] < len(found.cuts.column):
        found.cuts.column[found.counts[1]] = column
    found.counts[1] += 1


@hot_helper
def entries_put(found: Found) -> int:
    """Those of the cut that is being written."""
    return found.counts[1] - int64(found.cuts.first[found.counts[0]])


@hot_helper
def end_cut(found: Found, arc_count: int, right: float, lag: int, kind: int) -> bool:
    """Return whether it is kept. One that does not fit is dropped, which only weakens the bound."""
    cuts, cut, length = found.cuts, found.counts[0], entries_put(found)
    has_room = found.counts[1] <= len(cuts.column) and cut < len(cuts.right)
    if not has_room or arc_count == 0 or length > _MOST_ENTRIES:
        found.counts[1] -= length
        return False
    last_arc, mixed = 0, _mixed(int64(-1024 * abs(right)))
    for entry in range(length):
        column = int64(cuts.column[found.counts[1] - length + entry])
        last_arc = max(last_arc, column if entry < arc_count else 0)
        mixed ^= _mixed(column + 1)
    key = (last_arc // BLOCK_ARCS) << _BLOCK_BIT | kind << _KIND_BIT | lag << _LAG_BIT
    key |= min(length, _LONGEST_IN_KEY) << _LENGTH_BIT
    cuts.key[cut] = uint64(key) | mixed >> uint64(64 - _LENGTH_BIT)
    cuts.first[cut + 1], cuts.arc_count[cut] = found.counts[1], arc_count
    cuts.right[cut], cuts.lag[cut], cuts.kind[cut] = right, lag, kind
    found.counts[0] += 1
    return True


@hot_helper
def _mixed(number: int) -> np.uint64:
    bits = uint64(number) * uint64(0x9E3779B97F4A7C15)
    return (bits ^ bits >> uint64(29)) * uint64(0xBF58476D1CE4E5B9)
