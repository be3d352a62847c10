"""Open a saved route and replay it. No solver is involved."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ccpp_tools.errors import RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.source import FilePath, Source
from ccpp_tools.io.writing.route_file import FORMAT, VERSION
from ccpp_tools.route import Route

_OPTION_TYPES = {
    **dict.fromkeys(("format", "weight", "encoding"), str),
    **dict.fromkeys(("directed", "reachable_only", "required_only", "return_to_depot"), bool),
    "columns": list,
}


def load_route(instance: Instance, path: FilePath) -> Route:
    """Replay a saved route on an instance, or raise `RouteError` at its first fault."""
    return SavedRoute.open(path).replay(instance)


@dataclass(frozen=True)
class SavedRoute:
    document: dict[str, Any]

    @classmethod
    def open(cls, path: FilePath) -> SavedRoute:
        source = Source.open(path)
        document = source.json() if source.text.lstrip().startswith("{") else {}
        version = document.get("version", VERSION)
        if isinstance(version, int) and version > VERSION:
            raise source.error(f"the route has format version {version}; upgrade ccpp-tools")
        known = document.get("format", FORMAT) == FORMAT and version == VERSION
        if not known or not isinstance(document.get("walk"), list):
            raise source.error('not a saved route: expected JSON with a "walk", from solve -o')
        options = document.setdefault("options", {})
        if not isinstance(options, dict) or not all(
            isinstance(value, _OPTION_TYPES.get(name, ())) for name, value in options.items()
        ):
            raise source.error(f'"options" may hold only {", ".join(_OPTION_TYPES)}')
        return cls(document)

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `read` that the route was made with."""
        depot = self.document.get("depot")
        return {**self.document["options"], "depot": None if depot is None else str(depot)}

    def replay(self, instance: Instance) -> Route:
        """Check every step and every claim of the file."""
        route = Route.replay(instance, self._arcs(instance, check_claims=True))
        cost, bound = (self.document.get(key, route.cost) for key in ("cost", "lower_bound"))
        if not _agrees(cost, route.cost):
            raise RouteError(f"the file claims the cost {cost}, but the walk costs {route.cost}")
        if not _agrees(bound, cost):
            if not (isinstance(bound, int | float) and bound < cost):
                raise RouteError(f"the claimed lower bound {bound} is not below the cost {cost}")
            if self.document.get("status") == "optimal":
                raise RouteError(f"the file claims to be optimal, but its lower bound is {bound}")
        return route

    def as_start(self, instance: Instance) -> Route:
        """The walk alone, priced anew: costs may have changed since it was saved."""
        return Route.replay(instance, self._arcs(instance, check_claims=False))

    def _arcs(self, instance: Instance, check_claims: bool) -> list[int]:
        names = [str(vertex) for vertex in instance.vertices]
        ends, costs = instance.ends.tolist(), instance.costs.tolist()
        edge_of = {edge_id: edge for edge, edge_id in enumerate(instance.edge_ids.tolist())}
        waiting, arcs, at, clock = instance.required.tolist(), list[int](), instance.start, 0
        for number, step in enumerate(self.document["walk"], 1):
            if not (isinstance(step, dict) and {"edge", "from", "to"} <= step.keys()):
                raise RouteError(f'step {number} needs "edge", "from" and "to"')
            edge = edge_of.get(step["edge"]) if type(step["edge"]) is int else None
            if edge is None:
                raise RouteError(f"step {number}: the graph has no edge {step['edge']!r}")
            source, target = str(step["from"]), str(step["to"])
            if at is not None and source != names[at]:
                expected = f"step {number - 1} ended at" if arcs else "the depot is"
                raise RouteError(f"step {number} starts at {source}, but {expected} {names[at]}")
            backwards = names[ends[2 * edge]] != source if at is None else ends[2 * edge] != at
            arc = 2 * edge + backwards
            if (names[ends[arc]], names[ends[arc ^ 1]]) != (source, target):
                joined = f"{names[ends[2 * edge]]} and {names[ends[2 * edge + 1]]}"
                raise RouteError(
                    f"step {number} goes from {source} to {target}, "
                    f"but edge {step['edge']} joins {joined}"
                )
            at, clock = ends[arc ^ 1], clock + costs[edge]
            if check_claims:
                _check_claims(number, step, waiting[edge], instance.in_user_unit(clock))
            waiting[edge] = False
            arcs.append(arc)
        return arcs


def _check_claims(number: int, step: dict[str, Any], serves: bool, time: float) -> None:
    if step.get("serves", serves) != serves:
        truth = "serves" if serves else "is a deadhead on"
        raise RouteError(f'step {number} {truth} edge {step["edge"]}, but "serves" says otherwise')
    if not _agrees(step.get("time", time), time):
        raise RouteError(f"step {number} ends at time {time}, not {step['time']!r}")


def _agrees(claim: Any, truth: float) -> bool:
    """Exact for whole numbers; a decimal may differ by the error of a sum of floats."""
    if isinstance(claim, float) and isinstance(truth, float):
        return math.isclose(claim, truth, rel_tol=1e-13)
    return claim == truth
