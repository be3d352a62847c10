"""Pose the problem on a table of edges, or on a draft. This gives the fields of an `Instance`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.io.formats.nodes import add_node_file, add_saved_nodes, nodes_to_save
from ccpp_tools.io.problem.connectivity import Parts
from ccpp_tools.io.problem.depot import find_depot
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.edges import make_draft
from ccpp_tools.io.problem.left_out import left_out_streets
from ccpp_tools.io.problem.scale import scale_priorities, scale_times
from ccpp_tools.io.problem.turn_connectivity import TurnParts
from ccpp_tools.io.problem.turns import draft_turns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.options import ReadOptions


def fields_of_table(
    source: Source, table: EdgeTable, options: ReadOptions, format: str | None = None
) -> dict[str, Any]:
    """`format` is that of the file, if the table comes from one."""
    if table.is_map:
        options = options.for_map()
    if isinstance(options.nodes, dict):
        add_saved_nodes(options.nodes, table)
    elif options.nodes is not None:
        nodes = SourceFile.open(options.nodes, options.encoding)
        source.notes += add_node_file(nodes, table)
        source.paths += nodes.paths
    for area in (options.within, options.avoid):
        if isinstance(area, str | os.PathLike) and os.path.isfile(area):
            source.paths.append(os.path.realpath(area))
    fields = fields_of_draft(make_draft(source, table, options), options, format)
    return fields | {"input_files": tuple(source.paths), "attribution": source.attribution}


def fields_of_draft(
    draft: Draft, options: ReadOptions, format: str | None = None
) -> dict[str, Any]:
    count = len(draft.costs)
    if not count:
        raise draft.error("the graph has no edges")
    if count > MAX_EDGES:
        raise draft.error(f"the graph has {count:,} edges; the limit is {MAX_EDGES:,}")
    chosen, required_notes = _required_edges(draft, options.required_only)
    required = chosen.copy()
    required[list(draft.closed)] = False
    if not required.any():
        raise draft.error("every edge to serve is closed by `avoid` or `truck`")
    turns, parts = draft_turns(draft, options), Parts.of(draft, required)
    turn_parts = turns.bans and TurnParts(draft, turns.bans, required, options.both_ways)
    for_depot = turn_parts.by_vertex(parts) if turn_parts else parts
    start, origin, depot_notes = find_depot(draft, for_depot, options)
    times = scale_times(draft, required, turns, options)
    edges, reach_notes = parts.reachable_edges(start, options.reachable_only)
    reasons = parts.reasons(edges)
    if turn_parts:
        edges, cut_off, turn_notes = turn_parts.drivable(edges, start, options)
        required[list(cut_off)] = False
        reasons, reach_notes = reasons | cut_off, reach_notes + turn_notes
    weights = scale_priorities(draft, edges, required, times, options)

    ends = draft.ends.reshape(-1, 2)[edges].ravel()
    used = np.zeros(len(draft.vertices), np.bool_)
    used[ends] = True
    number = np.cumsum(used) - 1
    notes = (draft.notes, depot_notes, times.notes, weights.notes, required_notes, reach_notes)
    return {
        "vertices": _select(draft.vertices, np.flatnonzero(used)),
        "ends": number[ends],
        "costs": times.costs[edges],
        "decimals": times.decimals,
        "required": required[edges],
        "start": None if start is None else int(number[start]),
        "return_to_depot": options.return_to_depot,
        "edge_ids": edges if draft.edge_ids is None else draft.edge_ids[edges],
        "name": draft.name,
        "depot_origin": origin,
        "notes": tuple(note for group in notes for note in group),
        "streets": None if draft.streets is None else _select(draft.streets, edges),
        "coordinates": None if draft.coordinates is None else draft.coordinates[used],
        "shapes": None if draft.shapes is None else _select(draft.shapes, edges),
        "geographic": draft.geographic,
        "options": _saved_options(draft, options, format),
        "crossing": None if times.crossing is None else times.crossing[edges].ravel(),
        "service": None if times.service is None else times.service[edges].ravel(),
        "both_ways": options.both_ways,
        "u_turn": times.u_turn,
        "vehicles": options.vehicles,
        "priorities": weights.priorities,
        "return_weight": weights.return_weight,
        "priority_unit": weights.unit,
        "classes": None if draft.classes is None else _select(draft.classes, edges),
        "crs": draft.crs,
        "metres": None if draft.metres is None else draft.metres[edges],
        "in_seconds": draft.in_seconds,
        "turns": times.turns and times.turns.on_edges(edges, count),
        "street_kinds": draft.street_kinds and _select(draft.street_kinds, edges),
        "barriers": draft.barriers,
        "left_out": left_out_streets(draft, reasons, chosen, edges),
    }


def _saved_options(draft: Draft, options: ReadOptions, format: str | None) -> dict[str, Any]:
    """What other files gave stands in place of their names, so that `verify` opens none."""
    contents: dict[str, Any] = {
        "within": draft.area,
        "avoid": options.avoid_rule or draft.closed_area,
        "turns": [[*row.vertices, row.cost] for row in draft.turn_rows] or None,
        "nodes": None,
    }
    if options.nodes is not None and (options.left_turn or options.right_turn or draft.closed_area):
        contents["nodes"] = nodes_to_save(draft.vertices, draft.coordinates, draft.geographic)
    return replace(options, **contents).saved(format, draft.keep_all_matters)


def _required_edges(draft: Draft, required_only: bool) -> tuple[Flags, list[str]]:
    """Return the edges that add a term, and a note if the user may expect others."""
    chosen = np.ones(len(draft.costs), np.bool_) if draft.chosen is None else draft.chosen
    required = chosen if draft.required is None else chosen & np.asarray(draft.required, np.bool_)
    optional = int((chosen & ~required).sum())
    if not required_only:
        note = (
            f"{optional:,} of {chosen.sum():,} edges are marked as not required, but every "
            "edge is served; --required-only makes them optional"
        )
        return chosen, [note] if optional else []
    if not required.any():
        raise draft.error("no edge is marked as required; drop `required_only` to serve all")
    return required, ["no edge is marked as optional, so all are served"] if required.all() else []


def _select(items: Sequence[Any], positions: Ints) -> tuple[Any, ...]:
    if len(positions) == len(items):
        return tuple(items)
    return tuple(items[position] for position in positions.tolist())
