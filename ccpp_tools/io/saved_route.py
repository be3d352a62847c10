"""The saved route: write its JSON, open it, and check its claims. No solver is involved."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.errors import InputError, RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.io.read import read_instance
from ccpp_tools.io.route_stats import step_vehicles
from ccpp_tools.io.saved_steps import SavedStep, match_steps
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.options import NEWEST_ROUTE_VERSION, FilePath, ReadOptions
from ccpp_tools.result import Result, route_of
from ccpp_tools.route import Route, Step

FORMAT = "ccpp-route"
_OTHER_GRAPH = "it is another file, or the file is now read differently"
_quoted = json.JSONEncoder().encode

_AREA = re.compile(r"(MULTI)?POLYGON ?\([-+\d\s.,()eE]*\)")


def version_for(instance: Instance) -> int:
    """The lowest version of the format that can hold a route of this instance."""
    declared = ReadOptions.declarations()
    is_plain = instance.traits == PLAIN and instance.priority_unit == 1
    versions = [declared[name].saved_since or 1 for name in instance.options if name in declared]
    return max([3 if instance.turns else 1 if is_plain else 2, *versions])


def route_json(result: Result | Route, part: Route | None = None) -> str:
    """One line of JSON. With a `part` of the route, the walk holds only that."""
    whole = route_of(result)
    instance, route = whole.instance, part or whole
    notes = [*instance.notes, *getattr(result, "notes", ()), instance.attribution]
    document: dict[str, Any] = {"format": FORMAT, "version": version_for(instance)}
    document["graph"] = instance.name
    document |= _run_fields(result) if isinstance(result, Result) else {"cost": whole.cost}
    document |= {
        "vertices": instance.vertex_count,
        "edges": instance.edge_count,
        "depot": json_name(whole.depot),
        "options": dict(instance.options),
        "notes": list(filter(None, dict.fromkeys(notes))),
    }
    if len(route) < len(whole) or route.serves.sum() < instance.task_count:
        document["only_vehicle"] = int(step_vehicles(route)[0])
    return f'{json.dumps(document)[:-1]}, "walk": [{_steps_json(route)}]}}\n'


def _run_fields(result: Result) -> dict[str, Any]:
    certified = {} if result.certificate is None else {"certified_bound": result.certified_bound}
    return {
        "status": result.status,
        "class": result.graph_class,
        "method": result.method,
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "bound_method": result.bound_method,
        **certified,
        "gap": result.gap,
        "seconds": round(result.seconds, 3),
        "interrupted": result.interrupted,
    }


def _steps_json(route: Route) -> str:
    """Formatted directly: a dictionary for each of a million steps is far slower."""
    instance = route.instance
    names = np.array([_quoted(json_name(vertex)) for vertex in instance.vertices], object)
    columns = (
        instance.edge_ids[route.arcs >> 1].tolist(),
        names[instance.ends[route.arcs]].tolist(),
        names[instance.ends[route.arcs ^ 1]].tolist(),
        route.serves.tolist(),
        route.times.tolist()
        if instance.decimals == 0
        else map(instance.in_user_unit, route.times.tolist()),
        [f', "vehicle": {number}' for number in step_vehicles(route).tolist()]
        if instance.vehicles > 1 or "vehicles" in instance.options
        else [""] * len(route),
        np.where(_is_backward_loop(route), ', "backwards": true', "").tolist()
        if instance.turns
        else [""] * len(route),
    )
    return ", ".join(
        f'{{"edge": {edge}, "from": {u}, "to": {v}, '
        f'"serves": {"true" if serves else "false"}, "time": {time}{vehicle}{loop}}}'
        for edge, u, v, serves, time, vehicle, loop in zip(*columns, strict=True)
    )


def _is_backward_loop(route: Route) -> Flags:
    """A loop's ends do not show its direction, on which the turns before and after it depend."""
    ends = route.instance.ends
    return (ends[route.arcs] == ends[route.arcs ^ 1]) & (route.arcs & 1 == 1)


def json_name(vertex: Hashable) -> str | int:
    """Vertices made in Python can be any object. JSON keeps integers, and the text of the rest."""
    if isinstance(vertex, str):
        return vertex
    return int(vertex) if isinstance(vertex, Integral) and str(vertex).isdigit() else str(vertex)


