"""The options that several commands share, each written once."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

FLAG = ""  # the metavar of an option that takes no value


def option(help: str, metavar: str, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


_GRAPH_HELP = "A graph file, or - for standard input."
Graph = Annotated[str, typer.Argument(help=_GRAPH_HELP, metavar="GRAPH")]
Graphs = Annotated[list[str], typer.Argument(help=_GRAPH_HELP, metavar="GRAPH...")]
Json = Annotated[bool, option("Print JSON, a line for each result.", FLAG, "--json")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options of their own.

    Of two fields with one name, the later is the option, and the earlier keeps its default.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: parameter.annotation
        for name, parameter in own.items()
        if dataclasses.is_dataclass(parameter.annotation)
    }
    fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @functools.wraps(command)
    def flat(**arguments: Any) -> None:
        for name, group in reversed(groups.items()):
            given = fields[name].keys() & arguments.keys()
            arguments[name] = group(**{field: arguments.pop(field) for field in given})
        command(**arguments)

    by_name = {
        parameter.name: parameter.replace(kind=parameter.KEYWORD_ONLY)
        for name in own
        for parameter in (fields[name].values() if name in groups else [own[name]])
    }
    parameters = list(by_name.values())
    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
