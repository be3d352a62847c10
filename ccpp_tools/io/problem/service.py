"""Which records are to be served, how long that takes, and with what priority."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.core.costs import exact_values
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.problem.directions import RecordPairs
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.selection import (
    area_and_streets,
    describe_spans,
    matching_records,
    unmatched_notes,
)
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.cost_column import named_column, numbers_in, numeric_columns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import (
    as_float,
    as_floats,
    each_distinct,
    folded_texts,
    is_blank,
    texts,
)
from ccpp_tools.options import ReadOptions

_IS_REQUIRED = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "required", "", "none"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "optional"), False),
}
_SERVICE_NAMES = ("service", "service time", "service cost", "serv_cost")
_OTHER = "other"  # the class of the streets that a rule does not name


def choose_required(
    source: Source, table: EdgeTable, draft: Draft, pairs: RecordPairs, options: ReadOptions
) -> Flags:
    """Say in the draft what is to be served. Return the records that need a time and a priority."""
    needed = _required_records(table)
    draft.required = needed[pairs.first] | needed[pairs.second]
    if options.serve is None and options.within is None:
        return needed
    draft.chosen = np.ones_like(draft.required)
    if options.serve is not None:
        matches = matching_records(source, table, options.serve, "serve")
        draft.chosen &= matches[pairs.first] | matches[pairs.second]
    if options.within is not None:
        draft.chosen &= _edges_within(draft, options.within)
    if not draft.chosen.any():
        raise source.error("no edge is left to serve by `serve` and `within`")
    source.notes.append(
        f"{draft.chosen.sum():,} of {counted(len(draft.chosen), 'edge')} are picked to be served; "
        "the others may be driven"
    )
    needed[pairs.first[~draft.chosen]] = needed[pairs.second[~draft.chosen]] = False
    return needed


def _edges_within(draft: Draft, area: Any) -> Flags:
    """Those whose middle is in the area."""
    import shapely

    polygon, streets, draft.area = area_and_streets(draft, area, "within")
    inside = shapely.covers(polygon, shapely.line_interpolate_point(streets, 0.5, normalized=True))
    if not inside.any():
        raise draft.error(f"no street lies `within` the area: {describe_spans(polygon, streets)}")
    return inside


def _required_records(table: EdgeTable) -> Flags:
    """By the column 'required', which may hold text. An empty cell stands for yes."""
    name = columns.find(table.attributes, "required")
    if name is None:
        return np.ones(len(table.sources), np.bool_)
    words = [str(cell).strip().lower() for cell in table.attributes[name]]
    for record, word in enumerate(words):
        if word not in _IS_REQUIRED:
            cause = f"'required' should be 1 or 0, not {word[:40]!r}"
            raise InputError(f"{table.place(record)}: {cause}")
    return np.array([_IS_REQUIRED[word] for word in words], np.bool_)


def service_times(
    source: Source, table: EdgeTable, name: str, needed: Flags
) -> tuple[list[Any], list[Any]]:
    """Along each record and against it. None where the file does not say."""
    name = named_column(source, table, name, "service")
    along = _numbers(table, name, "service time", needed)
    reverse = columns.reverse_of(table.attributes, name)
    if reverse is None:
        return along, [None] * len(along)
    back = numbers_in(table, reverse, "service time")
    return along, [None if is_blank(time) else time for time in back]


def priorities(
    source: Source, table: EdgeTable, rule: str, needed: Flags, lengths: Sequence[Any]
) -> tuple[Sequence[Any], list[str] | None]:
    """Each record's priority, or None, and the classes if a rule such as "kind:main=5" made it."""
    if columns.split_rule(rule, table.attributes)[1] != []:
        return _by_class(source, table, rule)
    if rule.strip().lower() == "length":
        return lengths, None
    name = named_column(source, table, rule, "priority")
    filled = [value for value in table.attributes[name] if not is_blank(value)]
    if filled and np.isnan(as_floats(numbers_in(table, name, "priority"))).all():
        found = list(dict.fromkeys(texts(value)[0] for value in filled))
        example = f"{name}:{found[0]}=10"
        raise source.error(
            f"{name!r} holds text: {columns.listing(found)}. Give the values numbers, as in "
            f"`priority={example!r}`"
        )
    return _numbers(table, name, "priority", needed), None


