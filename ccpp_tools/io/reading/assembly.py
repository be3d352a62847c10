"""Turn the records of any format into a draft."""

from __future__ import annotations

import ast
from itertools import chain
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.errors import InputError
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.draft import Draft, number_vertices, required_flags
from ccpp_tools.io.reading.geometry import add_edge_geometry, locate, on_the_globe
from ccpp_tools.io.reading.opposites import looks_directed, merge_note, pair_opposites
from ccpp_tools.io.reading.records import Records
from ccpp_tools.io.reading.source import Source
from ccpp_tools.io.reading.weights import choose_costs


def assemble(source: Source, records: Records, weight: str | None, directed: bool) -> Draft:
    """`directed` makes every record an arc, whatever the format says."""
    if not records.sources:
        raise source.error("the graph has no edges")
    endpoints = chain.from_iterable(zip(records.sources, records.targets, strict=True))
    vertices, ends = number_vertices(endpoints, records.vertices)
    for names in (records.sources, records.targets):
        if "" in names:
            raise InputError(f"{records.place(names.index(''))}: an end of the edge is missing")
    costs = choose_costs(source, records, weight)
    add_edge_geometry(records)
    coordinates, shapes = locate(records, vertices, ends)

    is_arc = np.broadcast_to(directed or records.directed, len(costs))
    first = pair_opposites(ends, costs, is_arc)
    if is_arc.any():
        source.notes.append(merge_note(first, is_arc))
    elif looks_directed(ends):
        source.notes.append(
            "most edges are listed in both directions, and each listing is served; "
            "--directed makes one edge of each such pair"
        )
    edges = np.flatnonzero(first == np.arange(len(first)))
    kept = edges.tolist()
    required = np.zeros(len(costs), np.bool_)
    required[first[_required(records)]] = True
    street = columns.find(records.attributes, *columns.STREET_NAMES)
    return Draft(
        vertices,
        ends.reshape(-1, 2)[edges].ravel(),
        [costs[record] for record in kept],
        lambda edge: records.place(kept[edge]),
        required=required[edges],
        depot=records.depot,
        edge_ids=edges,
        name=source.name,
        notes=source.notes,
        streets=[_street(records.attributes[street][r]) for r in kept] if street else None,
        coordinates=coordinates,
        shapes=shapes and [shapes[record] for record in kept],
        geographic=records.geographic and coordinates is not None and on_the_globe(coordinates),
    )


def _required(records: Records) -> Flags:
    name = columns.find(records.attributes, "required")
    if name is None:
        return np.ones(len(records.sources), np.bool_)
    return required_flags(records.attributes[name], records.place)


def _street(name: Any) -> str:
    """OSMnx writes the names of merged ways as the text of a list."""
    if isinstance(name, str) and name.startswith(("['", '["')) and len(name) < 1000:
        try:
            name = ast.literal_eval(name)
        except (SyntaxError, ValueError, TypeError, RecursionError):
            return name
    return (
        " / ".join(map(str, name)) if isinstance(name, list) else "" if name is None else str(name)
    )
