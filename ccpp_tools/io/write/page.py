"""A route as one web page that works offline. Its HTML, style and scripts are in assets/."""

from __future__ import annotations

import base64
import dataclasses
import hashlib
import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from ccpp_tools.core.turns import Ban, BanKind
from ccpp_tools.core.wording import counted
from ccpp_tools.instance import Instance, is_weighted
from ccpp_tools.io import route_stats, street_shapes
from ccpp_tools.io.plot.colours import vehicle_colour
from ccpp_tools.io.route_stats import gap_text, rounded, time_text
from ccpp_tools.io.write.driver_sheets import graph_title, sheets
from ccpp_tools.io.write.junctions import one_line
from ccpp_tools.io.write.left_out_list import ListedStreet, left_out_list, unserved_count
from ccpp_tools.options import Units
from ccpp_tools.result import Result, route_of
from ccpp_tools.route import Route

_SCRIPTS = (
    "plan",
    "camera",
    "streets",
    "labels",
    "signs",
    "tiles",
    "map",
    "curve",
    "panel",
    "main",
)

_GRID = 2**22  # points are whole numbers up to this: a centimetre in a town 40 km wide
_MERCATOR_LIMIT = 85.05  # degrees of latitude


def route_page(result: Result | Route, part: Route, units: Units) -> str:
    content = _page_content(result, part, units)
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    # With no "<" in the data, no name can close the element that holds it.
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=html.escape(content["title"]),
        style=_asset("page.css"),
        data=data,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("ccpp_tools.io.write").joinpath("assets", name).read_text("utf-8")


def _page_content(result: Result | Route, part: Route, units: Units) -> dict[str, Any]:
    """Everything that the page shows, as JSON values. assets/plan.js reads them."""
    instance, parts = part.instance, part.by_vehicle
    drawn = street_shapes.whole_map(instance)
    title = graph_title(instance) or "Route"
    if len(part) < len(route_of(result)):
        title += f", vehicle {next(iter(parts))}"
    return {
        "title": title,
        "subtitle": _subtitle(part),
        "attribution": instance.attribution,
        "facts": _facts(result, part),
        "classes": [
            [name, counted(streets, "street"), time_text(instance, rounded(time))]
            for name, streets, time in route_stats.street_classes(part)
        ],
        "inSeconds": instance.in_seconds,
        "isFleet": instance.vehicles > 1,
        "bothWays": instance.both_ways,
        "priorities": route_stats.edge_priorities(drawn).tolist()
        if is_weighted(instance)
        else None,
        "streets": _streets(drawn),
        **_drawing(drawn),
        **_left_out(instance, units),
        "bans": _signed_bans(instance),
        "barriers": _barriers(drawn),
        "steps": {
            "arcs": part.arcs.tolist(),
            "serves": part.serves.astype(int).tolist(),
            "times": route_stats.step_times(part).tolist(),
        },
        "vehicles": [
            {"number": n, "colour": vehicle_colour(n), "steps": len(parts[n]), **sheet._asdict()}
            for n, sheet in sheets(part, units).items()
        ],
    }


def _subtitle(part: Route) -> str:
    streets = counted(len(np.unique(part.arcs[part.serves] >> 1)), "street")
    ways = " in both directions" if part.instance.both_ways else ""
    left_out = f", and {count:,} left out" if (count := unserved_count(part.instance)) else ""
    return f"{streets} served{ways} by {counted(len(part.by_vehicle), 'vehicle')}{left_out}"


def _facts(result: Result | Route, part: Route) -> list[tuple[str, str, str]]:
    """Each is a label, a value and a remark."""
    instance, whole = part.instance, route_of(result)
    whose = "Fleet's cost" if len(part) < len(whole) else "Cost"
    weighted = "weighted by priority" if instance.priorities is not None else "until served"
    facts = [
        ("Finished", time_text(instance, rounded(part.length)), "when the last step ends"),
        ("Mean wait", route_stats.describe_wait(part), weighted),
    ]
    if not isinstance(result, Result):
        return [*facts, (whose, _short(whole.cost), "the sum of the waits")]
    proof = "proved optimal" if result.status == "optimal" else "at most, to the optimum"
    return [
        *facts,
        (whose, _short(result.cost), f"lower bound {_short(result.lower_bound)}"),
        ("Gap", gap_text(result.gap), proof),
    ]


