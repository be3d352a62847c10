"""The options of a search."""

import functools
from dataclasses import dataclass
from typing import Annotated

from ccpp_tools.cli.parameters import FLAG, option
from ccpp_tools.dispatch.options import DEFAULT_MEMORY_LIMIT

_search = functools.partial(option, panel="Search")
_Text = str | None


@dataclass(frozen=True)
class Searching:
    """What `solve` and `bounds` have in common."""

    seed: Annotated[int, _search("The seed of the annealing.", "N")] = 0
    iterations: Annotated[
        int | None, _search("Annealing moves in place of a clock, for a repeatable route.", "N")
    ] = None
    start: Annotated[_Text, _search("A saved route to improve on.", "ROUTE")] = None
    threads: Annotated[int | None, _search("Threads for each graph; 2 by default.", "N")] = None
    jobs: Annotated[int, _search("Graphs to run at once, in processes.", "N")] = 1
    memory_limit: Annotated[int, _search("Megabytes for each graph.", "MB")] = DEFAULT_MEMORY_LIMIT
    verbose: Annotated[
        bool, option("Print a line for each stage as it ends.", FLAG, "--verbose", "-v")
    ] = False
    output: Annotated[
        list[str] | None,
        option(
            "Write .json, .csv, .geojson, .gpx, .png or .svg. Repeatable. "
            "{name} stands for the graph's name.",
            "FILE",
            "--output",
            "-o",
        ),
    ] = None
