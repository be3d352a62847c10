"""`read`: any graph file in, an instance out."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from ccpp_tools.instance import Instance
from ccpp_tools.io.formats.detection import detect_format
from ccpp_tools.io.formats.parsers import parse
from ccpp_tools.io.formats.size import Extent, check_size
from ccpp_tools.io.problem.fields import fields_of_table
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.options import FilePath, Format, Network, ReadOptions, UTurnPlace, documents


@documents(ReadOptions)
def read(
    path: FilePath,
    depot: Hashable | None = None,
    *,
    format: Format | None = None,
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
    network: Network | None = None,
    serve: str | None = None,
    within: Any = None,
    snap: float | None = None,
    speed: float | None = None,
    legal: bool = False,
    turns: Any = None,
    left_turn: float = 0,
    right_turn: float = 0,
    u_turn_at: UTurnPlace | None = None,
    avoid: Any = None,
    truck: str | Sequence[float] | None = None,
) -> Instance:
    """Read a graph file, and pose a problem on it.

    The format is known by the file's content. The instance's `notes` say what was assumed.

    Parameters
    ----------
    path
        The file, or "-" for standard input. It may be packed with gzip, bzip2 or zip.
    depot
        Where to start: a vertex's name, a position (x, y), or "any" for the best start.
        By default the file's depot, or else its first vertex.
    within
        Serve only inside this polygon: a file, WKT text, or an object of shapely or GeoPandas.
    avoid
        Close the streets that match "column=value,...", or that enter a polygon, as for `within`.
    turns
        A file, or rows of (from, via, to, cost). A cost that is None or negative bans the turn.

    Returns
    -------
    Instance
        The problem, for `classify`, `solve` and `bounds`.

    Raises
    ------
    InputError
        If the file or an option cannot be used, or the depot cannot reach an edge to serve.
    """
    return read_instance(path, ReadOptions.among(locals()))


def read_instance(
    path: FilePath, options: ReadOptions, check: Callable[[Extent], None] = lambda _: None
) -> Instance:
    """`check` may refuse the file before it is loaded."""
    source = SourceFile.load(path, partial(check_size, options=options, check=check))
    with source.explaining_errors():
        kind = detect_format(source, options.encoding, options.format)
        return Instance(**fields_of_table(source, parse(source, kind, options), options, kind))
