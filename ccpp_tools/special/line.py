"""Lines and circles with any costs, in O(m²): the served edges are one stretch around the depot.

A state is (i edges served one way, j the other way, the end where the vehicle stands). A step
costs its length times the weight still waiting. From the end of a line there are only m states.
"""

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.kernels import kernel
from ccpp_tools.core.paths import Graph
from ccpp_tools.core.trails import depth_first_walk
from ccpp_tools.instance import Instance
from ccpp_tools.special.two_sided import UNREACHABLE, fits, record, switch_bits, switched


def line_walk(instance: Instance, budget: Budget, memory: int) -> Ints | None:
    """An optimal walk, or None if the DP does not fit the budget."""
    m, closed = instance.edge_count, instance.return_to_depot * instance.return_weight
    ways = _ways_out(instance)
    reach = [np.append(0, np.cumsum(instance.costs[way >> 1])) for way in ways]
    row_sizes = np.minimum(len(ways[1]), m - np.arange(len(ways[0]) + 1)) + 1
    row_first = np.append(0, np.cumsum(row_sizes))
    if not fits(row_first[-1], budget.remaining, memory):
        return None
    bits, rows = switch_bits(row_first[-1]), np.full((2, len(reach[1])), UNREACHABLE)
    finals = np.full((len(reach[0]), 2), UNREACHABLE)
    priority = instance.tasks.priority
    weights = tuple(np.append(0, np.cumsum(priority[way >> 1])) for way in ways)
    total = int(priority.sum()) + closed
    sums = None if instance.priorities is None else weights
    if not _fill(reach[0], reach[1], sums, total, m, row_first, bits, rows, finals, budget.halt):
        return None

    lap = int(instance.costs.sum()) if len(ways[0]) == len(ways[1]) == m else UNREACHABLE
    out = np.column_stack(
        [reach[0], reach[1][np.minimum(m - np.arange(len(finals)), len(ways[1]))]]
    )
    served_first, side = divmod(int(np.argmin(finals + closed * np.minimum(out, lap - out))), 2)
    served, pieces = [served_first, m - served_first], []
    if instance.return_to_depot:
        onwards = 2 * out[served_first, side] > lap
        pieces.append(ways[side][served[side] :] if onwards else _back(ways[side], served[side]))
    while sum(served):
        turned = switched(bits, row_first[served[0]] + served[1], side)
        served[side] -= 1
        pieces.append(ways[side][0 if turned else served[side] : served[side] + 1])
        if turned:
            side = 1 - side
            pieces.append(_back(ways[side], served[side]))
    return np.concatenate(pieces[::-1])


def _ways_out(instance: Instance) -> tuple[Ints, Ints]:
    """The arcs that lead away from the depot, in each direction."""
    assert instance.start is not None
    walk = depth_first_walk(Graph.of(instance), instance.start)
    turn = int(np.argmax(walk[1:] == walk[:-1] ^ 1)) + 1
    if instance.edge_count == instance.vertex_count:
        return walk[:turn], walk[turn:]
    return walk[2 * turn : turn + instance.edge_count], walk[:turn]


def _back(way: Ints, count: int) -> Ints:
    return way[:count][::-1] ^ 1


@kernel
def _fill(
    first: Ints,
    second: Ints,
    weights: tuple[Ints, ...] | None,
    total: int,
    m: int,
    row_first: Ints,
    bits: np.ndarray,
    rows: Ints,
    finals: Ints,
    halt: np.ndarray,
) -> bool:
    """finals[i] gets the costs at i + j = m.

    `first` and `second` are distances from the depot, and `weights` the priorities within them.
    None stands for priorities of 1, and compiles to a loop that is a third faster.
    """
    at_first, at_second = rows[0], rows[1]
    for i in range(len(first)):
        if halt[0]:
            return False
        size = row_first[i + 1] - row_first[i]
        for j in range(size):
            stay_first = turn_first = stay_second = turn_second = UNREACHABLE if i + j else 0
            waiting = total - i - j + 1
            if i:
                if weights is not None:
                    waiting = total - weights[0][i - 1] - weights[1][j]
                stay_first = at_first[j] + waiting * (first[i] - first[i - 1])
                turn_first = at_second[j] + waiting * (second[j] + first[i])
            if j:
                if weights is not None:
                    waiting = total - weights[0][i] - weights[1][j - 1]
                stay_second = at_second[j - 1] + waiting * (second[j] - second[j - 1])
                turn_second = at_first[j - 1] + waiting * (first[i] + second[j])
            at_first[j] = min(stay_first, turn_first, UNREACHABLE)
            at_second[j] = min(stay_second, turn_second, UNREACHABLE)
            record(bits, row_first[i] + j, turn_first < stay_first, turn_second < stay_second)
        if i + size - 1 == m:
            finals[i, 0], finals[i, 1] = at_first[size - 1], at_second[size - 1]
    return True
