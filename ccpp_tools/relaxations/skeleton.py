"""A small graph that stands for one whose edges are mostly optional.

A route matters only by its services, and by the distances between the *terminals*: the depot and
the ends of the required edges. The *skeleton* has those vertices and edges, and *shortcuts* in
place of all else. No two terminals are further apart in it than in the graph. So each route has one
on the skeleton that costs no more, and a bound for the skeleton holds for the graph.

It is built like a greedy spanner. Each terminal looks at its nearest others, then at twice as many,
and so on. It gets a shortcut to each one that is still too far away. Far pairs would need many of
those, so a long shortcut is made a little too short, and then serves the pairs around it too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import CLOSED, NONE
from ccpp_tools.graph.paths import Dijkstra, Graph, pop_nearest, reach, restart
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, int64, kernel

_LEAST_SPARSITY = 4  # edges for each required one; with fewer, a skeleton is no smaller
_MOST_SIZE = 0.7  # of the graph's edges; a larger skeleton does not repay its discounts

_FIRST_RANK = 4  # the nearest terminals that each one looks at first
# A larger discount needs fewer shortcuts, and weakens the bound where a route takes long links.
_EXACT_RANK = 8  # up to this many nearest terminals get none
_DISCOUNT_STEP = 0.02  # for each doubling after that
_MOST_DISCOUNT = 0.1

_ARCS, _WORK = 0, 1  # the entries of `_Network.counts`


class _Network(NamedTuple):
    """The skeleton's arcs so far, as a linked list for each tail."""

    last: Ints  # by vertex of the graph
    previous: Ints  # by arc, as are the next three
    tail: Ints
    head: Ints
    length: Ints
    counts: Ints  # of the arcs, and of the slots that the searches have scanned
    is_symmetric: bool  # then a shortcut is two arcs that follow each other


class _Round(NamedTuple):
    rank: int  # so many of its nearest terminals does each one look at
    share: float  # of its distance, which a new shortcut takes
    most_work: int


def skeleton(instance: Instance, budget: Budget, most_work: int) -> Instance:
    """Its first edges are the required ones, in their order. It is `instance` if none pays."""
    shares_free_depot = instance.start is None and instance.vehicles > 1  # maybe at no terminal
    if shares_free_depot or instance.edge_count < _LEAST_SPARSITY * instance.required_count:
        return instance
    roads, n = instance.roads, instance.vertex_count
    arcs, required = np.flatnonzero(roads.is_open), np.flatnonzero(instance.required.repeat(2))
    graph = Graph.directed(roads.ends[arcs], roads.ends[arcs ^ 1], roads.crossing[arcs], n)
    is_terminal = np.zeros(n, np.bool_)
    is_terminal[roads.ends[required]] = True
    if instance.start is not None:
        is_terminal[instance.start] = True

    room = 2 * int(_MOST_SIZE * instance.edge_count)
    is_symmetric = np.array_equal(roads.crossing[0::2], roads.crossing[1::2])
    by_arc, counts = np.empty((4, room), np.int64), np.zeros(2, np.int64)
    network = _Network._make([np.full(n, NONE), *by_arc, counts, is_symmetric])
    own = required[roads.is_open[required]]
    _add_arcs(network, roads.ends[own], roads.ends[own ^ 1], roads.crossing[own])
    searches = Dijkstra.on(graph), Dijkstra.sized(n, room)
    sources, rank = np.flatnonzero(is_terminal), _FIRST_RANK
    while len(sources):
        discount = min(_DISCOUNT_STEP * max(0, np.log2(rank / _EXACT_RANK)), _MOST_DISCOUNT)
        has_more, round_ = np.zeros(len(sources), np.bool_), _Round(rank, 1 - discount, most_work)
        if not _span(
            graph, is_terminal, sources, round_, network, *searches, has_more, budget.halt
        ):
            return instance
        sources, rank = sources[has_more], 2 * rank
    return _as_instance(instance, is_terminal, by_arc[1:, len(own) : counts[_ARCS]])


