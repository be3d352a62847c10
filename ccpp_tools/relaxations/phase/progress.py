"""Cuts on progress. For a set U without the root:

    a prefix that has served more weight than lies outside U has entered U.

The LP asks only that a phase's prefixes serve their weight on average. Without these cuts it mixes
routes that are ahead with routes that are behind, and so puts off a long deadhead in part.

A set grows from one vertex, each time by the neighbour that adds least to the crossings into it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Dijkstra, pop_nearest, reach, restart
from ccpp_tools.jit.kernels import hot_helper, int64, kernel
from ccpp_tools.relaxations.phase.columns import ROOT, ROUNDED_UP, Streets
from ccpp_tools.relaxations.phase.cuts import PREFIX, PROGRESS, Found, end_cut, entries_put, put

_KEY_UNITS = 1e4  # for each crossing, as the heap takes integers


class Growth(NamedTuple):
    """The set of size k + 1 has the vertices of rank up to k."""

    rank: Ints  # by vertex
    entering: Floats  # by rank, the crossings into the set
    outside: Floats  # by rank, the share of the weight whose tasks have an end outside it

    @classmethod
    def of(cls, streets: Streets, crossings: np.ndarray, seed: int, heap: Dijkstra) -> Growth:
        n, heads = streets.vertices, streets.tail[np.arange(streets.arcs) ^ 1]
        rank, entering = np.full(n, n), np.full(n + 1, np.inf)
        added = np.bincount(heads, crossings * (heads != streets.tail), n).astype(np.float64)
        _grow(streets, crossings, seed, heap, added, rank, entering)
        arcs = streets.task_arcs[:, 0]
        inside_from = np.maximum(rank[streets.tail[arcs]], rank[heads[arcs]])
        weights = np.bincount(inside_from, streets.weight, n + 2)
        outside = weights[:0:-1].cumsum()[::-1] / streets.tasks * ROUNDED_UP
        return cls(rank, entering, outside)


@kernel
def _grow(
    streets: Streets,
    crossings: np.ndarray,
    seed: int,
    heap: Dijkstra,
    added: Floats,
    rank: Ints,
    entering: Floats,
) -> None:
    """`added` is what each vertex would add to the crossings into the set."""
    restart(heap, seed)
    total = 0.0
    for size in range(len(rank)):
        vertex = pop_nearest(heap)
        if vertex == NONE:
            return
        total += added[vertex]
        rank[vertex], entering[size] = size, total
        for arc in streets.leaving[streets.first[vertex] : streets.first[vertex + 1]]:
            other = int64(streets.tail[arc ^ 1])
            if other != ROOT and rank[other] > size:
                added[other] -= crossings[arc] + crossings[arc ^ 1]
                reach(heap, other, int64(_KEY_UNITS * added[other]), int64(arc))


@kernel
def progress_cuts(streets: Streets, growth: Growth, ranks: Ints, found: Found) -> None:
    for last in ranks:
        _put_border(streets, growth.rank, last, found)
        end_cut(found, entries_put(found), growth.outside[last], int64(PREFIX), int64(PROGRESS))


@hot_helper
def _put_border(streets: Streets, rank: Ints, last: int, found: Found) -> None:
    for arc in streets.leaving:
        if rank[streets.tail[arc ^ 1]] <= last < rank[streets.tail[arc]]:
            put(found, arc)
