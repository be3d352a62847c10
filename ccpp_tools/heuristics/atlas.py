"""Link times for annealing, in linear memory: exact nearby, and through hubs further away.

Each node stores its distances to its nearest nodes, its *ball*. Any other link is taken to go to
the source's nearest *hub*, on to the target's hub, and from there to the target. The hubs are
chosen nodes, with a full table between them. The nodes that share a hub are its *cell*.
"""

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.paths import (
    Dijkstra,
    Graph,
    all_pairs,
    distances_between,
    nearest_source,
    restart,
    settle_next,
)
from ccpp_tools.graph.transit import Transit
from ccpp_tools.jit.kernels import helper, kernel

# More hubs or larger balls make the times more exact, and cost memory and time to set up.
MAX_HUBS = 1500  # up to this many nodes, each is a hub and every distance is exact
_BALL = 48  # nodes; a look-up scans them all
_JUNCTION_WAYS = 3  # in and out; all nodes with at least so many are equally good as hubs


class _Surroundings(NamedTuple):
    """What lies around each node, in one direction of travel."""

    hub: Ints  # (n,) the nearest hub
    hub_distance: Floats  # (n,)
    ball: np.ndarray  # (n, size) int32, the nearest nodes
    ball_distance: np.ndarray  # (n, size) float32


class Atlas(NamedTuple):
    """Each link time that it gives is that of a real walk, so never too small."""

    ahead: _Surroundings
    behind: _Surroundings
    between_hubs: np.ndarray  # (hubs, hubs) float32
    overlap: Floats  # as in `Transit`


def build_atlas(transit: Transit, budget: Budget, max_hubs: int = MAX_HUBS) -> Atlas | None:
    """None if the budget ran out first."""
    forward, backward = transit.forward, transit.backward
    n = len(forward.first) - 1
    # Shortest paths meet at junctions, so those make the best hubs.
    ways = np.minimum(np.diff(forward.first), np.diff(backward.first))
    ways[transit.outside] = 0
    merit = np.minimum(ways, _JUNCTION_WAYS) + np.random.default_rng(0).random(n)
    hubs = np.argsort(-merit)[:max_hubs]
    size = 0 if n <= max_hubs else min(_BALL, n)
    if size:
        hubs = hubs[ways[hubs] > 0]
    ahead, to_hub = _surroundings(forward, backward, hubs, size, budget)
    if budget.expired:
        return None
    if transit.is_symmetric:
        behind, joined = ahead, _across_borders(forward, ahead.hub, to_hub, len(hubs))
    else:
        behind, _ = _surroundings(backward, forward, hubs, size, budget)
        joined = _to_next_hubs(forward, ahead.hub, hubs, budget) if size else forward
    between = all_pairs(joined, budget.halt)
    if budget.expired:
        return None
    if joined is forward:
        between = between[np.ix_(hubs, hubs)]
    overlap = transit.overlap.astype(np.float64)
    return Atlas(ahead, behind, between.astype(np.float32), overlap)


def _surroundings(
    graph: Graph, reverse: Graph, hubs: Ints, size: int, budget: Budget
) -> tuple[_Surroundings, Ints]:
    n = len(graph.first) - 1
    ball, ball_distance = np.empty((n, size), np.int32), np.empty((n, size), np.float32)
    _fill_balls(graph, Dijkstra.on(graph), ball, ball_distance, budget.halt)
    distance, hub = nearest_source(reverse, hubs, budget.halt)
    return _Surroundings(hub, distance.astype(np.float64), ball, ball_distance), distance


def _across_borders(graph: Graph, hub: Ints, to_hub: Ints, hub_count: int) -> Graph:
    """Join two hubs by the best edge between their cells. That needs no further search."""
    border = hub[graph.ends[0::2]] != hub[graph.ends[1::2]]
    border_ends = graph.ends.reshape(-1, 2)[border]
    pairs, lengths = hub[border_ends], graph.costs[border] + to_hub[border_ends].sum(axis=1)
    by_length = np.argsort(lengths, kind="stable")
    codes = pairs.min(axis=1) * hub_count + pairs.max(axis=1)
    shortest = by_length[np.unique(codes[by_length], return_index=True)[1]]
    return Graph.from_ends(pairs[shortest].ravel(), lengths[shortest], hub_count)


def _to_next_hubs(graph: Graph, hub: Ints, hubs: Ints, budget: Budget) -> Graph:
    """Join the hubs of cells that touch, both ways, by their true distances."""
    here, there = hub[graph.ends[graph.arc]], hub[graph.head]
    codes = np.unique(np.append(here * len(hubs) + there, there * len(hubs) + here))
    sources, targets = np.divmod(codes, len(hubs))
    lengths = distances_between(graph, hubs[sources], hubs[targets], budget.halt)
    return Graph.directed(sources, targets, lengths, len(hubs))


@kernel
def _fill_balls(
    graph: Graph, search: Dijkstra, ball: np.ndarray, distance: np.ndarray, halt: np.ndarray
) -> None:
    for source in range(len(ball)):
        if halt[0]:
            return
        restart(search, source)
        for rank in range(ball.shape[1]):
            node = max(settle_next(graph, search), 0)
            ball[source, rank], distance[source, rank] = node, search.distance[node]


@helper
def lookup(atlas: Atlas, source: int, target: int) -> float:
    """The atlas's time for the link between two nodes."""
    ahead, behind = atlas.ahead, atlas.behind
    for rank in range(ahead.ball.shape[1]):
        if ahead.ball[source, rank] == target:
            return ahead.ball_distance[source, rank] - atlas.overlap[target]
        if behind.ball[target, rank] == source:
            return behind.ball_distance[target, rank] - atlas.overlap[target]
    return _through_hubs(atlas, source, target)


@helper
def fill_table(atlas: Atlas, nodes: Ints, place: Ints, table: np.ndarray) -> None:
    """Set table[place[v], place[w]] for all the nodes. Other nodes have a place below 0."""
    ahead, behind = atlas.ahead, atlas.behind
    for source in nodes:
        row = table[place[source]]
        for target in nodes:
            row[place[target]] = _through_hubs(atlas, source, target)
    for node in nodes:
        for rank in range(ahead.ball.shape[1]):
            target, source = ahead.ball[node, rank], behind.ball[node, rank]
            if place[target] >= 0:
                time = ahead.ball_distance[node, rank] - atlas.overlap[target]
                table[place[node], place[target]] = time
            if place[source] >= 0:
                time = behind.ball_distance[node, rank] - atlas.overlap[node]
                table[place[source], place[node]] = time


@helper
def _through_hubs(atlas: Atlas, source: int, target: int) -> float:
    between = atlas.between_hubs[atlas.ahead.hub[source], atlas.behind.hub[target]]
    time = atlas.ahead.hub_distance[source] + between + atlas.behind.hub_distance[target]
    return time - atlas.overlap[target]
