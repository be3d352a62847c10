"""Measure a file as it streams past, so that one that is too large is refused at once."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.io.formats.detection import binary_format, text_format
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.source import Source
from ccpp_tools.options import ReadOptions

# What a file holds once for each edge, in the formats that do not have a line for each.
_MARKS = {
    "graphml": b"<edge ",
    "gml": b"source ",
    "json": b'"source"',
    "geojson": b'"LineString"',
    "kml": b"<LineString",
}
# OpenStreetMap's formats are in neither list: most ways are no streets, so their parser counts.
_WITH_ROWS = "csv", "edges", "carp", "pajek", "dimacs", "tntp", "mtx"
_HEAD = 100_000  # bytes that tell the format
_MEMORY_PER_RECORD, _MEMORY_PER_BYTE, _MEMORY_PER_XML_BYTE = 400, 16, 24  # from measured peaks
_STARTS_A_ROW = np.ones(256, np.bool_)
_STARTS_A_ROW[list(b"\r\n#%")] = False


class Extent(NamedTuple):
    records: int
    memory: int  # about the bytes that reading takes at its peak


def check_size(
    source: Source, chunks: Iterator[bytes], options: ReadOptions, check: Callable[[Extent], None]
) -> None:
    """`chunks` is the unpacked content of a file, or of one file in an archive.

    `check` gets its extent, if the format shows that, and may refuse it too.
    """
    first = next(chunks, b"")
    if binary_format(first):
        return
    is_wide = b"\0" in first[:_HEAD]  # UTF-16 or UTF-32
    head = first[:_HEAD].replace(b"\0", b"").decode(errors="ignore").lstrip("\ufeff")
    kind = options.format or text_format(head.replace("\r", "\n"))
    if kind not in _MARKS and (kind not in _WITH_ROWS or re.match(r"\s*<\?xml", head)):
        return
    limit, count, size = _most_records(kind, head, options), 0, 0
    last = b""  # a row may begin with a chunk
    for chunk in chain([first], chunks):
        text = chunk.replace(b"\0", b"") if is_wide else chunk
        count += text.count(_MARKS[kind]) if kind in _MARKS else _rows_begun(last + text)
        size, last = size + len(text), text[-1:]
        if count > limit:
            raise source.error(
                f"the file lists more than {limit:,} {'edges' if kind in _MARKS else 'rows'}; "
                f"the limit is {MAX_EDGES:,} edges"
            )
    per_byte = _MEMORY_PER_XML_BYTE if kind == "graphml" else _MEMORY_PER_BYTE
    check(Extent(count, _MEMORY_PER_RECORD * count + per_byte * size))


def _most_records(kind: str, head: str, options: ReadOptions) -> int:
    """A file of arcs lists a street twice, and Pajek its vertices too."""
    if kind == "pajek":
        return 3 * MAX_EDGES
    header = re.findall(r"\w+", head.partition("\n")[0])
    may_shrink = options.directed or options.network or columns.are_osmnx_arcs(header)
    return MAX_EDGES if kind in ("csv", "edges") and not may_shrink else 2 * MAX_EDGES


def _rows_begun(text: bytes) -> int:
    """Those after a line end, less blank lines and comments."""
    data = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero((data[:-1] == ord("\n")) | (data[:-1] == ord("\r")))
    return int(_STARTS_A_ROW[data[ends + 1]].sum())
