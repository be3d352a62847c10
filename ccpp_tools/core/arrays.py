"""Names for the array types, and the graph primitives that need no compiler."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def running_total(values: np.ndarray) -> Ints:
    """The sums of the first 0, 1, … values of each row."""
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1), np.int64)
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return totals


def dot(values: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """`values @ factors` without BLAS, whose idle threads spin and so slow a run's own."""
    return np.asarray(np.einsum("...i,i", values, factors))


def adjacency(ends: Ints, vertex_count: int) -> tuple[Ints, Ints]:
    """Return (first, arcs): the arcs that leave vertex v are arcs[first[v]:first[v + 1]]."""
    first = running_total(np.bincount(ends, minlength=vertex_count))
    return first, stable_order(ends)


def stable_order(keys: Ints) -> Ints:
    """A stable argsort of keys from 0 up. Sorting each with its index is several times faster."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    return np.sort(keys.astype(np.int64) << bits | np.arange(len(keys))) & ((1 << bits) - 1)


def strong_labels(tails: Ints, heads: Ints, vertex_count: int) -> Ints:
    """Label each vertex with the least vertex of its strongly connected part."""
    from scipy.sparse.csgraph import connected_components

    part = connected_components(sparse_graph(tails, heads, vertex_count), connection="strong")[1]
    return np.unique(part, return_index=True)[1][part]


def reached(tails: Ints, heads: Ints, sources: Ints, vertex_count: int) -> Flags:
    """Whether a directed path leads to each vertex from one of the sources."""
    from scipy.sparse.csgraph import breadth_first_order

    tails, heads = np.append(tails, np.full(len(sources), vertex_count)), np.append(heads, sources)
    graph = sparse_graph(tails, heads, vertex_count + 1)
    is_reached = np.zeros(vertex_count + 1, np.bool_)
    is_reached[breadth_first_order(graph, vertex_count, return_predecessors=False)] = True
    return is_reached[:-1]


def sparse_graph(tails: Ints, heads: Ints, vertex_count: int, lengths: Floats | None = None) -> Any:
    """For SciPy, which is slow to import, and adds up the lengths of parallel arcs."""
    from scipy.sparse import coo_array

    lengths = np.ones(len(tails)) if lengths is None else lengths
    pairs = tails.astype(np.int32), heads.astype(np.int32)
    return coo_array((lengths, pairs), shape=(vertex_count, vertex_count)).tocsr()


def component_labels(ends: Ints, vertex_count: int) -> Ints:
    """Label each vertex with the least vertex of its component.

    Hooking and pointer jumping, because importing SciPy would double the time of `classify`.
    """
    label = np.arange(vertex_count)
    left, right = ends[0::2], ends[1::2]
    while True:
        left, right = label[left], label[right]
        apart = left != right
        if not apart.any():
            return label
        left, right = left[apart], right[apart]
        np.minimum.at(label, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(jumped := label[label], label):
            label = jumped
