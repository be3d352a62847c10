"""Which way the edges of an undirected graph run."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from ccpp_tools.core.arrays import Flags
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.geo.positions import end_positions, is_backwards
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.values import vertex_name


def without_false_arcs(table: EdgeTable) -> EdgeTable:
    """The undirected graph, if this one was made directed from one of OSMnx's.

    Only its undirected graphs have `from` and `to`. Projecting one makes an arc of each edge, in
    either direction, and networkx's `to_directed` makes two.
    """
    if not (np.all(table.directed) and {"osmid", "from", "to"} <= table.attributes.keys()):
        return table
    is_told, is_reversed = _by_attributes(table)
    if not is_told.all():
        return table
    arcs = zip(table.sources, table.targets, is_reversed.tolist(), strict=True)
    balance = Counter[Hashable]()
    for source, target, turned in arcs:
        if turned:
            balance[target, source] -= 1
        elif source != target:
            balance[source, target] += 1
    return replace(table if any(balance.values()) else table.only(~is_reversed), directed=False)


def orient_edges(table: EdgeTable) -> Flags:
    """Turn the undirected edges of a graph to run as their streets do. Return those left unknown.

    Such a graph forgets which end came first. OSMnx keeps that in `from` and `to`, and in shapes.
    """
    is_unknown = ~np.broadcast_to(table.directed, len(table.sources))
    is_turned = np.zeros_like(is_unknown)
    for is_told, is_reversed in (_by_attributes(table), _by_shapes(table)):
        is_turned |= is_unknown & is_told & is_reversed
        is_unknown &= ~is_told
    rows = list(zip(table.sources, table.targets, is_turned.tolist(), strict=True))
    table.sources = [target if turned else source for source, target, turned in rows]
    table.targets = [source if turned else target for source, target, turned in rows]
    return is_unknown & [source != target for source, target, _ in rows]


def _by_attributes(table: EdgeTable) -> tuple[Flags, Flags]:
    """For each record: whether attributes name its ends, and whether in the other order."""
    is_told, is_reversed = np.zeros((2, len(table.sources)), np.bool_)
    for pair in reversed(columns.end_pairs(table.attributes)):
        cells = table.sources, table.targets, *(table.attributes[name] for name in pair)
        for record, row in enumerate(zip(*cells, strict=True)):
            source, target, start, end = map(vertex_name, row)
            if {source, target} == {start, end}:
                is_told[record], is_reversed[record] = True, source != start
    return is_told, is_reversed


def _by_shapes(table: EdgeTable) -> tuple[Flags, Flags]:
    count = len(table.sources)
    if table.shapes is None or not table.positions:
        return np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    known = end_positions(table)
    lines = Lines.of_edges(known, table.shapes)
    tips, known = lines.points[lines.tips], known.reshape(-1, 2, 2)
    is_reversed = is_backwards(tips, known)
    is_drawn = np.array([shape is not None for shape in table.shapes])
    return is_drawn & (is_reversed | is_backwards(tips[:, ::-1], known)), is_reversed
