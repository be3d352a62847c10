"""CSV files and plain edge lists."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Sequence
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.cells import Table, split_table
from ccpp_tools.io.reading.maps.spotting import shape_column
from ccpp_tools.io.reading.margins import skip_margins
from ccpp_tools.io.reading.numbers import is_number, mostly_numbers
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, by_attribute
from ccpp_tools.io.reading.source import Source


def parse_table(source: Source, options: Options) -> Records:
    has_lines = re.search(r"linestring|\b0[01][0-9a-f]{40}", source.text[:100_000], re.I)
    return file_records(source, split_table(source, header_test(options, bool(has_lines))), options)


def header_test(options: Options, has_lines: bool = True) -> Callable[[list[str]], bool]:
    given = [name for name in options.columns or () if not name.isdigit()]

    def is_header(cells: list[str]) -> bool:
        named = bool(given) and all(columns.find(cells, name) for name in given)
        has_shapes = has_lines and columns.find(cells, *columns.SHAPE_NAMES) is not None
        return named or has_shapes or bool(columns.end_pairs(cells))

    return is_header


def file_records(source: Source, table: Table, options: Options) -> Records:
    if not table.rows:
        raise source.error("the file has a header, but no edges")
    return table_records(source, table, options, source.place)


def table_records(
    source: Source, table: Table, options: Options, place_of_line: Callable[[int], str]
) -> Records:
    """Find the ends among the columns of a file, a sheet or a data frame."""

    def place(row: int) -> str:
        return place_of_line(table.lines[row])

    names = _column_names(table)
    head = {name: [row[index] for row in table.rows[:20]] for index, name in enumerate(names)}
    if not options.columns and (shapes := shape_column(head)):
        from ccpp_tools.io.reading.maps.tables import joined_rows

        if records := joined_rows(source, table, names, shapes, options, place):
            return records
    if table.width < 2:
        cause = "expected an edge such as 'A B 5'; if this is no edge list, name its --format"
        raise InputError(f"{place(0)}: {cause}")
    if options.columns:
        picked = [_position(source, names, choice) for choice in options.columns]
    else:
        picked = _usual_columns(source, table, names, options)
        costs = f", and the costs are {names[picked[2]]!r}" if picked[2:] else ""
        if table.header or picked[:2] != [0, 1] or (costs and is_number(table.rows[0][0])):
            source.notes.append(
                f"the ends are {names[picked[0]]!r} and {names[picked[1]]!r}{costs}"
            )
    skip_margins(source, table, picked[:2], place)

    attributes: dict[str, Sequence[Any]] = {
        name: table.column(index) for index, name in enumerate(names) if index not in picked[:2]
    }
    if _has_dictionaries(table):
        attributes = _dictionaries(source, table)
    return Records(
        table.column(picked[0]),
        table.column(picked[1]),
        attributes,
        place,
        cost=names[picked[2]] if picked[2:] and names[picked[2]] in attributes else None,
        decimal_comma=table.delimiter == ";",
    )


def _column_names(table: Table) -> list[str]:
    names: list[str] = []
    for number, name in enumerate(table.header or [""] * table.width, 1):
        unnamed = f"unnamed {number}" if table.header else f"column {number}"
        names.append(f"{name} {number}" if name in names else name or unnamed)
    return names


def _position(source: Source, names: list[str], choice: str) -> int:
    if name := columns.find(names, choice):
        return names.index(name)
    if choice.isdecimal() and 1 <= int(choice[:9]) <= len(names):
        return int(choice) - 1
    raise source.error(f"there is no column {choice!r}; the columns are {columns.listing(names)}")


def _usual_columns(source: Source, table: Table, names: list[str], options: Options) -> list[int]:
    """The positions of the two ends, and of the cost if only its position tells it."""
    pairs = columns.end_pairs(table.header or ())
    if len(pairs) == 1:
        return [names.index(name) for name in pairs[0]]
    if not pairs and (table.width == 2 or _has_dictionaries(table)):
        return [0, 1]
    if table.width == 3:
        numeric = [mostly_numbers(table.column(index)) for index in range(3)]
        costs = columns.cost_names(names)[0]
        if len(costs) == 1:
            return [index for index in range(3) if names[index] != costs[0]]
        if numeric == [True, False, False] and not _counts_rows(table.column(0)):
            return [1, 2] if options.weight else [1, 2, 0]
        if table.header is None or numeric == [False, False, True]:
            return [0, 1] if options.weight else [0, 1, 2]
    elif table.header is None and options.weight and options.weight not in ("1", "2"):
        return [0, 1]
    first = names if table.header else table.rows[0]
    raise source.error(
        f"which columns are the two ends and the cost? The first row is {columns.listing(first)}; "
        "give their names or numbers, as in --columns 1,2,3"
    )


def _counts_rows(cells: list[str]) -> bool:
    cells = list(map(str, cells))
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _has_dictionaries(table: Table) -> bool:
    """networkx writes an edge as: A B {'weight': 5}"""
    return table.header is None and table.width == 3 and str(table.rows[0][2]).startswith("{")


def _dictionaries(source: Source, table: Table) -> dict[str, Sequence[Any]]:
    items = []
    for line, text in zip(table.lines, table.column(2), strict=True):
        try:
            items.append(dict(ast.literal_eval(text[:10_000])))
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            raise source.error(f"{text[:40]!r} is not a dictionary of attributes", line) from None
    return by_attribute(items)
