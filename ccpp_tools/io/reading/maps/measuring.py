"""The lengths of streets: measured, shared among pieces, known in metres, and turned into times."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.costs import exact_values
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.maps.lines import Lines
from ccpp_tools.io.reading.maps.systems import System
from ccpp_tools.io.reading.numbers import as_float, as_floats, with_decimal_points
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, is_blank
from ccpp_tools.io.reading.source import Source

MEASURED = "geometry"  # the attribute that holds each line's own length
_UNIT_NAMES = {1.0: "metres", 1000.0: "kilometres", 0.3048: "feet", 1609.344: "miles"}
_UNIT_FIT = 1.25  # how far lengths may be from the measured ones and still show their unit


def add_lengths(
    source: Source, records: Records, lines: Lines, feature: Ints, options: Options
) -> None:
    """Measure the records, and share the costs of a feature that was cut among its pieces."""
    system, attributes = records.system, records.attributes
    is_whole = len(lines.owner) == len(feature)  # else some records have several parts
    lengths = (lines.lengths if is_whole else lines.lengths_by_owner)(system.geographic)
    chosen = columns.find(attributes, options.weight or "")
    names = [chosen] if chosen else _usable(source, records, lines, options)
    shared = {*names, columns.find(attributes, options.service or "")}
    shared.add(columns.find(attributes, "length") if options.priority else None)
    shared |= {columns.reverse_of_cost(attributes, name) for name in shared if name}
    for name in filter(None, shared):
        attributes[name] = _shared(records, name, lengths, feature)
    attributes[MEASURED] = rounded_lengths(lengths, system)
    if not names and options.weight is None:
        records.cost = MEASURED
        unit = "metres" if system.geographic else "the unit of their coordinates"
        source.notes.append(f"the costs are the lines' lengths, measured in {unit}")


def rounded_lengths(lengths: Floats, system: System) -> list[float]:
    return [round(length, 3 if system.geographic else 6) for length in lengths.tolist()]


def street_metres(draft: Draft, cost: str | None) -> tuple[Floats | None, float | None]:
    """Each edge's length if it is known, and the metres in one unit of cost if that is."""
    unit = None if cost is None else columns.metres_in_unit(cost)
    measured = None
    if draft.coordinates is not None and draft.system.is_known:
        lines = Lines.of_edges(draft.coordinates[draft.ends], draft.shapes)
        measured = lines.metres(draft.system)
        if np.isnan(measured).any():
            measured = None
        elif cost is not None and (cost == MEASURED or columns.is_length(cost)) and unit is None:
            costs = as_floats(draft.costs)
            is_flat = not draft.geographic and np.allclose(costs, lines.lengths(False), 1e-3)
            if is_flat or cost == MEASURED:
                return measured, None if is_flat else 1.0
            unit = _fitting_unit(costs, measured)
    return (measured, None) if unit is None else (as_floats(draft.costs) * unit, unit)


def convert_to_seconds(draft: Draft, cost: str | None, unit: float | None, speed: float) -> None:
    """Replace the costs by the times that they take at `speed` km/h."""
    told = "the measured lengths"
    if unit is None and draft.metres is not None:
        draft.costs, draft.back_costs = draft.metres.tolist(), None
    elif cost is None or columns.is_time(cost):
        held = "there are none" if cost is None else f"{cost!r} holds times"
        raise draft.error(f"--speed needs lengths, and {held}; --weight names their column")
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


def _usable(source: Source, records: Records, lines: Lines, options: Options) -> list[str]:
    """The attributes that could be the cost. The others of that name are dropped, with a note."""
    usable = []
    for name in columns.cost_names(records.attributes)[0]:
        values = records.attributes[name]
        blanks, fault = sum(map(is_blank, values)), ""
        if options.weight is not None or name == columns.find([name], options.service or ""):
            continue
        if blanks:
            fault = f"only {len(values) - blanks:,} of {len(values):,} lines have it"
        elif records.system.geographic and columns.is_length(name):
            total, degrees = np.nansum(as_floats(values)), lines.lengths(False).sum()
            fault = "it is in degrees" * bool(degrees / _UNIT_FIT < total < degrees * _UNIT_FIT)
        if not fault:
            usable.append(name)
            continue
        del records.attributes[name]
        if blanks < len(values):
            source.notes.append(f"{name!r} is not taken as the cost: {fault}")
            source.read_anew = True
    return usable


def _shared(records: Records, name: str, lengths: Floats, feature: Ints) -> Sequence[Any]:
    pieces, totals = np.bincount(feature)[feature], np.bincount(feature, lengths)[feature]
    if pieces.max() == 1:
        return records.attributes[name]
    shares = np.divide(lengths, totals, out=1 / pieces, where=totals > 0).tolist()
    values = list(
        with_decimal_points(records.attributes[name], records.decimal_comma, records.place)
    )
    for record in np.flatnonzero(pieces > 1).tolist():
        if (whole := as_float(values[record])) >= 0:
            values[record] = round(whole * shares[record], 6)
    return values


def _fitting_unit(costs: Floats, metres: Floats) -> float:
    """The usual unit that makes these lengths agree with the map, or else the metre."""
    both = (costs > 0) & (metres > 0)
    ratio = float(np.median(metres[both] / costs[both])) if both.any() else 1
    return next((unit for unit in _UNIT_NAMES if 1 / _UNIT_FIT < ratio / unit < _UNIT_FIT), 1.0)
