"""Anneal a long order one region at a time.

The order is cut wherever it touches a few chosen vertices. The runs between the cuts become the
blocks of a short series with its own small distance table, so a move costs nothing per edge of
the whole graph, yet can still carry a run to a far-off time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.transit import NEXT_VEHICLE
from ccpp_tools.heuristics.atlas import Atlas, fill_table
from ccpp_tools.heuristics.exchanges import anneal_series
from ccpp_tools.heuristics.neighbours import next_random
from ccpp_tools.heuristics.series import NOWHERE, Series
from ccpp_tools.heuristics.tour import (
    FREE,
    Services,
    Tour,
    begin_rewrite,
    copy_run,
    end_rewrite,
    measure_run,
    parts_groups,
)
from ccpp_tools.jit.kernels import helper, hot_helper, int64, kernel


class Region(NamedTuple):
    """The cuts of a tour that are open at present."""

    chosen: Flags  # by cut of the tour
    cuts: Ints  # the same, as a rising list
    nodes: Ints  # the nodes at those cuts
    place: Ints  # by node, its row in the table of the series; -1 for all others
    counts: Ints  # (2,) of the cuts and of the nodes
    queue: Ints  # the vertices that a breadth-first search has reached
    is_queued: Flags

    @classmethod
    def empty(cls, cuts: int, order_length: int, node_count: int, vertex_count: int) -> Region:
        sizes = cuts, 4 * cuts + 4, 2, vertex_count
        listed, nodes, counts, queue = (np.zeros(size, np.int64) for size in sizes)
        chosen, is_queued = (np.zeros(size, np.bool_) for size in (order_length + 1, vertex_count))
        return cls(chosen, listed, nodes, np.full(node_count, -1), counts, queue, is_queued)


_CUTS, _NODES = 0, 1  # the entries of `Region.counts`
CENTRE_DRAWS = 4  # of so many random vertices, the one with the fewest visits becomes the centre
_VISIT_WITH_GAIN = 0.3  # counts as so many, since more may be gained nearby
_NO_CHANGE = 1e-3  # × the last temperature; a smaller gain or loss is rounding
_LEAST_ROOT = 0.1  # keeps a region of streets without length from freezing


class Visit(NamedTuple):
    """How to treat one region."""

    cuts: int  # the most that it may have
    moves: int
    hot: float  # the first temperature
    cold: float  # and the last
    keeps_losses: bool  # whether a worse result is written back too
    regions: int = 1  # how many regions are treated so, one after another


class Scope(NamedTuple):
    """Where regions may lie, and where they may be cut."""

    centres: Ints  # vertices
    furthest: int  # the most vertices of a region, in case few of them offer a cut
    group: np.ndarray  # by edge; two services of one group that follow each other stay together
    visits: np.ndarray  # by vertex, about the number of regions that have held it
    root_length: np.ndarray  # by vertex, the root of its streets' length, against the mean


@kernel
def anneal_regions(
    streets: Graph,
    services: Services,
    atlas: Atlas,
    tour: Tour,
    region: Region,
    series: Series,
    visit: Visit,
    scope: Scope,
) -> int:
    """Anneal as many regions as the visit says, and return the moves made.

    Where the streets are longer, so are the links, and the region is hotter in proportion.
    """
    made = 0
    for _ in range(visit.regions):
        size = _choose_cuts(streets, services, tour, region, series.random, visit.cuts, scope)
        count, vertices, roots = region.counts[_CUTS], region.queue[:size], 0.0
        for vertex in vertices:
            roots += scope.root_length[vertex]
        heat = max(roots / size, _LEAST_ROOT) ** 2 if size else 1.0
        moves = max(1, visit.moves * count // visit.cuts) if size else visit.moves
        _build_series(services, atlas, tour, region, series)
        gain = anneal_series(series, count + 1, moves, heat * visit.hot, heat * visit.cold)
        if visit.keeps_losses or gain > -_NO_CHANGE * visit.cold:
            _write_back(services, tour, region.cuts, series, count)
        for vertex in vertices:
            scope.visits[vertex] += _VISIT_WITH_GAIN if gain > _NO_CHANGE * visit.cold else 1.0
        made += moves
    return made


@helper
def _choose_cuts(
    streets: Graph,
    services: Services,
    tour: Tour,
    region: Region,
    random: Ints,
    cuts: int,
    scope: Scope,
) -> int:
    """Fill `region.cuts` by a breadth-first search of the streets. Return the vertices searched."""
    size = len(tour.order)
    is_fleet = len(tour.separators) > 2
    most = cuts - 2 if is_fleet else cuts  # a cut may bring the two ends of its vehicle along
    region.counts[_CUTS] = 0
    _choose(tour, region, int64(0))
    _choose(tour, region, size)
    if is_fleet:  # or an idle vehicle would never be in a region
        _choose(tour, region, tour.separators[1 + next_random(random) % (len(tour.separators) - 1)])
    if cuts > size:  # the whole tour is one region
        for cut in range(size):
            _choose(tour, region, cut)
    centre = scope.centres[next_random(random) % len(scope.centres)]
    for _ in range(CENTRE_DRAWS - 1):
        other = scope.centres[next_random(random) % len(scope.centres)]
        centre = other if scope.visits[other] < scope.visits[centre] else centre
    region.queue[0], region.is_queued[centre] = centre, True
    done, reached = 0, 1  # indices of the queue
    while done < min(reached, scope.furthest) and region.counts[_CUTS] < min(most, size + 1):
        vertex = region.queue[done]
        done += 1
        for head in streets.head[streets.first[vertex] : streets.first[vertex + 1]]:
            if not region.is_queued[head]:
                region.queue[reached], region.is_queued[head] = head, True
                reached += 1
        _choose_at(streets, services, tour, region, vertex, scope.group, most)
    for vertex in region.queue[:reached]:
        region.is_queued[vertex] = False
    count = 0
    for cut in range(size + 1):
        if region.chosen[cut]:
            region.cuts[count], region.chosen[cut] = cut, False
            count += 1
    return done


@hot_helper
def _choose_at(
    streets: Graph,
    services: Services,
    tour: Tour,
    region: Region,
    vertex: int,
    group: np.ndarray,
    most: int,
) -> None:
    """Choose the cuts at a vertex that lie between two groups."""
    task = services.of_street
    for side in range(2 * streets.first[vertex], 2 * streets.first[vertex + 1]):
        leaving = streets.arc[side >> 1]
        served = task[leaving ^ (side & 1)]
        if served == NONE or (side & 1 and served == task[leaving]):
            continue
        cut = tour.position[served]
        cut += services.street[tour.order[cut]] != leaving
        if region.counts[_CUTS] < most and parts_groups(services, tour, group, cut):
            _choose(tour, region, cut)


@hot_helper
def _choose(tour: Tour, region: Region, cut: int) -> None:
    """Choose a cut, and the first and the last cut of its vehicle."""
    low, high = 0, len(tour.separators) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if tour.separators[middle] < cut else (low, middle)
    for chosen in (cut, tour.separators[low] + 1, tour.separators[high]):
        region.counts[_CUTS] += not region.chosen[chosen]
        region.chosen[chosen] = True


@helper
def _build_series(
    services: Services, atlas: Atlas, tour: Tour, region: Region, series: Series
) -> None:
    """Make block b from the run between the cuts b − 1 and b.

    The first and the last block are separators. So is a run that begins with NEXT_VEHICLE, whatever
    untouched vehicles it holds.
    """
    count = region.counts[_CUTS]
    region.counts[_NODES] = 0
    for block in range(count + 1):
        tip, is_inner = 2 * block, 0 < block < count
        left, right = (region.cuts[block - 1], region.cuts[block]) if is_inner else (0, 0)
        first = tour.order[left] if is_inner else NEXT_VEHICLE
        last = tour.order[right - 1] if is_inner else NEXT_VEHICLE
        series.is_separator[block] = first == NEXT_VEHICLE
        if first == NEXT_VEHICLE:
            series.entry[tip] = _place(region, tour.home if block else FREE)
            series.exit[tip] = _place(region, tour.source if block < count else FREE)
            series.entry[tip + 1], series.exit[tip + 1] = series.exit[tip], series.entry[tip]
            right = left
        else:
            series.entry[tip] = _place(region, services.before[first])
            series.exit[tip] = _place(region, services.after[last])
            series.entry[tip + 1] = _place(region, services.before[services.turned[last]])
            series.exit[tip + 1] = _place(region, services.after[services.turned[first]])
        series.place[tip], series.place[tip + 1] = series.entry[tip], series.exit[tip]
        is_rigid = right - left <= 1 and services.turned[first] == first
        series.tip[block] = tip
        series.turned[tip] = tip if is_rigid else tip + 1
        series.turned[tip + 1] = tip
        _measure_block(services, tour, series, block, left, right)
    nodes = region.nodes[: region.counts[_NODES]]
    fill_table(atlas, nodes, region.place, series.table)
    for node in nodes:
        region.place[node] = -1
    series.forth.exit[0], series.cut[1] = series.exit[0], 0


@hot_helper
def _place(region: Region, node: int) -> int:
    if node == FREE:
        return NOWHERE
    if region.place[node] < 0:
        region.nodes[region.counts[_NODES]] = node
        region.counts[_NODES] += 1
        region.place[node] = region.counts[_NODES]
    return region.place[node]


@hot_helper
def _measure_block(
    services: Services, tour: Tour, series: Series, block: int, left: int, right: int
) -> None:
    weight, time, back_time, latency, back_latency = measure_run(services, tour, left, right)
    series.weight[block] = weight if left < right else services.weight[NEXT_VEHICLE]
    series.duration[2 * block], series.duration[2 * block + 1] = time, back_time
    series.own_latency[2 * block], series.own_latency[2 * block + 1] = latency, back_latency


@helper
def _write_back(services: Services, tour: Tour, cuts: Ints, series: Series, count: int) -> None:
    """Put the tour's runs in the order and the directions of their blocks."""
    begin_rewrite(tour)
    position = 0
    for index in range(1, count + 1):
        tour.link[position] = series.table[series.forth.exit[index - 1], series.forth.entry[index]]
        tour.back_link[position] = series.table[
            series.back.exit[index], series.back.entry[index - 1]
        ]
        if index < count:
            block, turn = divmod(int64(series.tip[index]), 2)
            copy_run(services, tour, cuts[block - 1], cuts[block], turn == 1, position)
            position += cuts[block] - cuts[block - 1]
    end_rewrite(tour)
