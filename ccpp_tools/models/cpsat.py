"""Hand a program to CP-SAT, which computes in integers, so that big constants do no harm."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.cpsat_parameters import safe_parameters
from ccpp_tools.errors import InputError
from ccpp_tools.models.program import Program
from ccpp_tools.models.runs import supervised

_THREADS = 2


class Outcome(NamedTuple):
    solution: Ints | None
    bound: int  # on the program's optimum, in the instance's inner unit


def solve_program(program: Program, budget: Budget) -> Outcome:
    """Solve the rows that the program has so far."""
    model = cp_model.CpModel()
    if not _state(model.proto, program, budget):
        return Outcome(None, 0)
    if model.validate():
        raise InputError(f"{program.name} cannot hold costs of so many digits exactly; round them")
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = _THREADS
    settings.subsolvers.extend(["max_lp", "no_lp"])  # one for tight models, and one for loose
    settings.num_full_subsolvers = _THREADS
    settings.cp_model_probing_level = settings.symmetry_level = 0  # they cost more than they save
    for name, value in parameters_for(program).items():
        setattr(settings, name, value)
    status = supervised(lambda: solver.solve(model), budget, solver.stop_search)
    assert status not in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID), "every graph has a route"
    if status == cp_model.UNKNOWN:
        return Outcome(None, 0)
    response = solver.response_proto
    solution = np.array(list(response.solution))[: program.variable_count]
    return Outcome(solution, -(-response.inner_objective_lower_bound // program.divisor))


def parameters_for(program: Program) -> dict[str, bool | int]:
    limits = program.limits.astype(float)
    totals = [(abs(program.rows().matrix) @ limits).max(), program.costs @ limits]
    if program.products is not None:
        totals.append(program.products[1].value(program.limits).sum(dtype=float))
    return safe_parameters(max(totals))


def _state(proto: Any, program: Program, budget: Budget) -> bool:
    """Fill CP-SAT's model, and say whether there was time for that."""
    for limit in program.limits.tolist():
        proto.variables.add().domain.extend((0, limit))
    matrix, senses, totals = program.rows()
    lower = np.where(senses == "<=", cp_model.INT_MIN, totals).tolist()
    upper = np.where(senses == ">=", cp_model.INT_MAX, totals).tolist()
    for row, (first, last) in enumerate(pairwise(matrix.indptr.tolist())):
        if budget.expired:
            return False
        linear = proto.constraints.add().linear
        _fill(linear, matrix.indices[first:last], matrix.data[first:last])
        linear.domain.extend((lower[row], upper[row]))
    costs = program.costs
    _fill(proto.objective, np.flatnonzero(costs), costs[costs != 0])
    if program.products is not None:
        _add_products(proto, program)
    return True


def _add_products(proto: Any, program: Program) -> None:
    assert program.products is not None
    left, right = program.products
    for term, most in enumerate(left.value(program.limits) * right.value(program.limits)):
        product, variable = proto.constraints.add().int_prod, np.array([len(proto.variables)])
        proto.variables.add().domain.extend((0, int(most)))
        for factor in (left[term].terms, right[term].terms):
            _fill(product.exprs.add(), factor.indices, factor.data)
        for total in (product.target, proto.objective):
            _fill(total, variable, np.ones(1, np.int64))


def _fill(expression: Any, variables: Ints, coefficients: Ints) -> None:
    expression.vars.extend(variables.tolist())
    expression.coeffs.extend(coefficients.tolist())
