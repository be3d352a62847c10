"""enumeration(α, β), the thesis's heuristic: look α edges ahead, keep the first β, repeat.

(1, 1) is greedy and α = m is exact. Candidates come from small Dijkstra balls, so there is no
distance table. A link never crosses an edge that still waits, since serving it is no worse.
"""

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, stable_order
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.paths import (
    FAR,
    Dijkstra,
    Graph,
    distance_between,
    pop_nearest,
    reach,
    restart,
)
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, int64, kernel

_BATCH = 12  # candidates that one Dijkstra run collects; more mean fewer runs, but wider ones
_WORK_BETWEEN_POLLS = 2**17  # slots scanned; fewer would heed a stop or `max_work` sooner


class _PartialRoute(NamedTuple):
    """The services chosen so far, and the edges that still wait."""

    order: Ints  # (M,) kept arcs, then the sequence being tried
    waiting: Flags  # (m,) required and not in `order`
    dearer: Ints  # (m + 1,) the waiting edges as a list by rising cost; entry m is its anchor
    cheaper: Ints  # (m + 1,) the same list backwards
    unserved: Ints  # by vertex, a slot before which no edge waits, whatever is tried
    start: int  # -1 when free
    closed: int  # 1 if the return is one more term
    work: Ints  # (1,) slots scanned so far


class _Lookahead(NamedTuple):
    """A depth-first search with one row per depth. A candidate's key is its link plus its cost."""

    keys: Ints  # (α, _BATCH + 1) rising; column 0 holds the last candidate of the batch before
    arcs: Ints  # (α, _BATCH + 1)
    tried: Ints  # (α,) the column of the candidate in use
    filled: Ints  # (α,) the last column that holds one
    spent: Ints  # (α + 1,) what the sequence adds before this depth
    best: Ints  # (α,) the best sequence


def cheapest_first(instance: Instance) -> Graph:
    """The streets, by rising cost at each vertex."""
    by_cost = stable_order(instance.costs)
    return Graph.of_arcs(instance, np.column_stack([2 * by_cost, 2 * by_cost + 1]).ravel())


def enumerate_order(
    instance: Instance, graph: Graph, alpha: int, beta: int, budget: Budget, max_work: int = FAR
) -> Ints | None:
    """Return the order of service, or None if the budget or `max_work` ran out first.

    `graph` is from `cheapest_first`.
    """
    m = instance.edge_count
    alpha = min(alpha, instance.required_count)
    by_cost = stable_order(instance.costs)
    ring = np.append(by_cost[instance.required[by_cost]], m)
    dearer, cheaper = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    dearer[ring], cheaper[ring] = np.roll(ring, -1), np.roll(ring, 1)
    partial = _PartialRoute(
        np.zeros(instance.required_count, np.int64),
        instance.required.copy(),
        dearer,
        cheaper,
        graph.first[:-1].copy(),
        -1 if instance.start is None else instance.start,
        int(instance.return_to_depot),
        np.zeros(1, np.int64),
    )
    shapes = [(alpha, _BATCH + 1), (alpha, _BATCH + 1), alpha, alpha, alpha + 1, alpha]
    look = _Lookahead(*(np.zeros(shape, np.int64) for shape in shapes))
    done = _enumerate(
        graph, Dijkstra.on(graph), partial, look, min(beta, alpha), max_work, budget.halt
    )
    return partial.order if done else None


@kernel
def _enumerate(
    graph: Graph,
    search: Dijkstra,
    partial: _PartialRoute,
    look: _Lookahead,
    beta: int,
    max_work: int,
    halt: np.ndarray,
) -> bool:
    kept = int64(0)
    next_poll = _WORK_BETWEEN_POLLS
    while kept < len(partial.order):
        horizon = min(len(look.best), len(partial.order) - kept)
        least = FAR
        depth = int64(0)
        _open_depth(look, depth)
        while depth >= 0:
            if partial.work[0] > next_poll:
                if halt[0] or partial.work[0] > max_work:
                    return False
                next_poll = partial.work[0] + _WORK_BETWEEN_POLLS
            if not _advance(graph, search, partial, look, kept, depth, horizon, least):
                depth -= 1
                if depth >= 0:
                    _put_back(partial, partial.order[kept + depth] >> 1)
            elif depth + 1 < horizon:
                _take(partial, partial.order[kept + depth] >> 1)
                depth += 1
                _open_depth(look, depth)
            else:
                total = look.spent[horizon] + _way_home(graph, search, partial, kept + horizon)
                if total < least:
                    least = total
                    for index in range(horizon):
                        look.best[index] = partial.order[kept + index]
        # A sequence that finishes the route is optimal, so a later look would only repeat it.
        for index in range(horizon if kept + horizon == len(partial.order) else beta):
            partial.order[kept] = look.best[index]
            _take(partial, look.best[index] >> 1)
            _pass_served(graph, partial, graph.ends[look.best[index]])
            _pass_served(graph, partial, graph.ends[look.best[index] ^ 1])
            kept += 1
    return True


@helper
def _pass_served(graph: Graph, partial: _PartialRoute, vertex: int) -> None:
    slot = partial.unserved[vertex]
    while slot < graph.first[vertex + 1] and not partial.waiting[graph.arc[slot] >> 1]:
        slot += 1
    partial.unserved[vertex] = slot


