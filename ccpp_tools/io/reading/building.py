"""Check a draft and pose the problem on it. Every instance is made here."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.instance import Instance
from ccpp_tools.io.reading.depot import find_depot
from ccpp_tools.io.reading.draft import MAX_EDGES, Draft
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.reach import Parts
from ccpp_tools.io.reading.scaling import scale_priorities, scale_times


def build(cls: type[Instance], draft: Draft, depot: Hashable | None, options: Options) -> Instance:
    count = len(draft.costs)
    if not count:
        raise draft.error("the graph has no edges")
    if count > MAX_EDGES:
        raise draft.error(f"the graph has {count:,} edges; the limit is {MAX_EDGES:,}")
    required, required_notes = _required_edges(draft, options.required_only)
    parts = Parts.of(draft, required)
    start, origin, depot_notes = find_depot(draft, depot, parts, options)
    times = scale_times(draft, required, options)
    edges, reach_notes = parts.reachable_edges(start, options.reachable_only)
    weights = scale_priorities(draft, edges, required, times, options)

    ends = draft.ends.reshape(-1, 2)[edges].ravel()
    used = np.zeros(len(draft.vertices), np.bool_)
    used[ends] = True
    number = np.cumsum(used) - 1
    notes = (draft.notes, depot_notes, times.notes, weights.notes, required_notes, reach_notes)
    return cls(
        vertices=_select(draft.vertices, np.flatnonzero(used)),
        ends=number[ends],
        costs=times.costs[edges],
        decimals=times.decimals,
        required=required[edges],
        start=None if start is None else int(number[start]),
        return_to_depot=options.return_to_depot,
        edge_ids=edges if draft.edge_ids is None else draft.edge_ids[edges],
        name=draft.name,
        depot_origin=origin,
        notes=tuple(note for group in notes for note in group),
        streets=None if draft.streets is None else _select(draft.streets, edges),
        coordinates=None if draft.coordinates is None else draft.coordinates[used],
        shapes=None if draft.shapes is None else _select(draft.shapes, edges),
        geographic=draft.geographic,
        options=options.saved(draft.read_anew),
        crossing=None if times.crossing is None else times.crossing[edges].ravel(),
        service=None if times.service is None else times.service[edges].ravel(),
        both_ways=options.both_ways,
        u_turn=times.u_turn,
        vehicles=options.vehicles,
        priorities=weights.priorities,
        return_weight=weights.return_weight,
        priority_unit=weights.unit,
        classes=None if draft.classes is None else _select(draft.classes, edges),
        crs=draft.crs,
        metres=None if draft.metres is None else draft.metres[edges],
        in_seconds=draft.in_seconds,
    )


def _required_edges(draft: Draft, required_only: bool) -> tuple[Flags, list[str]]:
    """Return the edges that add a term, and a note if the user may expect others."""
    chosen = np.ones(len(draft.costs), np.bool_) if draft.chosen is None else draft.chosen
    marked = chosen if draft.required is None else chosen & np.asarray(draft.required, np.bool_)
    optional = int((chosen & ~marked).sum())
    if not required_only:
        note = (
            f"{optional:,} of {chosen.sum():,} edges are marked as not required, but every "
            "edge is served; --required-only makes them optional"
        )
        return chosen, [note] if optional else []
    if not marked.any():
        raise draft.error("no edge is marked as required; drop --required-only to serve all")
    return marked, ["no edge is marked as optional, so all are served"] * bool(marked.all())


def _select(items: Sequence[Any], positions: Ints) -> tuple[Any, ...]:
    if len(positions) == len(items):
        return tuple(items)
    return tuple(items[position] for position in positions.tolist())
