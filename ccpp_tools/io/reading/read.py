"""`read`: any graph file in, an instance out."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.formats.detection import LAYERED, PARSERS, TABLES, detect_format, parse
from ccpp_tools.io.reading.doors import from_records
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.source import FilePath, Source


def read(
    path: FilePath,
    depot: Hashable | None = None,
    *,
    format: str | None = None,
    weight: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    nodes: FilePath | None = None,
    encoding: str | None = None,
    directed: bool = False,
    reachable_only: bool = False,
    required_only: bool = False,
    return_to_depot: bool = False,
    one_way: bool = False,
    direction: str | None = None,
    both_ways: bool = False,
    service: str | None = None,
    service_factor: float | None = None,
    priority: str | None = None,
    return_weight: float | None = None,
    u_turn: float = 0,
    vehicles: int = 1,
    keep_all: bool = False,
    layer: str | None = None,
    network: str | None = None,
    serve: str | None = None,
    within: Any = None,
    snap: float | None = None,
    speed: float | None = None,
) -> Instance:
    """Read a graph file, or standard input for "-". The instance's `notes` say what was assumed.

    `depot` is a vertex's name, "any", or a position (x, y). `weight` names the cost, and
    `columns` the two ends and perhaps the cost, by name or by number from 1. `nodes` is a table
    of coordinates. `directed` says that a table lists a two-way street once for each direction.

    `one_way` obeys the file's directions, and `direction` names their column. `both_ways` serves
    each open direction. Serving takes the time in the column `service`, or `service_factor`
    times the crossing. `priority` is a column, "length", or a rule such as "highway:primary=10".
    `return_weight` weighs the return to the depot, `u_turn` is the time that turning back takes,
    and `vehicles` is the size of the fleet.

    `layer` names a layer or a sheet. `keep_all` keeps the lines that are no streets, and `network`
    is "drive", "walk", "bike" or "all". `serve` is a rule such as "highway=primary,secondary", and
    `within` a polygon: a file, WKT text, or an object of shapely or GeoPandas. `snap` joins ends
    that are so many metres apart, and `speed`, in km/h, turns lengths into seconds.
    """
    options = Options(**{name: v for name, v in locals().items() if name not in ("path", "depot")})
    if format is not None and format.lower() not in PARSERS:
        raise InputError(f"unknown format {format!r}; use {', '.join(PARSERS)}")
    source = Source.load(path)
    kind = detect_format(source, encoding, format and format.lower())
    if options.columns and kind not in TABLES:
        raise source.error(f"--columns is for tables, and this file is {kind}; try --weight")
    if layer is not None and kind not in LAYERED:
        raise source.error(f"--layer is for files with layers or sheets, and this one is {kind}")
    return from_records(Instance, source, parse(source, kind, options), depot, options)
