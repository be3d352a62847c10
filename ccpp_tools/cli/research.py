"""The commands `generate` and `conjecture`."""

import re
import sys
from json import dumps
from typing import Annotated

import typer

import ccpp_tools as ccpp
from ccpp_tools.cli.parameters import Json, option
from ccpp_tools.cli.terminal import FAILED_CHECK, announce_compiling, note, say
from ccpp_tools.errors import InputError
from ccpp_tools.io.writing.files import check_writable, write_atomically

_KINDS = (
    "line, circle, tree or streets with EDGES; strip SQUARES; grid K L; complete VERTICES; "
    "random VERTICES EDGES"
)
_ROW = "{:>3} {:>3} {:>13} {:>13}  {:<8} {:>7}"


def generate(
    kind: Annotated[str, typer.Argument(help=f"{_KINDS}.", metavar="KIND")],
    sizes: Annotated[list[int] | None, typer.Argument(help="As listed.", metavar="SIZE...")] = None,
    seed: Annotated[int, option("The same seed gives the same graph.", "N")] = 0,
    costs: Annotated[str | None, option("A range such as 1-100, or one cost.", "A-B")] = None,
    output: Annotated[
        str | None, option("Write to a file, not to standard output.", "FILE", "--output", "-o")
    ] = None,
) -> None:
    """Make a graph, as CSV. Its depot is vertex 0."""
    from ccpp_tools.io.writing.tables import graph_csv

    span = None
    if costs is not None:
        if not (match := re.fullmatch(r"(\d{1,20})(?:(?:-|:|,|\.\.)(\d{1,20}))?", costs)):
            raise InputError(f"--costs takes whole numbers such as 1-100, not {costs!r}")
        span = int(match[1]), int(match[2] or match[1])
    if output is not None:
        check_writable(output, (".csv", ".txt", ".edges"))
    text = graph_csv(ccpp.generate(kind, *sizes or (), seed=seed, costs=span))
    if output is None:
        sys.stdout.write(text)
        sys.stdout.flush()
    else:
        write_atomically(output, text)


def conjecture(
    max_k: Annotated[int, option("The most squares on the short side.", "K")] = 8,
    max_l: Annotated[int, option("The most squares on the long side.", "L")] = 8,
    time_limit: Annotated[float, option("Seconds for each size.", "S")] = 60,
    json: Json = False,
) -> None:
    """Check the closed form for k×l unit grids against an exact search."""
    from ccpp_tools.conjecture import check_grids
    from ccpp_tools.dispatch.warm_up import compile_kernels

    checks = check_grids(max_k, max_l, time_limit=time_limit)
    compile_kernels(announce_compiling)
    if not json:
        say(_ROW.format("k", "l", "conjectured", "optimum", "status", "seconds"))
    refuted = False
    for check in checks:
        row = {name: getattr(check, name) for name in ("k", "l", "conjectured", "optimum")}
        row |= {"status": check.verdict, "seconds": round(check.seconds, 3)}
        if json:
            say(dumps(row | {"lower_bound": check.lower_bound}))
        else:
            row |= {"optimum": check.optimum or f">= {check.lower_bound}"}
            say(_ROW.format(*(row | {"seconds": f"{check.seconds:.2f}"}).values()))
        if check.verdict == "refuted":
            refuted = True
            if check.route is not None:
                _save_counterexample(check.k, check.l, check.route, check.seconds)
    raise typer.Exit(FAILED_CHECK if refuted else 0)


def _save_counterexample(k: int, l: int, found: "ccpp.Route", seconds: float) -> None:
    from ccpp_tools.exact.equal_cost import METHOD

    grid = ccpp.generate("grid", k, l)
    route, path = ccpp.Route.replay(grid, found.arcs), f"counterexample-{k}x{l}.json"
    graph_class = ccpp.classify(grid).graph_class
    ccpp.save(
        ccpp.Result("optimal", route, route.units, METHOD, METHOD, graph_class, seconds), path
    )
    note([f"wrote {path}, a route on the graph of: ccpp-tools generate grid {k} {l}"])
