"""The lengths of a map's lines: measured, or shared among the pieces of a line that was cut."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import CoordinateSystem
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.units import take_units
from ccpp_tools.io.table.values import as_float, as_floats, is_blank, with_decimal_points
from ccpp_tools.options import ReadOptions

MEASURED = "geometry"  # the attribute that holds each line's own length
UNIT_FIT = 1.25  # how far lengths may be from the measured ones and still show their unit


def add_lengths(
    source: Source, table: EdgeTable, lines: Lines, feature: Ints, options: ReadOptions
) -> None:
    """Measure the records, and share the costs of a feature that was cut among its pieces."""
    take_units(table, options)
    system, attributes = table.system, table.attributes
    is_whole = len(lines.owner) == len(feature)  # else some records have several parts
    lengths = (lines.lengths if is_whole else lines.lengths_by_owner)(system.geographic)
    chosen = columns.find(attributes, options.weight or "")
    names = [chosen] if chosen else _cost_candidates(source, table, lines, options)
    shared = {*names, columns.find(attributes, options.service or "")}
    shared.add(columns.find(attributes, "length") if options.priority else None)
    shared |= {columns.reverse_of_cost(attributes, name) for name in shared if name}
    for name in filter(None, shared):
        attributes[name] = _split_among_pieces(table, name, lengths, feature)
    attributes[MEASURED] = rounded_lengths(lengths, system)
    if not names and options.weight is None:
        table.cost = MEASURED
        unit = "metres" if system.geographic else "the unit of their coordinates"
        source.notes.append(f"the costs are the lines' lengths, measured in {unit}")


def rounded_lengths(lengths: Floats, system: CoordinateSystem) -> list[float]:
    return [round(length, 3 if system.geographic else 6) for length in lengths.tolist()]


def _cost_candidates(
    source: Source, table: EdgeTable, lines: Lines, options: ReadOptions
) -> list[str]:
    """The attributes that could be the cost. The others of that name are dropped, with a note."""
    usable = []
    for name in columns.cost_names(table.attributes)[0]:
        values = table.attributes[name]
        blanks, fault = sum(map(is_blank, values)), ""
        if options.weight is not None or name == columns.find([name], options.service or ""):
            continue
        if blanks:
            fault = f"only {len(values) - blanks:,} of {len(values):,} lines have it"
        elif table.system.geographic and columns.is_length(name):
            total, degrees = np.nansum(as_floats(values)), lines.lengths(False).sum()
            if degrees / UNIT_FIT < total < degrees * UNIT_FIT:
                fault = "it is in degrees"
        if not fault:
            usable.append(name)
            continue
        del table.attributes[name]
        if blanks < len(values):
            source.notes.append(f"{name!r} is not taken as the cost: {fault}")
    return usable


def _split_among_pieces(
    table: EdgeTable, name: str, lengths: Floats, feature: Ints
) -> Sequence[Any]:
    pieces, totals = np.bincount(feature)[feature], np.bincount(feature, lengths)[feature]
    if pieces.max() == 1:
        return table.attributes[name]
    shares = np.divide(lengths, totals, out=1 / pieces, where=totals > 0).tolist()
    values = list(with_decimal_points(table.attributes[name], table.decimal_comma, table.place))
    for record in np.flatnonzero(pieces > 1).tolist():
        if (whole := as_float(values[record])) >= 0:
            values[record] = round(whole * shares[record], 6)
    return values
