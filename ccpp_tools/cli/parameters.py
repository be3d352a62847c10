"""The options that several commands share, each written once."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

import ccpp_tools as ccpp
from ccpp_tools.dispatch.options import DEFAULT_MEMORY_LIMIT
from ccpp_tools.io.formats.detection import PARSERS

FLAG = ""  # the metavar of an option that takes no value


def option(help: str, metavar: str, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


_problem = functools.partial(option, panel="Problem")
_file = functools.partial(option, panel="Reading the file")
_search = functools.partial(option, panel="Search")
_Text = str | None
_GRAPH_HELP = "A graph file, or - for standard input."
Graph = Annotated[str, typer.Argument(help=_GRAPH_HELP, metavar="GRAPH")]
Graphs = Annotated[list[str], typer.Argument(help=_GRAPH_HELP, metavar="GRAPH...")]
Json = Annotated[bool, option("Print JSON, a line for each result.", FLAG, "--json")]


@dataclass(frozen=True)
class Reading:
    """The arguments of `read`."""

    depot: Annotated[
        _Text, _problem("A vertex, a position X,Y, or 'any' for the best start.", "V")
    ] = None
    return_to_depot: Annotated[
        bool, _problem("Count the return as one more term.", FLAG, "--return-to-depot")
    ] = False
    required_only: Annotated[
        bool, _problem("Serve only the edges marked as required.", FLAG, "--required-only")
    ] = False
    reachable_only: Annotated[
        bool, _problem("Leave out what the depot cannot reach.", FLAG, "--reachable-only")
    ] = False
    format: Annotated[_Text, _file(f"One of {', '.join(PARSERS)}.", "NAME")] = None
    weight: Annotated[_Text, _file("The column or attribute of the costs, or 'unit'.", "NAME")] = (
        None
    )
    columns: Annotated[_Text, _file("From, to and cost, by name or number.", "A,B,C")] = None
    nodes: Annotated[_Text, _file("A table of coordinates: id, x, y.", "FILE")] = None
    encoding: Annotated[_Text, _file("Such as cp1250 or shift-jis.", "NAME")] = None
    directed: Annotated[
        bool, _file("Two-way streets are listed once each way.", FLAG, "--directed")
    ] = False

    def read(self, path: str, **defaults: Any) -> "ccpp.Instance":
        """`defaults` stand in for the options that the user left out."""
        from ccpp_tools.io.reading.read import read

        given = {name: v for name, v in vars(self).items() if v is not None and v is not False}
        return read(path, **defaults | given)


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


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in own.items()
        if dataclasses.is_dataclass(parameter.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat(**arguments: Any) -> None:
        for name, group in groups.items():
            arguments[name] = group(**{field: arguments.pop(field) for field in fields[name]})
        command(**arguments)

    parameters = [
        parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (fields[name].values() if name in groups else [own[name]])
    ]
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
