"""Choose the attribute that holds the costs, or ask the user to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.numbers import as_float, mostly_numbers, with_decimal_points
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source

UNIT = "unit"


def choose_costs(source: Source, records: Records, weight: str | None) -> Sequence[Any]:
    """The cost of each record, as a number or its plain text."""
    name = _usual_name(source, records) if weight is None else _named(source, records, weight)
    if name is None:
        return [1] * len(records.sources)
    costs = records.attributes[name]
    for record, cost in enumerate(costs):
        if cost is None or cost == "":
            raise InputError(f"{records.place(record)}: the cost ({name!r}) is missing")
    costs = with_decimal_points(costs, records.decimal_comma, records.place)
    if weight is None:
        _refuse_windy(records, name)
    return costs


def _named(source: Source, records: Records, weight: str) -> str | None:
    name = columns.find(records.attributes, weight, f"column {weight}")
    if name is None and weight.lower() != UNIT:
        raise source.error(
            f"the edges have no {weight!r}; --weight takes "
            f"{columns.listing([*_numeric(records), UNIT])}"
        )
    return name


def _usual_name(source: Source, records: Records) -> str | None:
    if records.cost is not None:
        return records.cost
    clear, hinted = columns.cost_names(records.attributes)
    numeric = _numeric(records)
    hinted = [name for name in hinted if name in numeric]
    likely = [name for name in clear if name in numeric] or clear or hinted
    if len(likely) == 1:
        others = [name for name in hinted if name not in likely]
        choice = f" (--weight also takes {columns.listing(others)})" if others else ""
        source.notes.append(f"the costs are {likely[0]!r}{choice}")
        return likely[0]
    if possible := likely or list(filter(columns.may_be_cost, numeric)):
        raise source.error(
            f"which is the cost? Choose with --weight from {columns.listing(possible)}, "
            f"or give every edge the cost 1 with --weight {UNIT}"
        )
    source.notes.append("the file has no costs, so every edge costs 1")
    return None


def _numeric(records: Records) -> list[str]:
    return [name for name, values in records.attributes.items() if mostly_numbers(values)]


def _refuse_windy(records: Records, name: str) -> None:
    """A negative reverse cost only marks a one-way street, as in pgRouting."""
    reverse = columns.find(records.attributes, *columns.REVERSE_COSTS)
    if reverse is None:
        return
    pairs = zip(records.attributes[name], records.attributes[reverse], strict=True)
    for record, (there, back) in enumerate(pairs):
        if 0 <= as_float(back) != as_float(there) >= 0:
            raise InputError(
                f"{records.place(record)}: the costs are windy ({there} one way, {back} back), "
                f"and the problem is undirected; --weight {name} or --weight {reverse} "
                "takes one of them for both ways"
            )
