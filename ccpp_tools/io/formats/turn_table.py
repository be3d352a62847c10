"""The user's table of turns, from a file or from a program's rows."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ccpp_tools.core.costs import exact_values
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.delimited import split_table
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.values import as_float, is_blank, vertex_name, with_decimal_points

_COLUMN_NAMES = (
    ("from", "from node", "from vertex", "source"),
    ("via", "via node", "via vertex", "at"),
    ("to", "to node", "to vertex", "target"),
    ("cost", "time", "penalty", "delay"),
)
_FORM = "from, via, to and cost"


class TurnRow(NamedTuple):
    vertices: tuple[str, str, str]
    cost: str | None  # None bans the turn
    place: str


def read_turn_table(source: Source, table: Any, encoding: str | None) -> list[TurnRow]:
    """`source` is that of the graph, which gets the file's notes and its path."""
    if isinstance(table, str | os.PathLike):
        file = SourceFile.open(table, encoding)
        rows, places = _in_file(file)
        source.notes += [f"{file.name}: {note}" for note in file.notes]
        source.paths += file.paths
    else:
        rows = _listed(table)
        places = [f"`turns`, row {number}" for number in range(1, len(rows) + 1)]
    if not rows:
        source.notes.append("the table of --turns has no rows")
    costs = [None if is_blank(cost) or as_float(cost) < 0 else cost for *_, cost in rows]
    exact = exact_values(
        [0 if cost is None else cost for cost in costs], places.__getitem__, "cost"
    )
    return [
        TurnRow(
            (vertex_name(u), vertex_name(v), vertex_name(w)),
            None if cost is None else str(exact[cost]),
            place,
        )
        for (u, v, w, _), cost, place in zip(rows, costs, places, strict=True)
    ]


def _listed(table: Any) -> list[Sequence[Any]]:
    if not isinstance(table, Iterable):
        raise InputError(f"`turns` takes a file, or rows of {_FORM}; not {table!r:.40}")
    rows = list(table)
    for number, row in enumerate(rows, 1):
        if not isinstance(row, list | tuple) or len(row) != len(_COLUMN_NAMES):
            raise InputError(f"`turns`, row {number}: expected {_FORM}, not {row!r:.60}")
    return rows


def _in_file(file: SourceFile) -> tuple[list[Sequence[Any]], list[str]]:
    def named(cells: list[str]) -> list[str | None]:
        return [columns.find(cells, *names) for names in _COLUMN_NAMES]

    raw = split_table(file, lambda cells: all(named(cells)[:3]))
    header = raw.header or [names[0] for names in _COLUMN_NAMES]
    used = [name for name in named(header) if name]
    if len(used) < len(_COLUMN_NAMES) or raw.width != len(header):
        found = columns.listing(raw.header) if raw.header else f"{raw.width} with no header"
        raise file.error(
            f"expected the columns {_FORM}, and found {found}; an empty cost bans a turn"
        )
    if others := [name for name in header if name and name not in used]:
        file.notes.append(f"ignored the columns {columns.listing(others)}")
    places = list(map(file.place, raw.lines))
    *vertices, costs = (raw.column(header.index(name)) for name in used)
    numbers = with_decimal_points(costs, raw.delimiter == ";", places.__getitem__)
    return list(zip(*vertices, numbers, strict=True)), places
