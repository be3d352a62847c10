"""A validated problem: the graph, the depot and the variant."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, adjacency
from ccpp_tools.core.costs import COST_ROOM, to_user_unit
from ccpp_tools.core.normal_form import ANY_PROBLEM, CLOSED, PLAIN, Roads, Tasks, Trait, traits_of
from ccpp_tools.core.turns import Turns
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.objects import frame_table, networkx_table, rows_table
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.fields import fields_of_draft, fields_of_table
from ccpp_tools.io.problem.left_out import LeftOut
from ccpp_tools.io.table.source import Source
from ccpp_tools.options import (
    Effect,
    GraphKeywords,
    ProblemOptions,
    ReadOptions,
    TableKeywords,
    documents,
)

if TYPE_CHECKING:
    import networkx as nx

# A problem is plain whatever these fields hold. Any other field must have its default.
_DESCRIPTIVE_FIELDS = {
    *("name", "depot_origin", "notes", "options", "streets", "classes", "priority_unit"),
    *("coordinates", "shapes", "geographic", "crs", "metres", "in_seconds"),
    *("input_files", "attribution", "street_kinds", "left_out", "barriers"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A problem to solve: a connected multigraph, a depot, and the options that were set.

    Make one with `read`, `generate` or a `from_` constructor. Most programs then need only
    `vertices`, `edges`, `depot` and `notes`. The other fields are the solvers' arrays.

    Inside, the n vertices and m edges are numbered from 0. Edge e has the arcs 2e (as written)
    and 2e + 1 (backwards), so arc a runs from ends[a] to ends[a ^ 1] along edge a >> 1. Times are
    integers in an inner unit. Solvers read the normal form: `roads`, `tasks` and `traits`.

    Attributes
    ----------
    vertices
        The user's name of each vertex.
    ends
        The tail of each arc.
    costs, decimals
        Each edge's cost in the inner unit, which is the user's cost times 10**decimals.
        It is the cost as written, unless that way is closed.
    required
        Whether each edge must be served.
    start
        The depot's number, or None if the start is free.
    return_to_depot
        Whether each vehicle must come back.
    edge_ids
        Each edge's position in the input, rising.
    name
        The name of the file, or of the generated graph.
    depot_origin
        Where the depot came from: "given", "file", "first vertex" or "nearest".
    notes
        What was assumed about the input, and what was left out of it.
    streets
        Each edge's street name, if the input has names.
    coordinates
        The x and y of each vertex, with NaN where they are unknown.
    shapes
        Each edge's polyline in the direction of arc 2e, or None for a straight line.
    geographic
        Whether x and y are longitude and latitude.
    options
        The keywords of `read` that read the input again. A saved route holds them.
    crossing
        Each arc's time, or -1 if it is closed. None stands for `costs` both ways.
    service
        Each arc's time when it serves. None if the first crossing serves.
    both_ways
        Whether each open direction is a task of its own.
    u_turn
        The extra time of turning back.
    vehicles
        The size of the fleet.
    priorities, return_weight, priority_unit
        The weights of the edges (None for all 1) and of the return, as integers with no common
        divisor. Times `priority_unit`, they are the user's.
    classes
        The text that gave each edge its priority.
    crs
        The coordinate system of `coordinates` and `shapes`, if it is known.
    metres
        Each street's length, if it is known.
    in_seconds
        Whether the user's unit of time is the second.
    input_files
        The absolute path of each file that was read for it. No output may replace one.
    attribution
        The credit that the data's licence asks of whatever is made from it, if that is known.
    turns
        The turns that are banned or take extra time, other than by `u_turn`; or None.
    street_kinds
        Each edge's kind, such as "roundabout" or "slip road", by OpenStreetMap's tags.
    left_out
        The streets that are closed or cannot be served, each with its `name` and `reason`.
    barriers
        By the name of its vertex, each barrier that `legal` obeys, such as "bollard".
    """

    vertices: Sequence[Hashable]
    ends: Ints
    costs: Ints
    decimals: int
    required: Flags
    start: int | None
    return_to_depot: bool
    edge_ids: Ints
    name: str = ""
    depot_origin: str = "given"
    notes: tuple[str, ...] = ()
    streets: Sequence[str] | None = None
    coordinates: Floats | None = None
    shapes: Sequence[Floats | None] | None = None
    geographic: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    crossing: Ints | None = None
    service: Ints | None = None
    both_ways: bool = False
    u_turn: int = 0
    vehicles: int = 1
    priorities: Ints | None = None
    return_weight: int = 1
    priority_unit: Fraction = Fraction(1)
    classes: Sequence[str] | None = None
    crs: str | None = None
    metres: Floats | None = None
    in_seconds: bool = False
    input_files: tuple[str, ...] = ()
    attribution: str = ""
    turns: Turns | None = None
    street_kinds: Sequence[str] | None = None
    left_out: Sequence[LeftOut] = ()
    barriers: Mapping[Hashable, str] = field(default_factory=dict)

    @classmethod
    @documents(ReadOptions)
    def from_edges(
        cls,
        edges: Iterable[Sequence[Any] | Mapping[str, Any]],
        depot: Hashable | None = None,
        **options: Unpack[TableKeywords],
    ) -> Instance:
        """Make an instance from a list of edges. The options are those of `read`.

        Parameters
        ----------
        edges
            Rows of (u, v), (u, v, cost) or (u, v, cost, required). Rows with named columns are
            (u, v, dictionary), or dictionaries that name the ends too.

        Returns
        -------
        Instance
            Its edges are in the order of the rows.

        Raises
        ------
        InputError
            If a row or an option cannot be used, or the depot cannot reach an edge to serve.

        Examples
        --------
        >>> Instance.from_edges([("A", "B", 1), ("A", "C", 1), ("B", "C", 50)], depot="A")
        <Instance: 3 vertices, 3 edges, depot 'A'>
        """
        source = _own_data(options)
        settings = ReadOptions(depot=depot, **options)
        with source.explaining_errors():
            return cls(**fields_of_table(source, rows_table(source, edges, settings), settings))

    @classmethod
    @documents(ReadOptions)
    def from_networkx(
        cls,
        graph: nx.Graph,
        depot: Hashable | None = None,
        weight: str | None = None,
        **options: Unpack[GraphKeywords],
    ) -> Instance:
        """Make an instance from a networkx graph. The options are those of `read`.

        Parameters
        ----------
        graph
            Of any of the four types; it is left unchanged. Its edges' attributes are read as a
            file's columns are. Nodes may have `pos`, or `x` and `y`.

        Returns
        -------
        Instance
            Its edges are in the order of `graph.edges`.

        Raises
        ------
        InputError
            If an edge or an option cannot be used, or the depot cannot reach an edge to serve.
        """
        source = _own_data(options)
        settings = ReadOptions(depot=depot, weight=weight, **options)
        with source.explaining_errors():
            fields = fields_of_table(source, networkx_table(source, graph, settings), settings)
        fields["options"].pop("weight", None)  # a file of this graph may call it otherwise
        return cls(**fields)

    @classmethod
    @documents(ReadOptions)
    def from_dataframe(
        cls, frame: Any, depot: Hashable | None = None, **options: Unpack[TableKeywords]
    ) -> Instance:
        """Make an instance from a table, read as a CSV file is. The options are those of `read`.

        Parameters
        ----------
        frame
            A data frame of pandas, GeoPandas or Polars, or a dictionary of columns. It has a row
            for each edge.

        Returns
        -------
        Instance
            Its edges are in the order of the rows.

        Raises
        ------
        InputError
            If a row or an option cannot be used, or the depot cannot reach an edge to serve.

        Examples
        --------
        >>> Instance.from_dataframe({"from": [1, 2], "to": [2, 3], "length": [70, 45]})
        <Instance: 3 vertices, 2 edges, depot 1>
        """
        source = _own_data(options)
        settings = ReadOptions(depot=depot, **options)
        with source.explaining_errors():
            return cls(**fields_of_table(source, frame_table(source, frame, settings), settings))

    @classmethod
    @documents(ReadOptions)
    def from_draft(
        cls,
        draft: Draft,
        depot: Hashable | None = None,
        *,
        reachable_only: bool = False,
        required_only: bool = False,
        return_to_depot: bool = False,
        both_ways: bool = False,
        service_factor: float | None = None,
        return_weight: float | None = None,
        u_turn: float = 0,
        vehicles: int = 1,
    ) -> Instance:
        """Make an instance from the readers' inner form. New programs should use `from_edges`.

        Parameters
        ----------
        draft
            A graph whose vertices are numbered already. It has no columns.

        Returns
        -------
        Instance
            Its edges are those of the draft.

        Raises
        ------
        InputError
            If a cost or an option cannot be used, or the depot cannot reach an edge to serve.
        """
        return cls(**fields_of_draft(draft, ReadOptions.among(locals())))

    def with_vehicles(self, vehicles: int) -> Instance:
        """The same problem for a fleet of another size.

        Parameters
        ----------
        vehicles
            The size of the fleet.

        Returns
        -------
        Instance
            A copy, which shares this one's arrays.

        Raises
        ------
        InputError
            If `vehicles` is no whole number from 1, or a fleet's costs would not fit 64 bits.
        """
        fleet = ReadOptions(vehicles=vehicles)
        all_arcs = int(self.roads.crossing.clip(0).sum())
        if fleet.vehicles > 1 and (self.task_count + 1) * all_arcs >= COST_ROOM:
            raise InputError(
                "these costs need a coarser scale for a fleet; give `vehicles` as you read them"
            )
        others = {name: value for name, value in self.options.items() if name != "vehicles"}
        return dataclasses.replace(self, vehicles=fleet.vehicles, options=others | fleet.saved())

    def to_networkx(self) -> nx.Graph:
        """The graph, for networkx.

        Returns
        -------
        networkx.Graph
            A `MultiGraph` if edges are parallel. The depot is its first node, and the costs are
            `weight`. Where they apply, edges also have `required`, `priority`, `service` and
            `name`, and nodes `x` and `y`. Times that differ by direction are given `from` one end
            `to` the other, with a `reverse_weight` or `reverse_service` for the way back.
            A weight of -1 closes its direction.
        """
        return _networkx_graph(self)

    @property
    def edges(self) -> list[tuple[Hashable, Hashable, int | float]]:
        """Each edge as (u, v, cost), in the names, the unit and the order of the input.

        >>> Instance.from_edges([("A", "B", 1.5), ("B", "C", 2)]).edges
        [('A', 'B', 1.5), ('B', 'C', 2.0)]
        """
        names = [self.vertices[end] for end in self.ends.tolist()]
        costs = map(self.in_user_unit, self.costs.tolist())
        return list(zip(names[0::2], names[1::2], costs, strict=True))

    @property
    def vertex_count(self) -> int:
        """The number of vertices."""
        return len(self.vertices)

    @property
    def edge_count(self) -> int:
        """The number of edges."""
        return len(self.costs)

    @cached_property
    def required_count(self) -> int:
        """The number of edges to serve."""
        return int(self.required.sum())

    @property
    def depot(self) -> Hashable | None:
        """The depot's name, or None when the start is free."""
        return None if self.start is None else self.vertices[self.start]

    @property
    def is_tree(self) -> bool:
        """Whether the graph has no cycle."""
        return self.edge_count == self.vertex_count - 1

    @cached_property
    def degrees(self) -> Ints:
        """The degree of each vertex; a loop counts twice."""
        return np.bincount(self.ends, minlength=self.vertex_count)

    @cached_property
    def adjacency(self) -> tuple[Ints, Ints]:
        """(first, arcs): the arcs that leave vertex v are arcs[first[v]:first[v + 1]]."""
        return adjacency(self.ends, self.vertex_count)

    @cached_property
    def roads(self) -> Roads:
        """The directed network on which vehicles drive."""
        crossing = np.repeat(self.costs, 2) if self.crossing is None else self.crossing
        return Roads(self.ends, crossing, self.u_turn, self.turns)

    @cached_property
    def tasks(self) -> Tasks:
        """What must be served on those roads."""
        service = self.roads.crossing if self.service is None else self.service
        priority = np.ones_like(self.costs) if self.priorities is None else self.priorities
        return Tasks.on(self.roads, self.required, service, priority, self.both_ways)

    @cached_property
    def weights(self) -> Ints:
        """(m,) each edge's priority, or 0 if it is optional."""
        return np.where(self.required, 1 if self.priorities is None else self.priorities, 0)

    @property
    def weight_of_return(self) -> int:
        """`return_weight`, or 0 without the return."""
        return self.return_weight if self.return_to_depot else 0

    @property
    def task_count(self) -> int:
        """The number of services that a route makes."""
        return len(self.tasks.arcs)

    @cached_property
    def time_unit(self) -> int:
        """The greatest number that divides the time of every step, and so every route's cost."""
        crossing, service = self.roads.crossing, self.tasks.service[self.tasks.either_arc]
        turns = np.append(self.turns.times, self.u_turn) if self.turns else [self.u_turn]
        times = np.concatenate([crossing[self.roads.is_open], service.ravel(), turns])
        return max(1, int(np.gcd.reduce(times)))

    @property
    def useful_vehicles(self) -> int:
        """The vehicles that could each have a task."""
        return min(self.vehicles, self.task_count)

    @cached_property
    def traits(self) -> Trait:
        """The properties of the plain problem that this one has. They choose the algorithms."""
        if Effect.GENERAL in ProblemOptions.effects(self.options):
            return ANY_PROBLEM
        if self._has_plain_defaults():
            return PLAIN  # without a pass over millions of edges
        weight = self.return_weight if self.return_to_depot else None
        return traits_of(self.roads, self.tasks, weight, self.vehicles)

    def _has_plain_defaults(self) -> bool:
        for declared in dataclasses.fields(self):
            if declared.name in _DESCRIPTIVE_FIELDS or declared.default is dataclasses.MISSING:
                continue
            value = getattr(self, declared.name)
            if value is not None and (declared.default is None or value != declared.default):
                return False
        return True

    def in_user_unit(self, units: int) -> int | float:
        """Convert an inner time to the unit of the input.

        Parameters
        ----------
        units
            A time, such as one of a route's `times`. Without priorities, a cost too.

        Returns
        -------
        int or float
            An integer if the input's costs are whole numbers.
        """
        return to_user_unit(units, self.decimals)

    def cost_in_user_unit(self, units: int) -> int | float:
        """Convert an inner cost to the unit of the input.

        Parameters
        ----------
        units
            A route's `units`, or a bound on them.

        Returns
        -------
        int or float
            An integer if the input's costs and priorities are whole numbers.
        """
        unit = self.priority_unit
        if unit.denominator == 1:
            return self.in_user_unit(int(units) * unit.numerator)
        return float(int(units) * unit / Fraction(10) ** self.decimals)

    def __repr__(self) -> str:
        depot = "any depot" if self.start is None else f"depot {self.depot!r}"
        return f"<Instance: {self.vertex_count} vertices, {self.edge_count} edges, {depot}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis prints an example by this. So does IPython, where a town would be too long."""
        is_example = type(printer).__module__.startswith("hypothesis")
        printer.text(_from_edges_call(self) if is_example else repr(self))


