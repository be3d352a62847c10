"""The commands `solve` and `bounds`."""

import re
from collections.abc import Callable
from typing import Annotated

import typer

from ccpp_tools.cli import terminal
from ccpp_tools.cli.flags import NO_VALUE, PANELS, Flags, Given, Graphs, Json, own_flag
from ccpp_tools.core.stop import Stop
from ccpp_tools.errors import InputError
from ccpp_tools.options import (
    BoundsOptions,
    OutputOptions,
    ProblemOptions,
    ReadOptions,
    SearchOptions,
    SweepOptions,
)

_VEHICLES = "The size of the fleet, or sizes to compare, as in 1-8."
_OUTPUTS = (
    "Write .html, .txt, .json, .csv, .geojson, .gpkg, .gpx, .png or .svg. Repeatable. "
    "{name} stands for the graph's name and {vehicles} for the fleet's size; "
    "{vehicle} gives each vehicle a file."
)
_CERTIFICATE = (
    "Write a proof of the lower bound, which verify can check. "
    "Its path takes {name} and {vehicles} too."
)


def _command(
    name: str, about: str, settings: type[SearchOptions], without: tuple[str, ...] = ()
) -> Callable[..., None]:
    """The two commands differ only in their search."""

    def command(
        context: typer.Context,
        graphs: Graphs,
        *,
        json: Json = False,
        verbose: Annotated[
            bool, own_flag("Print a line for each stage as it ends.", NO_VALUE, "--verbose", "-v")
        ] = False,
        output: Annotated[list[str] | None, own_flag(_OUTPUTS, "FILE", "--output", "-o")] = None,
        certificate: Annotated[str | None, own_flag(_CERTIFICATE, "FILE")] = None,
        writing: Annotated[Given, Flags(OutputOptions)],
        reading: Annotated[Given, Flags(ReadOptions, without=["vehicles"])],
        vehicles: Annotated[
            str | None, own_flag(_VEHICLES, "K", panel=PANELS[ProblemOptions])
        ] = None,
        search: Annotated[Given, Flags(SearchOptions, without)],
        start: Annotated[
            str | None,
            own_flag("A saved route to improve on.", "ROUTE", panel=PANELS[SearchOptions]),
        ] = None,
        sweep: Annotated[Given, Flags(SweepOptions)],
    ) -> None:
        from ccpp_tools.cli.report import Report
        from ccpp_tools.sweeps.batch import Batch

        batch = Batch(
            graphs=graphs,
            reading=reading,
            search=settings(**search),
            sweep=SweepOptions(**sweep),
            sizes=[] if vehicles is None else _fleet_sizes(vehicles),
            is_range=bool(re.search(r"\d\D+\d", vehicles or "")),
            start=start,
            outputs=output or (),
            certificate=certificate,
            writing=OutputOptions(**writing),
            began=context.obj,
            logging=terminal.showing_stages if verbose else None,
        )
        stop = Stop()
        report = Report(graphs, batch.is_range, json, stop, has_outputs=bool(output))
        with stop.catching_ctrl_c(), batch.run(report, stop) as outcomes:
            report.begin()
            for graph, result in outcomes:
                report.show(graph, result)
        if stop.is_requested:
            raise typer.Exit(terminal.INTERRUPTED)
        if report.has_failed:
            raise typer.Exit(terminal.BAD_INPUT)

    command.__name__, command.__doc__ = name, about
    return command


solve = _command(
    "solve", "Find the best route, and prove it optimal if time allows.", SearchOptions
)
bounds = _command(
    "bounds",
    "Give a good route, a proved lower bound and their gap, quickly.",
    BoundsOptions,
    without=("method", "alpha", "beta"),
)


def _fleet_sizes(text: str) -> list[int]:
    """
    >>> _fleet_sizes("3"), _fleet_sizes("1-3,10")
    ([3], [1, 2, 3, 10])
    """
    from ccpp_tools.sweeps.fleets import MAX_SIZES, checked_sizes

    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(-?\d{1,9})\s*(?:(?:-|:|\.\.)\s*(\d{1,9})\s*)?", part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(
                f"--vehicles takes a number, a rising range such as 1-8, or a list such as 2,5,10; "
                f"got {text!r}"
            )
        if int(match[1]) < 1:
            raise InputError(f"--vehicles must be at least 1, not {match[1]}")
        sizes += range(int(match[1]), int(match[2] or match[1]) + 1)[: MAX_SIZES + 1]
    return checked_sizes(sizes)
