"""Open a saved route and replay it. No solver is involved."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from ccpp_tools.errors import RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.source import FilePath, Source
from ccpp_tools.io.saved_walk import SavedStep, match_steps
from ccpp_tools.io.writing.route_file import FORMAT, NEWEST_VERSION, VERSION_1_OPTIONS
from ccpp_tools.route import Route, Step

_OPTION_TYPES: dict[int, dict[str, Any]] = {
    1: VERSION_1_OPTIONS,
    2: {
        **VERSION_1_OPTIONS,
        **dict.fromkeys(("one_way", "both_ways", "keep_all"), bool),
        **dict.fromkeys(("direction", "service", "priority", "layer", "network", "within"), str),
        **dict.fromkeys(("service_factor", "return_weight", "u_turn"), int | float | str),
        **dict.fromkeys(("speed", "snap"), int | float | str),
        "serve": str | list,
        "vehicles": int,
    },
}
_AREA = re.compile(r"(MULTI)?POLYGON ?\([-+\d\s.,()eE]*\)")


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
        version = document.get("version", NEWEST_VERSION)
        if isinstance(version, int) and version > NEWEST_VERSION:
            raise source.error(f"the route has format version {version}; upgrade ccpp-tools")
        known = document.get("format", FORMAT) == FORMAT and version in list(_OPTION_TYPES)
        if not known or not isinstance(document.get("walk"), list):
            raise source.error('not a saved route: expected JSON with a "walk", from solve -o')
        if "only_vehicle" in document:
            raise source.error(
                "the file holds one vehicle's part; save the whole route, with no {vehicle} in "
                "its path"
            )
        options, types = document.setdefault("options", {}), _OPTION_TYPES[version]
        if not isinstance(options, dict) or not options.keys() <= types.keys():
            raise source.error(f'"options" may hold only {", ".join(types)}')
        for name, value in options.items():
            if not isinstance(value, types[name]):
                raise source.error(f'the option "{name}" cannot be {value!r:.40}')
        # `read` would take any other text for the name of a file, which the user has not named.
        if not _AREA.fullmatch(options.get("within", "POLYGON()")):
            raise source.error('the option "within" must hold a polygon, as WKT')
        document.setdefault("version", 1 if options.keys() <= VERSION_1_OPTIONS.keys() else 2)
        return cls(document)

    @property
    def implied(self) -> dict[str, Any]:
        """A route that does not mention `keep_all` was made with no line left out."""
        return {"keep_all": self.document["options"].get("keep_all", True)}

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `read` that the route was made with."""
        depot = self.document.get("depot")
        named = {"depot": None if depot is None else str(depot)}
        return self.implied | self.document["options"] | named

    def replay(self, instance: Instance) -> Route:
        """Check the walk, and then every claim of the file."""
        with self._explaining(instance):
            arcs, vehicles = match_steps(instance, self.document["walk"])
            route = Route.replay(instance, arcs, self._marks(), vehicles)
            for number, (saved, step) in enumerate(zip(self.document["walk"], route, strict=True)):
                _check_claims(number + 1, saved, step)
            cost, bound = (self.document.get(key, route.cost) for key in ("cost", "lower_bound"))
            if not _agrees(cost, route.cost):
                truth = f"the walk costs {route.cost}"
                raise RouteError(f"the file claims the cost {cost}, but {truth}")
        if not _agrees(bound, cost):
            if not (isinstance(bound, int | float) and bound < cost):
                raise RouteError(f"the claimed lower bound {bound} is not below the cost {cost}")
            if self.document.get("status") == "optimal":
                raise RouteError(f"the file claims to be optimal, but its lower bound is {bound}")
        return route

    def as_start(self, instance: Instance) -> Route:
        """The walk alone, priced anew: costs and tasks may have changed since it was saved."""
        with self._explaining(instance):
            arcs, vehicles = match_steps(instance, self.document["walk"])
            with suppress(RouteError):
                return Route.replay(instance, arcs, self._marks(), vehicles)
            return Route.replay(instance, arcs, None, vehicles)

    def likely_cause(self, instance: Instance) -> str:
        """What to add to a fault, if the reader of version 1 saw another graph in the file."""
        if self.document["version"] > 1 or "keep_all" not in instance.options:
            return ""
        advice = "" if instance.options["keep_all"] else "try --keep-all (keep_all=True), or "
        return (
            ". The file is now read differently than when the route was saved: "
            f"{advice}solve it again"
        )

    @contextmanager
    def _explaining(self, instance: Instance) -> Iterator[None]:
        try:
            yield
        except RouteError as fault:
            raise RouteError(f"{fault}{self.likely_cause(instance)}") from None

    def _marks(self) -> list[bool] | None:
        """Which steps claim to serve, if the file says."""
        walk = self.document["walk"]
        is_marked = any("serves" in step for step in walk)
        return [bool(step.get("serves")) for step in walk] if is_marked else None


def _check_claims(number: int, saved: SavedStep, step: Step) -> None:
    if saved.get("serves", step.serves) != step.serves:
        truth = "serves" if step.serves else "is a deadhead on"
        raise RouteError(f'step {number} {truth} edge {step.edge}, but "serves" says otherwise')
    if not _agrees(saved.get("time", step.time), step.time):
        raise RouteError(f"step {number} ends at time {step.time}, not {saved['time']!r}")


def _agrees(claim: Any, truth: float) -> bool:
    """Exact for whole numbers; a decimal may differ by the error of a sum of floats."""
    if isinstance(claim, float) and isinstance(truth, float):
        return math.isclose(claim, truth, rel_tol=1e-13)
    return claim == truth
