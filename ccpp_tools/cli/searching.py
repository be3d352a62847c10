"""The options of a search."""

import functools
from dataclasses import dataclass
from typing import Annotated

from ccpp_tools.cli.parameters import FLAG, option
from ccpp_tools.cli.spreading import sweep_option
from ccpp_tools.dispatch.options import DEFAULT_MEMORY_LIMIT

_search = functools.partial(option, panel="Search")
_Text = str | None


@dataclass(frozen=True)
class Searching:
    """What `solve` and `bounds` have in common."""

    vehicles: Annotated[
        _Text, option("The fleet's size, or sizes to compare, as in 1-8.", "K", panel="Problem")
    ] = None
    seed: Annotated[int, _search("The seed of the annealing.", "N")] = 0
    iterations: Annotated[
        int | None, _search("Annealing moves in place of a clock, for a repeatable route.", "N")
    ] = None
    start: Annotated[_Text, _search("A saved route to improve on.", "ROUTE")] = None
    threads: Annotated[int | None, _search("Threads for each graph; 2 by default.", "N")] = None
    seeds: Annotated[
        int | None, sweep_option("Workers for each graph, which share their best route.", "N")
    ] = None
    memory_limit: Annotated[int, _search("Megabytes for each graph.", "MB")] = DEFAULT_MEMORY_LIMIT
    verbose: Annotated[
        bool, option("Print a line for each stage as it ends.", FLAG, "--verbose", "-v")
    ] = False
    output: Annotated[
        list[str] | None,
        option(
            "Write .html, .txt, .json, .csv, .geojson, .gpkg, .gpx, .png or .svg. Repeatable. "
            "{name} stands for the graph's name and {vehicles} for the fleet's size; "
            "{vehicle} gives each vehicle a file.",
            "FILE",
            "--output",
            "-o",
        ),
    ] = None
