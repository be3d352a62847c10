"""What a run reports: progress on the way, and the result at the end."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ccpp_tools.certificate import Certificate
from ccpp_tools.errors import InputError
from ccpp_tools.route import Route

Status = Literal["optimal", "feasible"]
# How the note on a gap begins.
NOT_PROVED = "not proved: "
NOT_TRIED = "no proof was tried: "


class Progress(NamedTuple):
    """A snapshot of a run, for the function `progress` of `solve`.

    Attributes
    ----------
    seconds
        The time so far.
    cost
        That of the best route, or None until there is one.
    lower_bound
        The best proved bound.
    gap
        (cost − lower_bound) / cost, or None until there is a route.
    compiling
        Set on the one report that announces the first compilation.
    """

    seconds: float
    cost: int | float | None
    lower_bound: int | float
    gap: float | None
    compiling: bool = False


@dataclass(frozen=True, repr=False)
class Result:
    """A route with a proved lower bound.

    Attributes
    ----------
    status
        "optimal" if no route costs less, by a theorem or a proof of this run; else "feasible".
    route
        The best route found.
    bound_units
        The lower bound in the instance's inner unit.
    method
        What made the proof, or else the route.
    bound_method
        What gave the lower bound.
    graph_class
        As `classify` names it.
    seconds
        The time that the run took.
    interrupted
        Whether Ctrl-C or `stop` ended the run early.
    notes
        The run's notes, such as why there is no proof, and then the instance's.
    certificate
        The proof of `certified_bound`, in an inner form; or None.
    """

    status: Status
    route: Route
    bound_units: int
    method: str
    bound_method: str
    graph_class: str
    seconds: float
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    certificate: Certificate | None = field(default=None, compare=False)

    @property
    def cost(self) -> int | float:
        """The cost of the route, in the unit of the input."""
        return self.route.cost

    @property
    def lower_bound(self) -> int | float:
        """No route costs less than this."""
        return self.route.instance.cost_in_user_unit(self.bound_units)

    @property
    def certified_bound(self) -> int | float | None:
        """The part of the lower bound that the certificate proves, if the run was asked for one."""
        proof = self.certificate
        return None if proof is None else self.route.instance.cost_in_user_unit(proof.bound)

    @property
    def gap(self) -> float:
        """(cost − lower_bound) / cost."""
        return relative_gap(self.route.units, self.bound_units)

    @property
    def routes(self) -> list[Route]:
        """The route of each vehicle that moves."""
        return list(self.route.by_vehicle.values())

    @property
    def depot(self) -> Hashable:
        """Where the route starts: with a free start, the best one found."""
        return self.route.depot

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, cost {self.cost:,}, lower bound {self.lower_bound:,}, "
            f"gap {self.gap:.2%}, by {self.method} in {self.seconds:.2f} s>"
        )


def relative_gap(cost: int, bound: int) -> float:
    return (cost - bound) / cost if cost else 0.0


def route_of(result: Result | Route) -> Route:
    if not isinstance(result, Result | Route):
        raise InputError(f"expected a Result or a Route, not a {type(result).__name__}")
    return result.route if isinstance(result, Result) else result


def run_notes(result: Result) -> list[str]:
    """The notes that are not the instance's."""
    return [note for note in result.notes if note not in result.route.instance.notes]
