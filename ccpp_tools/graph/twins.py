"""Tasks that a route can exchange at no cost, so that one order among them is enough."""

from collections import defaultdict

import numpy as np

from ccpp_tools.core.normal_form import NONE, Trait
from ccpp_tools.instance import Instance

_LEAF = -1  # in place of every leaf's number, so that dead ends at one vertex look parallel


def twin_arcs(instance: Instance, depot: int | None) -> list[list[int]]:
    """The groups of two or more twins, by rising task. Each is given by an arc that can serve it.

    Twins are parallel edges, loops, or dead ends at one vertex, with the same times and priority.
    The table of turns names none of them. A group's arcs are alike, and so are their opposites.
    """
    tasks = instance.tasks
    if Trait.ONE_TASK_PER_EDGE not in instance.traits:  # an edge's two tasks would move together
        return []
    arcs = tasks.arcs[:, :1] ^ [0, 1]
    tails = instance.ends[arcs]
    tails[(instance.degrees[tails] == 1) & (tails != depot)] = _LEAF
    by_arc = tasks.of_arc[arcs] == NONE, tails, instance.roads.crossing[arcs], tasks.service[arcs]
    groups = defaultdict(list)
    in_table = set(instance.turns.touched_edges().tolist()) if instance.turns else set()
    for ways, priority in zip(np.dstack([*by_arc, arcs]).tolist(), tasks.priority, strict=True):
        (*kind, arc), (*opposite, _) = sorted(ways)
        if arc >> 1 not in in_table:
            groups[priority, *kind, *opposite].append(arc)
    return [group for group in groups.values() if len(group) > 1]
