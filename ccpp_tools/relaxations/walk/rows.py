"""The rows of the walk LP, and the search for violated ones.

A shortest walk over k edges takes each edge at most twice. Direct the edges taken once as a trail
from the root plus cycles, and those taken twice away from the root. Arc a then has two columns:
2a is 1 if it is taken exactly once, and 2a + 1 is 1 if it is taken at all. Each row reads "≥".
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack
from scipy.sparse.csgraph import connected_components

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.instance import Instance

ONCE, USED = 0, 1
_LEAST_VIOLATION = 0.04


class Digraph(NamedTuple):
    """The arcs of an instance. A free start is a new root with a one-way arc to each vertex."""

    tail: Ints
    head: Ints
    costs: Floats  # (arcs, 2) of taking an arc once, and twice; infinite where that is impossible
    required: Flags  # by arc
    root: int
    vertex_count: int

    @classmethod
    def of(cls, instance: Instance) -> Digraph:
        n, tail = instance.vertex_count, instance.ends
        costs = instance.costs.repeat(2)[:, None] * np.array([1.0, 2.0])
        required = instance.required.repeat(2)
        if instance.start is not None:
            return cls(tail, tail[np.arange(len(tail)) ^ 1], costs, required, instance.start, n)
        tail = np.append(tail, np.column_stack([np.full(n, n), np.arange(n)]))
        costs = np.vstack([costs, np.tile([[0, np.inf], [np.inf, np.inf]], (n, 1))])
        required = np.append(required, np.zeros(2 * n, np.bool_))
        return cls(tail, tail[np.arange(len(tail)) ^ 1], costs, required, n, n + 1)


class Rows(NamedTuple):
    matrix: csr_array
    right: Floats

    @classmethod
    def build(cls, graph: Digraph, right: np.ndarray, *terms: tuple[Ints, Ints, int, int]) -> Rows:
        """Each term is (rows, arcs, ONCE or USED, coefficient)."""
        rows = np.concatenate([term[0] for term in terms]).astype(np.int32)
        columns = np.concatenate([2 * arcs + kind for _, arcs, kind, _ in terms]).astype(np.int32)
        values = np.concatenate([np.full(len(t[0]), t[3], np.float32) for t in terms])
        matrix = csr_array((values, (rows, columns)), shape=(len(right), 2 * len(graph.tail)))
        matrix.eliminate_zeros()
        return cls(matrix, right.astype(np.float64))

    @classmethod
    def join(cls, parts: list[Rows]) -> Rows:
        matrix = vstack([part.matrix for part in parts], format="csr")
        return cls(matrix, np.concatenate([part.right for part in parts]))

    def select(self, kept: Ints) -> Rows:
        return Rows(self.matrix[kept], self.right[kept])


def first_rows(graph: Digraph) -> Rows:
    """Row 0 counts the served edges. Then, by vertex: only the root sends more than it gets."""
    arcs, served = np.arange(len(graph.tail)), np.flatnonzero(graph.required)
    right = np.zeros(1 + graph.vertex_count)
    right[1 + graph.root] = -1
    return Rows.build(
        graph,
        right,
        (np.zeros_like(served), served, USED, 1),
        (1 + graph.head, arcs, ONCE, 1),
        (1 + graph.tail, arcs, ONCE, -1),
    )


def violated_rows(graph: Digraph, columns: np.ndarray) -> Iterator[Rows]:
    """Try single vertices, and the components that a few thresholds leave."""
    once, used = columns[ONCE::2], columns[USED::2]
    singles, taken = np.arange(graph.vertex_count), once[0::2] + once[1::2]
    yield _entry_rows(graph, used)
    yield _parity_rows(graph, singles, once)
    doubt = np.minimum(taken, 1 - taken).repeat(2)
    for threshold in (0.05, 0.25):
        yield _parity_rows(graph, _components(graph, doubt > threshold, "weak"), once)
    for threshold, connection in ((0.03, "strong"), (0.2, "strong"), (0.1, "weak"), (0.4, "weak")):
        yield _connection_rows(graph, _components(graph, used > threshold, connection), used)


def _entry_rows(graph: Digraph, used: np.ndarray) -> Rows:
    """An arc is used only if another edge enters its tail."""
    arcs = np.arange(len(used))
    proper = graph.tail != graph.head
    entering = np.bincount(graph.head, used * proper, graph.vertex_count)
    short = used - (entering[graph.tail] - used[arcs ^ 1] * proper)
    chosen = np.flatnonzero((short > _LEAST_VIOLATION) & (graph.tail != graph.root))
    into = csr_array(
        (np.ones(proper.sum(), np.int8), (graph.head[proper], arcs[proper])),
        shape=(graph.vertex_count, len(arcs)),
    )
    rows, entries = into[graph.tail[chosen]].nonzero()
    other = entries != chosen[rows] ^ 1
    return Rows.build(
        graph,
        np.zeros(len(chosen)),
        (rows[other], entries[other], USED, 1),
        (np.arange(len(chosen)), chosen, USED, -1),
    )


def _connection_rows(graph: Digraph, part: Ints, used: np.ndarray) -> Rows:
    """An edge inside a part without the root is used only if some arc enters that part."""
    source, target, parts = part[graph.tail], part[graph.head], part.max() + 1
    entries, inner = np.flatnonzero(source != target), np.flatnonzero((source == target)[0::2]) * 2
    share = used[inner] + used[inner + 1]
    most, witness = np.zeros(parts, share.dtype), np.zeros(parts, np.int64)
    np.maximum.at(most, source[inner], share)
    best = inner[share == most[source[inner]]]
    witness[source[best]] = best

    violated = most - np.bincount(target[entries], used[entries], parts) > _LEAST_VIOLATION
    violated[part[graph.root]] = False
    row, entries = np.cumsum(violated) - 1, entries[violated[target[entries]]]
    return Rows.build(
        graph,
        np.zeros(violated.sum()),
        (row[target[entries]], entries, USED, 1),
        (row[violated], witness[violated], USED, -1),
        (row[violated], witness[violated] + 1, USED, -1),
    )


def _parity_rows(graph: Digraph, part: Ints, once: np.ndarray) -> Rows:
    """For border edges F: (once in, not by F) − (once out, by F) ≥ −⌊(|F| + root inside) / 2⌋.

    This rounds the sum of the part's balance rows and of "an edge of F is taken once at most".
    """
    parts = part.max() + 1
    leaving = np.flatnonzero(part[graph.tail] != part[graph.head])
    source, out, back = part[graph.tail[leaving]], once[leaving], once[leaving ^ 1]
    chosen = out + back > 0.5
    size = np.bincount(source[chosen], minlength=parts)
    size[part[graph.root]] += 1

    # Only an odd size can be violated: change the choice that costs least.
    change = np.abs(1 - 2 * (out + back))
    least, doubtful = np.full(parts, np.inf, change.dtype), np.full(parts, -1)
    np.minimum.at(least, source, change)
    best = np.flatnonzero(change == least[source])
    doubtful[source[best]] = best
    flipped = doubtful[(size % 2 == 0) & (doubtful >= 0)]
    size[source[flipped]] += np.where(chosen[flipped], -1, 1)
    chosen[flipped] ^= True

    right = -(size // 2)
    left = np.bincount(source, np.where(chosen, -out, back), parts)
    violated = right - left > _LEAST_VIOLATION / 2
    row, kept = np.cumsum(violated) - 1, violated[source]
    return Rows.build(
        graph,
        right[violated],
        (row[source[kept & ~chosen]], leaving[kept & ~chosen] ^ 1, ONCE, 1),
        (row[source[kept & chosen]], leaving[kept & chosen], ONCE, -1),
    )


def _components(graph: Digraph, arcs: Flags, connection: str) -> Ints:
    shape = (graph.vertex_count, graph.vertex_count)
    links = csr_array((np.ones(arcs.sum()), (graph.tail[arcs], graph.head[arcs])), shape=shape)
    return connected_components(links, connection=connection)[1]
