"""Optimal routes on unit strips and grids from a corner: an Euler trail, then a tail.

The tail pairs up the odd vertices along the boundary. Strips are theorem 10 of the thesis; the
proof for all other sizes is in docs/grid-conjecture.md.
"""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.grid_layout import GridLayout
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance

Point = tuple[int, int]


def grid_cost(k: int, l: int) -> int:
    """The least cost on a unit grid of k×l squares from a corner.

    >>> grid_cost(1, 3), grid_cost(2, 2)
    (58, 84)
    """
    k, l = sorted((k, l))
    if k < 1:
        raise InputError(f"a grid has at least 1×1 squares, not {k}×{l}")
    m, p = 2 * k * l + k + l, k + l - 2
    if k == 1:
        extra = 0
    elif k % 2 and l % 2:
        extra = p // 2
    elif k % 2 or l % 2:
        even, odd = (l, k) if k % 2 else (k, l)
        extra = even // 2 + odd - 1
    else:
        extra = l + 1 if k == 2 else l + 3 * k // 2 - 1
    return m * (m + 1) // 2 + p * (p + 1) // 2 + extra


def grid_walk(instance: Instance, layout: GridLayout) -> Ints:
    from ccpp_tools.core.paths import Graph
    from ccpp_tools.core.trails import euler_trail

    assert instance.start is not None
    points, serves = _tail(layout.k, layout.l)
    tail = _arcs_along(instance, layout, np.array(points))
    in_trail = np.ones(instance.edge_count, np.bool_)
    in_trail[tail[serves] >> 1] = False
    return np.concatenate([euler_trail(Graph.of(instance), instance.start, in_trail), tail])


def _tail(k: int, l: int) -> tuple[list[Point], list[bool]]:
    """The tail's points as (row, column), and for each step whether it serves."""
    if k == 1:
        points = [((c + step) % 2, c) for c in range(l - 1, 0, -1) for step in (0, 1)] + [(0, 0)]
    elif k == 2 and l % 2 == 0:
        bottom, top = [(2, c) for c in range(1, l)], [(0, c) for c in range(l - 1, -1, -1)]
        points = [*bottom, (1, l - 1), (1, l), (1, l - 1), *top, (1, 0)]
    else:
        return _boundary_tail(k, l)
    return points, [step % 2 == 1 for step in range(len(points) - 1)]


def _boundary_tail(k: int, l: int) -> tuple[list[Point], list[bool]]:
    """Go round from one corner's neighbour to its other, switching mode at all but corners."""
    ring = [(0, c) for c in range(l)] + [(r, l) for r in range(k)]
    ring += [(k, c) for c in range(l, 0, -1)] + [(r, 0) for r in range(k, 0, -1)]
    skipped = ring.index((k, 0) if k % 2 == 0 else (k, l) if l % 2 else (0, l))
    points = ring[skipped + 1 :] + ring[:skipped]
    serves = [False]
    for point in points[1:-1]:
        serves.append(serves[-1] == (point in ((0, l), (k, l), (k, 0))))
    return points, serves


def _arcs_along(instance: Instance, layout: GridLayout, points: Ints) -> Ints:
    def direction(rows: Ints, columns: Ints) -> Ints:
        return (3 * rows + columns + 3) // 2

    row, column = layout.row[instance.ends], layout.column[instance.ends]
    back = np.arange(len(row)) ^ 1
    arc_at = np.zeros((layout.k + 1, layout.l + 1, 4), np.int64)
    arc_at[row, column, direction(row[back] - row, column[back] - column)] = np.arange(len(row))
    return arc_at[points[:-1, 0], points[:-1, 1], direction(*np.diff(points, axis=0).T)]
