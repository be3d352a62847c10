"""Pick the streets to serve. The others may still be driven."""

from __future__ import annotations

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading.duties import unmatched_notes
from ccpp_tools.io.reading.records import Records, each_distinct, keywords
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import named_column


def matching_records(source: Source, records: Records, rule: str) -> Flags:
    """`rule` is "highway=primary,secondary" or "ward=2,name=Elm St". One match is enough."""
    if "=" not in rule.split(",")[0]:
        raise InputError(f"--serve takes COLUMN=VALUE,VALUE,..., not {rule!r}")
    wanted: dict[str, list[str]] = {}
    for part in rule.split(","):
        if "=" in part:
            column, _, part = part.partition("=")
            values = wanted.setdefault(named_column(source, records, column, "--serve"), [])
        values += keywords(part)
    chosen = np.zeros(len(records.sources), np.bool_)
    for name, values in wanted.items():
        source.notes += unmatched_notes(source, records, name, values, "--serve")
        said = each_distinct(keywords, records.attributes[name])
        chosen |= [any(word in values for word in words) for words in said]
    return chosen
