"""Flags for the options that `ccpp_tools.options` declares, and for a command's own."""

import functools
import inspect
from collections.abc import Callable, Collection
from typing import Annotated, Any, NamedTuple

import typer

from ccpp_tools.options import (
    FileOptions,
    MapOptions,
    OptionGroup,
    OutputOptions,
    ProblemOptions,
    ReadOptions,
    SearchOptions,
    SweepOptions,
    flag,
)

NO_VALUE = ""  # the metavar of a flag that takes none
Given = dict[str, Any]  # the options that the user gave, by their keywords
PANELS: dict[type[OptionGroup], str] = {
    ProblemOptions: "Problem",
    MapOptions: "Streets of a map",
    FileOptions: "Reading the file",
    SearchOptions: "Search",
    SweepOptions: "Sweeps",
    OutputOptions: "Options",
}


def own_flag(help: str, metavar: str, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


class Flags(NamedTuple):
    """Annotate a command's parameter with this, and it gets the `Given` options of a group."""

    group: type[OptionGroup]
    without: Collection[str] = ()
    only: Collection[str] | None = None

    def parameters(self) -> list[inspect.Parameter]:
        names = self.group.declarations() if self.only is None else self.only
        return [self._parameter(name) for name in names if name not in self.without]

    def _parameter(self, name: str) -> inspect.Parameter:
        declared, default = self.group.declarations()[name], self.group.default(name)
        panel = next(title for group, title in PANELS.items() if name in group.declarations())
        is_switch = declared.kind.flag_type is bool
        # Typer's own default is "not given", so that `verify` can let a saved option stand.
        help = (
            declared.help
            if is_switch or default is None
            else f"{declared.help} Default: {default}."
        )
        kind = bool if is_switch else declared.kind.flag_type | None
        return inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if is_switch else None,
            annotation=Annotated[kind, own_flag(help, declared.metavar, flag(name), panel=panel)],
        )


_GRAPH_HELP = "A graph file, or - for standard input."
Graph = Annotated[str, typer.Argument(help=_GRAPH_HELP, metavar="GRAPH")]
Graphs = Annotated[list[str], typer.Argument(help=_GRAPH_HELP, metavar="GRAPH...")]
Json = Annotated[bool, own_flag("Print JSON, a line for each result.", NO_VALUE, "--json")]
ReadFlags = Annotated[Given, Flags(ReadOptions)]


def with_declared_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each option of a parameter's `Flags` as a parameter of its own."""
    parameters, groups = list[inspect.Parameter](), dict[str, list[str]]()
    for name, parameter in inspect.signature(command).parameters.items():
        flags, *_ = getattr(parameter.annotation, "__metadata__", [None])
        if isinstance(flags, Flags):
            members = flags.parameters()
            groups[name] = [member.name for member in members]
            parameters += members
        else:
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def flat(**arguments: Any) -> None:
        for name, keywords in groups.items():
            values = {keyword: arguments.pop(keyword) for keyword in keywords}
            arguments[name] = {k: v for k, v in values.items() if v is not None and v is not False}
        command(**arguments)

    flat.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