def as_instance(graph: Instance | nx.Graph) -> Instance:
    """An instance as it is, or a networkx graph with the defaults of `from_networkx`."""
    if isinstance(graph, Instance):
        return graph
    if not is_networkx(graph):
        raise InputError(
            f"expected an Instance or a networkx graph, not a {type(graph).__name__}; "
            "see read and Instance.from_edges"
        )
    return Instance.from_networkx(graph)


def is_weighted(instance: Instance) -> bool:
    """Whether an edge to serve has a priority other than 1, as the user gave them."""
    priorities = np.unique(instance.weights[instance.required]).tolist()
    return any(priority * instance.priority_unit != 1 for priority in priorities)


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")  # slow to import, and whoever has a graph has done it
    return networkx is not None and isinstance(graph, networkx.Graph)


def _own_data(options: GraphKeywords) -> Source:
    """The source for a program's own data. The options that only a file has become its notes."""
    ReadOptions.check_names(options)
    ignored = {"format": options.pop("format", None), "layer": options.pop("layer", None)}
    names = [name for name, value in ignored.items() if value is not None]
    return Source(notes=[f"{name} is for files, and is ignored" for name in names])


def _from_edges_call(instance: Instance) -> str:
    """One line of Python that poses the same problem."""
    columns = _columns(instance, "cost")
    if "service_factor" in instance.options:
        columns = {name: column for name, column in columns.items() if "service" not in name}
    rows = zip(instance.edges, _by_edge(columns), strict=True)
    if columns.keys() <= {"cost", "required"}:
        edges = [(u, v, *values.values()) for (u, v, _), values in rows]
    else:
        edges = [(u, v, values) for (u, v, _), values in rows]
    keywords = (f"{name}={value!r}" for name, value in _keywords(instance, columns).items())
    return f"Instance.from_edges({edges!r}, {', '.join(keywords)})"


