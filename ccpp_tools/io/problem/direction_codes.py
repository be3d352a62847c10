"""What a column of directions says of each record."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.geo.osm_tags import ATTRIBUTION, IMPLIED_ONE_WAY, REVERSIBLE
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.cost_column import named_column
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import each_distinct, folded_texts, texts
from ccpp_tools.options import ReadOptions


class Way(IntEnum):
    """Which way a record may be driven, by what the input says."""

    UNSAID = 0
    BOTH = 1
    ALONG = 2
    AGAINST = 3
    NEITHER = 4


class ColumnWays(NamedTuple):
    ways: Ints  # a Way for each record
    origin: str | None  # what says so, if anything did


_WORDS = {
    **dict.fromkeys(("", "none", "null", "unknown"), Way.UNSAID),
    **dict.fromkeys(("no", "n", "false", "0", *REVERSIBLE), Way.BOTH),
    **dict.fromkeys(("yes", "y", "true", "1"), Way.ALONG),
    **dict.fromkeys(("-1", "reverse", "reversed"), Way.AGAINST),
}
_GIS_CODES = {
    **dict.fromkeys(("b", "both", "bothways", "bothdirections", "bidirectional"), Way.BOTH),
    **dict.fromkeys(("twoway", "2way"), Way.BOTH),
    **dict.fromkeys(("ft", "fromto", "forward", "with", "along", "oneway", "1way"), Way.ALONG),
    **dict.fromkeys(("tf", "tofrom", "backward", "against"), Way.AGAINST),
}
_RULE_WORDS = _WORDS | _GIS_CODES | {"closed": Way.NEITHER}
_RULE_HELP = "yes is along the line, -1 against it, no both ways, and closed neither"


def read_direction_column(source: Source, table: EdgeTable, options: ReadOptions) -> ColumnWays:
    """Values that are not understood are an error only if directions are to be obeyed."""
    ways, origin = np.zeros(len(table.sources), np.int64), None
    name, own_codes = _direction_column(source, table, options)
    if name is not None:
        stated = _direction_words(table.attributes[name])
        meanings = _meanings(set(stated)) | own_codes
        if options.one_way:
            if source.attribution == ATTRIBUTION and columns.folded(name) == "oneway":
                meanings |= _odd_osm_values(source, table, name, stated, meanings)
            _check_words(source, table, name, stated, meanings)
        ways[:] = [meanings.get(word, Way.UNSAID) for word in stated]
        origin = repr(name) if ways.any() else None
    if options.direction is None:
        tags = Tags(table.attributes, len(ways))
        for tag in filter(tags.column, IMPLIED_ONE_WAY):
            implies = np.isin(_direction_words(tags.values(tag)), list(IMPLIED_ONE_WAY[tag]))
            implies &= ways == Way.UNSAID
            ways[implies] = Way.ALONG
            origin = origin or ("OpenStreetMap's tags" if implies.any() else None)
    return ColumnWays(ways, origin)


def likely_columns(table: EdgeTable) -> list[str]:
    """The columns that could hold directions, by their values."""
    return [
        name
        for name, values in table.attributes.items()
        if name != "required"
        and not any(columns.cost_names([name]))
        and _holds_directions(words := set(_direction_words(values[:1000])), _meanings(words))
    ]


def _direction_column(
    source: Source, table: EdgeTable, options: ReadOptions
) -> tuple[str | None, dict[str, Way]]:
    """The column, and what the user says that its codes mean."""
    if options.direction is not None:
        column, codes = columns.split_rule(options.direction, table.attributes)
        meanings = {_word(code): _RULE_WORDS.get(_word(meaning)) for code, meaning in codes or ()}
        if codes is None or not all(meanings.values()):
            raise InputError(
                f"`direction` takes a column or a rule such as ONEWAY:T=yes,F=no, where "
                f"{_RULE_HELP}; not {options.direction!r}"
            )
        known = {code: way for code, way in meanings.items() if way}
        return named_column(source, table, column, "direction"), known
    if name := columns.find(table.attributes, "oneway"):
        return name, {}
    # This name is also used for compass points, so its values must bear it out.
    name = columns.find(table.attributes, "direction")
    words = set(_direction_words(table.attributes[name])) if name else set()
    return name if _holds_directions(words, _WORDS) else None, {}


def _word(text: str) -> str:
    """
    >>> _word("One-Way"), _word("2 way"), _word("-1.0")
    ('oneway', '2way', '-1')
    """
    return re.sub(r"(?<=\w)[-_\s]+(?=[^\W\d])", "", folded_texts(text)[0])


def _direction_words(values: Sequence[Any]) -> list[str]:
    """Merged ways that disagree say nothing."""
    return each_distinct(
        lambda v: stated.pop() if len(stated := set(map(_word, texts(v)))) == 1 else "", values
    )


def _meanings(words: set[str]) -> dict[str, Way]:
    """Single letters depend on their company: alone, T could be "true" or "towards the start"."""
    meanings = _WORDS | _GIS_CODES
    if "b" in words:
        meanings |= {"f": Way.ALONG, "t": Way.AGAINST}
    if "r" in words and words & {"b", "f"} and "t" not in words:
        meanings |= {"f": Way.ALONG, "r": Way.AGAINST}
    if words & {"ft", "tf"} and "y" not in words:
        meanings["n"] = Way.NEITHER
    return meanings


def _holds_directions(words: set[str], meanings: dict[str, Way]) -> bool:
    return words <= meanings.keys() and any(meanings[word] >= Way.ALONG for word in words)


def _odd_osm_values(
    source: Source, table: EdgeTable, name: str, stated: list[str], meanings: dict[str, Way]
) -> dict[str, Way]:
    """Anyone may write anything in a tag, so one such way must not refuse a whole extract.

    Single letters in an export are no slips, but its own codes.
    """
    odd = {word for word in set(stated) - meanings.keys() if len(word) > 1 or table.has_directions}
    if records := [record for record, word in enumerate(stated) if word in odd]:
        values = dict.fromkeys(texts(table.attributes[name][record])[0] for record in records)
        source.notes.append(
            f"took {counted(len(records), 'edge')} as two-way, since {name!r} is "
            f"{columns.listing(values)}, from {source.short(table.place(records[0]))}"
        )
    return dict.fromkeys(odd, Way.BOTH)


def _check_words(
    source: Source, table: EdgeTable, name: str, stated: list[str], meanings: dict[str, Way]
) -> None:
    counts, values = Counter(stated), table.attributes[name]
    if counts.keys() - meanings.keys():
        records = {word: record for record, word in reversed(list(enumerate(stated)))}
        unknown = sorted(record for word, record in records.items() if word not in meanings)
        codes = [texts(values[record])[0][:40] for record in unknown]
        found = columns.listing(dict.fromkeys(texts(value)[0] for value in values))
        pairs = zip(codes, ("yes", "no", "-1"), strict=False)
        rule = f"{name}:" + ",".join(f"{code}={meaning}" for code, meaning in pairs)
        raise InputError(
            f"{table.place(unknown[0])}: the direction {codes[0]!r} is not understood. "
            f"{name!r} holds {found}. Say what each code means, in the form `direction={rule!r}`: "
            f"{_RULE_HELP}"
        )
    if reversible := sum(counts[word] for word in REVERSIBLE):
        source.notes.append(f"took {counted(reversible, 'reversible street')} as open both ways")
