"""The options that say how to read a graph, and which problem to pose on it."""

import functools
from dataclasses import dataclass
from typing import Annotated, Any

import ccpp_tools as ccpp
from ccpp_tools.cli.parameters import FLAG, option
from ccpp_tools.io.formats.detection import PARSERS

_problem = functools.partial(option, panel="Problem")
_streets = functools.partial(option, panel="Streets of a map")
_file = functools.partial(option, panel="Reading the file")
_Text = str | None
_Number = float | None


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
    one_way: Annotated[
        bool, _problem("Obey one-way streets, and costs by direction.", FLAG, "--one-way")
    ] = False
    direction: Annotated[_Text, _problem("Obey the directions in this column.", "COLUMN")] = None
    both_ways: Annotated[
        bool, _problem("Serve each open direction of a street.", FLAG, "--both-ways")
    ] = False
    service: Annotated[_Text, _problem("The time that serving an edge takes.", "COLUMN")] = None
    service_factor: Annotated[_Number, _problem("Serving takes F × the crossing.", "F")] = None
    priority: Annotated[
        _Text, _problem("Weights: a column, 'length', or highway:primary=10,...", "COLUMN")
    ] = None
    return_weight: Annotated[_Number, _problem("Return to the depot, at weight W.", "W")] = None
    u_turn: Annotated[_Number, _problem("The time that turning back takes.", "COST")] = None
    vehicles: Annotated[int | None, _problem("The size of the fleet.", "K")] = None
    network: Annotated[_Text, _streets("One of drive, walk, bike and all.", "NAME")] = None
    serve: Annotated[_Text, _streets("Serve only these, and drive on all.", "COLUMN=VALUE,...")] = (
        None
    )
    within: Annotated[_Text, _streets("Serve only inside this file's polygon.", "AREA")] = None
    snap: Annotated[_Number, _streets("Join ends that are so near.", "METRES")] = None
    speed: Annotated[_Number, _streets("Turn lengths into seconds.", "KMH")] = None
    keep_all: Annotated[
        bool, _streets("Keep the lines that are not streets.", FLAG, "--keep-all")
    ] = False
    format: Annotated[_Text, _file(f"One of {', '.join(PARSERS)}.", "NAME")] = None
    layer: Annotated[_Text, _file("The layer or sheet that holds the streets.", "NAME")] = None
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
