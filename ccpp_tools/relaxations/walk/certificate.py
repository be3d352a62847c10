"""The line that any duals prove, safe from rounding."""

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, adjacency
from ccpp_tools.core.kernels import kernel
from ccpp_tools.relaxations.timetable import Line
from ccpp_tools.relaxations.walk.columns import MORE, Digraph
from ccpp_tools.relaxations.walk.rows import Rows

_EPSILON = 2.0**-52
_LIFTS_PER_VERTEX = 200


def proved_line(graph: Digraph, rows: Rows, duals: Floats) -> Line:
    """The Lagrangian bound. Each unknown lies in a box, so the duals need not be feasible."""
    matrix, right = rows
    if graph.repeats:
        duals = duals.copy()
        duals[1 : 1 + graph.vertex_count] += _lifts(graph, duals @ matrix)
    pull, count = duals @ matrix, graph.ways.size
    on_ways = pull[:count].reshape(-1, 2)
    on_ways[:, 0] += on_ways[:, 1]
    reduced = (graph.ways - on_ways).ravel()
    least = np.minimum.reduce([reduced[way::4] for way in range(4)]).clip(max=0)

    # No sum has more terms than this, and all terms together are smaller than `size`.
    terms, strength = len(duals) + graph.width + 8, duals @ abs(matrix)
    size = 4 * float(
        strength.sum() + duals @ np.abs(right) + np.abs(graph.others.clip(max=0)).sum()
    )
    # A column that may be large magnifies its own rounding, so that is taken off first.
    entries = np.bincount(matrix.indices, minlength=graph.width)[count:] + 2
    doubt = entries * (strength[count:] + np.abs(graph.others)) * _EPSILON
    others = float((graph.others - pull[count:] - doubt).clip(max=0) @ graph.most)
    intercept = least.sum() + others + duals @ right - terms * (size - others) * _EPSILON
    return Line(float(intercept), float(duals[0]) / graph.mean_priority)


def _lifts(graph: Digraph, pull: Floats) -> Floats:
    """What to add to the duals of the balance rows, so that no MORE column pays to be taken.

    Such a column's box is wide, and would turn a small error in the duals into a large loss.
    """
    arcs = np.flatnonzero(np.isfinite(graph.ways[:, 0]))
    first, entering = adjacency(graph.head[arcs], graph.vertex_count)
    arcs, n = arcs[entering], graph.vertex_count
    slack = graph.ways[arcs, 0] - graph.values(MORE, pull)[arcs]
    tolerance = 1e-13 * float(np.abs(pull).max())  # or noise would run round cycles of cost 0
    lifts = np.zeros(n)
    _lift(first, graph.tail[arcs], slack + tolerance, lifts, np.arange(n), np.ones(n, np.bool_))
    return lifts


@kernel
def _lift(
    first: Ints, tails: Ints, slack: Floats, lifts: Floats, queue: Ints, is_queued: Flags
) -> None:
    """Bellman-Ford on a ring of the vertices whose entering arcs must be checked."""
    waiting = len(queue)
    for turn in range(_LIFTS_PER_VERTEX * len(queue)):
        if waiting == 0:
            return
        vertex, waiting = queue[turn % len(queue)], waiting - 1
        is_queued[vertex] = False
        for slot in range(first[vertex], first[vertex + 1]):
            tail = tails[slot]
            if lifts[vertex] - slack[slot] > lifts[tail]:
                lifts[tail] = lifts[vertex] - slack[slot]
                if not is_queued[tail]:
                    waiting, is_queued[tail] = waiting + 1, True
                    queue[(turn + waiting) % len(queue)] = tail
