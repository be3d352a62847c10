"""The table of a data frame. No library of data frames is imported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ccpp_tools.io.formats.table import table_records
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.cells import Table
from ccpp_tools.io.reading.maps.features import Features, map_records
from ccpp_tools.io.reading.maps.shapes import lines_in, parse_cells
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, is_blank
from ccpp_tools.io.reading.source import Source


def frame_records(source: Source, frame: Any, options: Options) -> Records:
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
        source.read_anew = True
        return map_records(
            source, Features(len(rows), lines, attributes, "row {}".format, crs), options
        )
    header = None if names == list(range(len(names))) else list(map(str, names))
    table = Table(header, list(range(len(rows))), rows, len(names), "")
    return table_records(source, table, options, "row {}".format)


def _columns(source: Source, frame: Any) -> tuple[list[Any], list[list[Any]]]:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):  # pandas, whose names may repeat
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
    return names, [column_cells(frame[name]) for name in names]


def column_cells(column: Any) -> list[Any]:
    """Python's own values, with None for every kind of missing one."""
    ways = (getattr(column, name, None) for name in ("to_pylist", "to_list", "tolist"))
    values = next(filter(None, ways), lambda: list(column))()
    missing = column.isna().tolist() if hasattr(column, "isna") else map(is_blank, values)
    return [None if absent else value for value, absent in zip(values, missing, strict=True)]
