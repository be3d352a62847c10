"""A table whose rows are lines on a map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.cells import Table
from ccpp_tools.io.reading.maps.features import Features, map_records, note_false_ends
from ccpp_tools.io.reading.maps.junctions import ids_are_places
from ccpp_tools.io.reading.maps.shapes import lines_in, parse_cells
from ccpp_tools.io.reading.margins import is_total
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source


def joined_rows(
    source: Source,
    table: Table,
    names: list[str],
    shapes: str,
    options: Options,
    place: Callable[[int], str],
) -> Records | None:
    """Join the rows by the column `shapes`. None if other columns truly name their ends."""
    attributes: dict[str, Sequence[Any]] = {n: table.column(i) for i, n in enumerate(names)}
    geometries, crs, unread = parse_cells(attributes.pop(shapes))
    lines = lines_in(geometries, place)
    pairs = columns.end_pairs(attributes)
    if table.header is None and names.index(shapes) >= 2:
        pairs = [(names[0], names[1])]
    if len(pairs) == 1 and options.snap is None:
        whole = lines.only(np.bincount(lines.owner)[lines.owner] == 1)
        us, vs = ([attributes[name][row] for row in whole.owner.tolist()] for name in pairs[0])
        if not us or ids_are_places(us, vs, whole):
            return None
        note_false_ends(source, pairs[0])
    if unread := [row for row in unread if not is_total(table.rows[row])]:
        raise InputError(f"{place(unread[0])}: the shape in {shapes!r} is not valid")
    features = Features(len(geometries), lines, attributes, place, crs)
    features.may_have_ids, features.decimal_comma = len(pairs) > 1, table.delimiter == ";"
    source.read_anew = True
    return map_records(source, features, options)
