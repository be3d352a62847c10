"""Turn the table of edges into a draft."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns, duties
from ccpp_tools.io.reading.directions import Edges, make_edges
from ccpp_tools.io.reading.draft import Draft
from ccpp_tools.io.reading.geometry import add_edge_geometry, locate
from ccpp_tools.io.reading.maps.measuring import convert_to_seconds, street_metres
from ccpp_tools.io.reading.maps.systems import System
from ccpp_tools.io.reading.numbers import as_floats
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, each_distinct, is_blank, texts
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import cost_column, numbers_in, numeric_columns


def assemble(source: Source, records: Records, options: Options) -> Draft:
    if not records.sources:
        raise source.error("the graph has no edges")
    if not records.drawn:
        records = _as_network(source, records, options)
    vertices, ends = _number_vertices(records)
    if not records.drawn:
        source.notes += _twin_notes(vertices)
    add_edge_geometry(source, records, options.weight)
    cost = cost_column(source, records, options)
    coordinates, shapes = locate(records, vertices, ends)
    edges = make_edges(source, records, ends, cost, options)
    pairs = _Pairs(source, edges)
    street = columns.find(records.attributes, *columns.STREET_NAMES)
    names = street and each_distinct(lambda v: " / ".join(texts(v)), records.attributes[street])
    system = System() if coordinates is None else records.system
    draft = Draft(
        vertices,
        ends.reshape(-1, 2)[pairs.first].ravel(),
        pairs.take(edges.costs),
        lambda edge: records.place(int(pairs.first[edge])),
        depot=records.depot,
        edge_ids=pairs.first if records.ids is None else records.ids[pairs.first],
        name=source.name,
        notes=source.notes,
        streets=pairs.take(names) if names else None,
        coordinates=coordinates,
        shapes=shapes and pairs.take(shapes),
        geographic=system.geographic,
        crs=system.crs,
        back_costs=edges.back_costs and pairs.take(edges.back_costs),
        is_open=None if edges.is_open is None else edges.is_open[pairs.first],
        read_anew=source.read_anew,
        may_snap=records.drawn,
    )
    if not draft.costs:
        raise source.error("every edge is closed both ways")
    draft.metres, unit = street_metres(draft, cost)
    needed = _add_required(source, records, draft, pairs, options)
    if options.priority is not None:
        lengths = _lengths(records, draft, pairs, edges)
        _add_priorities(
            draft, pairs, *duties.priorities(source, records, options.priority, needed, lengths)
        )
    if options.speed is not None:
        convert_to_seconds(draft, cost, unit, options.speed)
    if options.service is not None:
        _add_service(draft, pairs, *duties.service_times(source, records, options.service, needed))
    source.notes += duties.unused_notes(records, cost, options)
    return draft


def _as_network(source: Source, records: Records, options: Options) -> Records:
    """Edges with named ends are streets already, so only --network leaves any out."""
    if options.snap is not None:
        raise source.error("--snap joins lines by their shapes, and these edges have named ends")
    if options.network is None:
        return records
    from ccpp_tools.io.reading.maps.tags import choose_streets

    return records.only(choose_streets(source, records.attributes, len(records.sources), options))


def _twin_notes(vertices: list[Hashable]) -> list[str]:
    """Names that differ only in case, blanks or zeros are most likely one place."""
    spelling: dict[str, str] = {}
    twins = []
    for name in vertices:
        if isinstance(name, str):
            key = "".join(name.casefold().split()).removesuffix(".0").lstrip("0")
            if spelling.setdefault(key, name) != name:
                twins.append(f"{spelling[key][:40]!r} and {name[:40]!r}")
    more = f", as are {len(twins) - 3:,} more such pairs" * (len(twins) > 3)
    return [f"{', '.join(twins[:3])} are different vertices{more}"] if twins else []


def _add_required(
    source: Source, records: Records, draft: Draft, pairs: _Pairs, options: Options
) -> Flags:
    """Return the records that must have a service time and a priority."""
    needed = duties.required_marks(records)
    draft.required = needed[pairs.first] | needed[pairs.second]
    if options.serve is None and options.within is None:
        return needed
    draft.chosen = np.ones_like(draft.required)
    if options.serve is not None:
        from ccpp_tools.io.reading.serving import matching_records

        matches = matching_records(source, records, options.serve)
        draft.chosen &= matches[pairs.first] | matches[pairs.second]
    if options.within is not None:
        from ccpp_tools.io.reading.maps.areas import edges_within

        inside, options.within = edges_within(draft, options.within)
        draft.chosen &= inside
    if not draft.chosen.any():
        raise source.error("no edge is left to serve by --serve and --within")
    source.notes.append(
        f"{draft.chosen.sum():,} of {counted(len(draft.chosen), 'edge')} are picked to be served; "
        "the others may be driven"
    )
    needed[pairs.first[~draft.chosen]] = needed[pairs.second[~draft.chosen]] = False
    return needed


def _lengths(records: Records, draft: Draft, pairs: _Pairs, edges: Edges) -> Sequence[Any]:
    """For each record: its 'length', or its metres, or another length, or else its cost."""
    name = columns.find(records.attributes, "length")
    if draft.metres is not None and (name is None or any(map(is_blank, records.attributes[name]))):
        metres = np.zeros(len(records.sources))
        metres[pairs.first] = metres[pairs.second] = draft.metres.round(3)
        return metres.tolist()
    name = name or next(filter(columns.is_length, numeric_columns(records)), None)
    return edges.costs if name is None else numbers_in(records, name, "length")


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
    ranks = np.nan_to_num(as_floats(priorities), nan=-1)
    higher = np.where(ranks[pairs.second] > ranks[pairs.first], pairs.second, pairs.first).tolist()
    draft.priorities = [1 if is_blank(priorities[r]) else priorities[r] for r in higher]
    draft.classes = classes and [classes[record] for record in higher]
