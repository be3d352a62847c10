"""Shortest paths: one compiled Dijkstra that callers advance a vertex at a time.

A function that takes a budget's `halt` ends early once that is set, and its result is then void.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints, adjacency
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, hot_helper, int64, kernel

FAR = 2**62  # the distance of a vertex that is not reached; a length can be added without overflow
_HEAP_SIZE, _REACHED = 0, 1  # the entries of `Dijkstra.counts`
_DENSE = 0.1  # of all pairs have an arc; then Floyd–Warshall is faster than Dijkstra
NO_HALT = np.zeros(1, np.uint8)  # in place of a budget's `halt`, for a search that must finish


class Graph(NamedTuple):
    """A multigraph for kernels. The arcs that leave v fill the slots first[v]:first[v + 1]."""

    first: Ints  # (n + 1,)
    arc: Ints  # (2m,) by slot
    head: Ints  # (2m,) by slot
    length: Ints  # (2m,) by slot
    ends: Ints  # (2m,) the tail of each arc
    costs: Ints  # by edge; in a directed graph, by arc

    @classmethod
    def of(cls, instance: Instance) -> Graph:
        """The streets, all taken as two-way."""
        return cls.from_ends(instance.ends, instance.costs, instance.vertex_count)

    @classmethod
    def from_ends(cls, ends: Ints, costs: Ints, vertex_count: int) -> Graph:
        first, arcs = adjacency(ends, vertex_count)
        return cls(first, arcs, ends[arcs ^ 1], costs[arcs >> 1], ends, costs)

    @classmethod
    def of_arcs(cls, instance: Instance, arcs: Ints) -> Graph:
        """Some of the streets, under their own numbers. Each vertex keeps the order of `arcs`."""
        ends, costs = instance.ends, instance.costs
        first, slots = adjacency(ends[arcs], instance.vertex_count)
        arcs = arcs[slots]
        return cls(first, arcs, ends[arcs ^ 1], costs[arcs >> 1], ends, costs)

    @classmethod
    def directed(cls, tails: Ints, heads: Ints, lengths: Ints, vertex_count: int) -> Graph:
        first, arcs = adjacency(tails, vertex_count)
        return cls(first, arcs, heads[arcs], lengths[arcs], tails, lengths)


class Dijkstra(NamedTuple):
    """The state of one Dijkstra run. A restart costs only what the last run reached."""

    distance: Ints  # (n,) FAR where not reached
    via: Ints  # (n,) the last arc of the best path; -1 at a source
    reached: Ints  # (n,)
    heap_key: Ints
    heap_vertex: Ints
    counts: Ints  # the sizes of the heap and of `reached`

    @classmethod
    def on(cls, graph: Graph) -> Dijkstra:
        return cls.sized(len(graph.first) - 1, len(graph.arc))

    @classmethod
    def sized(cls, vertices: int, arcs: int) -> Dijkstra:
        sizes = (vertices, vertices, vertices + arcs, vertices + arcs, 2)
        return cls(np.full(vertices, FAR), *(np.zeros(size, np.int64) for size in sizes))


@helper
def clear(search: Dijkstra) -> None:
    for index in range(search.counts[_REACHED]):
        search.distance[search.reached[index]] = FAR
    search.counts[_HEAP_SIZE] = search.counts[_REACHED] = 0


@hot_helper
def reach(search: Dijkstra, vertex: int, distance: int, via: int) -> None:
    """Record a path to `vertex`, if it is the shortest so far."""
    if distance >= search.distance[vertex]:
        return
    if search.distance[vertex] == FAR:
        search.reached[search.counts[_REACHED]] = vertex
        search.counts[_REACHED] += 1
    search.distance[vertex], search.via[vertex] = distance, via
    keys, vertices = search.heap_key, search.heap_vertex
    hole = search.counts[_HEAP_SIZE]
    search.counts[_HEAP_SIZE] += 1
    while hole > 0 and keys[(hole - 1) >> 1] > distance:
        parent = (hole - 1) >> 1
        keys[hole], vertices[hole] = keys[parent], vertices[parent]
        hole = parent
    keys[hole], vertices[hole] = distance, vertex


@helper
def restart(search: Dijkstra, source: int) -> None:
    clear(search)
    reach(search, source, int64(0), int64(-1))


@helper
def pop_nearest(search: Dijkstra) -> int:
    """Take the nearest vertex that is not yet settled, or -1."""
    keys, vertices = search.heap_key, search.heap_vertex
    while search.counts[_HEAP_SIZE]:
        key, vertex = keys[0], vertices[0]
        search.counts[_HEAP_SIZE] -= 1
        size = search.counts[_HEAP_SIZE]
        hole, child = 0, 1
        while child < size:
            child += keys[child + 1] < keys[child]
            if keys[child] >= keys[size]:
                break
            keys[hole], vertices[hole] = keys[child], vertices[child]
            hole, child = child, 2 * child + 1
        keys[hole], vertices[hole] = keys[size], vertices[size]
        if key == search.distance[vertex]:
            return vertex
    return -1


@helper
def settle_next(graph: Graph, search: Dijkstra) -> int:
    """Settle the nearest vertex and return it, or -1 when none is left."""
    vertex = pop_nearest(search)
    if vertex >= 0:
        here = search.distance[vertex]
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            reach(search, graph.head[slot], here + graph.length[slot], graph.arc[slot])
    return vertex


@helper
def distance_between(graph: Graph, search: Dijkstra, source: int, target: int) -> int:
    restart(search, source)
    while settle_next(graph, search) != target:
        pass
    return search.distance[target]


def shortest_path_tree(graph: Graph, source: int, halt: np.ndarray = NO_HALT) -> tuple[Ints, Ints]:
    """For each vertex: its distance from `source`, and the last arc of that path (-1 there)."""
    search = Dijkstra.on(graph)
    _grow_from_sources(graph, search, np.array([source]), np.empty_like(search.via), halt)
    return search.distance, search.via


def nearest_source(graph: Graph, sources: Ints, halt: np.ndarray = NO_HALT) -> tuple[Ints, Ints]:
    """For each vertex: the distance to the nearest source, and that source's index."""
    search = Dijkstra.on(graph)
    owner = np.zeros(len(search.distance), np.int64)
    _grow_from_sources(graph, search, sources, owner, halt)
    return search.distance, owner