def record_lengths(
    table: EdgeTable, draft: Draft, pairs: RecordPairs, costs: Sequence[Any]
) -> Sequence[Any]:
    """For each record: its 'length', or its metres, or another length, or else its cost."""
    name = columns.find(table.attributes, "length")
    if draft.metres is not None and (name is None or any(map(is_blank, table.attributes[name]))):
        metres = np.zeros(len(table.sources))
        metres[pairs.first] = metres[pairs.second] = draft.metres.round(3)
        return metres.tolist()
    name = name or next(filter(columns.is_length, numeric_columns(table)), None)
    return costs if name is None else numbers_in(table, name, "length")


def add_service(draft: Draft, pairs: RecordPairs, along: list[Any], against: list[Any]) -> None:
    """An optional edge without a service time takes as long as its crossing."""
    own, opposite, back = pairs.take(along), pairs.take(along, second=True), pairs.take(against)
    if draft.is_open is not None:  # the time of a closed direction is often -1
        back = [
            time if used else None for time, used in zip(back, draft.is_open[:, 1], strict=True)
        ]
    there = _first_known(own, opposite, draft.costs)
    back = _first_known(back, opposite, own, draft.back_costs or draft.costs)
    draft.service = there, there if back == there else back


def _first_known(*choices: Sequence[Any]) -> list[Any]:
    return [next(v for v in row if v is not None) for row in zip(*choices, strict=True)]


def add_priorities(
    draft: Draft, pairs: RecordPairs, priorities: Sequence[Any], classes: list[str] | None
) -> None:
    """Two opposite arcs get the higher priority. An optional edge without one gets 1."""
    ranks = np.nan_to_num(as_floats(priorities), nan=-1)
    higher = np.where(ranks[pairs.second] > ranks[pairs.first], pairs.second, pairs.first).tolist()
    draft.priorities = [1 if is_blank(priorities[r]) else priorities[r] for r in higher]
    draft.classes = classes and [classes[record] for record in higher]


def unused_notes(table: EdgeTable, cost: str | None, options: ReadOptions) -> list[str]:
    names = [name for name in table.attributes if name != cost]
    notes = []
    # OpenStreetMap has tags of both names, but they hold text such as "driveway".
    numeric = set(numeric_columns(table)) if columns.find(names, *_SERVICE_NAMES) else set()
    service = columns.find([name for name in names if name in numeric], *_SERVICE_NAMES)
    if service and options.service is None and options.service_factor is None:
        notes.append(
            f"{service!r} is ignored; --service {_typed(service)} takes service times from it"
        )
    priority = columns.find(names, "priority")
    if priority and options.priority is None and not all(map(is_blank, table.attributes[priority])):
        notes.append(
            f"{priority!r} is ignored; --priority {_typed(priority)} weighs the edges by it"
        )
    return notes


def _typed(name: str) -> str:
    return f'"{name}"' if " " in name else name


def _numbers(table: EdgeTable, name: str, what: str, needed: Flags) -> list[Any]:
    values = [None if is_blank(value) else value for value in numbers_in(table, name, what)]
    for record in np.flatnonzero(needed).tolist():
        if values[record] is None:
            cause = f"the {what} ({name!r}) is missing"
            if what == "priority":
                cause += f"; a rule such as {name}:2=10 gives 1 to all other values"
            raise InputError(f"{table.place(record)}: {cause}")
    exact_values([0 if value is None else value for value in values], table.place, what)
    return values


def _by_class(source: Source, table: EdgeTable, rule: str) -> tuple[list[Any], list[str]]:
    column, pairs = columns.split_rule(rule, table.attributes)
    if pairs is None:
        raise InputError(
            f"`priority` takes a rule such as highway:primary=10,service=2, not {rule!r}"
        )
    exact_values([number for *_, number in pairs], lambda _: f"`priority={rule!r}`", "priority")
    name = named_column(source, table, column, "priority")
    named = {folded_texts(text)[0]: (number, text or _OTHER) for text, number in pairs}

    def highest(value: Any) -> tuple[str, str]:
        known = [named[word] for word in folded_texts(value) if word in named]
        return max(known, key=lambda pair: as_float(pair[0]), default=("1", _OTHER))

    source.notes += unmatched_notes(source, table, name, list(named), "priority")
    chosen = each_distinct(highest, table.attributes[name])
    return [number for number, _ in chosen], [text for _, text in chosen]