def _short(cost: float) -> str:
    return f"{round(cost) if cost >= 100_000 else cost:,}"


def _streets(instance: Instance) -> dict[str, Any]:
    is_open = instance.roads.is_open.astype(int)
    has_names = any(instance.streets or ())
    return {
        "names": list(map(one_line, instance.streets or ())) if has_names else None,
        "vertexNames": None if has_names else list(map(one_line, instance.vertices)),
        "ends": instance.ends.tolist(),
        "required": instance.required.astype(int).tolist(),
        "oneWay": (is_open[0::2] - is_open[1::2]).tolist(),
    }


def _left_out(instance: Instance, units: Units) -> dict[str, Any]:
    edges, listed = street_shapes.map_edges(instance), left_out_list(instance, units)
    drawn = [
        (edge, s) for edge, s in zip(edges, instance.left_out, strict=True) if edge is not None
    ]
    unserved = [street for street in instance.left_out if street.was_to_be_served]

    def on_map(street: ListedStreet) -> tuple[str, list[int | None]]:
        return street.text, [edges[index] for index in street.members if edges[index] is not None]

    groups = [(why, list(map(on_map, streets))) for why, streets in listed.groups] if listed else []
    return {
        "reasons": [(edge, one_line(street.reason)) for edge, street in drawn],
        "servicesLeftOut": sum(sum(s.directions) if instance.both_ways else 1 for s in unserved),
        "leftOut": (listed.title, groups) if listed else None,
    }


def _signed_bans(instance: Instance) -> list[tuple[int, ...]]:
    """The arcs of each ban that would have a sign. An order to go straight on bans a U-turn too."""
    if (turns := instance.turns) is None:
        return []
    is_signed = np.array([rule.kind == BanKind.RESTRICTION for rule in turns.rules] + [False])
    rows = np.column_stack([*turns.pairs, turns.banned_by])[is_signed[turns.banned_by]].tolist()
    bans = [*(Ban((into, onto), rule) for into, onto, rule in rows), *turns.long_bans]
    with_other_turns = {rule for arcs, rule in bans if arcs[-1] != arcs[-2] ^ 1}
    return [arcs for arcs, rule in bans if arcs[-1] != arcs[-2] ^ 1 or rule not in with_other_turns]


def _barriers(instance: Instance) -> list[tuple[int, str]]:
    """Each by an arc that leaves it."""
    if not instance.barriers:
        return []
    first, arcs = instance.adjacency
    kinds = enumerate(map(instance.barriers.get, instance.vertices))
    return [(int(arcs[first[vertex]]), one_line(kind)) for vertex, kind in kinds if kind]


def _drawing(instance: Instance) -> dict[str, Any]:
    """Each street's line, with y downwards; and for a real place, where the tiles lie."""
    from ccpp_tools.io.plot.layout import Strokes, xy

    instance = street_shapes.in_degrees(instance)
    is_on_earth = instance.geographic and street_shapes.is_placed(instance)
    if is_on_earth:
        flat = street_shapes.with_points(instance, _mercator(street_shapes.all_points(instance)))
        instance = dataclasses.replace(flat, geographic=False)
    strokes = Strokes(instance)
    lines = [strokes.along(2 * edge) for edge in range(instance.edge_count)]
    points = xy(np.concatenate(lines).conjugate())
    corner, unit = points.min(axis=0), (float(np.ptp(points, axis=0).max()) or 1e-6) / _GRID
    whole = np.round((points - corner) / unit).astype(np.int64)
    return {
        "moves": np.diff(whole, axis=0, prepend=0).ravel().tolist(),
        "sizes": [len(line) for line in lines],
        "world": {"left": corner[0], "top": corner[1], "unit": unit} if is_on_earth else None,
    }


def _mercator(degrees: np.ndarray) -> np.ndarray:
    """The plane of web tiles, with the world's top left corner at 0 and a width of 1."""
    east, north = degrees[:, 0], np.clip(degrees[:, 1], -_MERCATOR_LIMIT, _MERCATOR_LIMIT)
    if np.ptp(east % 360) < np.ptp(east) - 180:  # the map straddles the date line
        east = east % 360
    height = np.arcsinh(np.tan(np.radians(north))) / (2 * np.pi)
    return np.column_stack([east / 360 + 0.5, height - 0.5])
