"""Bound each service time by the walk LP at a few values of k.

Any duals y ≥ 0 give a line that is valid for every k, because the unknowns lie in a box. So the
LP need not be solved to the end, and more time only raises the lines.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ccpp_tools.arrays import Floats, Ints
from ccpp_tools.budget import Budget
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.walk.pdhg import Iterate, Program, iterate
from ccpp_tools.relaxations.walk.rows import Digraph, Rows, first_rows, violated_rows
import os
P=lambda k,d: float(os.environ.get(k,d))
_STEPS = int(P("WS",100))
_NEVER = 1e9  # the scaled cost of an impossible way


@dataclass(frozen=True)
class _Point:
    """The LP for one k, as far as it has been solved. Costs are in units of the mean cost."""

    rows: Rows
    ways: np.ndarray
    duals: np.ndarray


def walk_bounds(instance: Instance, budget: Budget) -> Iterator[Ints]:
    """Yield valid bounds on the service times 1..M, until the budget ends."""
    graph, count = Digraph.of(instance), instance.required_count
    scale = max(float(instance.costs.mean()), 1.0)
    rows = first_rows(graph)
    fixed = len(rows.right)
    point = _Point(rows, np.zeros(graph.costs.size, np.float32), np.zeros(fixed, np.float32))
    size=int(P("NP",12))
    shares = 1 - ((np.arange(size) + 0.5) / size) ** P("PW",1.3)
    points: list[_Point] = []
    rounds = int(P("R0",2))
    while True:
        for index, share in enumerate(shares):
            point = points[index] if index < len(points) else point
            for _ in range(rounds):
                if budget.expired:
                    return
                point = _improve(graph, _with_new_rows(graph, point, fixed), share * count, scale, budget)
                yield _line(graph, point, scale, count)
            points[index : index + 1] = [point]
            if os.environ.get("V"): print(round(share,2),len(point.duals),point.rows.matrix.nnz,point.duals[0],_line(graph, point, scale, count)[int(share*count)],(graph.costs.ravel()*point.ways).sum())


def _with_new_rows(graph: Digraph, point: _Point, fixed: int) -> _Point:
    """Drop the rows that are slack and unpriced, and add the violated ones."""
    columns = point.ways.copy()
    columns[1::2] += columns[0::2]
    kept = (point.duals > 0) | (point.rows.matrix @ columns < point.rows.right + P("SL",0.1))
    kept[:fixed] = True
    old = np.flatnonzero(kept)
    rows = Rows.join([point.rows.select(old), *violated_rows(graph, columns)])
    # Equal rows have equal sums under random weights; a false match only loses a cut.
    signature = rows.matrix @ np.random.default_rng(0).random(len(columns)) + rows.right
    distinct = np.zeros(len(signature), np.bool_)
    distinct[np.unique(signature, return_index=True)[1]] = distinct[:fixed] = True
    duals = np.zeros(len(signature), np.float32)
    duals[: len(old)] = point.duals[old]
    return _Point(rows.select(np.flatnonzero(distinct)), point.ways, duals[distinct])


def _improve(graph: Digraph, point: _Point, served: float, scale: float, budget: Budget) -> _Point:
    matrix, right = point.rows.matrix, point.rows.right.copy()
    right[0] = served
    # Diagonal steps after Pock and Chambolle. A USED column sums two ways.
    sizes = abs(matrix)
    by_column = np.bincount(matrix.indices, minlength=matrix.shape[1]).reshape(-1, 4)
    by_edge = np.maximum(by_column[:, 0] + by_column[:, 1], by_column[:, 2] + by_column[:, 3])
    by_row = sizes @ np.tile(np.array([1, 2], np.float32), matrix.shape[1] // 2)
    balance = P("OM",1) * max(float(point.duals[0]), 0.3)**P("OE",1)
    program = Program(
        matrix.indptr.astype(np.uint32),
        matrix.indices.astype(np.uint32),
        matrix.data,
        right.astype(np.float32),
        np.minimum(graph.costs.ravel() / scale, _NEVER).astype(np.float32),
        (P("ETA",1) / (balance * np.maximum(by_edge, 1))).astype(np.float32),
        (P("ETA",1) * balance / np.maximum(by_row, 1)).astype(np.float32),
    )
    state = Iterate.at(point.ways, point.duals)
    iterate(program, state, _STEPS, budget.halt)
    return replace(point, ways=state.ways, duals=state.duals)


def _line(graph: Digraph, point: _Point, scale: float, count: int) -> Ints:
    """The Lagrangian bound of the point's duals for k = 1..count, rounded up after a margin."""
    duals: Floats = np.nan_to_num(point.duals.astype(np.float64), posinf=0) * scale
    pull = (duals @ point.rows.matrix).reshape(-1, 2)
    pull[:, 0] += pull[:, 1]
    reduced = (graph.costs - pull).ravel()
    least = np.minimum(np.minimum(reduced[0::4], reduced[1::4]), np.minimum(reduced[2::4], reduced[3::4]))
    line = least.clip(max=0).sum() + duals @ point.rows.right + duals[0] * np.arange(1, count + 1)
    # No sum has more terms than this, and all terms together are smaller than `size`.
    terms = len(duals) + len(reduced) + 8
    size = 4 * float(duals @ (np.diff(point.rows.matrix.indptr) + np.abs(point.rows.right)))
    return np.ceil(line - terms * size * 2.0**-52).clip(0, 2.0**62).astype(np.int64)
