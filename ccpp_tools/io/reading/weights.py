"""Choose the attribute that holds the costs, or ask the user to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.numbers import mostly_numbers, with_decimal_points
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source

UNIT = "unit"


def cost_column(source: Source, records: Records, options: Options) -> str | None:
    """None gives every edge the cost 1."""
    if options.weight is None:
        return records.cost or _usual_name(source, records, options)
    name = columns.find(records.attributes, options.weight, f"column {options.weight}")
    if name is None and options.weight.lower() != UNIT:
        raise source.error(
            f"the edges have no {options.weight!r}; --weight takes "
            f"{columns.listing([*numeric_columns(records), UNIT])}"
        )
    return name


def costs_in(records: Records, name: str | None) -> Sequence[Any]:
    """The cost of each record, as a number or its plain text."""
    if name is None:
        return [1] * len(records.sources)
    for record, cost in enumerate(records.attributes[name]):
        if cost is None or (isinstance(cost, str) and not cost):
            raise InputError(f"{records.place(record)}: the cost ({name!r}) is missing")
    return numbers_in(records, name, "cost")


def numbers_in(records: Records, name: str, what: str) -> Sequence[Any]:
    return with_decimal_points(records.attributes[name], records.decimal_comma, records.place, what)


def named_column(source: Source, records: Records, name: str, option: str) -> str:
    found = columns.find(records.attributes, name.strip(), f"column {name}")
    if found is None:
        others = columns.listing(records.attributes)
        raise source.error(f"the edges have no {name!r} for {option}; their columns are {others}")
    return found


def numeric_columns(records: Records) -> list[str]:
    return [name for name, values in records.attributes.items() if mostly_numbers(values)]


def _usual_name(source: Source, records: Records, options: Options) -> str | None:
    numeric = numeric_columns(records)
    uses = (options.service, options.direction, options.priority)
    taken = {columns.find(numeric, name) for name in uses if name and name.lower() != "length"}
    numeric = [name for name in numeric if name not in taken]
    clear, hinted = columns.cost_names(records.attributes)
    hinted = [name for name in hinted if name in numeric]
    possible = list(filter(columns.may_be_cost, numeric))
    likely = [name for name in clear if name in numeric] or clear or hinted
    if records.cost_names is not None:
        likely = [name for name in records.attributes if name in records.cost_names]
        likely = [name for name in likely if name not in taken] or likely
    if options.speed is not None:
        likely = [name for name in likely if not columns.is_time(name)] or likely
    if len(likely) == 1:
        others = [name for name in hinted if name not in likely]
        choice = f" (--weight also takes {columns.listing(others)})" if others else ""
        source.notes.append(f"the costs are {likely[0]!r}{choice}")
        return likely[0]
    if likely or (possible and records.cost_names is None):
        raise source.error(
            f"which is the cost? Choose with --weight from {columns.listing(likely or possible)}, "
            f"or give every edge the cost 1 with --weight {UNIT}"
        )
    choice = f" (--weight takes {columns.listing(possible)})" if possible else ""
    source.notes.append(f"no costs were found, so every edge costs 1{choice}")
    return None
