"""What a run reports: progress on the way, and the result at the end."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ccpp_tools.route import Route

Status = Literal["optimal", "feasible"]
NOT_PROVED, NOT_TRIED = "not proved: ", "no proof was tried: "  # how the note on a gap begins


class Progress(NamedTuple):
    """A snapshot of a run. Cost and gap are None until there is a route."""

    seconds: float
    cost: int | float | None
    lower_bound: int | float
    gap: float | None
    compiling: bool = False  # set on the one report that announces the first compilation


@dataclass(frozen=True, repr=False)
class Result:
    """A route with a proved lower bound."""

    status: Status
    route: Route
    bound_units: int  # the lower bound in the instance's inner unit
    method: str  # what made the proof, or else the route
    bound_method: str  # what gave the lower bound
    graph_class: str
    seconds: float
    interrupted: bool = False  # whether Ctrl-C ended the run
    notes: tuple[str, ...] = ()  # about the run; notes about the input are the instance's

    @property
    def cost(self) -> int | float:
        return self.route.cost

    @property
    def lower_bound(self) -> int | float:
        return self.route.instance.cost_in_user_unit(self.bound_units)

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
