"""Distances for the annealing in linear memory: exact nearby, through hubs further away."""

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.kernels import helper, kernel
from ccpp_tools.core.paths import Graph, Search, all_pairs, nearest_source, restart, settle_next

MAX_HUBS = 1500  # up to this many vertices, each is a hub and every distance is exact
_BALL = 48


class Atlas(NamedTuple):
    """Each distance that it gives is the length of a real walk, so never too small."""

    hub: Ints  # (n,) the nearest hub
    to_hub: Floats  # (n,)
    between_hubs: np.ndarray  # (hubs, hubs) float32
    ball: np.ndarray  # (n, size) int32, the nearest vertices
    ball_distance: np.ndarray  # (n, size) float32


def build_atlas(graph: Graph, budget: Budget, max_hubs: int = MAX_HUBS) -> Atlas | None:
    """None if the budget ran out first."""
    n = len(graph.first) - 1
    size = 0 if n <= max_hubs else min(_BALL, n)
    ball, ball_distance = np.empty((n, size), np.int32), np.empty((n, size), np.float32)
    _fill_balls(graph, Search.on(graph), ball, ball_distance, budget.halt)
    if budget.expired:
        return None

    # Shortest paths meet at junctions, so those make the best hubs.
    rank = np.minimum(np.diff(graph.first), 3) + np.random.default_rng(0).random(n)
    hubs = np.argsort(-rank)[:max_hubs]
    to_hub, hub = nearest_source(graph, hubs)
    border = hub[graph.ends[0::2]] != hub[graph.ends[1::2]]
    border_ends = graph.ends.reshape(-1, 2)[border]
    lengths = graph.costs[border] + to_hub[border_ends].sum(axis=1)
    if budget.expired:
        return None
    between = all_pairs(_simple_graph(hub[border_ends], lengths, len(hubs)))
    return Atlas(hub, to_hub.astype(np.float64), between.astype(np.float32), ball, ball_distance)


def _simple_graph(pairs: Ints, lengths: Ints, vertex_count: int) -> Graph:
    by_length = np.argsort(lengths, kind="stable")
    codes = pairs.min(axis=1) * vertex_count + pairs.max(axis=1)
    shortest = by_length[np.unique(codes[by_length], return_index=True)[1]]
    return Graph.from_ends(pairs[shortest].ravel(), lengths[shortest], vertex_count)


@kernel
def _fill_balls(
    graph: Graph, search: Search, ball: np.ndarray, distance: np.ndarray, halt: np.ndarray
) -> None:
    for source in range(len(ball)):
        if halt[0]:
            return
        restart(search, source)
        for rank in range(ball.shape[1]):
            vertex = settle_next(graph, search)
            ball[source, rank], distance[source, rank] = vertex, search.distance[vertex]


@helper
def lookup(atlas: Atlas, source: int, target: int) -> float:
    """The atlas's distance between two vertices."""
    for rank in range(atlas.ball.shape[1]):
        if atlas.ball[source, rank] == target:
            return atlas.ball_distance[source, rank]
        if atlas.ball[target, rank] == source:
            return atlas.ball_distance[target, rank]
    return _through_hubs(atlas, source, target)


@helper
def fill_table(atlas: Atlas, vertices: Ints, place: Ints, table: np.ndarray) -> None:
    """Set table[place[v], place[w]] for all the vertices. Other vertices have a place below 0."""
    for source in vertices:
        row = table[place[source]]
        for target in vertices:
            row[place[target]] = _through_hubs(atlas, source, target)
    for source in vertices:
        for rank in range(atlas.ball.shape[1]):
            here, there = place[source], place[atlas.ball[source, rank]]
            if there >= 0:
                table[here, there] = table[there, here] = atlas.ball_distance[source, rank]


@helper
def _through_hubs(atlas: Atlas, source: int, target: int) -> float:
    between = atlas.between_hubs[atlas.hub[source], atlas.hub[target]]
    return atlas.to_hub[source] + between + atlas.to_hub[target]
