"""Spot a column of lines. A table that has none loads no more of this package than it must."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ccpp_tools.io.reading import columns

_WKT = re.compile(r"\s*(SRID=\d+\s*;\s*)?((MULTI)?LINESTRING|GEOMETRYCOLLECTION)[ ZM]*\(", re.I)
WKB = re.compile(r"0[01]([0-9a-fA-F]{2}){40,}$")
_JSON = re.compile(r'\s*\{.*"(Multi)?LineString"', re.S)


def shape_column(attributes: Mapping[str, Sequence[Any]]) -> str | None:
    """The column that holds lines, whatever its name."""
    usual = columns.find(attributes, *columns.SHAPE_NAMES)
    for name in attributes if usual is None else (usual, *attributes):
        if any(map(_is_line, attributes[name][: None if name == usual else 20])):
            return name
    return None


def _is_line(cell: Any) -> bool:
    if isinstance(cell, str):
        return bool(_WKT.match(cell) or WKB.match(cell) or _JSON.match(cell))
    return getattr(cell, "geom_type", "").endswith(("LineString", "Collection"))
