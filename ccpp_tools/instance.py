"""A validated problem: the graph, the depot and the variant."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, adjacency
from ccpp_tools.core.costs import to_user_unit
from ccpp_tools.core.normal_form import PLAIN, Roads, Tasks, Trait, traits_of
from ccpp_tools.errors import InputError

if TYPE_CHECKING:
    import networkx as nx

    from ccpp_tools.io.reading.draft import Draft


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A connected multigraph with a depot. Make one with `read` or a `from_` constructor.

    Inside, vertices and edges are numbered from 0. Edge e has the arcs 2e (as written) and
    2e + 1 (backwards), so arc a runs from ends[a] to ends[a ^ 1] along edge a >> 1.
    Solvers read the problem from its normal form: `roads`, `tasks` and `traits`.
    """

    vertices: Sequence[Hashable]  # the user's name of each vertex
    ends: Ints  # (2m,) the tail of each arc
    costs: Ints  # (m,) the user's costs times 10**decimals; as written, unless that way is closed
    decimals: int
    required: Flags  # (m,) the edges that add a term; all of them, unless required_only
    start: int | None  # the depot's number; None when the start is free
    return_to_depot: bool
    edge_ids: Ints  # (m,) each edge's position in the input, rising
    name: str = ""
    depot_origin: str = "given"  # "given", "file", "first vertex" or "nearest"
    notes: tuple[str, ...] = ()  # what the user should know about how the input was read
    streets: Sequence[str] | None = None  # (m,) street names
    coordinates: Floats | None = None  # (n, 2) x and y; NaN where unknown
    shapes: Sequence[Floats | None] | None = None  # (m,) polylines in the direction of arc 2e
    geographic: bool = False  # whether x and y are longitude and latitude
    options: Mapping[str, Any] = field(default_factory=dict)  # how to read its file again
    # The defaults below make the plain problem. All times are in the unit of `costs`.
    crossing: Ints | None = None  # (2m,) each arc's time, or CLOSED; None for `costs` both ways
    service: Ints | None = None  # (2m,) each arc's time when it serves; None if any crossing does
    both_ways: bool = False  # whether each open direction is a task of its own
    u_turn: int = 0
    vehicles: int = 1
    # The required edges' priorities and a weight of return have no common divisor but 1.
    priorities: Ints | None = None  # (m,) None for all 1
    return_weight: int = 1  # counts only with return_to_depot
    priority_unit: Fraction = Fraction(1)  # the user's value of an inner priority of 1
    classes: Sequence[str] | None = None  # (m,) the text that gave each edge its priority
    crs: str | None = None  # the system of `coordinates` and `shapes`, if it is known
    metres: Floats | None = None  # (m,) each street's length, if it is known
    in_seconds: bool = False  # whether the user's unit of time is the second

    @classmethod
    def from_edges(
        cls,
        edges: Iterable[Sequence[Any] | Mapping[str, Any]],
        depot: Hashable | None = None,
        *,
        reachable_only: bool = False,
        required_only: bool = False,
        return_to_depot: bool = False,
        **options: Any,
    ) -> Instance:
        """Build an instance from (u, v), (u, v, cost) or (u, v, cost, required) rows.

        Rows with named columns are (u, v, dictionary), or dictionaries that name the ends too.
        The keywords of every constructor are those of `read`.

        >>> Instance.from_edges([("A", "B", 1), ("A", "C", 1), ("B", "C", 50)], depot="A")
        <Instance: 3 vertices, 3 edges, depot 'A'>
        """
        options |= _variant(reachable_only, required_only, return_to_depot)
        return _doors().from_rows(cls, edges, depot, options)

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph,
        depot: Hashable | None = None,
        weight: str | None = None,
        *,
        reachable_only: bool = False,
        required_only: bool = False,
        return_to_depot: bool = False,
        **options: Any,
    ) -> Instance:
        """Build an instance from a networkx graph of any type, which is left unchanged.

        Edges are numbered in the order of `graph.edges`. Their attributes are read as a file's
        columns are, and `weight` names the cost. Nodes may have `pos`, or `x` and `y`.
        """
        options |= _variant(reachable_only, required_only, return_to_depot)
        return _doors().from_graph(cls, graph, depot, options | {"weight": weight})

    @classmethod
    def from_dataframe(cls, frame: Any, depot: Hashable | None = None, **options: Any) -> Instance:
        """Build an instance from a table with a row for each edge, read as a CSV file is.

        `frame` is a data frame of pandas, GeoPandas or Polars, or a dictionary of columns.

        >>> Instance.from_dataframe({"from": [1, 2], "to": [2, 3], "length": [70, 45]})
        <Instance: 3 vertices, 2 edges, depot 1>
        """
        return _doors().from_frame(cls, frame, depot, options)

    @classmethod
    def from_draft(
        cls,
        draft: Draft,
        depot: Hashable | None = None,
        *,
        reachable_only: bool = False,
        required_only: bool = False,
        return_to_depot: bool = False,
        **options: Any,
    ) -> Instance:
        """Build an instance from a graph whose vertices are numbered already."""
        options |= _variant(reachable_only, required_only, return_to_depot)
        return _doors().from_draft(cls, draft, depot, options)

    def with_vehicles(self, vehicles: int) -> Instance:
        """The same problem for a fleet of another size."""
        return _doors().with_vehicles(self, vehicles)

    def to_networkx(self) -> nx.Graph:
        """The graph, with costs as `weight`: a `Graph`, or a `MultiGraph` if edges are parallel.

        The depot is its first node. Where they apply, edges also have `required`, `priority`,
        `service` and `name`, and nodes `x` and `y`. Times that differ by direction are given
        `from` one end `to` the other, with a `reverse_weight` or `reverse_service` for the way
        back. A weight of -1 closes its direction.
        """
        from ccpp_tools.io.writing.python_forms import networkx_graph

        return networkx_graph(self)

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
        return len(self.vertices)

    @property
    def edge_count(self) -> int:
        return len(self.costs)

    @cached_property
    def required_count(self) -> int:
        return int(self.required.sum())

    @property
    def depot(self) -> Hashable | None:
        """The depot's name, or None when the start is free."""
        return None if self.start is None else self.vertices[self.start]

    @property
    def is_tree(self) -> bool:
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
        crossing = np.repeat(self.costs, 2) if self.crossing is None else self.crossing
        return Roads(self.ends, crossing, self.u_turn)

    @cached_property
    def tasks(self) -> Tasks:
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
        return len(self.tasks.arcs)

    @cached_property
    def time_unit(self) -> int:
        """The greatest number that divides the time of every step, and so every route's cost."""
        crossing, service = self.roads.crossing, self.tasks.service[self.tasks.either_arc]
        times = np.concatenate([crossing[self.roads.is_open], service.ravel(), [self.u_turn]])
        return max(1, int(np.gcd.reduce(times)))

    @property
    def useful_vehicles(self) -> int:
        """The vehicles that could each have a task."""
        return min(self.vehicles, self.task_count)

    @cached_property
    def traits(self) -> Trait:
        arrays = self.crossing, self.service, self.priorities
        scalars = self.both_ways, self.u_turn, self.vehicles, self.return_weight
        if all(array is None for array in arrays) and scalars == (False, 0, 1, 1):
            return PLAIN  # without a pass over millions of edges
        weight = self.return_weight if self.return_to_depot else None
        return traits_of(self.roads, self.tasks, weight, self.vehicles)

    def in_user_unit(self, units: int) -> int | float:
        """Convert an inner time to the unit of the input. Without priorities, a cost too."""
        return to_user_unit(units, self.decimals)

    def cost_in_user_unit(self, units: int) -> int | float:
        """Convert a route's inner cost, or a bound on it, to the unit of the input."""
        unit = self.priority_unit
        if unit.denominator == 1:
            return self.in_user_unit(int(units) * unit.numerator)
        return float(int(units) * unit / Fraction(10) ** self.decimals)

    def __repr__(self) -> str:
        depot = "any depot" if self.start is None else f"depot {self.depot!r}"
        return f"<Instance: {self.vertex_count} vertices, {self.edge_count} edges, {depot}>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis prints an example by this. So does IPython, where a town would be too long."""
        from ccpp_tools.io.writing.python_forms import from_edges_call

        is_example = type(printer).__module__.startswith("hypothesis")
        printer.text(from_edges_call(self) if is_example else repr(self))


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


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")  # slow to import, and whoever has a graph has done it
    return networkx is not None and isinstance(graph, networkx.Graph)


def _doors() -> ModuleType:
    """Loaded late, because it imports this module."""
    from ccpp_tools.io.reading import doors

    return doors


def _variant(reachable_only: bool, required_only: bool, return_to_depot: bool) -> dict[str, bool]:
    return {
        "reachable_only": reachable_only,
        "required_only": required_only,
        "return_to_depot": return_to_depot,
    }
