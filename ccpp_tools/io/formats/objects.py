"""A program's own data: rows, data frames and networkx graphs. Neither library is imported."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.delimited import RawTable
from ccpp_tools.io.formats.graphs import Edge, graph_table
from ccpp_tools.io.formats.tables import edge_table
from ccpp_tools.io.geo.lines import lines_in, parse_cells
from ccpp_tools.io.geo.topology import Features, map_table
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.edge_table import EdgeTable, by_attribute
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import column_cells
from ccpp_tools.options import ReadOptions

if TYPE_CHECKING:
    import networkx as nx

# A program's graph carries many numbers, so only these are taken for its costs unasked.
_NETWORKX_COSTS = ("weight", "length", "cost", "distance", "dist", "time")


def frame_table(source: Source, frame: Any, options: ReadOptions) -> EdgeTable:
    names, cells = _columns(source, frame)
    if len({len(column) for column in cells}) > 1:
        raise source.error("the columns differ in length")
    rows = list(zip(*cells, strict=True))
    if not rows:
        raise source.error("the graph has no edges")
    shapes = getattr(frame, "active_geometry_name", None)
    if shapes in names:  # a GeoDataFrame, which is read as the file that it would be saved as
        attributes: dict[str, Sequence[Any]] = dict(zip(map(str, names), cells, strict=True))
        lines = lines_in(parse_cells(attributes.pop(str(shapes)))[0], "row {}".format)
        crs = frame.crs and frame.crs.to_string()
        return map_table(
            source, Features(len(rows), lines, attributes, "row {}".format, crs), options
        )
    header = None if names == list(range(len(names))) else list(map(str, names))
    raw = RawTable(header, list(range(len(rows))), rows, len(names), "")
    return edge_table(source, raw, options, "row {}".format)


def _columns(source: Source, frame: Any) -> tuple[list[Any], list[list[Any]]]:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):  # pandas, whose names may repeat
        source.check_rows(len(frame))
        levels = [name for name in frame.index.names if name and name not in frame.columns]
        if columns.end_pairs(map(str, levels)):  # OSMnx keeps the ends in the index
            frame = frame.reset_index(levels)
        return list(frame.columns), [column_cells(column) for _, column in frame.items()]
    if isinstance(frame, Mapping):
        names = list(frame)
    else:
        names = list(getattr(frame, "column_names", None) or getattr(frame, "columns", ()))
    if not names or not all(hasattr(frame[name], "__len__") for name in names):
        kind = type(frame).__name__
        raise source.error(f"expected a data frame or a dictionary of columns, not this {kind}")
    source.check_rows(len(frame[names[0]]))
    return names, [column_cells(frame[name]) for name in names]


def rows_table(source: Source, edges: Iterable[Any], options: ReadOptions) -> EdgeTable:
    rows = list(islice(edges, 2 * MAX_EDGES + 1))
    source.check_rows(len(rows))
    if rows and all(isinstance(row, Mapping) for row in rows):
        return frame_table(source, by_attribute(rows), options)
    for position, row in enumerate(rows):
        if isinstance(row, str | Mapping) or not hasattr(row, "__len__") or not 2 <= len(row) <= 4:
            raise InputError(f"edge {position}: expected (u, v, cost), not {row!r}")
    sources, targets = ([row[end] for row in rows] for end in (0, 1))
    table = EdgeTable(sources, targets, {}, "edge {}".format, any_names=True)
    if any(map(_is_named, rows)):
        table.attributes = by_attribute([row[2] if _is_named(row) else {} for row in rows])
    else:
        table.cost = "cost"
        for index, name in ((2, "cost"), (3, "required")):
            table.attributes[name] = [row[index] if len(row) > index else 1 for row in rows]
    return table


def networkx_table(source: Source, graph: nx.Graph, options: ReadOptions) -> EdgeTable:
    source.check_rows(graph.number_of_edges())
    edges: list[Edge] = list(graph.edges(data=True))
    about = {name: graph.graph.get(name) for name in ("crs", "created_with", "attribution")}
    table = graph_table(source, graph.nodes, edges, about, graph.is_directed())
    table.cost_names, table.any_names = _NETWORKX_COSTS, True
    return table


def _is_named(row: Sequence[Any]) -> bool:
    return len(row) == 3 and isinstance(row[2], Mapping)
