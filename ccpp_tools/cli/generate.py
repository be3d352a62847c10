"""The command `generate`."""

import re
from typing import Annotated

import typer

import ccpp_tools as ccpp
from ccpp_tools.cli.flags import NO_VALUE, own_flag
from ccpp_tools.cli.terminal import write_out
from ccpp_tools.errors import InputError
from ccpp_tools.io.files import check_writable, write_atomically

_KINDS = (
    "line, circle, tree or streets with EDGES; strip SQUARES; grid K L; complete VERTICES; "
    "random VERTICES EDGES; bushy-tree or deep-tree with EDGES; spider, theta or flower with "
    "CHAINS and the EDGES of each; tadpole CIRCLE TAIL"
)


def generate(
    kind: Annotated[str, typer.Argument(help=f"{_KINDS}.", metavar="KIND")],
    sizes: Annotated[list[int] | None, typer.Argument(help="As listed.", metavar="SIZE...")] = None,
    seed: Annotated[int, own_flag("The same seed gives the same graph.", "N")] = 0,
    costs: Annotated[str | None, own_flag("A range such as 1-100, or one cost.", "A-B")] = None,
    one_way: Annotated[bool, own_flag("Make some streets one-way.", NO_VALUE, "--one-way")] = False,
    classes: Annotated[
        bool, own_flag("Give streets a road class and a priority.", NO_VALUE, "--classes")
    ] = False,
    service: Annotated[
        bool, own_flag("Give streets a service time.", NO_VALUE, "--service")
    ] = False,
    output: Annotated[
        str | None, own_flag("Write to a file, not to standard output.", "FILE", "--output", "-o")
    ] = None,
) -> None:
    """Make a graph, as CSV. Its depot is vertex 0."""
    from ccpp_tools.io.write.graph_csv import graph_csv

    span = None
    if costs is not None:
        if not (match := re.fullmatch(r"(\d{1,20})(?:(?:-|:|,|\.\.)(\d{1,20}))?", costs)):
            raise InputError(f"--costs takes whole numbers such as 1-100, not {costs!r}")
        span = int(match[1]), int(match[2] or match[1])
    if output is not None:
        check_writable(output, (".csv", ".txt", ".edges"))
    extras = {"one_way": one_way, "classes": classes, "service": service}
    text = graph_csv(ccpp.generate(kind, *sizes or (), seed=seed, costs=span, **extras))
    if output is None:
        write_out(text)
    else:
        write_atomically(output, text)
