"""The problems that can be posed on a grid of any size, and their closed forms."""

from __future__ import annotations

import re
from itertools import islice
from numbers import Integral, Number
from typing import TYPE_CHECKING, Any, NamedTuple

from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.errors import InputError
from ccpp_tools.generators import generate
from ccpp_tools.graph.grid_layout import find_grid, grid_edge_count
from ccpp_tools.instance import Instance, as_instance
from ccpp_tools.special import scope
from ccpp_tools.special.classes import has_equal_costs
from ccpp_tools.special.grid_cost import pattern_cost

if TYPE_CHECKING:
    import networkx as nx

Point = tuple[int, int]
CORNER, CENTRE, FREE = "corner", "centre", "any"
ONLY_CORNERS = "there is a closed form only for a depot at a corner, and for a free start"
_MOST_SIZES = 100_000  # each is a search of its own


def excess_of(k: int, l: int, cost: int) -> int:
    m = grid_edge_count(k, l)
    return cost - m * (m + 1) // 2


class Variant(NamedTuple):
    """The problem that is posed on every size."""

    depot: str | Point = CORNER
    return_to_depot: bool = False

    @classmethod
    def of(cls, depot: object, return_to_depot: bool) -> Variant:
        """`depot` may also be the text ROW,COLUMN."""
        place: Any = depot
        if isinstance(place, str):
            place = place.lower().replace("center", CENTRE)
            if match := re.fullmatch(r"\(?(\d{1,9}), *(\d{1,9})\)?", place):
                place = int(match[1]), int(match[2])
        if isinstance(place, tuple | list) and len(place) == 2 and all(map(_is_index, place)):
            place = (int(place[0]), int(place[1])) if any(place) else CORNER
        elif not (isinstance(place, str) and place in (CORNER, CENTRE, FREE)):
            raise InputError(
                f"a grid's depot is {CORNER}, {CENTRE}, {FREE}, or a row and a column from 0 "
                f"such as 1,2; not {depot!r}"
            )
        return cls(place, bool(return_to_depot))

    def __str__(self) -> str:
        named: dict[object, str] = {CORNER: "a corner", CENTRE: "the centre", FREE: "a free start"}
        start = named.get(self.depot, f"the point {self.depot}")
        return f"{start}, with the return" if self.return_to_depot else start

    def keywords(self) -> dict[str, Any]:
        """Those that differ from their defaults."""
        defaults = self._field_defaults
        return {name: value for name, value in self._asdict().items() if value != defaults[name]}

    @property
    def has_closed_form(self) -> bool:
        return self.depot in (CORNER, FREE)

    def closed_form(self, k: int, l: int) -> int | float | None:
        return grid_cost(k, l, **self.keywords()) if self.has_closed_form else None

    def sizes(self, max_k: int, max_l: int) -> list[tuple[int, int]]:
        """Every k×l with k ≤ l that holds the depot, fewest edges first."""
        if min(max_k, max_l) < 1:
            raise InputError(f"the largest k and l must be at least 1, not {max_k} and {max_l}")
        row, column = self.depot if isinstance(self.depot, tuple) else (0, 0)
        short_sides = range(max(1, row), min(max_k, max_l) + 1)
        every = ((k, l) for k in short_sides for l in range(max(k, column), max_l + 1))
        sizes = list(islice(every, _MOST_SIZES + 1)) if column <= max_l else []
        if len(sizes) > _MOST_SIZES:
            raise InputError(
                f"up to {max_k}×{max_l} squares there are too many sizes of grid; "
                f"the limit is {_MOST_SIZES:,}"
            )
        if not sizes:
            raise InputError(f"no grid of up to {max_k}×{max_l} squares has the point {self.depot}")
        if (edges := grid_edge_count(*sizes[-1])) > MAX_EDGES:
            raise InputError(f"the largest grid has {edges:,} edges; the limit is {MAX_EDGES:,}")
        return sorted(sizes, key=lambda size: grid_edge_count(*size))

    def grid(self, k: int, l: int) -> Instance:
        """Its vertices are (row, column) points, and its edges those of `generate`."""
        edges = generate("grid", k, l).ends.reshape(-1, 2).tolist()
        named: dict[object, Point] = {CORNER: (0, 0), CENTRE: (k // 2, l // 2)}
        return Instance.from_edges(
            [(divmod(u, l + 1), divmod(v, l + 1)) for u, v in edges],
            named.get(self.depot, self.depot),
            return_to_depot=self.return_to_depot,
        )


def _is_index(value: object) -> bool:
    return isinstance(value, Integral) and int(value) >= 0


def grid_cost(
    k: int | Instance | nx.Graph,
    l: int | None = None,
    *,
    depot: str | Point = CORNER,
    return_to_depot: bool = False,
) -> int | float:
    """The closed form for a unit grid or strip: of k×l squares, or given as an instance.

    Parameters
    ----------
    k, l
        The squares along the two sides. Or `k` alone is an instance or a networkx graph, which
        has its own depot, return and unit of cost.
    depot
        "corner", or "any" for a free start.
    return_to_depot
        Whether the return counts as one more term.

    Returns
    -------
    int or float
        The least cost. With the return, that is a conjecture for most sizes; see the manual.

    Raises
    ------
    InputError
        If the graph is no grid of equal costs, or this depot has no closed form.

    Examples
    --------
    >>> grid_cost(1, 3), grid_cost(2, 2), grid_cost(2, 2, depot="any")
    (58, 84, 81)
    >>> grid_cost(generate("grid", 2, 2, costs=(5, 5)))
    420
    """
    variant = Variant.of(depot, return_to_depot)
    if l is None and not isinstance(k, Number):
        if variant != Variant():
            raise InputError("an instance has its own depot and return; give them when you make it")
        return _cost_of_instance(as_instance(k))
    if not (isinstance(k, Integral) and isinstance(l, Integral)):
        raise InputError(f"grid_cost takes k and l as whole numbers, or a grid; not {k!r}, {l!r}")
    short, long = sorted((int(k), int(l)))
    if short < 1:
        raise InputError(f"a grid has at least 1×1 squares, not {short}×{long}")
    if not variant.has_closed_form:
        raise InputError(ONLY_CORNERS)
    return pattern_cost(short, long, variant.depot == FREE, variant.return_to_depot)


def _cost_of_instance(instance: Instance) -> int | float:
    if (layout := find_grid(instance)) is None:
        raise InputError("grid_cost takes a grid or a strip, and this graph is neither")
    if reason := scope.obstacle(instance, PLAIN):
        raise InputError(f"this grid has no closed form: {reason}")
    if not (has_equal_costs(instance) and instance.required.all()):
        raise InputError("the closed form needs equal costs, and every edge to be required")
    is_free = instance.start is None
    if not is_free and instance.degrees[instance.start] != 2:
        raise InputError(f"{ONLY_CORNERS}; {instance.depot!r} is no corner")
    cost = pattern_cost(layout.k, layout.l, is_free, instance.return_to_depot)
    return instance.cost_in_user_unit(cost * int(instance.costs[0]))
