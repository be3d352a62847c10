"""Turn the table of edges into a draft."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns, duties
from ccpp_tools.io.reading.directions import Edges, make_edges
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.geometry import add_edge_geometry, locate, on_the_globe
from ccpp_tools.io.reading.numbers import as_float
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, each_distinct, texts
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import cost_column, numbers_in


def assemble(source: Source, records: Records, options: Options) -> Draft:
    if not records.sources:
        raise source.error("the graph has no edges")
    vertices, ends = _number_vertices(records)
    cost = cost_column(source, records, options)
    add_edge_geometry(records)
    coordinates, shapes = locate(records, vertices, ends)
    edges = make_edges(source, records, ends, cost, options)
    pairs = _Pairs(source, edges)
    marked = duties.required_marks(records)
    street = columns.find(records.attributes, *columns.STREET_NAMES)
    names = street and each_distinct(lambda v: " / ".join(texts(v)), records.attributes[street])
    draft = Draft(
        vertices,
        ends.reshape(-1, 2)[pairs.first].ravel(),
        pairs.take(edges.costs),
        lambda edge: records.place(int(pairs.first[edge])),
        required=marked[pairs.first] | marked[pairs.second],
        depot=records.depot,
        edge_ids=pairs.first,
        name=source.name,
        notes=source.notes,
        streets=pairs.take(names) if names else None,
        coordinates=coordinates,
        shapes=shapes and pairs.take(shapes),
        geographic=records.geographic and coordinates is not None and on_the_globe(coordinates),
        back_costs=edges.back_costs and pairs.take(edges.back_costs),
        is_open=None if edges.is_open is None else edges.is_open[pairs.first],
        read_anew=source.read_anew,
    )
    if options.service is not None:
        _add_service(draft, pairs, *duties.service_times(source, records, options.service, marked))
    if options.priority is not None:
        length = columns.find(records.attributes, "length")
        lengths = numbers_in(records, length, "length") if length else edges.costs
        found = duties.priorities(source, records, options.priority, marked, lengths)
        _add_priorities(draft, pairs, *found)
    source.notes += duties.unused_notes(records, cost, options)
    return draft


class _Pairs:
    """The records of each edge. `second` is the opposite arc, or else the same as `first`."""

    def __init__(self, source: Source, edges: Edges) -> None:
        records = np.arange(len(edges.first))
        is_kept = edges.first == records
        if edges.is_open is not None and (closed := ~edges.is_open.any(axis=1)).any():
            source.notes.append(f"left out {counted(int(closed.sum()), 'edge')} closed both ways")
            is_kept &= ~closed
        last = records.copy()
        np.maximum.at(last, edges.first, records)
        self.first, self.second = records[is_kept], last[is_kept]

    def take(self, values: Sequence[Any], second: bool = False) -> list[Any]:
        return [values[record] for record in (self.second if second else self.first).tolist()]


def _number_vertices(records: Records) -> tuple[list[Hashable], Ints]:
    """Number the names in u0, v0, u1, v1, ... as they first appear, after the listed ones."""
    number = {vertex: index for index, vertex in enumerate(dict.fromkeys(records.vertices))}
    names = chain.from_iterable(zip(records.sources, records.targets, strict=True))
    try:
        ends = np.array([number.setdefault(vertex, len(number)) for vertex in names], np.int64)
    except TypeError as fault:
        raise InputError(f"a vertex must be a name, a number or a tuple: {fault}") from None
    missing = np.isin(ends, [number.get(nothing, -1) for nothing in ("", None)])
    if missing.any() and not records.any_names:
        raise InputError(
            f"{records.place(int(missing.argmax()) // 2)}: an end of the edge is missing"
        )
    return list(number), ends


def _add_service(draft: Draft, pairs: _Pairs, along: list[Any], against: list[Any]) -> None:
    """An optional edge without a service time takes as long as its crossing."""
    own, opposite, back = pairs.take(along), pairs.take(along, second=True), pairs.take(against)
    if draft.is_open is not None:  # the time of a closed direction is often -1
        back = [
            time if used else None for time, used in zip(back, draft.is_open[:, 1], strict=True)
        ]
    there = _first_known(own, opposite, draft.costs)
    back = _first_known(back, opposite, own, draft.back_costs or draft.costs)
    draft.service = there, there if back == there else back


def _first_known(*choices: Sequence[Any]) -> list[Any]:
    return [next(v for v in row if v is not None) for row in zip(*choices, strict=True)]


def _add_priorities(
    draft: Draft, pairs: _Pairs, priorities: Sequence[Any], classes: list[str] | None
) -> None:
    """Two opposite arcs get the higher priority. An optional edge without one gets 1."""
    ranks = np.nan_to_num([as_float(value) for value in priorities], nan=-1)
    higher = np.where(ranks[pairs.second] > ranks[pairs.first], pairs.second, pairs.first).tolist()
    draft.priorities = [1 if priorities[r] is None else priorities[r] for r in higher]
    draft.classes = classes and [classes[record] for record in higher]