def load_route(instance: Instance, path: FilePath) -> Route:
    """Open a saved route, and check it on an instance.

    Parameters
    ----------
    instance
        The problem that the route was made for.
    path
        A .json file that `save` or the command line wrote.

    Returns
    -------
    Route
        The route, with its cost worked out again. If it was made with every line of a map kept,
        and the instance leaves some out, the route's own `instance` is that map read whole.

    Raises
    ------
    RouteError
        At the first fault of the walk, or the first claim of the file that is not so.
    InputError
        If the file cannot be read, or is no saved route.
    """
    saved = SavedRoute.open(path)
    try:
        return saved.replay(instance)
    except RouteError:
        if not saved.needs_every_line(instance) or not (whole := _read_whole(instance, saved)):
            raise
    return saved.replay(whole)


def _read_whole(instance: Instance, saved: SavedRoute) -> Instance | None:
    """The instance's file with every line kept, if that file is still as it was read."""
    if not (instance.name and instance.input_files and os.path.isfile(instance.input_files[0])):
        return None
    path, depot = instance.input_files[0], "any" if instance.start is None else instance.depot
    with suppress(InputError):
        again = read_instance(path, ReadOptions(**instance.options, depot=depot))
        if again.edges == instance.edges:
            if instance.depot_origin != "given":  # the default one depends on the lines
                depot = saved.options["depot"]
            options = ReadOptions(**{**instance.options, "keep_all": True}, depot=depot)
            return replace(read_instance(path, options), name=instance.name)
    return None


@dataclass(frozen=True)
class SavedRoute:
    document: dict[str, Any]

    @classmethod
    def open(cls, path: FilePath) -> SavedRoute:
        source = SourceFile.open(path)
        document = source.json() if source.text.lstrip().startswith("{") else {}
        version = document.get("version", NEWEST_ROUTE_VERSION)
        if isinstance(version, int) and version > NEWEST_ROUTE_VERSION:
            raise source.error(f"the route has format version {version}; upgrade ccpp-tools")
        known = document.get("format", FORMAT) == FORMAT and version in range(
            1, NEWEST_ROUTE_VERSION + 1
        )
        if not known or not isinstance(document.get("walk"), list):
            raise source.error('not a saved route: expected JSON with a "walk", from solve -o')
        if "only_vehicle" in document:
            raise source.error(
                "the file holds one vehicle's part; save the whole route, with no {vehicle} in "
                "its path"
            )
        options, types = document.setdefault("options", {}), ReadOptions.saved_types(version)
        if not isinstance(options, dict) or not options.keys() <= types.keys():
            raise source.error(f'"options" may hold only {", ".join(types)}')
        for name, value in options.items():
            if not isinstance(value, types[name]):
                raise source.error(f'the option "{name}" cannot be {value!r:.40}')
        # `read` would take any other text for the name of a file, which the user has not named.
        if not _AREA.fullmatch(options.get("within", "POLYGON()")):
            raise source.error('the option "within" must hold a polygon, as WKT')
        if "avoid" in options and not (
            _AREA.fullmatch(options["avoid"]) or ReadOptions(avoid=options["avoid"]).avoid_rule
        ):
            raise source.error('the option "avoid" must hold COLUMN=VALUE, or a polygon as WKT')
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
            route = Route.replay(instance, arcs, self._claimed_services(), vehicles)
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
                return Route.replay(instance, arcs, self._claimed_services(), vehicles)
            return Route.replay(instance, arcs, None, vehicles)

    def needs_every_line(self, instance: Instance) -> bool:
        """Whether the route was made with lines that this instance leaves out."""
        return self.implied["keep_all"] and instance.options.get("keep_all") is False

    def likely_cause(self, instance: Instance) -> str:
        """What to add to a fault, if the route was made on another graph."""
        if self.needs_every_line(instance):
            return ". The route was made with every line kept: try `keep_all=True`"
        sizes = {"vertices": instance.vertex_count, "edges": instance.edge_count}
        for what, size in sizes.items():
            if type(saved := self.document.get(what)) is int and saved != size:
                return (
                    f". The route is for a graph of {saved:,} {what}, and this one has {size:,}: "
                    f"{_OTHER_GRAPH}"
                )
        depot = self.document.get("depot")
        if depot is not None and str(depot) not in map(str, instance.vertices):
            return f". The route is for other vertices: {_OTHER_GRAPH}"
        return ""

    @contextmanager
    def _explaining(self, instance: Instance) -> Iterator[None]:
        try:
            yield
        except RouteError as fault:
            raise RouteError(f"{fault}{self.likely_cause(instance)}") from None

    def _claimed_services(self) -> list[bool] | None:
        """Which steps claim to serve, if the file says."""
        walk = self.document["walk"]
        has_claims = any("serves" in step for step in walk)
        return [bool(step.get("serves")) for step in walk] if has_claims else None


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
