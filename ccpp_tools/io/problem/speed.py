"""The streets' lengths in metres, and the times that they take at a given speed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.core.costs import exact_values
from ccpp_tools.io.geo.lengths import MEASURED, UNIT_FIT
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.problem.doubts import stale_length_notes
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import EARTH_RADIUS, CoordinateSystem
from ccpp_tools.io.table.values import as_floats

_UNIT_NAMES = {1.0: "metres", 1000.0: "kilometres", 0.3048: "feet", 1609.344: "miles"}
_MERCATOR_RADIUS = 6_378_137  # metres
_MERCATOR_FIT = 0.005  # true lengths differ from those on a sphere by up to about this share


def street_metres(
    draft: Draft, cost: str | None, written_unit: str | None
) -> tuple[Floats | None, float | None]:
    """Each edge's length if it is known, and the metres in one unit of cost if that is.

    `written_unit` is the one in the cells of the costs, which overrules the column's name.
    """
    label = written_unit or cost or ""
    unit, lines = columns.metres_in_unit(label), None
    if draft.coordinates is not None and draft.system.is_known:
        lines = Lines.of_edges(draft.coordinates[draft.ends], draft.shapes)
    if lines is None or np.isnan(measured := lines.metres(draft.system)).any():
        return (None, None) if unit is None else (as_floats(draft.costs) * unit, unit)
    if cost is None or not (unit or label == MEASURED or columns.is_length(label)):
        return measured, None
    costs = as_floats(draft.costs)
    if unit is None and not draft.geographic and np.allclose(costs, lines.lengths(False), 1e-3):
        return measured, None
    if cost == MEASURED:
        return measured, 1.0
    if stretch := _mercator_stretch(costs * (unit or 1), measured, lines, draft.system):
        draft.notes.append(
            f"{cost!r} is in the units of Web Mercator, {stretch:.3g} to a metre here, "
            "so distances are measured"
        )
        return measured, None
    unit = unit or _fitting_unit(costs, measured)
    draft.notes += stale_length_notes(draft, cost, costs * unit, measured)
    return costs * unit, unit


def convert_to_seconds(
    draft: Draft, cost: str | None, written_unit: str | None, unit: float | None, speed: float
) -> None:
    """Replace the costs by the times that they take at `speed` km/h."""
    told = "the measured lengths"
    if unit is None and draft.metres is not None:
        draft.costs, draft.back_costs = draft.metres.tolist(), None
    elif cost is None or columns.is_time(written_unit or cost):
        held = "there are none" if cost is None else f"{cost!r} holds times"
        raise draft.error(f"`speed` needs lengths, and {held}; `weight` names their column")
    elif cost != MEASURED or unit is None:
        told = f"{cost!r}, taken as {_UNIT_NAMES[unit or 1.0]},"
    pace = (unit or 1.0) * 3.6 / speed

    def seconds(lengths: Sequence[Any]) -> list[float]:
        numbers = as_floats(lengths)
        if not (numbers >= 0).all():
            exact_values(lengths, draft.place, "length")  # names the fault
        return (numbers * pace).round(3).tolist()

    if draft.metres is None:
        draft.metres = as_floats(draft.costs)
    draft.costs, draft.in_seconds = seconds(draft.costs), True
    draft.back_costs = draft.back_costs and seconds(draft.back_costs)
    draft.notes.append(f"times are in seconds, from {told} at {speed:g} km/h")


def _mercator_stretch(
    costs: Floats, metres: Floats, lines: Lines, system: CoordinateSystem
) -> float | None:
    """How much too long these lengths are, if a web portal measured them on its flat map."""
    both = (costs > 0) & (metres > 0)
    if not both.any():
        return None
    latitudes = system.to_degrees(lines.points[lines.first[:-1]])[both, 1]
    stretch = _MERCATOR_RADIUS / EARTH_RADIUS / np.cos(np.radians(latitudes))
    misfit = np.median(np.abs(costs[both] / (metres[both] * stretch) - 1))
    usual = float(np.median(stretch))
    return usual if misfit < _MERCATOR_FIT and usual > 1 + 2 * _MERCATOR_FIT else None


def _fitting_unit(costs: Floats, metres: Floats) -> float:
    """The usual unit that makes these lengths agree with the map, or else the metre."""
    both = (costs > 0) & (metres > 0)
    ratio = float(np.median(metres[both] / costs[both])) if both.any() else 1
    return next((unit for unit in _UNIT_NAMES if 1 / UNIT_FIT < ratio / unit < UNIT_FIT), 1.0)
