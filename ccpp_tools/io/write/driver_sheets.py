"""Turn-by-turn directions for each driver. The steps along one street make one instruction."""

from __future__ import annotations

import cmath
import math
import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.instance import Instance
from ccpp_tools.io.route_stats import clock_text, describe_vehicle, metres_text
from ccpp_tools.io.street_shapes import arc_shapes, in_degrees, is_placed
from ccpp_tools.io.table.crs import EARTH_RADIUS
from ccpp_tools.route import Route

_KEY = "SERVE: work this stretch. drive: only pass along it. The clock is the time at its start."

_SIGHT_METRES = 15  # a heading is taken this far along, past the kinks that maps have at corners
_STRAIGHT = 25  # degrees; a smaller bend is "Continue"
_BEARING = 55  # a smaller one is "Bear left", and a larger one "Turn left"
_SHARP = 140  # from here it is "Turn sharp left"
_FORK = 35  # two exits so near each other make a fork: "Keep left"
_COMPASS = (
    "east",
    "north-east",
    "north",
    "north-west",
    "west",
    "south-west",
    "south",
    "south-east",
)
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")


class Instruction(NamedTuple):
    clock: str
    action: str  # "serve" or "drive"; empty on the line that ends the sheet
    distance: str
    text: str
    first: int  # it covers the vehicle's steps from `first` up to, but not with, `stop`
    stop: int


class DriverSheet(NamedTuple):
    title: str
    summary: str
    start: str
    columns: tuple[str, str, str, str]
    lines: list[Instruction]


def sheets(route: Route) -> dict[int, DriverSheet]:
    """A sheet for each vehicle that moves, by its number."""
    junctions = Junctions(route.instance)
    return {number: _sheet(junctions, number, part) for number, part in route.by_vehicle.items()}


def graph_title(instance: Instance) -> str:
    """The file's name without its folders, which mean nothing to those who get the output."""
    return one_line(Path(instance.name).name)


def directions_text(route: Route) -> str:
    name, rows = graph_title(route.instance), []
    for sheet in sheets(route).values():
        title = f"{sheet.title}, {name}" if name else sheet.title
        rows += [title, "=" * len(title), sheet.summary, sheet.start, _KEY, ""]
        table = [sheet.columns]
        table += [(c, a.replace("serve", "SERVE"), d, text) for c, a, d, text, *_ in sheet.lines]
        clock, action, distance = (max(len(row[at]) for row in table) for at in range(3))
        rows += [f"{c:>{clock}}  {a:<{action}}  {d:>{distance}}  {text}" for c, a, d, text in table]
        if route.instance.attribution:  # each driver gets just one sheet
            rows += ["", route.instance.attribution]
        rows += ["", ""]
    return "\n".join(rows[:-1])


def _sheet(junctions: Junctions, number: int, part: Route) -> DriverSheet:
    instance, arcs, serves = part.instance, part.arcs.tolist(), part.serves.tolist()
    starts = [
        at
        for at in range(len(arcs))
        if not (at and serves[at] == serves[at - 1] and junctions.leads_on(arcs[at - 1], arcs[at]))
    ]
    times = np.r_[0, part.times][[*starts, -1]].tolist()
    if instance.in_seconds:
        clocks = [clock_text(instance.in_user_unit(time)) for time in times]
    else:
        clocks = _numbers(instance, times)
    if junctions.metres is not None:
        metres = np.add.reduceat(np.nan_to_num(junctions.metres[part.arcs >> 1]), starts)
        distances, in_all = [*map(metres_text, metres.tolist())], f"{metres_text(metres.sum())}, "
    else:
        costs = np.add.reduceat(instance.costs[part.arcs >> 1], starts).tolist()
        distances, in_all = _numbers(instance, costs), ""

    lines = []
    spans = pairwise([*starts, len(arcs)])
    for (first, stop), clock, distance in zip(spans, clocks, distances, strict=False):
        text = junctions.instruction(arcs[first - 1] if first else None, arcs[first])
        landmark = junctions.landmark(arcs[stop - 1], arcs[stop] if stop < len(arcs) else None)
        text += f", to {landmark}" if landmark else ""
        lines.append(
            Instruction(clock, "serve" if serves[first] else "drive", distance, text, first, stop)
        )
    depot, end = instance.ends[[arcs[0], arcs[-1] ^ 1]].tolist()
    finish = "Finish at the depot" if end == depot else "Finish"
    lines.append(Instruction(clocks[-1], "", "", finish, len(arcs), len(arcs)))
    return DriverSheet(
        f"Vehicle {number} of {instance.vehicles}" if instance.vehicles > 1 else "Directions",
        in_all + describe_vehicle(part),
        f"Depot: {junctions.place(depot)}",
        (
            "h:mm" if instance.in_seconds else "clock",
            "do",
            "length" if junctions.metres is None else "distance",
            "direction",
        ),
        lines,
    )


def _numbers(instance: Instance, column: list[int]) -> list[str]:
    """All get the same decimals: enough for four digits of the largest."""
    values = [instance.in_user_unit(units) for units in column]
    decimals = min(instance.decimals, 3 - math.floor(math.log10(max(values) or 1)))
    return [f"{value:,.{decimals}f}" if decimals > 0 else f"{round(value):,}" for value in values]