@kernel
def _grow_from_sources(
    graph: Graph, search: Dijkstra, sources: Ints, owner: Ints, halt: np.ndarray
) -> None:
    for index in range(len(sources)):
        reach(search, sources[index], int64(0), int64(-1))
        owner[sources[index]] = index
    for _ in range(len(owner)):
        if halt[0]:
            return
        vertex = settle_next(graph, search)
        if vertex >= 0 and search.via[vertex] >= 0:
            owner[vertex] = owner[graph.ends[search.via[vertex]]]


def all_pairs(graph: Graph, halt: np.ndarray = NO_HALT) -> Ints:
    """The n×n table of distances."""
    n = len(graph.first) - 1
    distance = np.full((n, n), FAR)
    if len(graph.arc) < _DENSE * n * n:
        _fill_all_pairs(graph, Dijkstra.on(graph), distance, halt)
    else:
        np.minimum.at(distance, (graph.ends[graph.arc], graph.head), graph.length)
        np.fill_diagonal(distance, 0)
        _floyd_warshall(distance, halt)
    return distance


@kernel
def _floyd_warshall(distance: Ints, halt: np.ndarray) -> None:
    for middle in range(len(distance)):
        if halt[0]:
            return
        for source in range(len(distance)):
            row, onward, before = distance[source], distance[middle], distance[source, middle]
            for target in range(len(row) if before < FAR else 0):
                row[target] = min(row[target], before + onward[target])


@kernel
def _fill_all_pairs(graph: Graph, search: Dijkstra, distance: Ints, halt: np.ndarray) -> None:
    for source in range(len(distance)):
        if halt[0]:
            return
        restart(search, source)
        for _ in range(len(distance)):
            vertex = settle_next(graph, search)
            if vertex >= 0:
                distance[source, vertex] = search.distance[vertex]


def distances_between(
    graph: Graph, sources: Ints, targets: Ints, halt: np.ndarray = NO_HALT
) -> Ints:
    """The distance of each pair. Pairs that share a source should be next to each other."""
    distances = np.full(len(sources), FAR)
    _fill_pairs(graph, Dijkstra.on(graph), sources, targets, distances, halt)
    return distances


@kernel
def _fill_pairs(
    graph: Graph, search: Dijkstra, sources: Ints, targets: Ints, distances: Ints, halt: np.ndarray
) -> None:
    radius = 0
    for pair in range(len(sources)):
        if halt[0]:
            return
        if pair == 0 or sources[pair] != sources[pair - 1]:
            restart(search, sources[pair])
            radius = 0
        while search.distance[targets[pair]] > radius:
            vertex = settle_next(graph, search)
            radius = search.distance[vertex] if vertex >= 0 else FAR
        distances[pair] = search.distance[targets[pair]]
