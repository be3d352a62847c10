"""What a driver meets between two steps: the turn to make, and the streets that cross."""

from __future__ import annotations

import cmath
import math
import re

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.maps.systems import EARTH_RADIUS
from ccpp_tools.io.writing.geometry import arc_shapes, in_degrees, is_placed

_SIGHT_METRES = 15  # a heading is taken this far along, past the kinks that maps have at corners
_STRAIGHT, _BEARING, _SHARP, _FORK = 25, 55, 140, 35  # degrees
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


class Junctions:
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
            headings, lengths = _survey(globe)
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
        """How a driver knows the end of `last`. Empty if nothing marks it."""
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


def _survey(instance: Instance) -> tuple[np.ndarray, Floats]:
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
