"""Edges that a route can exchange at no cost, so that one order among them is enough."""

from collections.abc import Iterator

import numpy as np

from ccpp_tools.instance import Instance

_LEAF = -1


def twin_tasks(instance: Instance) -> Iterator[tuple[int, int]]:
    """Pairs of tasks, of which the first can always be served before the second.

    Twins have equal costs, and are parallel edges, loops, or dead ends at one vertex. Of parallel
    twins, links cross only the first, so this order agrees with "links cross served tasks only".
    """
    is_leaf = (instance.degrees == 1) & (np.arange(instance.vertex_count) != instance.start)
    ends = np.where(is_leaf[instance.ends], _LEAF, instance.ends).reshape(-1, 2)
    kinds = np.column_stack([np.sort(ends, axis=1), instance.costs])[instance.required]
    latest: dict[tuple[int, ...], int] = {}
    for task, kind in enumerate(map(tuple, kinds.tolist())):
        if kind in latest:
            yield latest[kind], task
        latest[kind] = task
