"""Read a column that says which way each street may be driven."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, each_distinct, keywords, texts
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import named_column


class Way(IntEnum):
    UNSAID = 0
    BOTH = 1
    ALONG = 2
    AGAINST = 3
    NEITHER = 4


class Marks(NamedTuple):
    ways: Ints  # a Way for each record
    origin: str | None  # what said so, if anything did


_IN_TURN = ("reversible", "alternating")  # OpenStreetMap's streets that change direction
_WORDS = {
    **dict.fromkeys(("", "none", "null", "unknown"), Way.UNSAID),
    **dict.fromkeys(("no", "n", "false", "0", *_IN_TURN), Way.BOTH),
    **dict.fromkeys(("yes", "y", "true", "1"), Way.ALONG),
    **dict.fromkeys(("-1", "reverse", "reversed"), Way.AGAINST),
}
_GIS_CODES = {
    **dict.fromkeys(("b", "both", "two-way", "two way", "twoway"), Way.BOTH),
    **dict.fromkeys(("ft", "forward"), Way.ALONG),
    **dict.fromkeys(("tf", "backward"), Way.AGAINST),
}
# What OpenStreetMap takes to be one-way, unless `oneway` says otherwise.
_IMPLIED = {"junction": {"roundabout", "circular"}, "highway": {"motorway"}}


def read_marks(source: Source, records: Records, options: Options) -> Marks:
    """Values that are not understood are an error only if directions are to be obeyed."""
    ways, origin = np.zeros(len(records.sources), np.int64), None
    name = _column(source, records, options)
    if name is not None:
        said = _words(records.attributes[name])
        meanings = _meanings(set(said))
        if options.one_way:
            _check(source, records, name, said, meanings)
        ways[:] = [meanings.get(word, Way.UNSAID) for word in said]
        origin = repr(name) if ways.any() else None
    if options.direction is None:
        for tag in _IMPLIED.keys() & records.attributes.keys():
            implies = np.isin(_words(records.attributes[tag]), list(_IMPLIED[tag]))
            implies &= ways == Way.UNSAID
            ways[implies] = Way.ALONG
            origin = origin or ("OpenStreetMap's tags" if implies.any() else None)
    return Marks(ways, origin)


def likely_columns(records: Records) -> list[str]:
    """The columns that could hold directions, by their values."""
    return [
        name
        for name, values in records.attributes.items()
        if name != "required"
        and not any(columns.cost_names([name]))
        and _marks_one_way(words := set(_words(values[:1000])), _meanings(words))
    ]


def _column(source: Source, records: Records, options: Options) -> str | None:
    if options.direction is not None:
        return named_column(source, records, options.direction, "--direction")
    if name := columns.find(records.attributes, "oneway"):
        return name
    # This name is also used for compass points, so its values must bear it out.
    name = columns.find(records.attributes, "direction")
    return name if name and _marks_one_way(set(_words(records.attributes[name])), _WORDS) else None


def _words(values: Sequence[Any]) -> list[str]:
    """Merged ways that disagree say nothing."""
    return each_distinct(lambda v: said.pop() if len(said := set(keywords(v))) == 1 else "", values)


def _meanings(words: set[str]) -> dict[str, Way]:
    """Single letters depend on their company: alone, T could be "true" or "towards the start"."""
    meanings = _WORDS | _GIS_CODES
    if "b" in words:
        meanings |= {"f": Way.ALONG, "t": Way.AGAINST}
    if words & {"ft", "tf"} and "y" not in words:
        meanings["n"] = Way.NEITHER
    return meanings


def _marks_one_way(words: set[str], meanings: dict[str, Way]) -> bool:
    return words <= meanings.keys() and any(meanings[word] >= Way.ALONG for word in words)


def _check(
    source: Source, records: Records, name: str, said: list[str], meanings: dict[str, Way]
) -> None:
    counts, values = Counter(said), records.attributes[name]
    if counts.keys() - meanings.keys():
        record = next(record for record, word in enumerate(said) if word not in meanings)
        found = columns.listing(dict.fromkeys(texts(value)[0] for value in values))
        raise InputError(
            f"{records.place(record)}: the direction {texts(values[record])[0][:40]!r} is not "
            f"understood. {name!r} holds {found}; use yes, 1 or FT along the line, "
            "-1 or TF against it, and no, 0, B or nothing for both ways"
        )
    if in_turn := sum(counts[word] for word in _IN_TURN):
        source.notes.append(f"took {counted(in_turn, 'reversible street')} as open both ways")
