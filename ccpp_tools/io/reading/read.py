"""`read`: any graph file in, an instance out."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Sequence

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.formats.detection import PARSERS, detect_format, parse
from ccpp_tools.io.reading.assembly import assemble
from ccpp_tools.io.reading.places import add_node_file, nearest_vertex
from ccpp_tools.io.reading.records import Choices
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
) -> Instance:
    """Read a graph file, or standard input for "-". The instance's `notes` say what was assumed.

    `depot` is a vertex's name, "any", or a position (x, y). `weight` names the cost, and
    `columns` the two ends and perhaps the cost, by name or by number from 1. `nodes` is a table
    of coordinates. `directed` says that a table lists a two-way street once for each direction.
    """
    if format is not None and format.lower() not in PARSERS:
        raise InputError(f"unknown format {format!r}; use {', '.join(PARSERS)}")
    picked = _column_list(columns)
    source = Source.open(path, encoding)
    kind = format.lower() if format else detect_format(source)
    if picked and kind not in ("csv", "edges", "geojson"):
        raise source.error(f"--columns is for tables, and this file is {kind}; try --weight")
    choices = Choices(weight or (picked[2] if picked[2:] and kind == "geojson" else None), picked)
    records = parse(source, kind, choices)
    if nodes is not None:
        source.notes += add_node_file(Source.open(nodes, encoding), records)
    draft = assemble(source, records, choices.weight, directed)
    nearest = None if depot is None else nearest_vertex(draft, depot)
    instance = Instance.from_draft(
        draft,
        depot if nearest is None else nearest,
        reachable_only=reachable_only,
        required_only=required_only,
        return_to_depot=return_to_depot,
    )
    asked = {"format": format, "weight": weight, "columns": picked, "encoding": encoding}
    asked_for = {name: value for name, value in {**asked, "directed": directed}.items() if value}
    return dataclasses.replace(
        instance,
        depot_origin=instance.depot_origin if nearest is None else "nearest",
        options={**instance.options, **asked_for},
    )


def _column_list(columns: str | Sequence[str | int] | None) -> list[str]:
    parts = columns.split(",") if isinstance(columns, str) else columns or ()
    names = [str(part).strip() for part in parts]
    if names and (len(names) not in (2, 3) or len(set(names)) < len(names)):
        raise InputError(f"--columns takes FROM,TO or FROM,TO,COST, all different; got {columns!r}")
    return names
