"""What all formulations are made of: variables with hints, and an exact objective."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.instance import Instance
from ccpp_tools.route import Route

Variable = Any
Term = tuple[Variable, int]
_ROW_BITS = 50  # a row's coefficients total less than this, well inside CP-SAT's 64 bits


class Tuning(NamedTuple):
    """How CP-SAT does best on a formulation."""

    parameters: dict[str, int]
    searches: tuple[str, ...]  # the subsolvers that get a thread each, if there are several


# For a model whose LP does the work: it gets all rows at once, and little time goes to presolve.
LP_FIRST = Tuning(
    {
        "linearization_level": 2,
        "add_lp_constraints_lazily": False,
        "root_lp_iterations": 100_000,
        "cp_model_probing_level": 0,
        "max_presolve_iterations": 1,
    },
    ("max_lp", "default_lp"),
)


class Model(cp_model.CpModel):
    """A model of routes. The hints of all its variables together describe one known route."""

    def __init__(self, instance: Instance, tuning: Tuning, budget: Budget) -> None:
        super().__init__()
        self._instance = instance
        self.decode: Callable[[Sequence[int]], Route] = self._from_recorded_services
        self.tuning, self._halt = tuning, budget.halt
        self._hints: list[int] = []
        self._services: list[tuple[int, int, int]] = []
        self._least, self._unit = 0, 1
        self.cost_total = 0  # of the objective's coefficients
        self.excess: Variable = None  # the objective: the cost above `least`

    def sizes(self) -> str:
        return f"{len(self._hints):,} variables, {len(self.proto.constraints):,} constraints"

    def variable(self, hint: int, most: int = 1) -> Variable:
        if self._halt[0]:
            raise OutOfTimeError
        variable = self.new_int_var(0, most, "")
        self.add_hint(variable, int(hint))
        self._hints.append(int(hint))
        return variable

    def hinted(self, terms: Iterable[Term]) -> int:
        """The value of a sum on the known route."""
        return sum(self._hints[variable.index] * factor for variable, factor in terms)

    def one_of(self, options: Sequence[Variable]) -> Variable:
        """A Boolean that says whether one of the options holds. No two of them may."""
        if len(options) == 1:
            return options[0]
        chosen = self.variable(self.hinted(ones(options)))
        self.add_exactly_one([*options, ~chosen])
        return chosen

    def total(self, terms: Sequence[Term], most: int) -> Variable:
        total = self.variable(self.hinted(terms), most)
        self.add(weighted(terms) == total)
        return total

    def half(self, terms: Sequence[Term], constant: int, most: int) -> Variable:
        """Half of a sum that must be even and at least 0."""
        half = self.variable((self.hinted(terms) + constant) // 2, most)
        self.add(weighted(terms) + constant == 2 * half)
        return half

    def record_service(self, variable: Variable, layer: int, arc: int) -> None:
        """The variable says that this arc of the instance is served after `layer` others."""
        self._services.append((layer, variable.index, arc))

    def minimise_cost(self, terms: Sequence[Term], least: int, unit: int) -> None:
        """Minimise a cost that lies between `least` and its hint, counted in steps of `unit`.

        Costs that would overflow a row are split into high and low digits, so none is rounded.
        """
        self._least, self._unit = least, unit
        self.cost_total, most = sum(cost for _, cost in terms), self.hinted(terms)
        base = 1 << max(0, self.cost_total.bit_length() - _ROW_BITS)
        self.excess, constant = self.variable(most - least, most - least), least
        if base > 1:
            high = [(variable, cost // base) for variable, cost in terms]
            floor = max(0, least // base - len(terms))
            above = self.variable(self.hinted(high) - floor, most // base - floor)
            self.add(weighted(high) == above + floor)
            terms = [*((variable, cost % base) for variable, cost in terms), (above, base)]
            constant -= base * floor
        self.add(weighted(terms) == self.excess + constant)
        self.minimize(self.excess)

    def cost_of(self, objective: int) -> int:
        """An objective value as a cost in the instance's inner unit."""
        return self._unit * (self._least + objective)

    def _from_recorded_services(self, solution: Sequence[int]) -> Route:
        order = [arc for _, index, arc in sorted(self._services) if solution[index]]
        return route_from_order(self._instance, np.array(order))


def ones(variables: Iterable[Variable], factor: int = 1) -> list[Term]:
    return [(variable, factor) for variable in variables]


def weighted(terms: Sequence[Term]) -> Any:
    return cp_model.LinearExpr.weighted_sum([v for v, _ in terms], [factor for _, factor in terms])
