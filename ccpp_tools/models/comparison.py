"""One row of the thesis's comparison of its models."""

from __future__ import annotations

from typing import NamedTuple

from ccpp_tools.core.budget import Budget
from ccpp_tools.instance import Instance
from ccpp_tools.models.catalogue import build
from ccpp_tools.models.relaxing import lp_value


class Measures(NamedTuple):
    """Of a model as the thesis prints it."""

    variables: int
    rows: int
    has_lp: bool
    relaxation: float | None  # None without an LP, or if time ran out
    seconds: float


def measure(instance: Instance, model: str, time_limit: float) -> Measures:
    """Raise `InputError`, before anything is built, if the model does not suit the graph."""
    budget = Budget(time_limit)
    program, _ = build(instance, model, printed=True, seconds=time_limit)
    has_lp = program.products is None
    value = lp_value(program, instance, budget) if has_lp else None
    return Measures(program.variable_count, program.row_count, has_lp, value, budget.elapsed)
