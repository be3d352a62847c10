"""The command `classify`. It loads no solver."""

from json import dumps

import typer

import ccpp_tools as ccpp
from ccpp_tools.cli.flags import Graphs, Json, ReadFlags
from ccpp_tools.cli.terminal import BAD_INPUT, complain, note, say
from ccpp_tools.errors import CcppError, notes_of
from ccpp_tools.options import ReadOptions


def classify(graph: Graphs, *, json: Json = False, reading: ReadFlags) -> None:
    """Name each graph's class, the method that solve will run, and its complexity."""
    from ccpp_tools.io.read import read_instance

    options = ReadOptions(**reading)
    failed = has_printed = False
    for path in graph:
        prefix = f"{path}: " if len(graph) > 1 else ""
        try:
            instance = read_instance(path, options)
        except CcppError as error:
            note(*(prefix + text for text in notes_of(error)))
            complain(str(error))
            failed = True
            continue
        note(*(prefix + text for text in instance.notes))
        if has_printed and not json:
            say("")
        say(_describe_class(instance, json))
        has_printed = True
    if failed:
        raise typer.Exit(BAD_INPUT)


def _describe_class(instance: "ccpp.Instance", as_json: bool) -> str:
    from ccpp_tools.cli import summary

    found = ccpp.classify(instance)
    if as_json:
        names = ["vertices", "edges", "depot", "method", "reason", "complexity"]
        names += [name for name in ("k", "l", "leaves", "chains") if getattr(found, name)]
        fields = {name: getattr(found, name) for name in names}
        return dumps({"class": found.graph_class, **fields, "graph": instance.name})
    about, depot = summary.describe_graph(instance), summary.describe_depot(instance)
    method = {"method": found.method, "complexity": found.complexity}
    return summary.fields(graph=about, class_=found, depot=depot, **method)
