"""The relaxation of the equal-cost search: pair up the odd vertices, forgetting the edges.

A route read backwards alternates between runs of services and links. A state (T, vertex, r) lies
within a run: T holds the vertices whose parity is still wrong, and r counts the services so far.
A link costs its length times r. With t = |T|/2, at least t links are left.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.kernels import helper, hot_helper, int64
from ccpp_tools.core.paths import Graph, all_pairs
from ccpp_tools.exact.memo import FAILS_UP_TO, WORKS_FROM, bit_set, empty_memo, memo_row, toggle

_VERTEX, _SERVED, _ALLOWANCE, _SOURCE_RANK, _TARGET_RANK = range(5)
WORK = 1  # the entry of `counts` that callers charge and limit
_SIZE, _STAMP = 0, 2


class Pairing(NamedTuple):
    """The set T, changed in place, with the tables and the memo of the search over it."""

    hops: Ints  # (n, n)
    by_hops: Ints  # (n, n) the vertices by rising distance from each
    words: Ints  # T as bits
    members: Ints  # T as a list
    position: Ints  # (n,) in `members`; -1 outside T
    counts: Ints  # |T|, work done, and the last stamp
    frames: Ints  # the stack of the search
    memo: Ints
    seen: Ints  # (n,) stamps
    moat: Ints  # (n,) stamps
    queue: Ints
    girth: int  # no run that returns to its start is shorter

    @classmethod
    def on(cls, graph: Graph, memory: int) -> Pairing:
        """`graph` has unit costs. T starts empty."""
        hops = all_pairs(graph)
        n, words = len(hops), bit_set(len(hops))
        pairs = np.sort(graph.ends.reshape(-1, 2), axis=1)
        parallel = len(np.unique(pairs, axis=0)) < len(pairs)
        return cls(
            hops,
            np.argsort(hops, axis=1, kind="stable"),
            words,
            np.zeros(n, np.int64),
            np.full(n, -1),
            np.zeros(3, np.int64),
            np.zeros((len(graph.costs) + 2, 5), np.int64),
            empty_memo(len(words), 8 * n**3, memory),
            np.zeros(n, np.int64),
            np.zeros(n, np.int64),
            np.zeros(n + 1, np.int64),
            1 if (pairs[:, 0] == pairs[:, 1]).any() else 2 if parallel else 3,
        )


@helper
def flip(state: Pairing, vertex: int) -> None:
    """Move a vertex into T or out of it."""
    toggle(state.words, vertex)
    size, position = state.counts[_SIZE], state.position[vertex]
    if position < 0:
        state.members[size], state.position[vertex] = vertex, size
        state.counts[_SIZE] += 1
    else:
        last = state.members[size - 1]
        state.members[position], state.position[last] = last, position
        state.position[vertex] = -1
        state.counts[_SIZE] -= 1


@hot_helper
def pairs_left(state: Pairing) -> int:
    return state.counts[_SIZE] >> 1


@hot_helper
def least_for_links(links: int, served: int) -> int:
    """Links of length 1 that are one service apart, the first after `served` services."""
    return links * served + links * (links - 1) // 2


@helper
def may_finish(
    graph: Graph,
    state: Pairing,
    vertex: int,
    served: int,
    allowance: int,
    max_work: int,
    halt: np.ndarray,
) -> bool:
    """Whether T can be emptied within the allowance. Also true once the work runs out."""
    depth, success = int64(0), False
    verdict = _enter(graph, state, depth, vertex, served, allowance)
    if verdict >= 0:
        return verdict == 1
    while depth >= 0:
        frame = state.frames[depth]
        gave_up = halt[0] != 0 or state.counts[WORK] > max_work
        if not success and not gave_up and _next_link(state, frame):
            source, target, later = _link_of(state, frame)
            flip(state, source)
            flip(state, target)
            left = frame[_ALLOWANCE] - later * state.hops[source, target]
            depth += 1
            verdict = _enter(graph, state, depth, target, later, left)
            if verdict < 0:
                continue
            success = verdict == 1
        elif gave_up:
            success = True
        else:
            row = state.memo[_memo_row(state, frame[_VERTEX], frame[_SERVED])]
            row[WORKS_FROM if success else FAILS_UP_TO] = frame[_ALLOWANCE]
        depth -= 1
        if depth >= 0:
            source, target, _ = _link_of(state, state.frames[depth])
            flip(state, source)
            flip(state, target)
    return success


@helper
def _enter(
    graph: Graph, state: Pairing, depth: int, vertex: int, served: int, allowance: int
) -> int:
    """1 or 0 if the answer is known; else -1, with a new frame."""
    if pairs_left(state) == 0:
        return 1
    if served + pairs_left(state) > len(graph.costs):
        return 0
    state.counts[WORK] += pairs_left(state)
    if _estimate(graph, state, vertex, served) > allowance:
        return 0
    row = state.memo[_memo_row(state, vertex, served)]
    if allowance <= row[FAILS_UP_TO]:
        return 0
    if allowance >= row[WORKS_FROM]:
        return 1
    frame = state.frames[depth]
    frame[_VERTEX], frame[_SERVED], frame[_ALLOWANCE] = vertex, served, allowance
    frame[_SOURCE_RANK] = frame[_TARGET_RANK] = 0
    return -1


@hot_helper
def _link_of(state: Pairing, frame: Ints) -> tuple[int, int, int]:
    """The frame's present link, and the services made when it starts."""
    source = state.by_hops[frame[_VERTEX], frame[_SOURCE_RANK]]
    run = state.hops[frame[_VERTEX], source] if frame[_SOURCE_RANK] else state.girth
    return source, state.by_hops[source, frame[_TARGET_RANK]], frame[_SERVED] + run


