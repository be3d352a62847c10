"""Recognise a graph's class by its structure, and name the method that solves it."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from ccpp_tools.core.costs import COST_ROOM
from ccpp_tools.core.grid_layout import GridLayout, find_grid
from ccpp_tools.core.normal_form import ANY_PROBLEM, PLAIN, Trait
from ccpp_tools.instance import Instance

GENERAL = "general"
_WEIGHTS = Trait.EQUAL_PRIORITIES | Trait.RETURN_IS_ONE_TERM  # lines and circles do without these
METHODS = {
    "line": "line-dp",
    "circle": "circle-dp",
    "unit-tree": "depth-first",
    "star": "star-order",
    "double-star": "double-star-dp",
    "unit-eulerian": "euler-trail",
    "unit-strip": "strip-pattern",
    "unit-grid": "grid-pattern",
    GENERAL: "anneal+bounds+proof",
}


@dataclass(frozen=True)
class Classification:
    """A graph's class, its parameters, and the method that `solve` will run."""

    graph_class: str
    method: str
    vertices: int
    edges: int
    depot: Hashable | None  # None when the start is free
    k: int | None = None  # a strip or grid has k×l squares, with k ≤ l
    l: int | None = None
    reason: str = ""  # why a near miss is general, or why the class's own method does not apply
    layout: GridLayout | None = field(default=None, repr=False, compare=False)

    @property
    def is_special(self) -> bool:
        """Whether a polynomial algorithm solves this instance."""
        return self.method != METHODS[GENERAL]

    def __str__(self) -> str:
        size = f" {self.k}×{self.l}" if self.k else ""
        return self.graph_class + size + (f" ({self.reason})" if self.reason else "")


def classify(instance: Instance) -> Classification:
    """Find the class in linear time, whatever the names and the order of vertices and edges.

    >>> print(classify(Instance.from_edges([("A", "B", 1), ("A", "C", 1), ("B", "C", 50)])))
    circle
    """
    layout = find_grid(instance)
    graph_class, reason = _recognise(instance, layout)
    if graph_class != GENERAL:
        reason = _variant_obstacle(instance, graph_class)
    grid = layout if graph_class in ("unit-strip", "unit-grid") else None
    return Classification(
        graph_class,
        METHODS[GENERAL if reason else graph_class],
        instance.vertex_count,
        instance.edge_count,
        instance.depot,
        grid.k if grid else None,
        grid.l if grid else None,
        reason,
        grid,
    )


def has_equal_costs(instance: Instance) -> bool:
    return bool(instance.costs.min() == instance.costs.max())


def _recognise(instance: Instance, layout: GridLayout | None) -> tuple[str, str]:
    degrees, unit = instance.degrees, has_equal_costs(instance)
    is_tree = instance.edge_count == instance.vertex_count - 1
    if degrees.max() <= 2:
        return "line" if is_tree else "circle", ""
    if is_tree:
        centres = np.count_nonzero(degrees > 1)
        if unit or centres <= 2:
            return "unit-tree" if unit else "star" if centres == 1 else "double-star", ""
        return GENERAL, "a tree, but the costs differ and its diameter is above 3"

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


def _variant_obstacle(instance: Instance, graph_class: str) -> str:
    """Why the class's theorem does not cover the instance's variant; empty if it does."""
    is_weighted = graph_class in ("line", "circle")
    if lacking := PLAIN & ~instance.traits & ~(_WEIGHTS if is_weighted else ANY_PROBLEM):
        return f"its own method does not cover {lacking.causes}"
    if is_weighted and _WEIGHTS not in instance.traits:
        weight = int(instance.tasks.priority.sum()) + instance.return_weight
        if weight * int(instance.costs.sum()) >= COST_ROOM:
            return "its priorities and costs together pass the 64 bits of its own method"
    if not instance.required.all():
        return "its own method needs every edge to be required"
    if instance.start is None and graph_class not in ("unit-tree", "unit-eulerian"):
        return "its own method needs a fixed depot"
    ends_elsewhere = graph_class.startswith("unit") and (instance.degrees % 2).any()
    if instance.return_to_depot and ends_elsewhere and graph_class != "unit-tree":
        return "its own method does not count the return"
    return ""
