"""The rows of a table that are no edges: units under the header, and totals."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.io.reading.cells import Table
from ccpp_tools.io.reading.numbers import as_floats, is_number
from ccpp_tools.io.reading.records import is_blank
from ccpp_tools.io.reading.source import Source

_TOTAL = re.compile(r"((grand|sub) ?-?)?totals?\b|sum(me)?\b|gesamt|somme|totale?\b|=", re.I)


def skip_margins(
    source: Source, table: Table, ends: list[int], place: Callable[[int], str]
) -> None:
    """Drop a row of units under the header, and rows of totals. Neither has two ends."""
    first, second = ends
    skipped = set()
    for index in [i for i, row in enumerate(table.rows) if not (row[first] and row[second])]:
        row, kind = table.rows[index], ""
        blanks = sum(is_blank(row[end]) for end in ends)
        if blanks == 2 and index == 0 and not any(map(is_number, row)):
            kind = "units"
        elif (blanks and is_total(row)) or (blanks == 2 and _sums_up(table, index)):
            kind = "totals"
        if kind:
            where = place(index).removeprefix(f"{source.name}, ")
            source.notes.append(f"skipped {where}, a row of {kind}")
            skipped.add(index)
    if skipped:
        source.read_anew = True
        table.rows = [row for index, row in enumerate(table.rows) if index not in skipped]
        table.lines = [line for index, line in enumerate(table.lines) if index not in skipped]
        if not table.rows:
            raise source.error("the graph has no edges")


def is_total(row: Sequence[Any]) -> bool:
    return bool(_TOTAL.match(next((str(cell) for cell in row if not is_blank(cell)), "")))


def _sums_up(table: Table, index: int) -> bool:
    """Whether this is the last row, and a cell of it is the sum of those above."""
    if not 0 < index == len(table.rows) - 1:
        return False
    numbers = (as_floats(table.column(column)) for column in range(table.width))
    return any(np.isclose(np.nansum(column[:-1]), column[-1]) for column in numbers)
