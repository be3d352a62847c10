"""Recognise a graph's class by its structure, and name the method that solves it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ccpp_tools.core.normal_form import FREE_TURNS, PLAIN, Trait
from ccpp_tools.core.wording import counted
from ccpp_tools.graph.grid_layout import GridLayout, find_grid
from ccpp_tools.instance import Instance, as_instance
from ccpp_tools.special import grid_cost, scope

if TYPE_CHECKING:
    import networkx as nx

GENERAL = "general"
HORN = "horn"
CHAIN_SEARCH = "chain-search"
FLEET_SPLIT = "fleet-split"
_FEW_LEAVES = 10  # of a tree: the most with which the chain search is usually quick
_FEW_CHAINS = 5  # the same for other graphs, where each chain can be entered from two ends
_EDGES_PER_CHAIN = 4  # on average; with fewer, a graph has few chains only because it is tiny
METHOD_OF_CLASS = {
    "line": "line-dp",
    "circle": "circle-dp",
    "unit-tree": "depth-first",
    "star": "star-order",
    "double-star": "double-star-dp",
    "unit-eulerian": "euler-trail",
    "unit-strip": "strip-pattern",
    "unit-grid": "grid-pattern",
    "proportional-tree": HORN,
    "few-leaves": CHAIN_SEARCH,
    "few-chains": CHAIN_SEARCH,
    GENERAL: "anneal+bounds+proof",
}
_COMPLEXITIES = {
    **dict.fromkeys(("depth-first", "euler-trail", "strip-pattern", "grid-pattern"), "O(m)"),
    **dict.fromkeys(("star-order", HORN), "O(m log m)"),
    **dict.fromkeys(("line-dp", "circle-dp", "double-star-dp"), "O(m²)"),
    METHOD_OF_CLASS[GENERAL]: "exponential for a proof",
}


@dataclass(frozen=True)
class Classification:
    """A graph's class, its parameters, and the method that `solve` will run.

    `classify` makes one. It prints as the class, with its size and the reason if it has them.

    Attributes
    ----------
    graph_class
        The first that fits of "line", "circle", "unit-tree", "star", "double-star",
        "unit-eulerian", "unit-strip", "unit-grid", "proportional-tree", "few-leaves",
        "few-chains" and "general". "Unit" means that all costs are equal.
    method
        The algorithm that `solve` chooses by default, such as "line-dp". It is
        "anneal+bounds+proof" if no special one covers both the graph and its options.
    vertices, edges
        How many the graph has.
    depot
        The depot's name, or None if the start is free.
    k, l
        A unit strip or grid has k×l squares, with k ≤ l. None for other classes.
    reason
        Why no special method applies: what keeps a general graph out of a class, or what its
        class's method does not cover. Empty if one applies.
    layout
        The row and the column of each vertex of a unit strip or grid. None for other classes.
    leaves
        The number of a tree's leaves. None if the graph is no tree.
    chains
        The number of paths between the vertices whose degree is not 2. A circle has one.
    complexity
        How the method's work grows with the number m of edges, such as "O(m²)".
    """

    graph_class: str
    method: str
    vertices: int
    edges: int
    depot: Hashable | None
    k: int | None = None
    l: int | None = None
    reason: str = ""
    layout: GridLayout | None = field(default=None, repr=False, compare=False)
    leaves: int | None = None
    chains: int = 0
    complexity: str = ""

    @property
    def is_special(self) -> bool:
        """Whether a polynomial algorithm solves this instance, with its options."""
        return self.method != METHOD_OF_CLASS[GENERAL]

    def __str__(self) -> str:
        size = f" {self.k}×{self.l}" if self.k else ""
        if self.graph_class in ("few-leaves", "few-chains"):
            size = f", {_shape(self.leaves, self.chains)}"
        return self.graph_class + size + (f" ({self.reason})" if self.reason else "")


def classify(instance: Instance | nx.Graph) -> Classification:
    """Find a graph's class, and the method that `solve` will run on it.

    It takes linear time, whatever the names and the order of the vertices and edges.

    Parameters
    ----------
    instance
        The problem. A networkx graph is read with the defaults of `Instance.from_networkx`.

    Returns
    -------
    Classification
        The class and the method, or the reason why no special method applies.

    Raises
    ------
    InputError
        If `instance` is neither an `Instance` nor a networkx graph that can be made into one.

    Examples
    --------
    >>> print(classify(Instance.from_edges([("A", "B", 1), ("A", "C", 1), ("B", "C", 50)])))
    circle
    """
    instance = as_instance(instance)
    layout = find_grid(instance)
    chains = scope.chain_count(instance)
    leaves = int(np.count_nonzero(instance.degrees == 1)) if instance.is_tree else None
    if leaves is None:
        is_few = chains <= min(_FEW_CHAINS, instance.edge_count // _EDGES_PER_CHAIN)
    else:
        is_few = leaves <= _FEW_LEAVES
    graph_class, near_miss = _recognise(instance, layout)
    if graph_class == GENERAL and _is_proportional_tree(instance):
        graph_class = "proportional-tree"
    elif graph_class == GENERAL and is_few:
        graph_class = "few-chains" if leaves is None else "few-leaves"

    grid = layout if graph_class in ("unit-strip", "unit-grid") else None
    if graph_class == GENERAL:
        method, reason = METHOD_OF_CLASS[GENERAL], near_miss or _shape(leaves, chains)
    else:
        method, reason = _method(instance, graph_class, is_few, grid)
    return Classification(
        graph_class,
        method,
        instance.vertex_count,
        instance.edge_count,
        instance.depot,
        grid.k if grid else None,
        grid.l if grid else None,
        reason,
        grid,
        leaves,
        chains,
        _complexity(instance, method, leaves or 2 * chains),
    )


def has_equal_costs(instance: Instance) -> bool:
    return bool(instance.costs.min() == instance.costs.max())


def _recognise(instance: Instance, layout: GridLayout | None) -> tuple[str, str]:
    """The class, or GENERAL and what keeps the graph out of a class that it nearly has."""
    degrees = instance.degrees
    unit = has_equal_costs(instance)
    if degrees.max() <= 2:
        return "line" if instance.is_tree else "circle", ""
    if instance.is_tree:
        centres = np.count_nonzero(degrees > 1)
        if unit:
            return "unit-tree", ""
        if centres <= 2:
            return "star" if centres == 1 else "double-star", ""
        return GENERAL, ""

    odd = np.flatnonzero(degrees % 2)
    trail_from_depot = len(odd) == 0 or (len(odd) == 2 and instance.start in (None, *odd))
    if unit and trail_from_depot:
        return "unit-eulerian", ""
    if layout is not None:
        shape = "strip" if layout.k == 1 else "grid"
        if not unit:
            return GENERAL, f"a {shape}, but the costs differ"
        if instance.start is not None and degrees[instance.start] != 2:
            return GENERAL, f"a unit {shape}, but the depot is not a corner"
        return f"unit-{shape}", ""
    if trail_from_depot:
        return GENERAL, "an Euler trail starts at the depot, but the costs differ"
    if unit and len(odd) == 2:
        return GENERAL, "equal costs and an Euler trail, but it does not start at the depot"
    return GENERAL, ""


def _is_proportional_tree(instance: Instance) -> bool:
    """Whether each edge's priority is in proportion to its time there and back."""
    if not instance.is_tree or not scope.fits_64_bits(instance):
        return False
    time, weight = instance.roads.crossing.reshape(-1, 2).sum(axis=1), instance.weights
    return bool((time * weight.sum() == weight * time.sum()).all())


