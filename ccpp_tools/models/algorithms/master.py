"""The LP of one node: L8 on some of its variables, with the node's cuts.

Given the flow rows (4.43), one row for each edge and one for the start imply (4.41) and (4.42).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.simplex import LinearProgram, solve_lp
from ccpp_tools.models.algorithms.dual_bounds import Duals
from ccpp_tools.models.algorithms.space import Point, Row, Space


class Basis(NamedTuple):
    """A simplex basis. It lists columns and rows by identity, so it outlives changes to the LP.

    A row that it does not list is slack, and so is every new row.
    """

    columns: Ints
    tight_equations: Ints
    tight_rows: frozenset[Row]


class Solution(NamedTuple):
    status: str  # as the LP solver gives it
    cost: float
    point: Point
    duals: Duals
    start_dual: float
    flow_duals: Floats  # (m, nodes) for each step and head
    iterations: int


@dataclass
class Master:
    space: Space
    columns: Ints  # flat positions, rising
    rows: Sequence[Row]  # of L8+ and of branching, which stay
    cuts: Sequence[Row] = ()
    basis: Basis | None = None

    def child(self, rows: Sequence[Row]) -> Master:
        return replace(self, rows=[*self.rows, *rows])

    def add_columns(self, columns: Ints) -> None:
        self.columns = np.union1d(self.columns, columns)

    def keep_columns(self, wanted: Flags) -> None:
        """Drop the others, once they have left the basis."""
        basic = np.isin(self.columns, () if self.basis is None else self.basis.columns)
        self.columns = self.columns[wanted | basic]

    def drop_slack_cuts(self) -> None:
        if self.basis is not None:
            self.cuts = [cut for cut in self.cuts if cut in self.basis.tight_rows]

    def solve(self, costs: Ints, alive: Flags, budget: Budget) -> Solution:
        space, columns, m = self.space, self.columns, self.space.m
        rows = [*self.rows, *self.cuts]
        equations, matrix = self._equations()
        totals = (equations <= m).astype(float)
        lp = LinearProgram(
            costs.flat[columns].astype(float),
            np.where(alive.flat[columns], np.inf, 0),
            vstack([matrix, space.matrix(rows, columns)], "csr"),
            np.r_[totals, np.full(len(rows), -np.inf)],
            np.r_[totals, [row.most for row in rows]],
        )
        answer = solve_lp(lp, budget, self._basic(equations, rows))
        if answer.basic.any():
            basic, loose, slack = np.split(answer.basic, np.cumsum([len(columns), len(equations)]))
            tight = frozenset(
                row for row, is_slack in zip(rows, slack, strict=True) if not is_slack
            )
            self.basis = Basis(columns[basic], equations[~loose], tight)

        duals = np.zeros(m + 1 + m * space.node_count)
        duals[equations], of_rows = np.split(answer.duals, [len(equations)])
        return Solution(
            answer.status,
            float(lp.costs @ answer.values),
            Point(space, columns, answer.values),
            Duals(duals[:m], rows, of_rows),
            duals[m],
            duals[m + 1 :].reshape(m, -1),
            answer.iterations,
        )

    def _equations(self) -> tuple[Ints, csr_array]:
        """The numbers of the equations in use, and their matrix: edges, the start, then flow."""
        m, count = self.space.m, self.space.node_count
        k, i, j = np.unravel_index(self.columns, self.space.shape)
        serves, follows = np.flatnonzero(k < m), np.flatnonzero(k > 0)
        into = m + 1 + k * count + j
        out_of = np.where(k > 0, m + 1 + (k - 1) * count + (i ^ 1), m)
        numbers = np.r_[j[serves] >> 1, into[serves], out_of]
        signs = np.ones(len(numbers), np.int64)
        signs[2 * len(serves) + follows] = -1
        used = np.bincount(numbers, minlength=m + 1) > 0
        used[: m + 1] = True
        places = (np.cumsum(used) - 1)[numbers], np.r_[serves, serves, np.arange(len(k))]
        return np.flatnonzero(used), csr_array((signs, places), (used.sum(), len(k)))

    def _basic(self, equations: Ints, rows: Sequence[Row]) -> Flags:
        basis = self.basis or Basis(equations[:0], equations[:0], frozenset())
        return np.r_[
            np.isin(self.columns, basis.columns),
            ~np.isin(equations, basis.tight_equations),
            np.array([row not in basis.tight_rows for row in rows], np.bool_),
        ]
