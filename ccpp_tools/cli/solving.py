"""The commands `solve` and `bounds`."""

from enum import StrEnum
from typing import Annotated, get_args

import typer

from ccpp_tools.cli.parameters import Graphs, Json, option
from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.searching import Searching
from ccpp_tools.cli.spreading import Spreading
from ccpp_tools.dispatch.options import DEFAULT_TIME_LIMIT, Method, Options

MethodChoice = StrEnum("MethodChoice", get_args(Method))  # type: ignore[misc]


def solve(
    context: typer.Context,
    graphs: Graphs,
    *,
    time_limit: Annotated[
        float | None, option(f"Seconds for each graph; {DEFAULT_TIME_LIMIT:g} by default.", "S")
    ] = None,
    json: Json = False,
    reading: Reading,
    method: Annotated[
        MethodChoice, option(f"One of {', '.join(get_args(Method))}.", "NAME", panel="Search")
    ] = MethodChoice("auto"),  # noqa: B008
    alpha: Annotated[
        int | None, option("Edges that enumeration plans.", "A", panel="Search")
    ] = None,
    beta: Annotated[
        int | None, option("Edges that it keeps of those.", "B", panel="Search")
    ] = None,
    searching: Searching,
    spreading: Spreading,
) -> None:
    """Find the best route, and prove it optimal if time allows."""
    from ccpp_tools.cli import batch

    options = Options(time_limit, method.value, alpha, beta)
    jobs = batch.plan(graphs, reading, options, searching, spreading, context.obj)
    batch.carry_out(jobs, spreading, json)


def bounds(
    context: typer.Context,
    graphs: Graphs,
    *,
    time_limit: Annotated[
        float | None, option("Seconds for each graph; 2 to 10 by default, by its size.", "S")
    ] = None,
    json: Json = False,
    reading: Reading,
    searching: Searching,
    spreading: Spreading,
) -> None:
    """Give a good route, a proved lower bound and their gap, quickly."""
    from ccpp_tools.cli import batch

    options = Options(time_limit, proves=False)
    jobs = batch.plan(graphs, reading, options, searching, spreading, context.obj)
    batch.carry_out(jobs, spreading, json)