@helper
def _next_link(state: Pairing, frame: Ints) -> bool:
    """Move the frame to the next link that the simple bound allows."""
    n, pairs = len(state.hops), pairs_left(state)
    while frame[_SOURCE_RANK] < n:
        frame[_TARGET_RANK] += 1
        if frame[_TARGET_RANK] < n:
            source, target, served = _link_of(state, frame)
            if frame[_SOURCE_RANK] and least_for_links(pairs, served) > frame[_ALLOWANCE]:
                return False
            left = frame[_ALLOWANCE] - served * state.hops[source, target]
            at_best = pairs - (state.position[source] >= 0)
            if least_for_links(at_best, served + 1) <= left:
                if least_for_links(at_best + (state.position[target] < 0), served + 1) <= left:
                    return True
                continue
        frame[_SOURCE_RANK] += 1
        frame[_TARGET_RANK] = 0
    return False


@helper
def _estimate(graph: Graph, state: Pairing, vertex: int, served: int) -> int:
    """A lower bound from the clusters that adjacent vertices of T form; see docs/methods.md.

    With exactly t links, the route visits `vertex` and all of T in one sequence. Each change of
    cluster is a run or a link of length 2 or more, which has a price that depends on its place.
    """
    pairs, members = pairs_left(state), state.members[: state.counts[_SIZE]]
    state.counts[_STAMP] += 1
    layers = 0
    for member in members:
        layers += _claim_moat(state, member, vertex)
    own = _cluster_size(graph, state, vertex) + 1
    odd_clusters, odd_size = own & 1, own
    for member in members:
        if state.seen[member] != state.counts[_STAMP]:
            size = _cluster_size(graph, state, member)
            if size & 1:
                odd_clusters, odd_size = odd_clusters + 1, size
    extra = served + pairs + 1  # one more link, or a long run before a long link
    if odd_clusters == 1:
        extra = min(extra, (len(members) + 1 - odd_size) // 2 + (0 if own & 1 else served))
    return least_for_links(pairs, served + 1) + layers * (served + pairs) + extra


@hot_helper
def _claim_moat(state: Pairing, member: int, vertex: int) -> int:
    """Mark the empty layers around a lone vertex of T, which then count as part of it."""
    nearest, stamp = state.by_hops[member], state.counts[_STAMP]
    layers = 0
    for other in nearest[1:]:
        layers = state.hops[member, other] - 1
        if state.position[other] >= 0 or other == vertex or state.moat[other] == stamp:
            break
    if member == vertex:
        return 0
    for other in nearest[1:]:
        if state.hops[member, other] > layers:
            break
        state.moat[other] = stamp
    return layers


@helper
def _cluster_size(graph: Graph, state: Pairing, first: int) -> int:
    """How many vertices of T can be reached from `first` through T and its moats."""
    stamp = state.counts[_STAMP]
    state.queue[0], state.seen[first] = first, stamp
    done, size, members = 0, 1, 0
    while done < size:
        vertex = state.queue[done]
        done, members = done + 1, members + (state.position[vertex] >= 0)
        for head in graph.head[graph.first[vertex] : graph.first[vertex + 1]]:
            inside = state.position[head] >= 0 or state.moat[head] == stamp
            if inside and state.seen[head] != stamp:
                state.queue[size], state.seen[head] = head, stamp
                size += 1
    return members


@hot_helper
def _memo_row(state: Pairing, vertex: int, served: int) -> int:
    return memo_row(state.memo, 1 + served * len(state.hops) + vertex, state.words)
