"""The ways in. Each makes a table of edges, and `from_records` does the rest for all of them."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ccpp_tools.core.costs import COST_ROOM
from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.assembly import assemble
from ccpp_tools.io.reading.building import build
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.graphs import Edge, graph_records
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, by_attribute
from ccpp_tools.io.reading.source import Source

if TYPE_CHECKING:
    import networkx as nx

_Keywords = dict[str, Any]
# A program's graph carries many numbers, so only these are taken for its costs unasked.
_NETWORKX_COSTS = ("weight", "length", "cost", "distance", "dist", "time")
_DRAFT_KEYWORDS = {
    *("reachable_only", "required_only", "return_to_depot"),
    *("both_ways", "service_factor", "return_weight", "u_turn", "vehicles"),
}


def from_records(
    cls: type[Instance], source: Source, records: Records, depot: Hashable | None, options: Options
) -> Instance:
    if options.nodes is not None:
        from ccpp_tools.io.reading.node_file import add_node_file

        source.notes += add_node_file(Source.open(options.nodes, options.encoding), records)
    return build(cls, assemble(source, records, options), depot, options)


def from_draft(
    cls: type[Instance], draft: Draft, depot: Hashable | None, keywords: _Keywords
) -> Instance:
    if others := sorted(keywords.keys() - _DRAFT_KEYWORDS):
        raise TypeError(f"a draft has no columns, so from_draft does not take {others[0]}")
    return build(cls, draft, depot, Options(**keywords))


def from_frame(
    cls: type[Instance], frame: Any, depot: Hashable | None, keywords: _Keywords
) -> Instance:
    from ccpp_tools.io.reading.frames import frame_records

    source, options = Source(), Options(**keywords)
    return from_records(cls, source, frame_records(source, frame, options), depot, options)


def from_rows(
    cls: type[Instance], edges: Iterable[Any], depot: Hashable | None, keywords: _Keywords
) -> Instance:
    rows = list(edges)
    if rows and all(isinstance(row, Mapping) for row in rows):
        return from_frame(cls, by_attribute(rows), depot, keywords)
    for position, row in enumerate(rows):
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or not 2 <= len(row) <= 4:
            raise InputError(f"edge {position}: expected (u, v, cost), not {row!r}")
    sources, targets = ([row[end] for row in rows] for end in (0, 1))
    records = Records(sources, targets, {}, "edge {}".format, any_names=True)
    if any(map(_is_named, rows)):
        records.attributes = by_attribute([row[2] if _is_named(row) else {} for row in rows])
    else:
        records.cost = "cost"
        for index, name in ((2, "cost"), (3, "required")):
            records.attributes[name] = [row[index] if len(row) > index else 1 for row in rows]
    return from_records(cls, Source(), records, depot, Options(**keywords))


def from_graph(
    cls: type[Instance], graph: nx.Graph, depot: Hashable | None, keywords: _Keywords
) -> Instance:
    source, options = Source(), Options(**keywords)
    edges: list[Edge] = list(graph.edges(data=True))
    if options.one_way and not graph.is_directed():
        edges = _oriented(source, edges)
    about = {"crs": graph.graph.get("crs")}
    records = graph_records(source, graph.nodes, edges, about, graph.is_directed())
    records.cost_names, records.any_names = _NETWORKX_COSTS, True
    instance = from_records(cls, source, records, depot, options)
    saved = {name: value for name, value in instance.options.items() if name != "weight"}
    return dataclasses.replace(instance, options=saved)


def with_vehicles(instance: Instance, vehicles: int) -> Instance:
    fleet = Options(vehicles=vehicles)
    arcs = int(instance.roads.crossing.clip(0).sum())
    if fleet.vehicles > 1 and (instance.task_count + 1) * arcs >= COST_ROOM:
        raise InputError("these costs need a coarser scale for a fleet; read them with vehicles=K")
    others = {name: value for name, value in instance.options.items() if name != "vehicles"}
    options = others | fleet.saved(read_anew=False)
    return dataclasses.replace(instance, vehicles=fleet.vehicles, options=options)


def _is_named(row: Sequence[Any]) -> bool:
    return len(row) == 3 and isinstance(row[2], Mapping)


def _oriented(source: Source, edges: list[Edge]) -> list[Edge]:
    """An undirected graph forgets which end came first. OSMnx keeps that in `from` and `to`."""
    if all((data.get("from"), data.get("to")) in ((u, v), (v, u)) for u, v, data in edges):
        return [(data["from"], data["to"], data) for *_, data in edges]
    source.notes.append(
        "the graph is undirected, so each edge runs as graph.edges lists it, which may not be "
        "as it was added; a DiGraph, or the attributes 'from' and 'to', keep the order of the ends"
    )
    return edges
