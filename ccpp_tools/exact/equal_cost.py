"""Exact search for any graph with equal costs, from any fixed depot.

With unit costs a route costs m(m + 1)/2 plus its excess: each deadhead step adds the number of
edges still unserved. The search builds the route backwards from its last vertex, until the edges
that are left form an Euler trail from the depot, and deepens on the excess.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.kernels import helper, int64, kernel
from ccpp_tools.core.paths import Graph
from ccpp_tools.core.trails import euler_trail
from ccpp_tools.exact.memo import FAILS_UP_TO, bit_set, empty_memo, memo_row, toggle
from ccpp_tools.exact.pairing import WORK, Pairing, flip, least_for_links, may_finish, pairs_left
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route

METHOD = "equal-cost-search"
MAX_VERTICES = 1500
_FIRST_WORK = 2**21
_LEAP = 14
_FAILED, _GAVE_UP = -1, -2


class _Tail(NamedTuple):
    """The end of the route, last step first."""

    move: Ints  # by depth: 2·slot, plus 1 for a deadhead
    anchor: Ints  # by depth: the vertex where the last service ended
    left: Flags  # by edge: not served by the tail
    seen: Flags  # scratch, by vertex
    key: Ints  # T as bits, then the edges served as bits
    memo: Ints
    depot: int

    @classmethod
    def empty(cls, instance: Instance, state: Pairing, memo: Ints, excess: int) -> _Tail:
        m, depths = instance.edge_count, instance.edge_count + excess + 2
        return cls(
            np.zeros(depths, np.int64),
            np.zeros(depths, np.int64),
            np.ones(m, np.bool_),
            np.zeros(instance.vertex_count, np.bool_),
            np.append(state.words, bit_set(m)),
            memo,
            instance.start or 0,
        )


def applies(instance: Instance) -> bool:
    """Whether the instance is the plain problem with equal costs."""
    plain = instance.start is not None and instance.required.all() and not instance.return_to_depot
    return bool(plain and instance.costs.min() == instance.costs.max())


def parity_bound(instance: Instance) -> int:
    """Each link mends the parity of two vertices, and has a service after it."""
    m, links = instance.edge_count, len(_wrong_parity(instance)) // 2
    return int(instance.costs[0]) * (m * (m + 1) + links * (links + 1)) // 2


def search_equal_costs(incumbent: Incumbent, budget: Budget, memory: int) -> Iterator[None]:
    """Raise the incumbent's bound until a route meets it, pausing between tries."""
    instance, m = incumbent.instance, incumbent.instance.edge_count
    assert instance.start is not None
    graph = Graph.from_ends(instance.ends, np.ones(m, np.int64), instance.vertex_count)
    state, wrong = Pairing.on(graph, 3 * memory // 4), _wrong_parity(instance)
    memo = empty_memo(len(state.words) + len(bit_set(m)), 2 * m**3, memory // 4)
    cost, without_deadheads = int(instance.costs[0]), m * (m + 1) // 2
    incumbent.offer_bound(parity_bound(instance), METHOD)
    while cost and not incumbent.proved:
        best = 0 if incumbent.route is None else incumbent.route.units // cost
        total = -(-incumbent.bound // cost)
        # Once the best route is close, one search that beats it is cheaper than all between.
        total = best - 1 if 0 < best - total <= _LEAP else total
        steps, last, work = _GAVE_UP, 0, _FIRST_WORK
        while steps == _GAVE_UP:
            yield
            if budget.expired:
                return
            excess = total - without_deadheads
            tail = _Tail.empty(instance, state, memo, excess)
            steps, last = _try_ends(graph, state, tail, wrong, last, excess, work, budget.halt)
            work *= 2
        if steps == _FAILED:
            incumbent.offer_bound(cost * (total + 1), METHOD)
        else:
            ending = graph.arc[tail.move[:steps][::-1] >> 1] ^ 1
            walk = np.concatenate([euler_trail(graph, instance.start, tail.left), ending])
            incumbent.offer_route(Route.replay(instance, walk), METHOD)


def _wrong_parity(instance: Instance) -> Ints:
    """The odd vertices, with the depot's parity flipped."""
    is_depot = np.arange(instance.vertex_count) == instance.start
    return np.flatnonzero((instance.degrees + is_depot) % 2)


@kernel
def _try_ends(
    graph: Graph,
    state: Pairing,
    tail: _Tail,
    wrong: Ints,
    first: int,
    excess: int,
    work: int,
    halt: np.ndarray,
) -> tuple[int, int]:
    """Try each last vertex from `first` on. Return the outcome and the vertex that it concerns."""
    for last in range(first, len(tail.seen)):
        for vertex in range(len(tail.seen)):
            if state.position[vertex] >= 0:
                flip(state, vertex)
        for vertex in wrong:
            flip(state, vertex)
        flip(state, last)
        steps = _search(graph, state, tail, last, excess, state.counts[WORK] + work, halt)
        if steps != _FAILED:
            return steps, last
    return _FAILED, 0


@helper
def _search(
    graph: Graph,
    state: Pairing,
    tail: _Tail,
    at: int,
    allowance: int,
    max_work: int,
    halt: np.ndarray,
) -> int:
    """Depth-first over single steps. Return the length of a tail within the allowance."""
    depth, served, move = 0, int64(0), 2 * graph.first[at]
    while pairs_left(state):
        state.counts[WORK] += 1
        if halt[0] or state.counts[WORK] > max_work:
            return _GAVE_UP
        if move == 2 * graph.first[at + 1]:
            if depth == 0:
                return _FAILED
            depth -= 1
            move = tail.move[depth]
            there, at = at, graph.ends[graph.arc[move >> 1]]
            if move & 1:
                flip(state, at)
                flip(state, there)
                allowance += served
            else:
                tail.memo[_memo_row(state, tail, there), FAILS_UP_TO] = allowance
                _switch(state, tail, graph.arc[move >> 1] >> 1)
                served -= 1
        elif tail.left[graph.arc[move >> 1] >> 1]:
            there, edge = graph.head[move >> 1], graph.arc[move >> 1] >> 1
            if move & 1:
                taken = served > 0 and _on_link(graph, state, tail.anchor[depth], there, edge)
                taken = taken and _deadhead(state, at, there, served, allowance)
                allowance -= served * taken
            else:
                taken = _is_first_of_its_kind(graph, tail, at, move >> 1)
                taken = taken and may_finish(graph, state, at, served, allowance, max_work, halt)
                taken = taken and _serve(graph, state, tail, edge, there, served, allowance)
                served += taken
            if taken:
                tail.anchor[depth + 1] = tail.anchor[depth] if move & 1 else there
                tail.move[depth], at = move, there
                depth, move = depth + 1, 2 * graph.first[there] - 1
        move += 1
    return depth


@helper
def _is_first_of_its_kind(graph: Graph, tail: _Tail, at: int, slot: int) -> bool:
    """Parallel edges are alike, and so are loops, so only the first that is left is served."""
    twins = 0
    for earlier in range(graph.first[at], slot):
        twins += graph.head[earlier] == graph.head[slot] and tail.left[graph.arc[earlier] >> 1]
    return twins == 0


@helper
def _on_link(graph: Graph, state: Pairing, anchor: int, there: int, edge: int) -> bool:
    """Whether `edge` ends the one shortest path that is tried from `anchor` to `there`.

    One is enough: in an optimal route, every shortest path of a link is already served.
    """
    for slot in range(graph.first[there], graph.first[there + 1]):
        if state.hops[anchor, graph.head[slot]] < state.hops[anchor, there]:
            return graph.arc[slot] >> 1 == edge
    return False


@helper
def _deadhead(state: Pairing, at: int, there: int, served: int, allowance: int) -> bool:
    pairs = pairs_left(state) + 1 - (state.position[at] >= 0) - (state.position[there] >= 0)
    if served + least_for_links(pairs, served) > allowance:
        return False
    flip(state, at)
    flip(state, there)
    return True


@helper
def _serve(
    graph: Graph, state: Pairing, tail: _Tail, edge: int, there: int, served: int, allowance: int
) -> bool:
    """Take the edge, unless that is known to fail or would strand others."""
    _switch(state, tail, edge)
    fresh = allowance > tail.memo[_memo_row(state, tail, there), FAILS_UP_TO]
    if fresh and _reaches_all(graph, state, tail, there, len(tail.left) - served - 1):
        return True
    _switch(state, tail, edge)
    return False


@helper
def _switch(state: Pairing, tail: _Tail, edge: int) -> None:
    tail.left[edge] = not tail.left[edge]
    toggle(tail.key[len(state.words) :], edge)


@helper
def _memo_row(state: Pairing, tail: _Tail, at: int) -> int:
    for index in range(len(state.words)):
        tail.key[index] = state.words[index]
    return memo_row(tail.memo, 1 + at, tail.key)


@helper
def _reaches_all(graph: Graph, state: Pairing, tail: _Tail, there: int, edges: int) -> bool:
    """Whether the edges left are connected, and touch both the depot and `there`."""
    for vertex in range(len(tail.seen)):
        tail.seen[vertex] = vertex == there
    state.queue[0] = there
    done, size, arcs = 0, 1, 0
    while done < size:
        vertex = state.queue[done]
        done += 1
        for slot in range(graph.first[vertex], graph.first[vertex + 1]):
            if tail.left[graph.arc[slot] >> 1]:
                arcs += 1
                if not tail.seen[graph.head[slot]]:
                    tail.seen[graph.head[slot]] = True
                    state.queue[size] = graph.head[slot]
                    size += 1
    state.counts[WORK] += size
    return tail.seen[tail.depot] and arcs == 2 * edges