@helper
def _open_depth(look: _Lookahead, depth: int) -> None:
    look.tried[depth] = look.filled[depth] = 0
    look.keys[depth, 0] = -1


@helper
def _advance(
    graph: Graph,
    search: Dijkstra,
    partial: _PartialRoute,
    look: _Lookahead,
    kept: int,
    depth: int,
    horizon: int,
    least: int,
) -> bool:
    """Put this depth's next candidate in the order, unless none can beat `least`."""
    position = kept + depth
    weight = len(partial.order) - position + partial.closed
    room = least - look.spent[depth] - _least_for(graph, partial, horizon - depth - 1, weight - 1)
    limit = (room - 1) // weight
    column = look.tried[depth]
    if look.keys[depth, column] > limit:
        return False
    if column == look.filled[depth]:
        if 0 < column < _BATCH and look.keys[depth, _BATCH] == FAR:
            return False  # the last batch was not full, so no candidate is left
        at = graph.ends[partial.order[position - 1] ^ 1] if position else partial.start
        keys, arcs = look.keys[depth], look.arcs[depth]
        keys[0], arcs[0] = keys[column], arcs[column]
        # The first descent has no cost to beat that would limit the search, so it takes only the
        # best candidate. The -1 says that more may be left.
        keys[_BATCH] = -1 if least == FAR else FAR
        wanted = 1 if least == FAR else _BATCH
        look.filled[depth] = _collect(graph, search, partial, at, limit, keys[: wanted + 1], arcs)
        column = 0
    column += 1
    if column > look.filled[depth] or look.keys[depth, column] > limit:
        return False
    look.tried[depth] = column
    partial.order[position] = look.arcs[depth, column]
    look.spent[depth + 1] = look.spent[depth] + weight * look.keys[depth, column]
    return True


@helper
def _collect(
    graph: Graph,
    search: Dijkstra,
    partial: _PartialRoute,
    at: int,
    limit: int,
    keys: Ints,
    arcs: Ints,
) -> int:
    """Fill keys[1:] and arcs[1:] with the least candidates after column 0; return their count."""
    count, full = int64(0), len(keys) - 1
    if at < 0:
        partial.work[0] += len(graph.ends)
        for arc in range(len(graph.ends)):
            if partial.waiting[arc >> 1] and graph.costs[arc >> 1] <= limit:
                count = _insert(keys, arcs, count, graph.costs[arc >> 1], arc)
        return count
    cheapest = graph.costs[partial.dearer[len(partial.waiting)]]
    restart(search, at)
    while True:
        vertex = pop_nearest(search)
        if vertex < 0 or search.distance[vertex] + cheapest > limit:
            return count
        here, end = search.distance[vertex], graph.first[vertex + 1]
        for slot in range(partial.unserved[vertex], end):
            partial.work[0] += 1
            if here + graph.length[slot] > limit:
                break
            if partial.waiting[graph.arc[slot] >> 1]:
                count = _insert(keys, arcs, count, here + graph.length[slot], graph.arc[slot])
                if count == full:
                    limit = keys[full]
        for slot in range(graph.first[vertex], end):
            partial.work[0] += 1
            if here + graph.length[slot] + cheapest > limit:
                break
            if not partial.waiting[graph.arc[slot] >> 1]:
                reach(search, graph.head[slot], here + graph.length[slot], graph.arc[slot])


@helper
def _insert(keys: Ints, arcs: Ints, count: int, key: int, arc: int) -> int:
    """Sort in a candidate, unless an earlier batch had it. Return the new count."""
    if key < keys[0] or (key == keys[0] and arc <= arcs[0]):
        return count
    column = count
    while key < keys[column] or (key == keys[column] and arc < arcs[column]):
        if column + 1 < len(keys):
            keys[column + 1], arcs[column + 1] = keys[column], arcs[column]
        column -= 1
    if column + 1 < len(keys):
        keys[column + 1], arcs[column + 1] = key, arc
    return min(count + 1, len(keys) - 1)


@helper
def _least_for(graph: Graph, partial: _PartialRoute, count: int, weight: int) -> int:
    """A bound on `count` more services: the cheapest waiting edges, with no links."""
    total, edge = 0, len(partial.waiting)
    for index in range(count):
        edge = partial.dearer[edge]
        total += (weight - index) * graph.costs[edge]
    partial.work[0] += count + 1
    return total


@helper
def _way_home(graph: Graph, search: Dijkstra, partial: _PartialRoute, served: int) -> int:
    if served < len(partial.order) or not partial.closed:
        return 0
    home = partial.start if partial.start >= 0 else graph.ends[partial.order[0]]
    partial.work[0] += len(graph.ends)
    return distance_between(graph, search, graph.ends[partial.order[served - 1] ^ 1], home)


@helper
def _take(partial: _PartialRoute, edge: int) -> None:
    partial.waiting[edge] = False
    partial.dearer[partial.cheaper[edge]] = partial.dearer[edge]
    partial.cheaper[partial.dearer[edge]] = partial.cheaper[edge]


@helper
def _put_back(partial: _PartialRoute, edge: int) -> None:
    partial.waiting[edge] = True
    partial.dearer[partial.cheaper[edge]] = partial.cheaper[partial.dearer[edge]] = edge