def _networkx_graph(instance: Instance) -> nx.Graph:
    import networkx as nx

    pairs = np.sort(instance.ends.reshape(-1, 2), axis=1)
    graph = nx.Graph() if len(np.unique(pairs, axis=0)) == len(pairs) else nx.MultiGraph()
    if instance.start is not None:  # `from_networkx` starts at the first vertex
        graph.add_node(instance.depot)
    graph.add_nodes_from(instance.vertices)
    if instance.attribution:
        graph.graph["attribution"] = instance.attribution
    if instance.coordinates is not None:
        for vertex, (x, y) in zip(instance.vertices, instance.coordinates.tolist(), strict=True):
            if not np.isnan(x + y):
                graph.add_node(vertex, x=x, y=y)
        if instance.crs is not None:
            graph.graph["crs"] = instance.crs

    columns, edges = _columns(instance, "weight"), instance.edges
    if any(name.startswith("reverse_") for name in columns):
        columns["from"], columns["to"] = ([edge[end] for edge in edges] for end in (0, 1))
    if instance.streets is not None:
        columns["name"] = list(instance.streets)
    rows = zip(edges, _by_edge(columns), strict=True)
    graph.add_edges_from((u, v, values) for (u, v, _), values in rows)
    return graph


def _columns(instance: Instance, cost: str) -> dict[str, list[Any]]:
    """What the problem says of each edge, under the names that the readers know."""
    columns = _times(instance, cost, instance.roads.crossing)
    if instance.service is not None:
        columns |= _times(instance, "service", instance.service)
    if is_weighted(instance):
        weights = instance.weights.tolist()
        columns["priority"] = [_number(weight * instance.priority_unit) for weight in weights]
    if not instance.required.all():
        columns["required"] = instance.required.tolist()
    return columns


