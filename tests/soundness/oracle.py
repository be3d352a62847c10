"""A plain compiled DP over (served edges, vertex). It shares no code with the product.

Only sets that a walk can serve are stored, so it reaches 20 edges, and 28 on sparse graphs.
"""

import numpy as np
from numba import njit

NEVER = 2**62


def optimum(instance, at_most=NEVER - 1):
    """The least cost, in the instance's inner unit. The cost of a known route saves time."""
    by_cost, count = np.argsort(instance.costs), instance.vertex_count
    ends, costs = instance.ends.reshape(-1, 2)[by_cost], instance.costs[by_cost]
    required = instance.required[by_cost]
    bits = np.where(required, 1 << (np.cumsum(required) - 1).clip(0), 0)
    starts = range(count) if instance.start is None else [instance.start]
    if instance.return_to_depot:
        cases = [(np.arange(count) == start, start) for start in starts]
    else:
        cases = [(np.isin(np.arange(count), starts), -1)]
    return min(_least_cost(ends, costs, bits, at_most, *case) for case in cases)


@njit(cache=True)
def _least_cost(ends, costs, bits, at_most, may_start, home):
    """Each step costs its length times the terms that still wait. `home` is -1 with no return."""
    rows, table = {0: 0}, np.where(may_start, 0, NEVER).reshape(1, -1)
    for unserved in range(np.count_nonzero(bits), 0, -1):
        waiting = unserved + (home >= 0)
        next_rows, next_table = {0: 0}, np.full_like(table, NEVER)
        next_rows.clear()
        for served, row in rows.items():
            best = table[row]
            room = at_most - _without_deadheads(costs, bits, served, waiting)
            if best.min() > room:
                continue
            _deadhead(ends, costs, bits, served, waiting, best)
            for edge in range(len(ends)):
                if bits[edge] & ~served and min(best[ends[edge, 0]], best[ends[edge, 1]]) <= room:
                    target = next_rows.setdefault(served | bits[edge], len(next_rows))
                    if target == len(next_table):
                        next_table = np.vstack((next_table, np.full_like(next_table, NEVER)))
                    _cross(ends, edge, waiting * costs[edge], best, next_table[target])
        rows, table = next_rows, next_table
    if home < 0:
        return table[0].min()
    _deadhead(ends, costs, bits, -1, 1, table[0])
    return table[0, home]


@njit(cache=True)
def _without_deadheads(costs, bits, served, waiting):
    """The least that the unserved edges can cost: the cheapest first, one after another."""
    total = 0
    for edge in range(len(costs)):
        if bits[edge] & ~served:
            total, waiting = total + waiting * costs[edge], waiting - 1
    return total


@njit(cache=True)
def _deadhead(ends, costs, bits, served, waiting, best):
    """Bellman-Ford over the optional and the served edges."""
    changed = True
    while changed:
        changed = False
        for edge in range(len(ends)):
            if not bits[edge] & ~served:
                changed |= _cross(ends, edge, waiting * costs[edge], best, best)


@njit(cache=True, inline="always")
def _cross(ends, edge, cost, before, after):
    improved = False
    for side in range(2):
        here, there = ends[edge, side], ends[edge, 1 - side]
        if before[here] + cost < after[there]:
            after[there], improved = before[here] + cost, True
    return improved
