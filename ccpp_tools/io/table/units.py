"""Cells such as "120.5 m", which hold a number and its unit."""

from __future__ import annotations

import re
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.values import is_blank, is_number
from ccpp_tools.options import ReadOptions

_QUANTITY = re.compile(r"(.*[\d.,])\s*([^\W\d_]{1,10})\.?", re.S)
_SAMPLE = 1000  # cells; a column with no unit in these is left as it is


def split_unit(cell: Any) -> tuple[str, str] | None:
    """
    >>> split_unit("120.5 m"), split_unit("3Mins"), split_unit("2 Elm"), split_unit("120")
    (('120.5', 'm'), ('3', 'min'), None, None)
    """
    match = isinstance(cell, str) and len(cell) < 60 and _QUANTITY.fullmatch(cell.strip())
    unit = match and columns.unit_named(match[2])
    return (match[1], unit) if match and unit and is_number(match[1]) else None


def is_quantity(cell: Any) -> bool:
    """A number, with a unit or without."""
    return is_number(cell) or split_unit(cell) is not None


def take_units(table: EdgeTable, options: ReadOptions) -> None:
    """Leave bare numbers in each column that may hold costs or times, if it has one unit."""
    clear, hinted = columns.cost_names(table.attributes)
    asked = filter(None, (options.weight, options.service, options.priority))
    names = {*clear, *hinted, table.cost}
    names |= {columns.find(table.attributes, name, f"column {name}") for name in asked}
    names |= {columns.reverse_of_cost(table.attributes, name) for name in names if name}
    for name in filter(None, names):
        values = table.attributes[name]
        if any(map(split_unit, values[:_SAMPLE])) and len(units := _units(values)) == 1:
            table.units[name] = units.pop()
            table.attributes[name] = [v if is_blank(v) else _number(v) for v in values]


def check_units(table: EdgeTable, name: str, what: str) -> None:
    """For a column that `take_units` has seen, and whose numbers are needed."""
    values = table.attributes[name]
    if first := next(filter(None, map(split_unit, values[:_SAMPLE])), None):
        for record, value in enumerate(values):
            if not is_blank(value) and _units([value]) != {first[1]}:
                raise InputError(
                    f"{table.place(record)}: the {what} {str(value)[:40]!r} is not in {first[1]}, "
                    f"as others in {name!r} are; write all in one unit"
                )
    reverse = columns.reverse_of_cost(table.attributes, name)
    if len({table.units[column] for column in (name, reverse) if column in table.units}) > 1:
        raise InputError(f"{table.place(0)}: {name!r} and {reverse!r} have different units")


def _units(values: Any) -> set[str]:
    """A cell with no unit gives ""."""
    return {(split_unit(value) or ("", ""))[1] for value in values if not is_blank(value)}


def _number(cell: Any) -> str:
    return (split_unit(cell) or (cell,))[0]
