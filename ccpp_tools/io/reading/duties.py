"""What serving each record takes and is worth: required marks, service times and priorities."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.core.costs import exact_values
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.numbers import as_float, as_floats
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, each_distinct, is_blank, keywords, texts
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import named_column, numbers_in, numeric_columns

_MARKS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "required", "", "none"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "optional"), False),
}
_SERVICE_NAMES = ("service", "service time", "service cost", "serv_cost")
_OTHER = "other"  # the class of the streets that a rule does not name


def required_marks(records: Records) -> Flags:
    """Files often hold the marks as text. An unmarked edge is required."""
    name = columns.find(records.attributes, "required")
    if name is None:
        return np.ones(len(records.sources), np.bool_)
    marks = [str(mark).strip().lower() for mark in records.attributes[name]]
    for record, mark in enumerate(marks):
        if mark not in _MARKS:
            cause = f"'required' should be 1 or 0, not {mark[:40]!r}"
            raise InputError(f"{records.place(record)}: {cause}")
    return np.array([_MARKS[mark] for mark in marks], np.bool_)


def service_times(
    source: Source, records: Records, name: str, needed: Flags
) -> tuple[list[Any], list[Any]]:
    """Along each record and against it. None where the file does not say."""
    name = named_column(source, records, name, "--service")
    along = _numbers(records, name, "service time", needed)
    reverse = columns.reverse_of(records.attributes, name)
    if reverse is None:
        return along, [None] * len(along)
    back = numbers_in(records, reverse, "service time")
    return along, [None if is_blank(time) else time for time in back]


def priorities(
    source: Source, records: Records, rule: str, needed: Flags, lengths: Sequence[Any]
) -> tuple[Sequence[Any], list[str] | None]:
    """Each record's priority, or None, and the classes if a rule such as "kind:main=5" made it."""
    if "=" in rule and rule not in records.attributes:
        return _by_class(source, records, rule)
    if rule.strip().lower() == "length":
        return lengths, None
    name = named_column(source, records, rule, "--priority")
    filled = [value for value in records.attributes[name] if not is_blank(value)]
    if filled and np.isnan(as_floats(numbers_in(records, name, "priority"))).all():
        found = list(dict.fromkeys(texts(value)[0] for value in filled))
        raise source.error(
            f"{name!r} holds text: {columns.listing(found)}. Give the values numbers, as in "
            f"--priority {name}:{found[0]}=10"
        )
    return _numbers(records, name, "priority", needed), None


def unused_notes(records: Records, cost: str | None, options: Options) -> list[str]:
    names = [name for name in records.attributes if name != cost]
    notes = []
    # OpenStreetMap has tags of both names, but they hold text such as "driveway".
    numeric = set(numeric_columns(records)) if columns.find(names, *_SERVICE_NAMES) else set()
    service = columns.find([name for name in names if name in numeric], *_SERVICE_NAMES)
    if service and options.service is None and options.service_factor is None:
        notes.append(
            f"{service!r} is ignored; --service {_typed(service)} takes service times from it"
        )
    priority = columns.find(names, "priority")
    if (
        priority
        and options.priority is None
        and not all(map(is_blank, records.attributes[priority]))
    ):
        notes.append(
            f"{priority!r} is ignored; --priority {_typed(priority)} weighs the edges by it"
        )
    return notes


def _typed(name: str) -> str:
    return f'"{name}"' if " " in name else name


def _numbers(records: Records, name: str, what: str, needed: Flags) -> list[Any]:
    values = [None if is_blank(value) else value for value in numbers_in(records, name, what)]
    for record in np.flatnonzero(needed).tolist():
        if values[record] is None:
            advice = f"; a rule such as {name}:2=10 gives 1 to all other values"
            cause = f"the {what} ({name!r}) is missing" + advice * (what == "priority")
            raise InputError(f"{records.place(record)}: {cause}")
    exact_values([0 if value is None else value for value in values], records.place, what)
    return values


def _by_class(source: Source, records: Records, rule: str) -> tuple[list[Any], list[str]]:
    column, colon, _ = rule.partition("=")[0].rpartition(":")
    pairs = [part.rpartition("=") for part in rule[len(column) + 1 :].split(",")]
    if not colon or not all(equals for _, equals, _ in pairs):
        raise InputError(
            f"--priority takes a rule such as highway:primary=10,service=2, not {rule!r}"
        )
    exact_values([number for *_, number in pairs], lambda _: f"--priority {rule}", "priority")
    name = named_column(source, records, column, "--priority")
    named = {
        keywords(text)[0]: (number.strip(), text.strip() or _OTHER) for text, _, number in pairs
    }

    def highest(value: Any) -> tuple[str, str]:
        known = [named[word] for word in keywords(value) if word in named]
        return max(known, key=lambda pair: as_float(pair[0]), default=("1", _OTHER))

    source.notes += unmatched_notes(source, records, name, list(named), "--priority")
    chosen = each_distinct(highest, records.attributes[name])
    return [number for number, _ in chosen], [text for _, text in chosen]


def unmatched_notes(
    source: Source, records: Records, name: str, wanted: list[str], option: str
) -> list[str]:
    """A value that no record has may be a typo. If none is found, the option is a mistake."""
    said = each_distinct(keywords, records.attributes[name])
    found = dict.fromkeys(word for words in said for word in words)
    missing = [word for word in wanted if word not in found]
    fault = f"{option}: no edge's {name!r} is {columns.listing(missing)}"
    if len(missing) == len(wanted):
        raise source.error(f"{fault}; its values are {columns.listing(found)}")
    return [fault] if missing else []
