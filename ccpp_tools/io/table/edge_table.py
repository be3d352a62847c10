"""The table of edges that every input becomes: its rows as they are written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.io.table.crs import CoordinateSystem
from ccpp_tools.io.table.source import Source

Position = tuple[float, float]
_MOST_ATTRIBUTES = 500  # the commonest are kept, since each takes a cell in every record


@dataclass
class EdgeTable:
    """A record is one edge or arc of the input. Each sequence has an entry for each record."""

    sources: Sequence[Any]
    targets: Sequence[Any]
    attributes: dict[str, Sequence[Any]]  # None where a record lacks the attribute
    place: Callable[[int], str]
    cost: str | None = None  # the attribute that the format itself makes the cost
    directed: Sequence[bool] | bool = False
    depot: str | None = None
    vertices: Iterable[Any] = ()  # the file's own order, if it has one
    positions: dict[Any, Position] = field(default_factory=dict)
    system: CoordinateSystem = field(default_factory=CoordinateSystem)
    shapes: Sequence[Floats | None] | None = None
    decimal_comma: bool = False  # whether the file's dialect makes 1,234 a decimal
    ids: Ints | None = None  # each record's position in the file, if some were left out
    cost_names: Sequence[str] | None = None  # if set, no other attribute is taken for the cost
    any_names: bool = False  # whether "" is a vertex, as it may be among a program's own objects
    has_directions: bool = False  # whether the format makes a street two-way by saying nothing
    separate_arcs: bool = False  # whether the format lists two-way streets apart from arcs
    is_map: bool = False  # whether the records are lines, whose order and sense may mean nothing
    is_graph: bool = False  # whether the two ends of an undirected record are in no order
    units: dict[str, str] = field(default_factory=dict)  # that a column's cells were written with
    way_ids: Ints | None = None  # by record, if they are pieces of OpenStreetMap's ways
    map_rules: Any = None  # that map's `MapRules`

    @classmethod
    def from_rows(
        cls, source: Source, names: Sequence[str], rows: Sequence[Sequence[Any]], **rest: Any
    ) -> EdgeTable:
        """Each row holds its line number, two ends, and a value for each of the `names`."""
        if not rows:
            raise source.error("the graph has no edges")
        lines, sources, targets, *values = zip(*rows, strict=True)
        attributes: dict[str, Sequence[Any]] = dict(zip(names, values, strict=True))
        return cls(sources, targets, attributes, lambda row: source.place(lines[row]), **rest)

    def only(self, kept: Flags) -> EdgeTable:
        rows = np.flatnonzero(kept)
        directed = np.broadcast_to(self.directed, len(kept))[rows].tolist()
        return replace(
            self,
            **rows_of({"sources": self.sources, "targets": self.targets}, rows),
            attributes=rows_of(self.attributes, rows),
            place=lambda record: self.place(int(rows[record])),
            directed=directed,
            ids=rows,
        )

    def sort_numbered_vertices(self) -> EdgeTable:
        """For formats that number their vertices, so that the lowest is the first vertex."""
        self.vertices = sorted({*self.sources, *self.targets}, key=lambda v: (len(v), v))
        return self


def by_attribute(items: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """Turn a mapping for each record into a list for each attribute."""
    uses = Counter(name for item in items for name in item)
    common = dict(uses.most_common(_MOST_ATTRIBUTES))
    columns: dict[Any, list[Any]] = {name: [None] * len(items) for name in uses if name in common}
    for row, item in enumerate(items):
        for name in item.keys() & columns.keys():
            columns[name][row] = item[name]
    return {str(name): values for name, values in columns.items()}


def rows_of(attributes: Mapping[str, Sequence[Any]], rows: Ints) -> dict[str, Any]:
    wanted = rows.tolist()
    return {name: [values[row] for row in wanted] for name, values in attributes.items()}


def whole_number(source: Source, text: str, what: str, line: int) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise source.error(f"{what} should be a whole number, not {text[:40]!r}", line)
    return int(text)


def vertex_number(source: Source, text: str, line: int, highest: int | None = None) -> str:
    number = whole_number(source, text, "a vertex", line)
    if highest is not None and number > highest:
        raise source.error(f"vertex {number} is beyond the {highest:,} in the header", line)
    return str(number)


def declared_size(source: Source, text: str, what: str, line: int) -> int:
    """A count from a header. Nothing is allocated on its word."""
    size = whole_number(source, text, f"the number of {what}", line)
    if size > 2 * MAX_EDGES:
        raise source.error(f"the header claims {size:,} {what}; the limit is {MAX_EDGES:,}", line)
    return size


def check_count(source: Source, declared: int | None, found: int, what: str) -> None:
    if declared is not None and declared != found:
        raise source.error(
            f"the header says {declared:,} {what}, but the file lists {found:,}; "
            "it may be cut short, or the header may need correcting"
        )
