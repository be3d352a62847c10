"""Run the algorithm of a special class."""

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.instance import Instance
from ccpp_tools.special.classes import Classification
from ccpp_tools.special.grid import grid_walk
from ccpp_tools.special.line import line_walk
from ccpp_tools.special.star import star_walk
from ccpp_tools.special.unit import euler_walk, unit_tree_walk


def optimal_walk(
    instance: Instance, found: Classification, budget: Budget, memory: int
) -> Ints | None:
    """The arcs of an optimal walk, or None if a quadratic DP would pass a limit."""
    if found.layout is not None:
        return grid_walk(instance, found.layout)
    if found.graph_class == "unit-tree":
        return unit_tree_walk(instance)
    if found.graph_class == "unit-eulerian":
        return euler_walk(instance)
    solver = line_walk if found.graph_class in ("line", "circle") else star_walk
    return solver(instance, budget, memory)
