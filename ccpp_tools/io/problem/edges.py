"""Turn the table of edges into a draft: number its vertices, and interpret its columns."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import chain

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.turn_table import read_turn_table
from ccpp_tools.io.geo.osm_tags import ATTRIBUTION, choose_streets, is_from_osm
from ccpp_tools.io.geo.positions import add_edge_geometry, locate
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.problem import doubts, service
from ccpp_tools.io.problem.closures import close_streets
from ccpp_tools.io.problem.directions import RecordPairs, make_edges
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.orientation import orient_edges, without_false_arcs
from ccpp_tools.io.problem.speed import convert_to_seconds, street_metres
from ccpp_tools.io.problem.street_names import street_kinds, street_names
from ccpp_tools.io.table.cost_column import cost_column
from ccpp_tools.io.table.crs import CoordinateSystem
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.units import take_units
from ccpp_tools.options import ReadOptions


def make_draft(source: Source, table: EdgeTable, options: ReadOptions) -> Draft:
    if not table.sources:
        raise source.error("the graph has no edges")
    if not table.is_map:
        table = without_false_arcs(table) if options.one_way else table
        table = _as_network(source, table, options)
        take_units(table, options)
    vertices, ends = _number_vertices(table)
    if not table.is_map and (similar := doubts.similar_names(vertices)):
        source.notes.append(doubts.describe_similar(vertices, similar))
    add_edge_geometry(source, table, options.weight)
    if is_from_osm(Tags(table.attributes, len(table.sources)), table.shapes is not None):
        source.attribution = ATTRIBUTION
    unoriented = None
    if table.is_graph and options.one_way and not (options.directed or np.all(table.directed)):
        unoriented = orient_edges(table)
        vertices, ends = _number_vertices(table)
    cost = cost_column(source, table, options)
    coordinates, shapes = locate(table, vertices, ends)
    edges = make_edges(source, table, ends, cost, options, unoriented)
    pairs = RecordPairs(source, edges)
    names, kinds = street_names(table, bool(source.attribution)), street_kinds(table)
    system = CoordinateSystem() if coordinates is None else table.system
    draft = Draft(
        vertices,
        ends.reshape(-1, 2)[pairs.first].ravel(),
        pairs.take(edges.costs),
        lambda edge: table.place(int(pairs.first[edge])),
        depot=table.depot,
        edge_ids=pairs.first if table.ids is None else table.ids[pairs.first],
        name=source.name,
        notes=source.notes,
        streets=pairs.take(names) if names else None,
        coordinates=coordinates,
        shapes=shapes and pairs.take(shapes),
        geographic=system.geographic,
        crs=system.crs,
        back_costs=edges.back_costs and pairs.take(edges.back_costs),
        is_open=None if edges.is_open is None else edges.is_open[pairs.first],
        keep_all_matters=source.keep_all_matters,
        is_map=table.is_map,
        way_ids=None if table.way_ids is None else table.way_ids[pairs.first],
        map_rules=table.map_rules,
        street_kinds=kinds and pairs.take(kinds),
    )
    if not draft.costs:
        raise source.error("every edge is closed both ways")
    source.notes += doubts.duplicate_notes(draft)
    written_unit = table.units.get(cost or "")
    draft.metres, unit = street_metres(draft, cost, written_unit)
    needed = service.choose_required(source, table, draft, pairs, options)
    close_streets(source, table, draft, pairs, options)
    closed = list(draft.closed)
    needed[pairs.first[closed]] = needed[pairs.second[closed]] = False
    if options.priority is not None:
        lengths = service.record_lengths(table, draft, pairs, edges.costs)
        priorities, classes = service.priorities(source, table, options.priority, needed, lengths)
        service.add_priorities(draft, pairs, priorities, classes)
    if options.speed is not None:
        convert_to_seconds(draft, cost, written_unit, unit, options.speed)
    if options.service is not None:
        along, against = service.service_times(source, table, options.service, needed)
        service.add_service(draft, pairs, along, against)
    if options.turns is not None:
        draft.turn_rows = read_turn_table(source, options.turns, options.encoding)
    source.notes += service.unused_notes(table, cost, options)
    return draft


def _as_network(source: Source, table: EdgeTable, options: ReadOptions) -> EdgeTable:
    """Edges with named ends are streets already, so only `network` leaves any out."""
    if options.snap is not None:
        raise source.error("`snap` joins lines by their shapes, and these edges have named ends")
    if options.network is None:
        return table
    return table.only(choose_streets(source, Tags(table.attributes, len(table.sources)), options))


def _number_vertices(table: EdgeTable) -> tuple[list[Hashable], Ints]:
    """Number the names in u0, v0, u1, v1, ... as they first appear, after the listed ones."""
    number = {vertex: index for index, vertex in enumerate(dict.fromkeys(table.vertices))}
    names = chain.from_iterable(zip(table.sources, table.targets, strict=True))
    try:
        ends = np.array([number.setdefault(vertex, len(number)) for vertex in names], np.int64)
    except TypeError as fault:
        raise InputError(f"a vertex must be a name, a number or a tuple: {fault}") from None
    missing = np.isin(ends, [number.get(nothing, -1) for nothing in ("", None)])
    if missing.any() and not table.any_names:
        raise InputError(
            f"{table.place(int(missing.argmax()) // 2)}: an end of the edge is missing"
        )
    return list(number), ends