def _as_instance(instance: Instance, is_terminal: Flags, shortcuts: Ints) -> Instance:
    """`shortcuts` holds their tails, heads and lengths. Two opposite ones make one edge."""
    tails, heads, lengths = shortcuts
    codes = np.minimum(tails, heads) * len(is_terminal) + np.maximum(tails, heads)
    codes, edge = np.unique(codes, return_inverse=True)
    times = np.full((len(codes), 2), CLOSED)
    times[edge, (tails > heads).astype(np.int64)] = lengths
    required, number = instance.required, np.cumsum(is_terminal) - 1

    def with_shortcuts(by_edge: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        return np.append(by_edge.reshape(len(required), -1)[required], theirs)

    pairs, none = np.column_stack(np.divmod(codes, len(is_terminal))), np.zeros_like(codes)
    crossing = with_shortcuts(instance.roads.crossing, times)
    return Instance(
        vertices=range(int(is_terminal.sum())),
        ends=number[with_shortcuts(instance.ends, pairs)],
        costs=crossing.reshape(-1, 2).max(axis=1),
        decimals=instance.decimals,
        required=with_shortcuts(required, none) > 0,
        start=None if instance.start is None else int(number[instance.start]),
        return_to_depot=instance.return_to_depot,
        edge_ids=np.arange(len(crossing) // 2),
        crossing=crossing,
        service=with_shortcuts(instance.tasks.service, times),
        both_ways=instance.both_ways,
        vehicles=instance.vehicles,
        priorities=with_shortcuts(instance.weights, none),
        return_weight=instance.return_weight,
    )


@kernel
def _add_arcs(network: _Network, tails: Ints, heads: Ints, lengths: Ints) -> None:
    for arc in range(len(tails)):
        _add_arc(network, tails[arc], heads[arc], lengths[arc])


@helper
def _add_arc(network: _Network, tail: int, head: int, length: int) -> None:
    arc = network.counts[_ARCS]
    network.tail[arc], network.head[arc], network.length[arc] = tail, head, length
    network.previous[arc], network.last[tail] = network.last[tail], arc
    network.counts[_ARCS] += 1


@kernel
def _span(
    graph: Graph,
    is_terminal: Flags,
    sources: Ints,
    round_: _Round,
    network: _Network,
    search: Dijkstra,
    check: Dijkstra,
    has_more: Flags,
    halt: np.ndarray,
) -> bool:
    """One round. Return False if room, work or time ran out.

    A search ends at each terminal that it meets, since that one's own search goes on from there.
    """
    for index, source in enumerate(sources):
        restart(search, source)
        restart(check, source)
        rank = 0
        while rank < round_.rank:
            vertex = pop_nearest(search)
            if vertex == NONE:
                break
            distance = search.distance[vertex]
            if vertex == source or not is_terminal[vertex]:
                network.counts[_WORK] += graph.first[vertex + 1] - graph.first[vertex]
                for slot in range(graph.first[vertex], graph.first[vertex + 1]):
                    reach(search, graph.head[slot], distance + graph.length[slot], slot)
                continue
            rank += 1
            if not _is_within(network, check, vertex, distance):
                if network.counts[_ARCS] + 2 > len(network.tail):
                    return False
                length = min(int64(round_.share * distance), distance)
                _add_arc(network, source, vertex, length)
                if network.is_symmetric:
                    _add_arc(network, vertex, source, length)
                restart(check, source)
        has_more[index] = rank == round_.rank
        if halt[0] or network.counts[_WORK] > round_.most_work:
            return False
    return True


@helper
def _is_within(network: _Network, check: Dijkstra, target: int, distance: int) -> bool:
    """Go on with the search in the skeleton, as far as it takes to tell."""
    while check.distance[target] > distance:
        vertex = pop_nearest(check)
        if vertex == NONE or check.distance[vertex] > distance:
            return False
        arc = network.last[vertex]
        while arc != NONE:
            reach(check, network.head[arc], check.distance[vertex] + network.length[arc], arc)
            arc = network.previous[arc]
            network.counts[_WORK] += 1
    return True
