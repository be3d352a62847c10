"""What a driver meets between two steps: the turn to make, and the streets that cross."""

from __future__ import annotations

import cmath
import math
import re

import numpy as np

from ccpp_tools.instance import Instance
from ccpp_tools.io.geo.headings import BEARING, STRAIGHT, headings_and_lengths
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.problem.street_names import ROUNDABOUT
from ccpp_tools.io.street_shapes import in_degrees, is_placed, whole_map

CONTINUE, TURN_AROUND = "continue", "turn around"
SHARP = 140  # degrees; from here it is "turn sharp left"
_FORK = 35  # two exits so near each other make a fork: "keep left"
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


def one_line(name: object) -> str:
    """A name must not break a sheet's rows, or steer the terminal that shows it."""
    return _BLANKS.sub(" ", str(name)).strip()


class Junctions:
    """It knows the streets that were left out too, since a driver sees them."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance = whole_map(instance)
        blank = [""] * instance.edge_count
        self.names = list(map(one_line, instance.streets)) if instance.streets else blank
        self.kinds = instance.street_kinds or blank
        self.has_names = any(self.names)
        self.metres = instance.metres
        self._ends, self._is_open = instance.ends.tolist(), instance.roads.is_open.tolist()
        self._first, self._arcs = (part.tolist() for part in instance.adjacency)
        self._headings: list[complex] = []
        self._has_north = False
        if is_placed(instance):
            globe = in_degrees(instance)
            assert globe.coordinates is not None
            lines = Lines.of_edges(globe.coordinates[globe.ends], globe.shapes)
            headings, lengths = headings_and_lengths(lines, globe.geographic)
            self._headings, self._has_north = headings.tolist(), globe.geographic
            if self.metres is None and globe.geographic:
                self.metres = lengths
        if self.metres is not None:
            self.metres = np.nan_to_num(self.metres)

    @property
    def has_headings(self) -> bool:
        return bool(self._headings)

    def leads_on(self, last: int, arc: int) -> bool:
        """Whether a driver who follows the street of `last` takes `arc` with nothing said."""
        name = self.names[arc >> 1]
        if name != self.names[last >> 1] or self.is_u_turn(last, arc):
            return False
        if not self._headings:
            return bool(name)
        bend = abs(self.angle(last, arc))
        if bend >= BEARING and not name:
            return False
        if not (others := self._other_exits(last, arc)):
            return True
        namesakes = (other for other in others if self.names[other >> 1] == name)
        return bend < (BEARING if name else STRAIGHT) and all(
            abs(self.angle(last, other)) > bend + STRAIGHT / 2 for other in namesakes
        )

    def move(self, last: int | None, arc: int) -> str:
        """What to do to get from `last`, or from the depot, onto `arc`."""
        if last is not None and self.is_u_turn(last, arc):
            return TURN_AROUND
        if not self._headings:
            return "take"
        if last is None:
            point = _COMPASS[round(cmath.phase(self._headings[arc]) / (math.pi / 4))]
            return f"head {point}" if self._has_north else "start"
        if self.leads_on(last, arc):
            return CONTINUE
        angle = self.angle(last, arc)
        side = "left" if angle > 0 else "right"
        if abs(angle) >= BEARING:
            return f"turn sharp {side}" if abs(angle) >= SHARP else f"turn {side}"
        apart = [angle - self.angle(last, other) for other in self._other_exits(last, arc)]
        if apart and abs(nearest := min(apart, key=abs)) < _FORK:
            return "keep left" if nearest > 0 else "keep right"
        return CONTINUE if abs(angle) < STRAIGHT else f"bear {side}"

    def landmark(self, last: int, following: int | None) -> str:
        """How a driver knows the end of `last`. Empty if nothing shows it."""
        vertex, own = self._ends[last ^ 1], self.names[last >> 1]
        if barrier := self.instance.barriers.get(self.instance.vertices[vertex]):
            return f"the {one_line(barrier)}"
        if following is not None and self.is_roundabout(following):
            return ""  # the next line names it
        if not self.has_names:
            return self._vertex_name(vertex)
        if self.is_dead_end(last):
            return "the end"  # of the street, or only of the map
        if following is not None and self.names[following >> 1] not in ("", own):
            return ""
        if not self._headings:
            return self.street_at_end(last) or self._vertex_name(vertex)
        return self.street_at_end(last) or "the junction" * (len(self._leaving(vertex)) > 2)

    def street_at_end(self, arc: int) -> str:
        """The name of another street there, if one has a name."""
        names = (self.names[other >> 1] for other in self._leaving(self._ends[arc ^ 1]))
        return next((name for name in names if name not in ("", self.names[arc >> 1])), "")

    def place(self, vertex: int) -> str:
        """A vertex by the streets that meet there."""
        names = dict.fromkeys(filter(None, (self.names[a >> 1] for a in self._leaving(vertex))))
        return " and ".join(list(names)[:2]) or self._vertex_name(vertex)

    def exits_passed(self, ring: list[int], leaving: int) -> tuple[int, int]:
        """On a roundabout: the full circles that these arcs make, and the number of the exit."""
        circles = exits = 0
        for arc in ring[:-1]:
            if (vertex := self._ends[arc ^ 1]) == self._ends[ring[0]]:
                circles, exits = circles + 1, 0
            else:
                exits += len(self._exits(vertex))
        # Of two exits at one point, the one that turns furthest from the ring comes first.
        bend = {arc: abs(self.angle(ring[-1], arc)) for arc in self._exits(self._ends[leaving])}
        return circles, exits + 1 + sum(other > bend[leaving] for other in bend.values())

    def angle(self, last: int, arc: int) -> float:
        """Degrees to the left, from the end of one arc to the start of another."""
        turn = self._headings[arc] * -self._headings[last ^ 1].conjugate()
        return math.degrees(cmath.phase(turn)) if turn else 0

    def is_u_turn(self, last: int, arc: int) -> bool:
        return arc == last ^ 1 and self._ends[arc] != self._ends[last]

    def is_roundabout(self, arc: int) -> bool:
        return self.kinds[arc >> 1] == ROUNDABOUT and bool(self._headings)

    def is_one_way(self, arc: int) -> bool:
        return not self._is_open[arc ^ 1]

    def is_dead_end(self, arc: int) -> bool:
        return len(self._leaving(self._ends[arc ^ 1])) == 1

    def _vertex_name(self, vertex: int) -> str:
        name = one_line(self.instance.vertices[vertex])
        return name if any(map(str.isalpha, name)) else f"vertex {name}"

    def _leaving(self, vertex: int) -> list[int]:
        return self._arcs[self._first[vertex] : self._first[vertex + 1]]

    def _exits(self, vertex: int) -> list[int]:
        return [a for a in self._leaving(vertex) if self._is_open[a] and not self.is_roundabout(a)]

    def _other_exits(self, last: int, arc: int) -> list[int]:
        exits = self._leaving(self._ends[arc])
        return [other for other in exits if self._is_open[other] and other not in (arc, last ^ 1)]
