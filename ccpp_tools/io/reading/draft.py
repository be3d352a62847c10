"""A graph as a reader found it, and the checks that it must pass to become an instance."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, component_labels
from ccpp_tools.core.costs import ScaledCosts, scale_costs
from ccpp_tools.errors import InputError, UnknownDepotError

if TYPE_CHECKING:
    import networkx as nx

MAX_EDGES = 5_000_000
COST_NAMES = ("weight", "length", "cost", "distance", "dist", "time")
_MARKS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "required", "", "none"), True),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "optional"), False),
}


@dataclass
class Draft:
    """Unchecked input. The fields mean what they do in `Instance`."""

    vertices: Sequence[Hashable]
    ends: Ints
    costs: Sequence[Any]  # numbers, or their text
    place: Callable[[int], str] = "edge {}".format  # where an edge stands: "town.csv, line 7"
    required: Flags | None = None
    depot: Hashable | None = None  # the depot that the input itself names
    edge_ids: Ints | None = None
    name: str = ""
    notes: list[str] = field(default_factory=list)
    streets: Sequence[str] | None = None
    coordinates: Floats | None = None
    shapes: Sequence[Floats | None] | None = None
    geographic: bool = False

    def check_size(self) -> None:
        if not len(self.costs):
            raise self._error("the graph has no edges")
        if len(self.costs) > MAX_EDGES:
            raise self._error(
                f"the graph has {len(self.costs):,} edges; the limit is {MAX_EDGES:,}"
            )

    def scaled_costs(self) -> ScaledCosts:
        return scale_costs(self.costs, self.place)

    def find_depot(self, depot: Hashable | None) -> tuple[int | None, str]:
        """Return the depot's number (None for "any") and where the choice came from."""
        origin = "given"
        if depot is None:
            depot, origin = self.depot, "file"
        if depot is None:
            return int(self.ends.min()), "first vertex"
        if depot in self.vertices:
            return self.vertices.index(depot), origin
        names = [str(vertex) for vertex in self.vertices]
        if str(depot) in names:  # names in files are text, so depot=1 means "1"
            return names.index(str(depot)), origin
        if str(depot).lower() == "any":
            return None, origin
        cause = f"the depot {depot!r} is not a vertex; {_suggest(str(depot), names)}"
        raise self._error(cause, UnknownDepotError)

    def required_edges(self, required_only: bool) -> tuple[Flags, list[str]]:
        """Return the edges that add a term, and a note if the user may expect others."""
        everything = np.ones(len(self.costs), np.bool_)
        marked = everything if self.required is None else np.asarray(self.required, np.bool_)
        optional = int((~marked).sum())
        if not required_only:
            note = (
                f"{optional:,} of {len(marked):,} edges are marked as not required, but every "
                "edge is served; --required-only makes them optional"
            )
            return everything, [note] if optional else []
        if not marked.any():
            raise self._error("no edge is marked as required; drop --required-only to serve all")
        return marked, [] if optional else ["no edge is marked as optional, so all are served"]

    def reachable_edges(
        self, start: int | None, required: Flags, reachable_only: bool
    ) -> tuple[Ints, list[str]]:
        """Return the edges of the depot's part: with a free start, the part with most to serve."""
        label = component_labels(self.ends, len(self.vertices))
        part = label[self.ends[0::2]]
        home = np.bincount(part[required]).argmax() if start is None else label[start]
        inside = part == home
        if inside.all():
            return np.arange(len(part)), []

        sizes = np.bincount(part)
        largest = self.vertices[int(sizes.argmax())]
        if start is not None and not required[inside].any():
            raise self._error(
                f"no edge to serve can be reached from the depot {self.vertices[start]!r}; "
                f"try --depot {largest}"
            )
        kept, lost = int(inside.sum()), int((~inside).sum())
        elsewhere = "" if kept == sizes.max() else f" (--depot {largest} lies in the largest part)"
        if required[~inside].any() and not reachable_only:
            ranked = [str(size) for size in sorted(sizes[sizes > 0].tolist(), reverse=True)]
            listed = ", ".join(ranked[:12] + ["..."] * (len(ranked) > 12))
            raise self._error(
                f"the graph is disconnected: its {len(ranked):,} parts have {listed} edges; "
                f"--reachable-only keeps the {kept} that the depot reaches{elsewhere}"
            )
        note = f"left out {lost:,} of {len(part):,} edges: the depot cannot reach them{elsewhere}"
        return np.flatnonzero(inside), [note]

    def _error(self, message: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.name}: {message}" if self.name else message)


