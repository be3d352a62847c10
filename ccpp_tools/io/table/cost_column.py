"""Choose the attribute that holds the costs, or ask the user to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.units import check_units
from ccpp_tools.io.table.values import mostly_numbers, with_decimal_points
from ccpp_tools.options import ReadOptions

UNIT = "unit"


def cost_column(source: Source, table: EdgeTable, options: ReadOptions) -> str | None:
    """None gives every edge the cost 1."""
    if options.weight is None:
        return table.cost or _usual_name(source, table, options)
    name = columns.find(table.attributes, options.weight, f"column {options.weight}")
    if name is None and options.weight.lower() != UNIT:
        raise source.error(
            f"the edges have no {options.weight!r}; `weight` takes "
            f"{columns.listing([*numeric_columns(table), UNIT])}"
        )
    return name


def costs_in(table: EdgeTable, name: str | None) -> Sequence[Any]:
    """The cost of each record, as a number or its text with a decimal point."""
    if name is None:
        return [1] * len(table.sources)
    for record, cost in enumerate(table.attributes[name]):
        if cost is None or (isinstance(cost, str) and not cost):
            raise InputError(f"{table.place(record)}: the cost ({name!r}) is missing")
    return numbers_in(table, name, "cost")


def numbers_in(table: EdgeTable, name: str, what: str) -> Sequence[Any]:
    check_units(table, name, what)
    return with_decimal_points(table.attributes[name], table.decimal_comma, table.place, what)


def named_column(source: Source, table: EdgeTable, name: str, keyword: str) -> str:
    found = columns.find(table.attributes, name.strip(), f"column {name}")
    if found is None:
        others = columns.listing(table.attributes)
        raise source.error(
            f"the edges have no {name!r} for `{keyword}`; their columns are {others}"
        )
    return found


def numeric_columns(table: EdgeTable) -> list[str]:
    return [name for name, values in table.attributes.items() if mostly_numbers(values)]


def _usual_name(source: Source, table: EdgeTable, options: ReadOptions) -> str | None:
    numeric = numeric_columns(table)
    direction = options.direction and columns.split_rule(options.direction, table.attributes)[0]
    uses = (options.service, direction, options.priority)
    taken = {columns.find(numeric, name) for name in uses if name and name.lower() != "length"}
    numeric = [name for name in numeric if name not in taken]
    clear, hinted = columns.cost_names(table.attributes)
    hinted = [name for name in hinted if name in numeric]
    possible = list(filter(columns.may_be_cost, numeric))
    likely = [name for name in clear if name in numeric] or clear or hinted
    if table.cost_names is not None:
        likely = [name for name in table.attributes if name in table.cost_names]
        likely = [name for name in likely if name not in taken] or likely
    if options.speed is not None:
        likely = [name for name in likely if not columns.is_time(name)] or likely
    if len(likely) == 1:
        others = [name for name in hinted if name not in likely]
        choice = f" (--weight also takes {columns.listing(others)})" if others else ""
        source.notes.append(f"the costs are {likely[0]!r}{choice}")
        return likely[0]
    if likely or (possible and table.cost_names is None):
        raise source.error(
            f"which is the cost? Choose with `weight` from {columns.listing(likely or possible)}, "
            f"or give every edge the cost 1 with `weight={UNIT!r}`"
        )
    choice = f" (--weight takes {columns.listing(possible)})" if possible else ""
    source.notes.append(f"no costs were found, so every edge costs 1{choice}")
    return None
