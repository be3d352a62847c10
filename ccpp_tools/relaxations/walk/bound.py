"""Bound each service time by the walk LP at a few values of k.

Any duals y ≥ 0 give a line that is valid for every k, because the unknowns lie in a box. So the
LP need not be solved to the end, and more time only raises the lines.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.walk.pdhg import Iterate, Program, iterate
from ccpp_tools.relaxations.walk.rows import Digraph, Rows, first_rows, violated_rows

_FIRST_STEPS, _MOST_STEPS = 60, 400  # between two searches for cuts
_ROUND_SECONDS_PER_EDGE = 4e-6
_POINT_BYTES_PER_EDGE = 300
_IDLE_PASSES = 8
_SLACK = 0.1
_NEVER = 1e9  # the scaled cost of an impossible way


@dataclass(frozen=True)
class _Point:
    """The LP for one k, as far as it has been solved. Costs are in units of the mean cost."""

    rows: Rows
    ways: np.ndarray
    duals: np.ndarray


def walk_bounds(instance: Instance, budget: Budget, memory: int) -> Iterator[Ints]:
    """Yield valid bounds on the service times 1..M, until the budget ends or they stop rising."""
    graph, count = Digraph.of(instance), instance.required_count
    scale = max(float(instance.costs.mean()), 1.0)
    rows = first_rows(graph)
    fixed = len(rows.right)
    point = _Point(rows, np.zeros(graph.costs.size, np.float32), np.zeros(fixed, np.float32))
    targets = count * _shares(instance.edge_count, budget, memory)
    points: list[_Point] = []
    best, steps, idle = np.zeros(count, np.int64), _FIRST_STEPS, 0
    while idle < _IDLE_PASSES:
        before = int(best.sum())
        for index, served in enumerate(targets):
            point = points[index] if index < len(points) else point
            for _ in range(2):
                if (revised := _with_new_rows(graph, point, fixed, budget)) is None:
                    return
                point = _improve(graph, revised, served, scale, steps, budget)
                yield (best := np.maximum(best, _line(graph, point, scale, count)))
            points[index : index + 1] = [point]
        steps = min(steps + 10, _MOST_STEPS)
        idle = idle + 1 if best.sum() <= before * (1 + 5e-5) else 0


def _shares(edges: int, budget: Budget, memory: int) -> Floats:
    """The values of k / M, falling, and closer together where L(k) bends most."""
    rounds = budget.remaining / (_ROUND_SECONDS_PER_EDGE * edges)
    size = int(max(3, min(24, rounds / 3, memory / (2 * _POINT_BYTES_PER_EDGE * edges))))
    return 1 - ((np.arange(size) + 0.5) / size) ** 1.3


def _with_new_rows(graph: Digraph, point: _Point, fixed: int, budget: Budget) -> _Point | None:
    """Drop the rows that are slack and unpriced, and add the violated ones. None if time is up."""
    if budget.expired:
        return None
    columns = point.ways.copy()
    columns[1::2] += columns[0::2]
    kept = (point.duals > 0) | (point.rows.matrix @ columns < point.rows.right + _SLACK)
    kept[:fixed] = True
    old = np.flatnonzero(kept)
    violated = list(takewhile(lambda _: not budget.expired, violated_rows(graph, columns)))
    if budget.expired:
        return None
    rows = Rows.join([point.rows.select(old), *violated])
    # Equal rows have equal sums under random weights; a false match only loses a cut.
    signature = rows.matrix @ np.random.default_rng(0).random(len(columns)) + rows.right
    distinct = np.zeros(len(signature), np.bool_)
    distinct[np.unique(signature, return_index=True)[1]] = distinct[:fixed] = True
    duals = np.zeros(len(signature), np.float32)
    duals[: len(old)] = point.duals[old]
    return _Point(rows.select(np.flatnonzero(distinct)), point.ways, duals[distinct])


def _improve(
    graph: Digraph, point: _Point, served: float, scale: float, steps: int, budget: Budget
) -> _Point:
    matrix, right = point.rows.matrix, point.rows.right.copy()
    right[0] = served
    # Diagonal steps after Pock and Chambolle. A USED column sums two ways.
    by_column = np.bincount(matrix.indices, minlength=matrix.shape[1]).reshape(-1, 4)
    by_edge = np.maximum(by_column[:, 0] + by_column[:, 1], by_column[:, 2] + by_column[:, 3])
    by_row = abs(matrix) @ np.tile(np.array([1, 2], np.float32), matrix.shape[1] // 2)
    balance = max(float(point.duals[0]), 0.3)  # duals are about as large as an edge's prize
    program = Program(
        matrix.indptr.astype(np.uint32),
        matrix.indices.astype(np.uint32),
        matrix.data,
        right.astype(np.float32),
        np.minimum(graph.costs.ravel() / scale, _NEVER).astype(np.float32),
        (1 / (balance * np.maximum(by_edge, 1))).astype(np.float32),
        (balance / np.maximum(by_row, 1)).astype(np.float32),
    )
    state = Iterate.at(point.ways, point.duals)
    iterate(program, state, steps, budget.halt)
    return replace(point, ways=state.ways, duals=state.duals)


def _line(graph: Digraph, point: _Point, scale: float, count: int) -> Ints:
    """The Lagrangian bound of the point's duals for k = 1..count, rounded up after a margin."""
    duals = np.nan_to_num(point.duals.astype(np.float64), posinf=0) * scale
    matrix, right = point.rows
    pull = (duals @ matrix).reshape(-1, 2)
    pull[:, 0] += pull[:, 1]
    reduced = (graph.costs - pull).ravel()
    least = np.minimum.reduce([reduced[way::4] for way in range(4)]).clip(max=0)
    line = least.sum() + (duals * right).sum() + duals[0] * np.arange(1, count + 1)
    # No sum has more terms than this, and all terms together are smaller than `size`.
    terms = len(duals) + len(reduced) + 8
    size = 4 * float((duals * (np.diff(matrix.indptr) + np.abs(right))).sum())
    return np.ceil(line - terms * size * 2.0**-52).clip(0, 2.0**62).astype(np.int64)
