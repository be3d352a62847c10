"""LPs by HiGHS. Nothing here is trusted: callers derive their bounds from the duals."""

from __future__ import annotations

import math
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from ccpp_tools.core.arrays import Flags, Floats
from ccpp_tools.core.budget import Budget

ROUNDING = 2.0**-52  # twice the relative error of one operation on doubles
_LARGEST_COST = 2.0**20  # HiGHS's tolerances are absolute, and suit costs up to about this
_CLOCK_SLACK = 0.01  # seconds, so that the budget has expired when HiGHS stops
_STATUS = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)


class LinearProgram(NamedTuple):
    """Minimise costs · x where lower ≤ matrix · x ≤ upper and 0 ≤ x ≤ limits."""

    costs: Floats
    limits: Floats
    matrix: Any
    lower: Floats
    upper: Floats


class Answer(NamedTuple):
    status: Literal["optimal", "infeasible", "stopped", "failed"]
    values: Floats
    duals: Floats  # a Farkas ray, if the LP is infeasible; their signs fit the rows in any case
    basic: Flags  # the columns, then the rows
    iterations: int


def solve_lp(lp: LinearProgram, budget: Budget, basic: Flags | None = None) -> Answer:
    """Run the simplex method from a basis, which need not be complete or regular."""
    scale = 2.0 ** -math.ceil(math.log2(max(1, lp.costs.max(initial=0) / _LARGEST_COST)))
    highs, (rows, columns) = _loaded(lp, scale), lp.matrix.shape
    if basic is not None:
        basis, statuses = highspy.HighsBasis(), _STATUS[basic.astype(np.intp)].tolist()
        basis.col_status, basis.row_status = statuses[:columns], statuses[columns:]
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex needs no set-up
        highs.setOptionValue("simplex_strategy", 0)  # primal after pricing, dual after cuts
        highs.setBasis(basis)

    def interrupt(kind: Any, message: Any, output: Any, request: Any, data: Any) -> None:
        request.user_interrupt = budget.expired

    highs.setCallback(interrupt, None)
    highs.startCallback(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)
    highs.setOptionValue("time_limit", budget.remaining + _CLOCK_SLACK)  # it calls back more rarely
    highs.run()

    iterations, basic = highs.getInfo().simplex_iteration_count, np.zeros(columns + rows, np.bool_)
    status: Any = "stopped" if budget.expired else "failed"
    values, duals = np.zeros(columns), np.zeros(rows)
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        status, solution = "optimal", highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) / scale
    elif highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        _, found, ray = highs.getDualRay()
        status, duals = ("infeasible", np.array(ray)) if found else (status, duals)
    if status in ("optimal", "infeasible") and highs.getInfo().basis_validity and lp.matrix.nnz:
        members = highs.getBasicVariables()[1]
        basic[np.where(members < 0, columns - 1 - members, members)] = True
    duals[np.isinf(np.where(duals > 0, lp.lower, lp.upper)) | ~np.isfinite(duals)] = 0
    return Answer(status, values, duals, basic, iterations)


def dual_bound(lp: LinearProgram, duals: Floats) -> float:
    """The bound that any duals of the right signs give, less the worst rounding error."""
    used = duals != 0
    earned = duals[used] * np.where(duals > 0, lp.lower, lp.upper)[used]
    terms = np.bincount(lp.matrix.tocsr().indices, minlength=len(lp.costs)) + 2
    error = ROUNDING * terms * (np.abs(lp.costs) + np.abs(duals) @ abs(lp.matrix))
    parts = np.r_[earned, np.minimum(lp.costs - duals @ lp.matrix - error, 0) * lp.limits]
    return math.fsum(parts) - 2 * ROUNDING * float(np.abs(parts).sum())


def _loaded(lp: LinearProgram, scale: float) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")  # it cannot be interrupted, and gains nothing here
    matrix, (rows, columns) = lp.matrix.tocsc(), lp.matrix.shape
    highs.passModel(
        *(columns, rows, matrix.nnz),
        *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
        *(lp.costs * scale, np.zeros(columns), lp.limits, lp.lower, lp.upper),
        *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data * 1.0),
        np.zeros(columns, np.int32),
    )
    return highs
