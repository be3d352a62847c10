"""Anneal a long order one region at a time.

The order is cut wherever it touches a few chosen vertices. The runs between the cuts become the
blocks of a short chain with its own small distance table, so a move costs nothing per edge of
the whole graph, yet can still carry a run to a far-off time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, kernel
from ccpp_tools.core.paths import Graph, Search, restart, settle_next
from ccpp_tools.heuristics.atlas import Atlas, fill_table, lookup
from ccpp_tools.heuristics.chain import NOWHERE, Chain, anneal_chain, next_random
from ccpp_tools.instance import Instance


class Tour(NamedTuple):
    """An order under improvement. Cut p is the link before position p; cut M ends the route."""

    order: Ints  # (M,) arcs
    link: Floats  # (M + 1,) the length of each cut
    position: Ints  # (m,) where each edge stands in the order; -1 if optional
    start: int  # a vertex, or -1 when free
    home: int  # a vertex, or -1 when the route need not return
    chosen: Flags  # (M + 1,) the cuts of the present region
    cuts: Ints  # the same, as a rising list
    vertices: Ints  # the vertices at those cuts
    place: Ints  # (n,) their rows in the chain's table; -1 for all others
    old_order: Ints
    old_link: Floats

    @classmethod
    def of(cls, instance: Instance, graph: Graph, atlas: Atlas, order: Ints, cuts: int) -> Tour:
        start = -1 if instance.start is None else instance.start
        home = int(instance.ends[order[0]]) if start < 0 else start
        tour = cls(
            order.copy(),
            np.zeros(len(order) + 1),
            np.full(instance.edge_count, -1),
            start,
            home if instance.return_to_depot else -1,
            np.zeros(len(order) + 1, np.bool_),
            np.zeros(cuts, np.int64),
            np.zeros(2 * cuts, np.int64),
            np.full(instance.vertex_count, -1),
            order.copy(),
            np.zeros(len(order) + 1),
        )
        tour.position[order >> 1] = np.arange(len(order))
        _measure_links(graph, atlas, tour)
        return tour


class Visit(NamedTuple):
    """How to treat one region."""

    spread: int  # one vertex in this many is cut, which widens the region
    moves: int
    hot: float
    cold: float
    keeps_losses: bool
    regions: int = 1


@kernel
def _measure_links(graph: Graph, atlas: Atlas, tour: Tour) -> None:
    for cut in range(len(tour.link)):
        source, target = _cut_ends(graph, tour, cut)
        tour.link[cut] = lookup(atlas, source, target) if min(source, target) >= 0 else 0.0


@kernel
def anneal_region(
    graph: Graph,
    atlas: Atlas,
    search: Search,
    tour: Tour,
    chain: Chain,
    visit: Visit,
) -> None:
    """Anneal the region around a random edge, as often as the visit says."""
    for _ in range(visit.regions):
        count = _choose_cuts(graph, search, tour, chain.random, visit.spread)
        _build_chain(graph, atlas, tour, chain, count)
        gain = anneal_chain(chain, count + 1, visit.moves, visit.hot, visit.cold)
        if gain > 0 or visit.keeps_losses:
            _write_back(tour, chain, count)


@helper
def _choose_cuts(graph: Graph, search: Search, tour: Tour, random: Ints, spread: int) -> int:
    size, count = len(tour.order), 2
    tour.chosen[0] = tour.chosen[size] = True
    if len(tour.cuts) > size:
        tour.chosen[:] = True
        count = len(tour.cuts)
    restart(search, graph.ends[tour.order[next_random(random) % size]])
    for _ in range(len(tour.place)):
        if count == len(tour.cuts):
            break
        vertex = settle_next(graph, search)
        skipped = next_random(random) % spread > 0
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            position = tour.position[graph.arc[slot] >> 1]
            if position >= 0 and count < len(tour.cuts):
                cut = position + (tour.order[position] != graph.arc[slot])
                long = tour.link[cut] * 2 * spread > search.distance[vertex] * (spread > 1)
                if not skipped or (long and next_random(random) % 8 == 0):
                    count += not tour.chosen[cut]
                    tour.chosen[cut] = True
    count = 0
    for cut in range(size + 1):
        if tour.chosen[cut]:
            tour.cuts[count], tour.chosen[cut] = cut, False
            count += 1
    return count


@helper
def _build_chain(graph: Graph, atlas: Atlas, tour: Tour, chain: Chain, count: int) -> None:
    """Make block b from the run between the cuts b − 1 and b. Blocks 0 and `count` are empty."""
    places = 0
    for index in range(count):
        ends = _cut_ends(graph, tour, tour.cuts[index])
        for side in range(2):
            vertex = ends[side]
            if vertex >= 0 and tour.place[vertex] < 0:
                tour.vertices[places] = vertex
                places += 1
                tour.place[vertex] = places
            chain.place[2 * index + 1 + side] = tour.place[vertex] if vertex >= 0 else NOWHERE
    fill_table(atlas, tour.vertices[:places], tour.place, chain.table)
    for index in range(places):
        tour.place[tour.vertices[index]] = -1

    chain.exit[0] = chain.place[1]
    for block in range(1, count + 1):
        left = tour.cuts[block - 1]
        right = tour.cuts[block] if block < count else left
        time = finished = begun = 0.0
        for position in range(left, right):
            time += tour.link[position] * (position > left)
            begun += time
            time += graph.costs[tour.order[position] >> 1]
            finished += time
        chain.tip[block], chain.duration[block] = 2 * block, time
        chain.services[block] = right - left if block < count else tour.home >= 0
        chain.own_latency[2 * block] = finished
        chain.own_latency[2 * block + 1] = (right - left) * time - begun


@helper
def _write_back(tour: Tour, chain: Chain, count: int) -> None:
    for position in range(len(tour.order)):
        tour.old_order[position], tour.old_link[position] = (
            tour.order[position],
            tour.link[position],
        )
    position = 0
    for index in range(1, count + 1):
        tour.link[position] = chain.table[chain.exit[index - 1], chain.entry[index]]
        if index == count:
            break
        block, flip = chain.tip[index] >> 1, chain.tip[index] & 1
        left, right = tour.cuts[block - 1], tour.cuts[block]
        if left == position and not flip:
            position = right
            continue
        for offset in range(right - left):
            old = right - 1 - offset if flip else left + offset
            tour.order[position] = tour.old_order[old] ^ flip
            tour.position[tour.old_order[old] >> 1] = position
            if offset:
                tour.link[position] = tour.old_link[old + flip]
            position += 1


@helper
def _cut_ends(graph: Graph, tour: Tour, cut: int) -> tuple[int, int]:
    source = graph.ends[tour.order[cut - 1] ^ 1] if cut else tour.start
    return source, graph.ends[tour.order[cut]] if cut < len(tour.order) else tour.home