def number_vertices(
    endpoints: Iterable[Hashable], known: Iterable[Hashable] = ()
) -> tuple[list[Hashable], Ints]:
    """Number the names in u0, v0, u1, v1, ... as they first appear, after those `known`."""
    number = {vertex: index for index, vertex in enumerate(dict.fromkeys(known))}
    ends = np.array([number.setdefault(vertex, len(number)) for vertex in endpoints], np.int64)
    return list(number), ends


def draft_from_edges(edges: Iterable[Sequence[Any]]) -> Draft:
    rows = list(edges)
    for position, row in enumerate(rows):
        if isinstance(row, str) or not hasattr(row, "__len__") or not 2 <= len(row) <= 4:
            raise InputError(f"edge {position}: expected (u, v, cost), not {row!r}")
    vertices, ends = number_vertices(vertex for row in rows for vertex in row[:2])
    return Draft(
        vertices,
        ends,
        [row[2] if len(row) > 2 else 1 for row in rows],
        required=required_flags((row[3] if len(row) > 3 else 1 for row in rows), "edge {}".format),
    )


def draft_from_networkx(graph: nx.Graph, weight: str | None) -> Draft:
    if graph.is_directed():
        raise InputError("the graph is directed and the problem is not; use graph.to_undirected()")
    edges = list(graph.edges(data=True))
    vertices, ends = number_vertices((vertex for edge in edges for vertex in edge[:2]), graph)
    attributes = list(dict.fromkeys(key for *_, data in edges for key in data))

    def place(edge: int) -> str:
        return f"edge {edges[edge][0]!r} - {edges[edge][1]!r}"

    notes = []
    if weight is None:
        usual = [name for name in COST_NAMES if name in attributes]
        if len(usual) > 1:
            raise InputError(f"the cost could be any of {usual}; choose one with weight=")
        weight = usual[0] if usual else None
        notes.append(f"costs are the attribute {weight!r}" if usual else "no costs: each edge is 1")
    for edge, (*_, data) in enumerate(edges):
        if weight is not None and weight not in data:
            raise InputError(f"{place(edge)} has no attribute {weight!r}; edges have {attributes}")

    named = "name" in attributes
    return Draft(
        vertices,
        ends,
        [1 if weight is None else data[weight] for *_, data in edges],
        place,
        required=required_flags((data.get("required") for *_, data in edges), place),
        notes=notes,
        streets=[str(data.get("name", "")) for *_, data in edges] if named else None,
        coordinates=_node_positions(graph),
        geographic="4326" in str(graph.graph.get("crs", "")),
    )


def required_flags(marks: Iterable[Any], place: Callable[[int], str]) -> Flags:
    """Read `required` marks, which files often hold as text. An unmarked edge is required."""
    texts = [str(mark).strip().lower() for mark in marks]
    for edge, text in enumerate(texts):
        if text not in _MARKS:
            raise InputError(f"{place(edge)}: 'required' should be 1 or 0, not {text[:40]!r}")
    return np.array([_MARKS[text] for text in texts], np.bool_)


def _node_positions(graph: nx.Graph) -> Floats | None:
    try:
        rows = [
            data["pos"] if "pos" in data else (data["x"], data["y"])
            for data in graph.nodes.values()
        ]
        positions = np.array(rows, np.float64)
    except (KeyError, TypeError, ValueError):
        return None
    return positions if positions.shape[1:] == (2,) else None


def _suggest(wanted: str, names: list[str]) -> str:
    by_folded = {name.casefold(): name for name in names[:50_000]}  # difflib is slow past this
    close = difflib.get_close_matches(wanted.casefold(), by_folded, n=3)
    if close:
        return "did you mean " + " or ".join(repr(by_folded[name]) for name in close) + "?"
    return "vertices include " + ", ".join(map(repr, names[:5]))