class Junctions:
    """What a driver meets between two steps: the turn to make, and the streets that cross."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.names = [one_line(name) for name in instance.streets or [""] * instance.edge_count]
        self.has_names = any(self.names)
        self.metres = instance.metres
        self._ends, self._is_open = instance.ends.tolist(), instance.roads.is_open.tolist()
        self._first, self._arcs = (part.tolist() for part in instance.adjacency)
        self._headings: list[complex] = []
        self._has_north = False
        if is_placed(instance):
            globe = in_degrees(instance)
            headings, lengths = _headings_and_lengths(globe)
            self._headings, self._has_north = headings.tolist(), globe.geographic
            if self.metres is None and globe.geographic:
                self.metres = lengths

    def leads_on(self, last: int, arc: int) -> bool:
        """Whether a driver who follows the street of `last` takes `arc` with nothing said."""
        name = self.names[arc >> 1]
        if name != self.names[last >> 1] or self._is_u_turn(last, arc):
            return False
        if not self._headings:
            return bool(name)
        others = self._other_exits(last, arc)
        bend = abs(self._angle(last, arc))
        namesakes = (other for other in others if self.names[other >> 1] == name)
        if not others:
            return bool(name) or bend < _BEARING
        return bend < (_BEARING if name else _STRAIGHT) and all(
            abs(self._angle(last, other)) > bend + _STRAIGHT / 2 for other in namesakes
        )

    def instruction(self, last: int | None, arc: int) -> str:
        """How to get from `last`, or from the depot, onto `arc`."""
        name = self.names[arc >> 1]
        street = name or ("an unnamed street" if self.has_names else "")
        if not street and not self._headings:
            street = f"edge {self.instance.edge_ids[arc >> 1]}"
        if last is not None and self._is_u_turn(last, arc):
            verb, link = "Turn around", "on"
        elif not self._headings:
            return f"Take {street}"
        elif last is None:
            point = _COMPASS[round(cmath.phase(self._headings[arc]) / (math.pi / 4))]
            verb, link = f"Head {point}" if self._has_north else "Start", "on"
        else:
            verb = "Continue" if self.leads_on(last, arc) else self._turn(last, arc)
            link = "onto"
            if name == self.names[last >> 1]:
                link = "on" if verb == "Continue" else "to stay on" if name else "onto"
        return f"{verb} {link} {street}" if street else verb

    def landmark(self, last: int, following: int | None) -> str:
        """How a driver knows the end of `last`. Empty if nothing shows it."""
        vertex, own = self._ends[last ^ 1], self.names[last >> 1]
        if not self.has_names:
            return self._vertex_name(vertex)
        arcs = self._leaving(vertex)
        if len(arcs) == 1:
            return "the end"  # of the street, or only of the map
        if following is not None and self.names[following >> 1] not in ("", own):
            return ""  # the next line names it
        crossing = (name for arc in arcs if (name := self.names[arc >> 1]) not in ("", own))
        if not self._headings:
            return next(crossing, self._vertex_name(vertex))
        return next(crossing, "the junction" if len(arcs) > 2 else "")

    def place(self, vertex: int) -> str:
        """A vertex by the streets that meet there."""
        names = dict.fromkeys(filter(None, (self.names[a >> 1] for a in self._leaving(vertex))))
        return " and ".join(list(names)[:2]) or self._vertex_name(vertex)

    def _vertex_name(self, vertex: int) -> str:
        name = one_line(self.instance.vertices[vertex])
        return name if any(map(str.isalpha, name)) else f"vertex {name}"

    def _turn(self, last: int, arc: int) -> str:
        angle = self._angle(last, arc)
        side = "left" if angle > 0 else "right"
        if abs(angle) >= _BEARING:
            return f"Turn sharp {side}" if abs(angle) >= _SHARP else f"Turn {side}"
        apart = [angle - self._angle(last, other) for other in self._other_exits(last, arc)]
        if apart and abs(nearest := min(apart, key=abs)) < _FORK:
            return "Keep left" if nearest > 0 else "Keep right"
        return "Continue" if abs(angle) < _STRAIGHT else f"Bear {side}"

    def _angle(self, last: int, arc: int) -> float:
        """Degrees to the left."""
        turn = self._headings[arc] * -self._headings[last ^ 1].conjugate()
        return math.degrees(cmath.phase(turn)) if turn else 0

    def _is_u_turn(self, last: int, arc: int) -> bool:
        return arc == last ^ 1 and self._ends[arc] != self._ends[last]

    def _leaving(self, vertex: int) -> list[int]:
        return self._arcs[self._first[vertex] : self._first[vertex + 1]]

    def _other_exits(self, last: int, arc: int) -> list[int]:
        exits = self._leaving(self._ends[arc])
        return [other for other in exits if self._is_open[other] and other not in (arc, last ^ 1)]


def one_line(name: object) -> str:
    """A name must not break a sheet's rows, or steer the terminal that shows it."""
    return _BLANKS.sub(" ", str(name)).strip()


def _headings_and_lengths(instance: Instance) -> tuple[np.ndarray, Floats]:
    """The heading in which each arc sets out, as a complex number, and each edge's length."""
    shapes = arc_shapes(instance, 2 * np.arange(instance.edge_count))
    points, sizes = np.vstack(shapes), np.array([len(shape) for shape in shapes])
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    east, north = np.diff(points, axis=0, prepend=points[:1]).T
    if instance.geographic:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(points[:, 1] - north / 2))
    moves = (east + 1j * north) * (math.radians(EARTH_RADIUS) if instance.geographic else 1)
    moves[firsts] = 0  # this lays the shapes end to end, as one line
    line, along = np.cumsum(moves), np.cumsum(np.abs(moves))
    lengths = along[lasts] - along[firsts]
    sight = np.minimum(
        lengths / 2, _SIGHT_METRES if instance.geographic else np.median(lengths) / 6
    )
    forwards = np.interp(along[firsts] + sight, along, line) - line[firsts]
    backwards = np.interp(along[lasts] - sight, along, line) - line[lasts]
    return np.column_stack([forwards, backwards]).ravel(), lengths