def _shape(leaves: int | None, chains: int) -> str:
    if leaves is None:
        return f"a graph of {counted(chains, 'chain')}"
    return f"a tree with {counted(leaves, 'leaf', 'leaves')}"


def _method(
    instance: Instance, graph_class: str, is_few: bool, grid: GridLayout | None
) -> tuple[str, str]:
    """The first method that covers the instance, or the general one and the reason."""
    if not (reason := _variant_obstacle(instance, graph_class, grid)):
        return METHOD_OF_CLASS[graph_class] if instance.vehicles == 1 else FLEET_SPLIT, ""
    if not scope.obstacle(instance, scope.FIRST_CROSSINGS):
        is_star = instance.is_tree and np.count_nonzero(instance.degrees > 1) == 1
        has_depth_first_optimum = is_star or (
            instance.u_turn == 0 and _is_proportional_tree(instance)
        )
        if has_depth_first_optimum and instance.start is not None:
            return HORN, ""
        if is_few:
            return CHAIN_SEARCH, ""
    return METHOD_OF_CLASS[GENERAL], reason


def _variant_obstacle(instance: Instance, graph_class: str, grid: GridLayout | None) -> str:
    """Why the class's theorem does not cover the instance's variant; empty if it does."""
    if graph_class in ("line", "circle"):
        return scope.obstacle(instance, scope.FIRST_CROSSINGS & ~Trait.ONE_VEHICLE)
    if METHOD_OF_CLASS[graph_class] == CHAIN_SEARCH:
        return scope.obstacle(instance, scope.FIRST_CROSSINGS)
    is_proportional = graph_class == "proportional-tree"
    needs = scope.FIRST_CROSSINGS | FREE_TURNS if is_proportional else PLAIN
    if reason := scope.obstacle(instance, needs):
        return reason
    if not (is_proportional or instance.required.all()):
        return "its own method needs every edge to be required"
    if grid is not None:
        if grid_cost.is_proved(grid.k, grid.l, instance.start is None, instance.return_to_depot):
            return ""
        return "with the return, its pattern is only conjectured to be optimal"
    if instance.start is None and graph_class not in ("unit-tree", "unit-eulerian"):
        return "its own method needs a fixed depot"
    ends_elsewhere = graph_class == "unit-eulerian" and (instance.degrees % 2).any()
    if instance.return_to_depot and ends_elsewhere:
        return "its own method does not count the return"
    return ""


def _complexity(instance: Instance, method: str, loose_ends: int) -> str:
    """The method's complexity, in words.

    `loose_ends` counts the places where the crossed edges can grow: one for each leaf of a tree,
    or two for each chain. Each, like a free start, multiplies the chain search's states by m.
    """
    is_free = instance.start is None
    if method == CHAIN_SEARCH:
        power = loose_ends + 1 if is_free else loose_ends
        return f"O(m^{power}) states"
    if method == FLEET_SPLIT:
        return "O(m²)" if is_free else "O(m)"
    return _COMPLEXITIES[method]
