"""The values of the models' LP relaxations."""

from __future__ import annotations

import math

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.limits import check_limit
from ccpp_tools.core.simplex import LinearProgram, dual_bound, solve_lp
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.models.catalogue import build
from ccpp_tools.models.program import Program
from ccpp_tools.models.runs import supervised


def relaxation(instance: Instance, model: str, time_limit: float | None = None) -> float | None:
    """The LP value of a model as the thesis prints it, or None if time runs out.

    >>> from ccpp_tools import generate
    >>> relaxation(generate("strip", 3), "L11")
    20.5
    """
    check_limit("time limit", time_limit)
    budget = Budget(math.inf if time_limit is None else time_limit)
    program, _ = build(instance, model, printed=True, seconds=budget.remaining)
    return lp_value(program, instance, budget)


def l8_relaxation(instance: Instance, *, plus: bool = False) -> float:
    """The optimum of the LP relaxation of L8, or of L8+, in the unit of the input.

    >>> from ccpp_tools import generate
    >>> l8_relaxation(generate("strip", 3))
    55.0
    """
    from ccpp_tools.models.formulations.variants import wide_l8

    value = lp_value(wide_l8(instance, plus)[0], instance, Budget())
    assert value is not None
    return value


def lp_value(program: Program, instance: Instance, budget: Budget) -> float | None:
    """The value that the duals prove, to ten digits and in the unit of the input."""
    if program.products is not None:
        raise InputError(f"{program.name} has products in its objective, so it has no LP")
    rows = program.rows()
    costs, matrix = program.costs / program.divisor, rows.matrix.astype(float)
    lp = LinearProgram(costs, program.limits.astype(float), matrix, rows.lower, rows.upper)
    answer = supervised(lambda: solve_lp(lp, budget), budget, budget.stop)
    if answer.status == "stopped":
        return None
    if answer.status != "optimal":
        raise InputError(f"the LP solver failed on {program.name}; the costs may be too far apart")
    bound = max(0.0, dual_bound(lp, answer.duals))
    rounded = min(float(f"{bound:.10g}"), math.ceil(bound))  # never up past a route's cost
    unit = float(instance.priority_unit) / 10**instance.decimals
    return float(rounded) if unit == 1 else float(f"{rounded * unit:.15g}")
