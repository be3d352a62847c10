"""Solve the models with stock solvers.

`solve_model` states a program to CP-SAT in integers, so that big constants do no harm. `solve_l8`
goes through OR-Tools' common interface to SCIP and CP-SAT, which takes floating-point numbers.
"""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from ortools.linear_solver.python import model_builder
from ortools.sat.python import cp_model
from scipy.sparse import csr_matrix

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.cpsat_parameters import safe_parameters
from ccpp_tools.errors import InputError
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.models.catalogue import build
from ccpp_tools.models.deadline import budget_of, result_of, supervised
from ccpp_tools.models.formulations.variants import wide_l8
from ccpp_tools.models.program import Program
from ccpp_tools.options import DEFAULT_TIME_LIMIT
from ccpp_tools.result import Result

_BACKENDS = {"scip": "scip", "cpsat": "sat"}
_MARGIN = 1e-6  # of a bound that a solver computed in floating point
_THREADS = 2  # of `solve_program`, which runs two of CP-SAT's searches side by side


class ProgramSolution(NamedTuple):
    solution: Ints | None  # the value of each variable, or None if none was found in time
    bound: int  # on the program's optimum, in the instance's inner unit


def solve_model(
    instance: Instance,
    model: str,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    printed: bool = False,
) -> Result | None:
    """Solve one of the thesis's integer programs with CP-SAT, on two threads.

    Parameters
    ----------
    instance
        A plain problem: every edge is served, from a depot, with no return.
    model
        One of `MODELS`, in upper or lower case.
    time_limit
        Seconds to build and solve the model. None stands for the default.
    printed
        Whether to leave out our repairs of L1, L2, L4 and L12. The model's optimum may then be
        only a lower bound.

    Returns
    -------
    Result or None
        The best route that was found, and the model's bound. None if no route is found in time.

    Raises
    ------
    InputError
        If the model is unknown, does not take the instance, or is too large to build within the
        limits; or if `time_limit` is negative.

    Examples
    --------
    >>> from ccpp_tools import generate
    >>> solve_model(generate("strip", 1), "L4").cost
    10
    """
    budget = budget_of(time_limit)
    program, notation = build(instance, model, printed, budget.remaining)
    incumbent = Incumbent(instance)
    method = f"{program.name} on cpsat"
    while not (incumbent.proved or budget.expired):
        solution, bound = solve_program(program, budget)
        if solution is None:
            break
        incumbent.offer_route(notation.route(program.timing(solution)), method)
        incumbent.offer_bound(max(bound, 0), method)
        if program.add_lazy_rows is None or not program.add_lazy_rows(solution):
            break
    return None if incumbent.route is None else result_of(incumbent, budget)


def solve_l8(
    instance: Instance,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    plus: bool = False,
    solver: Literal["scip", "cpsat"] = "scip",
) -> Result | None:
    """Hand our wider L8 to a stock solver.

    The model is passed in floating point, so the bound is lowered by one part in a million.

    Parameters
    ----------
    instance
        A plain problem, which may also have optional edges, a free start and the return. It may
        have up to 70 edges to serve, and 5,000 vertices.
    time_limit
        Seconds to build and solve the model.
    plus
        Whether to add the cuts of L8+, one for each vertex.
    solver
        The SCIP or the CP-SAT that comes with OR-Tools.

    Returns
    -------
    Result or None
        The best route that was found, and the solver's bound. None if no route is found in time.

    Raises
    ------
    InputError
        If the instance has other options or is too large, the solver is unknown, or `time_limit`
        is negative.
    """
    if solver not in _BACKENDS:
        raise InputError(f"unknown solver {solver!r}; use {' or '.join(_BACKENDS)}")
    budget = budget_of(time_limit)
    program, order_of = wide_l8(instance, plus)
    model = _model(program)
    settings = "limits/gap = 0"
    if solver == "cpsat":
        settings = " ".join(f"{name}: {value}" for name, value in parameters_for(program).items())
    answer, status = _run(model, _BACKENDS[solver], budget.remaining, settings)
    if status not in ("OPTIMAL", "FEASIBLE"):
        return None
    solution = answer.values(model.get_variables()).to_numpy().round().astype(np.int64)
    route = route_from_order(instance, order_of(solution))
    floor = max(0.0, float(np.nan_to_num(answer.best_objective_bound)))
    incumbent = Incumbent(instance)
    method = f"L8+ on {solver}" if plus else f"L8 on {solver}"
    incumbent.offer_route(route, method)
    incumbent.offer_bound(min(math.ceil(floor * (1 - _MARGIN) - _MARGIN), route.units), method)
    return result_of(incumbent, budget)


def _model(program: Program) -> Any:
    model = model_builder.Model()
    rows, count = program.rows(), program.variable_count
    parts = np.zeros(count), program.limits, program.costs, rows.lower, rows.upper
    matrix = csr_matrix(rows.matrix, dtype=np.float64)
    model.helper.fill_model_from_sparse_data(*(part.astype(np.float64) for part in parts), matrix)
    for variable in range(count):
        model.helper.set_var_integrality(variable, True)
    return model


def _run(model: Any, backend: str, seconds: float, settings: str) -> tuple[Any, str]:
    solver = model_builder.Solver(backend)
    if math.isfinite(seconds):
        solver.set_time_limit_in_seconds(max(seconds, 0.001))
    solver.set_solver_specific_parameters(settings)
    return solver, solver.solve(model).name


def solve_program(program: Program, budget: Budget) -> ProgramSolution:
    """Solve the rows that the program has so far, by CP-SAT and in integers."""
    model = cp_model.CpModel()
    if not _state(model.proto, program, budget):
        return ProgramSolution(None, 0)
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
        return ProgramSolution(None, 0)
    response = solver.response_proto
    solution = np.array(list(response.solution))[: program.variable_count]
    bound = -(-response.inner_objective_lower_bound // program.divisor)  # rounded up
    return ProgramSolution(solution, bound)


def parameters_for(program: Program) -> dict[str, bool | int]:
    """The parameters that keep CP-SAT's proofs sound on this program. Every call needs them."""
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
        product = proto.constraints.add().int_prod
        variable = np.array([len(proto.variables)])
        proto.variables.add().domain.extend((0, int(most)))
        for factor in (left[term].terms, right[term].terms):
            _fill(product.exprs.add(), factor.indices, factor.data)
        for total in (product.target, proto.objective):
            _fill(total, variable, np.ones(1, np.int64))


def _fill(expression: Any, variables: Ints, coefficients: Ints) -> None:
    expression.vars.extend(variables.tolist())
    expression.coeffs.extend(coefficients.tolist())
