"""Join the opposite arcs of a directed file into edges."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.io.reading.numbers import as_floats


def pair_opposites(ends: Ints, costs: Sequence[Any], directed: Flags) -> Ints:
    """For each record, the first record of its edge: itself, or an earlier opposite arc."""
    first = np.arange(len(costs))
    arcs = np.flatnonzero(directed)
    tails, heads = ends[2 * arcs], ends[2 * arcs + 1]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    lengths = as_floats([costs[arc] for arc in arcs.tolist()])
    order = np.lexsort((lengths, high, low))
    rows = zip(*(part[order].tolist() for part in (arcs, low, high, tails, lengths)), strict=True)

    waiting: list[int] = []  # arcs of one direction, with the ends and length of `group`
    group, waiting_tail = (-1, -1, math.nan), -1
    for arc, u, v, tail, length in rows:
        if group[:2] != (u, v) or not math.isclose(length, group[2], rel_tol=1e-13, abs_tol=1e-7):
            group, waiting = (u, v, length), []
        if waiting and (tail != waiting_tail or u == v):
            other = waiting.pop()
            first[max(arc, other)] = min(arc, other)
        else:
            waiting.append(arc)
            waiting_tail = tail
    return first


def merge_note(first: Ints, directed: Flags) -> str:
    """What became of the arcs, when their directions are not obeyed."""
    pairs = int((first != np.arange(len(first))).sum())
    single = int(directed.sum()) - 2 * pairs
    parts = [f"{counted(pairs, 'pair')} of opposite arcs became one edge each"] * (pairs > 0)
    if single:
        parts.append(f"{counted(single, 'arc')} with no opposite of equal cost became an edge each")
    return "the problem is undirected: " + "; ".join(parts)


def looks_directed(ends: Ints, share: float = 0.6) -> bool:
    """Whether this share of the records, in a sample, have an opposite record."""
    tails, heads, base = ends[0::2], ends[1::2], ends.max() + 1
    backwards, sample = np.sort(heads * base + tails), slice(None, None, 1 + len(tails) // 1000)
    forwards = (tails * base + heads)[sample]
    found = backwards.take(np.searchsorted(backwards, forwards), mode="clip")
    has_opposite = (found == forwards) & (tails != heads)[sample]
    return len(tails) > 3 and bool(has_opposite.mean() > share)
