"""The flow cuts F1 to F5. A set of steps is a mask or a list, and i ^ 1 is i′."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.models.algorithms.space import Row, Space, Sum


def no_joint_flow(space: Space, i: int, v: int, a: Ints, b: Ints) -> Row:
    """F1 (6.2): a route that enters an edge from v does not go back to v, and the reverse."""
    y, rest = space.y, np.arange(space.node_count) != v
    entering = y(rest, i) - y(rest, i, b - 1)
    leaving = y(i, rest) - y(i, rest, a + 1)
    return space.between(i, v) + y(v, i ^ 1, a) + y(i ^ 1, v, b) + entering + leaving <= 1


def one_way(space: Space, i: int, p: int, q: int, steps: Sequence[Ints]) -> Row:
    """F2 (6.4): each of the four passages uses its first link at `steps`, or else its second."""
    y, total = space.y, space.between(p, q)
    for (before, port, after), a in zip(passages(i, p, q), steps, strict=True):
        total += y(before, port, a) + y(port ^ 1, after) - y(port ^ 1, after, a + 1)
    return total <= 1


def passages(i: int, p: int, q: int) -> list[tuple[int, int, int]]:
    """The ways to serve the edge of i between p and q: the node before, the arc, the node after."""
    return [(p, i, q), (q, i, p), (q, i ^ 1, p), (p, i ^ 1, q)]


def no_bridge_flow(space: Space, a: int, g: int, h: int, p: int, version: int) -> Row:
    """F3 (6.6 to 6.8), with every port of the other edges in S."""
    y, edge, near = space.y, [a, a ^ 1], [g, g ^ 1, h, h ^ 1]
    others = np.setdiff1d(np.arange(2 * space.m), [*edge, *near])
    if version == 3:
        total = y(a, others, p) + y(g, h, p) + space.between(a, near)
        return total - y(a, g ^ 1, p - 1) - y(h ^ 1, a, p + 1) <= 1
    total = y(g, [h, h ^ 1], p) + y(edge, near) - y(edge, g ^ 1, p - 1) + y(edge, others, p)
    if version == 2:
        total += y(g ^ 1, [h, h ^ 1], p) - y(edge, g, p - 1)
    return total <= 1


def no_same_fruit_salad(
    space: Space, ports: Sequence[int], steps: Sequence[tuple[Ints, Ints]]
) -> Row:
    """F4 (6.9): for each split, every step of its first set is within 1 of all of its second."""
    parts: list[Sum] = [
        space.between(*pair, chosen)
        for split, sets in zip(splits(ports), steps, strict=True)
        for pair, chosen in zip(split, sets, strict=True)
    ]
    return sum(parts[1:], parts[0]) <= 1


def splits(ports: Sequence[int]) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    a, b, g, h = ports
    return [((a, b), (g, h)), ((a, g), (b, h)), ((a, h), (b, g))]


def no_loop(space: Space, edges: Flags, a: Ints, b: Ints) -> Row:
    """F5 (6.11): the steps in `a` and `b` are too far apart for one visit to the edges."""
    nodes = np.repeat(np.r_[edges, False], 2)
    total = space.y(~nodes, nodes, a) + space.y(nodes, ~nodes, b) + space.inside(nodes)
    return total <= edges.sum()
