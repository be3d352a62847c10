"""Hand L8 and L8+ to stock solvers."""

from __future__ import annotations

import math
from typing import Any, Literal

import numpy as np
from ortools.linear_solver.python import model_builder

from ccpp_tools.core.budget import DEFAULT_TIME_LIMIT, Budget, check_limit
from ccpp_tools.core.transit import route_from_order
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.models.l8 import Program, build_program
from ccpp_tools.result import Result
from ccpp_tools.special.classes import classify

_BACKENDS = {"scip": "scip", "cpsat": "sat"}
_MARGIN = 1e-6  # of a bound that a solver computed in floating point


def l8_relaxation(instance: Instance, *, plus: bool = False) -> float:
    """The optimum of the LP relaxation of L8, or of L8+, in the unit of the input.

    >>> from ccpp_tools import generate
    >>> l8_relaxation(generate("strip", 3))
    55.0
    """
    model = _model(build_program(instance, plus), relaxed=True)
    solver, status = _run(model, "glop", math.inf, "")
    if status != "OPTIMAL":
        raise InputError(f"the LP solver ended as {status}; the costs may be too far apart")
    return float(f"{solver.objective_value / 10**instance.decimals:.10g}")


def solve_l8(
    instance: Instance,
    time_limit: float = DEFAULT_TIME_LIMIT,
    *,
    plus: bool = False,
    solver: Literal["scip", "cpsat"] = "scip",
) -> Result | None:
    """Hand L8, or L8+, to a stock solver. Return None if it finds no route in time.

    These solvers compute in floating point, so their bound is lowered by one part in a million.
    """
    if solver not in _BACKENDS:
        raise InputError(f"unknown solver {solver!r}; use {' or '.join(_BACKENDS)}")
    check_limit("time limit", time_limit)
    budget = Budget(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    program = build_program(instance, plus)
    model, x = _model(program, relaxed=False), program.variables
    settings = "limits/gap = 0" if solver == "scip" else "catch_sigint_signal: false"
    answer, status = _run(model, _BACKENDS[solver], budget.remaining, settings)
    if status not in ("OPTIMAL", "FEASIBLE"):
        return None
    chosen = answer.values(model.get_variables()).to_numpy() > 0.5
    route = route_from_order(instance, x.arc[chosen & (x.arc >= 0)])
    floor = max(0.0, float(np.nan_to_num(answer.best_objective_bound)))
    bound = min(math.ceil(floor * (1 - _MARGIN) - _MARGIN), route.units)
    method = f"L8{'+' * plus} on {solver}"
    verdict: Literal["optimal", "feasible"] = "optimal" if bound == route.units else "feasible"
    graph_class = classify(instance).graph_class
    return Result(verdict, route, bound, method, method, graph_class, budget.elapsed)


def _model(program: Program, relaxed: bool) -> Any:
    model, count = model_builder.Model(), len(program.objective)
    least = np.where(program.is_equation, program.totals, -np.inf)
    parts = (
        np.zeros(count),
        np.ones(count),
        program.objective,
        least,
        program.totals,
        program.matrix,
    )
    model.helper.fill_model_from_sparse_data(*(part.astype(np.float64) for part in parts))
    for variable in range(0 if relaxed else count):
        model.helper.set_var_integrality(variable, True)
    return model


def _run(model: Any, backend: str, seconds: float, settings: str) -> tuple[Any, str]:
    solver = model_builder.Solver(backend)
    if math.isfinite(seconds):
        solver.set_time_limit_in_seconds(max(seconds, 0.001))
    solver.set_solver_specific_parameters(settings)
    return solver, solver.solve(model).name
