"""The direction in which each street sets out, and the angles of the turns between streets."""

from __future__ import annotations

import math

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.table.crs import EARTH_RADIUS

STRAIGHT = 25  # degrees; a smaller bend is "Continue"
BEARING = 55  # a smaller one is "Bear left", and a larger one "Turn left"
_SIGHT_METRES = 15  # a heading is taken this far along, past the kinks that maps have at corners


def headings_and_lengths(lines: Lines, geographic: bool) -> tuple[np.ndarray, Floats]:
    """The heading in which each arc sets out, as a complex number, and each edge's length."""
    points, (firsts, lasts) = lines.points, lines.tips.T
    east, north = np.diff(points, axis=0, prepend=points[:1]).T
    if geographic:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(points[:, 1] - north / 2))
    moves = (east + 1j * north) * (math.radians(EARTH_RADIUS) if geographic else 1)
    moves[firsts] = 0  # this lays the shapes end to end, as one line
    line, along = np.cumsum(moves), np.cumsum(np.abs(moves))
    lengths = along[lasts] - along[firsts]
    sight = np.minimum(lengths / 2, _SIGHT_METRES if geographic else np.median(lengths) / 6)
    forwards = np.interp(along[firsts] + sight, along, line) - line[firsts]
    backwards = np.interp(along[lasts] - sight, along, line) - line[lasts]
    return np.column_stack([forwards, backwards]).ravel(), lengths


def turn_angles(headings: np.ndarray, into: Ints, onto: Ints) -> Floats:
    """Degrees to the left. A street of no length is passed straight on."""
    turn = headings[onto] * -headings[into ^ 1].conjugate()
    return np.where(turn == 0, 0.0, np.angle(turn, deg=True))
