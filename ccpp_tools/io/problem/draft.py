"""A graph whose vertices are numbered and whose columns are chosen, but not yet checked."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.turn_table import TurnRow
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.geo.osm_rules import MapRules
from ccpp_tools.io.table.crs import CoordinateSystem


@dataclass
class Draft:
    """The fields mean what they do in `Instance`. Numbers may still be text."""

    vertices: Sequence[Hashable]
    ends: Ints
    costs: Sequence[Any]
    place: Callable[[int], str] = "edge {}".format  # where an edge stands: "town.csv, line 7"
    required: Flags | None = None  # as the input marks them
    depot: Hashable | None = None  # the depot that the input itself names
    edge_ids: Ints | None = None
    name: str = ""
    notes: list[str] = field(default_factory=list)
    streets: Sequence[str] | None = None
    coordinates: Floats | None = None
    shapes: Sequence[Floats | None] | None = None
    geographic: bool = False
    back_costs: Sequence[Any] | None = None  # (m,) None for the same as `costs`
    is_open: Flags | None = None  # (m, 2) along each edge and against it; None for all
    service: tuple[Sequence[Any], Sequence[Any]] | None = None  # along, and against
    priorities: Sequence[Any] | None = None
    classes: Sequence[str] | None = None
    chosen: Flags | None = None  # (m,) the edges that the user picked to serve
    crs: str | None = None
    metres: Floats | None = None
    in_seconds: bool = False
    area: str | None = None  # the polygon of `within`, as WKT in the system of the coordinates
    keep_all_matters: bool = False  # as in `Source`
    is_map: bool = False  # as in `EdgeTable`, like the next two
    way_ids: Ints | None = None
    map_rules: MapRules | None = None
    street_kinds: Sequence[str] | None = None
    turn_rows: Sequence[TurnRow] = ()
    closed: dict[int, str] = field(default_factory=dict)  # edges, each with its reason
    closed_area: str | None = None  # like `area`, for `avoid`

    @property
    def system(self) -> CoordinateSystem:
        return CoordinateSystem(self.crs, self.geographic)

    @property
    def directions(self) -> Flags:
        """`is_open`, also if that is None."""
        return np.ones((len(self.costs), 2), np.bool_) if self.is_open is None else self.is_open

    @property
    def open_arcs(self) -> Flags:
        """`directions`, with neither one for an edge that is `closed`."""
        is_open = self.directions.copy()
        is_open[list(self.closed)] = False
        return is_open

    @property
    def barriers(self) -> dict[Hashable, str]:
        """As in `Instance`."""
        if not (self.map_rules and self.map_rules.options.legal):
            return {}
        return {str(node): kind.replace("_", " ") for node, kind in self.map_rules.barriers.items()}

    def lines(self, keyword: str) -> Lines:
        """The edges' shapes, for an option that needs them all."""
        if self.coordinates is None:
            cause = "the graph has none"
        elif (is_unplaced := np.isnan(self.coordinates[self.ends]).any(axis=1)).any():
            cause = f"{self.vertices[self.ends[is_unplaced.argmax()]]!r} has none"
        else:
            return Lines.of_edges(self.coordinates[self.ends], self.shapes)
        raise self.error(
            f"`{keyword}` needs coordinates for every vertex, and {cause}; `nodes` adds them"
        )

    def short_place(self, edge: int) -> str:
        return self.place(edge).removeprefix(f"{self.name}, ").partition(" (")[0]

    def error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.name}: {message}" if self.name else message)