def _times(instance: Instance, name: str, by_arc: Ints) -> dict[str, list[Any]]:
    times = [-1 if time == CLOSED else instance.in_user_unit(time) for time in by_arc.tolist()]
    along, against = times[0::2], times[1::2]
    return {name: along} if along == against else {name: along, f"reverse_{name}": against}


def _by_edge(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _keywords(instance: Instance, columns: dict[str, list[Any]]) -> dict[str, Any]:
    keywords: dict[str, Any] = {"depot": "any" if instance.start is None else instance.depot}
    if instance.return_to_depot:
        weight = _number(instance.return_weight * instance.priority_unit)
        keywords |= {"return_to_depot": True} if weight == 1 else {"return_weight": weight}
    if "required" in columns or instance.options.get("required_only"):
        keywords["required_only"] = True
    if "reverse_cost" in columns:
        keywords["one_way"] = True
    if instance.both_ways:
        keywords["both_ways"] = True
    keywords |= {name: name for name in ("service", "priority") if name in columns}
    if "service_factor" in instance.options:
        keywords["service_factor"] = instance.options["service_factor"]
    if instance.u_turn:
        keywords["u_turn"] = instance.in_user_unit(instance.u_turn)
    keywords |= {
        name: instance.options[name] for name in ("turns", "u_turn_at") if name in instance.options
    }
    if instance.vehicles > 1:
        keywords["vehicles"] = instance.vehicles
    return keywords


def _number(value: Fraction) -> int | float:
    return value.numerator if value.denominator == 1 else float(value)
