"""The edges in a CSV file, an edge list, a sheet or a data frame: which columns hold the ends."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.delimited import RawTable, split_table
from ccpp_tools.io.geo.lines import lines_in, parse_cells, shape_column
from ccpp_tools.io.geo.topology import Features, ids_are_places, map_table, note_false_ends
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable, by_attribute
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.units import is_quantity, split_unit
from ccpp_tools.io.table.values import as_floats, is_blank, is_number, mostly_numbers
from ccpp_tools.options import ReadOptions

_TOTAL = re.compile(r"((grand|sub) ?-?)?totals?\b|sum(me)?\b|gesamt|somme|totale?\b|=", re.I)


def parse_table(source: SourceFile, options: ReadOptions) -> EdgeTable:
    has_lines = re.search(r"linestring|\b0[01][0-9a-f]{40}|\[\s*\[", source.text[:100_000], re.I)
    return file_table(source, split_table(source, header_test(options, bool(has_lines))), options)


def header_test(options: ReadOptions, has_lines: bool = True) -> Callable[[list[str]], bool]:
    given = [name for name in options.column_names if not name.isdigit()]

    def is_header(cells: list[str]) -> bool:
        named = bool(given) and all(columns.find(cells, name) for name in given)
        names = [cell for cell in cells if not cell.endswith(":")]  # those are keys of JSON
        has_shapes = has_lines and columns.find(names, *columns.SHAPE_NAMES) is not None
        return named or has_shapes or bool(columns.end_pairs(cells))

    return is_header


def file_table(source: Source, raw: RawTable, options: ReadOptions) -> EdgeTable:
    if not raw.rows:
        raise source.error("the file has a header, but no edges")
    return edge_table(source, raw, options, source.place)


def edge_table(
    source: Source, raw: RawTable, options: ReadOptions, place_of_line: Callable[[int], str]
) -> EdgeTable:
    """Find the ends among the columns of a file, a sheet or a data frame."""

    def place(row: int) -> str:
        return place_of_line(raw.lines[row])

    _join_unit_column(raw)
    names = _column_names(raw)
    head = {name: [row[index] for row in raw.rows[:20]] for index, name in enumerate(names)}
    shapes = None if options.columns else shape_column(head)
    if shapes and (joined := _joined_rows(source, raw, names, shapes, options, place)):
        return joined
    if raw.width < 2:
        cause = "expected an edge such as 'A B 5'; if this is no edge list, name its `format`"
        raise InputError(f"{place(0)}: {cause}")
    if options.columns:
        picked = [_position(source, names, choice) for choice in options.column_names]
    else:
        picked = _usual_columns(source, raw, names, options)
        costs = f", and the costs are {names[picked[2]]!r}" if picked[2:] else ""
        if raw.header or picked[:2] != [0, 1] or (costs and is_number(raw.rows[0][0])):
            source.notes.append(
                f"the ends are {names[picked[0]]!r} and {names[picked[1]]!r}{costs}"
            )
    _skip_units_and_totals(source, raw, picked[:2], place)

    attributes: dict[str, Sequence[Any]] = {
        name: raw.column(index) for index, name in enumerate(names) if index not in picked[:2]
    }
    if _has_dictionaries(raw):
        attributes = _dictionaries(source, raw)
    return EdgeTable(
        raw.column(picked[0]),
        raw.column(picked[1]),
        attributes,
        place,
        cost=names[picked[2]] if picked[2:] and names[picked[2]] in attributes else None,
        directed=columns.are_osmnx_arcs(names),
        decimal_comma=raw.delimiter == ";",
    )


def _join_unit_column(raw: RawTable) -> None:
    """In "A B 120 m", the blank that parts the fields also parts the cost from its unit."""
    if raw.delimiter == " " and raw.header is None and raw.width == 4:
        costs = [f"{row[2]} {row[3]}" for row in raw.rows]
        if all(map(split_unit, costs)):
            raw.rows = [[*row[:2], cost] for row, cost in zip(raw.rows, costs, strict=True)]
            raw.width = 3


def _column_names(raw: RawTable) -> list[str]:
    names: list[str] = []
    for number, name in enumerate(raw.header or [""] * raw.width, 1):
        unnamed = f"unnamed {number}" if raw.header else f"column {number}"
        names.append(f"{name} {number}" if name in names else name or unnamed)
    return names


def _position(source: Source, names: list[str], choice: str) -> int:
    if name := columns.find(names, choice):
        return names.index(name)
    if choice.isdecimal() and 1 <= int(choice[:9]) <= len(names):
        return int(choice) - 1
    raise source.error(f"there is no column {choice!r}; the columns are {columns.listing(names)}")


def _usual_columns(
    source: Source, raw: RawTable, names: list[str], options: ReadOptions
) -> list[int]:
    """The positions of the two ends, and of the cost if only its position tells it."""
    pairs = _distinct_pairs(raw)
    if len(pairs) == 1:
        return [names.index(name) for name in pairs[0]]
    if not pairs and (raw.width == 2 or _has_dictionaries(raw)):
        return [0, 1]
    if raw.width == 3:
        numeric = [mostly_numbers(raw.column(index), is_quantity) for index in range(3)]
        costs = columns.cost_names(names)[0]
        if len(costs) == 1:
            return [index for index in range(3) if names[index] != costs[0]]
        if numeric == [True, False, False] and not _counts_rows(raw.column(0)):
            return [1, 2] if options.weight else [1, 2, 0]
        if raw.header is None or numeric == [False, False, True]:
            return [0, 1] if options.weight else [0, 1, 2]
    elif raw.header is None and options.weight and options.weight not in ("1", "2"):
        return [0, 1]
    first = names if raw.header else raw.rows[0]
    raise source.error(
        f"which columns are the two ends and the cost? The first row is {columns.listing(first)}; "
        "give their names or numbers, as in `columns='1,2,3'`"
    )


def _distinct_pairs(raw: RawTable) -> list[tuple[str, str]]:
    """OSMnx names the ends of an undirected edge twice: as u and v, and in order as from and to."""
    header = raw.header or []
    pairs = columns.end_pairs(header)
    places = [[header.index(name) for name in pair] for pair in pairs]
    if len(pairs) > 1 and all(
        len({frozenset((row[u], row[v])) for u, v in places}) == 1 for row in raw.rows
    ):
        return pairs[:1]
    return pairs


def _counts_rows(cells: list[str]) -> bool:
    cells = list(map(str, cells))
    return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _has_dictionaries(raw: RawTable) -> bool:
    """networkx writes an edge as: A B {'weight': 5}"""
    return raw.header is None and raw.width == 3 and str(raw.rows[0][2]).startswith("{")


def _dictionaries(source: Source, raw: RawTable) -> dict[str, Sequence[Any]]:
    items = []
    for line, text in zip(raw.lines, raw.column(2), strict=True):
        try:
            items.append(dict(ast.literal_eval(text[:10_000])))
        except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
            raise source.error(f"{text[:40]!r} is not a dictionary of attributes", line) from None
    return by_attribute(items)


def _skip_units_and_totals(
    source: Source, raw: RawTable, ends: list[int], place: Callable[[int], str]
) -> None:
    """Drop a row of units under the header, and rows of totals. Neither has two ends."""
    first, second = ends
    skipped = set()
    for index in [i for i, row in enumerate(raw.rows) if not (row[first] and row[second])]:
        row, kind = raw.rows[index], ""
        blanks = sum(is_blank(row[end]) for end in ends)
        if blanks == 2 and index == 0 and not any(map(is_number, row)):
            kind = "units"
        elif (blanks and _is_total(row)) or (blanks == 2 and _sums_up(raw, index)):
            kind = "totals"
        if kind:
            source.notes.append(f"skipped {source.short(place(index))}, a row of {kind}")
            skipped.add(index)
    if skipped:
        raw.rows = [row for index, row in enumerate(raw.rows) if index not in skipped]
        raw.lines = [line for index, line in enumerate(raw.lines) if index not in skipped]
        if not raw.rows:
            raise source.error("the graph has no edges")


def _is_total(row: Sequence[Any]) -> bool:
    return bool(_TOTAL.match(next((str(cell) for cell in row if not is_blank(cell)), "")))


def _sums_up(raw: RawTable, index: int) -> bool:
    """Whether this is the last row, and a cell of it is the sum of those above."""
    if not 0 < index == len(raw.rows) - 1:
        return False
    numbers = (as_floats(raw.column(column)) for column in range(raw.width))
    return any(np.isclose(np.nansum(column[:-1]), column[-1]) for column in numbers)


def _joined_rows(
    source: Source,
    raw: RawTable,
    names: list[str],
    shapes: str,
    options: ReadOptions,
    place: Callable[[int], str],
) -> EdgeTable | None:
    """Join the rows by the column `shapes`. None if other columns truly name their ends."""
    attributes: dict[str, Sequence[Any]] = {n: raw.column(i) for i, n in enumerate(names)}
    geometries, crs, unread = parse_cells(attributes.pop(shapes))
    lines = lines_in(geometries, place)
    pairs = _distinct_pairs(raw)
    if raw.header is None and names.index(shapes) >= 2:
        pairs = [(names[0], names[1])]
    if len(pairs) == 1 and options.snap is None:
        whole = lines.only(np.bincount(lines.owner)[lines.owner] == 1)
        us, vs = ([attributes[name][row] for row in whole.owner.tolist()] for name in pairs[0])
        if not us or ids_are_places(us, vs, whole):
            return None
        note_false_ends(source, pairs[0])
    if unread := [row for row in unread if not _is_total(raw.rows[row])]:
        raise InputError(f"{place(unread[0])}: the shape in {shapes!r} is not valid")
    features = Features(len(geometries), lines, attributes, place, crs)
    features.may_have_ids, features.decimal_comma = len(pairs) > 1, raw.delimiter == ";"
    return map_table(source, features, options)
