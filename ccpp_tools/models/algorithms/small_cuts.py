"""The candidates for a least cut of any parity: components, and the cuts of Gomory-Hu trees."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, component_labels
from ccpp_tools.models.algorithms.space import TOLERANCE

_Network = list[dict[int, float]]


def components(joined: Flags) -> Flags:
    """A mask for each component of a graph, which is given as a symmetric matrix."""
    label = component_labels(np.argwhere(joined).ravel(), len(joined))
    return np.unique(label)[:, None] == label


def small_cuts(weights: Floats, limit: float) -> Iterator[Flags]:
    """One side of each candidate that weighs less than `limit`."""
    for part in components(weights > TOLERANCE):
        if not part.all():
            yield part
        nodes = np.flatnonzero(part)
        inner = weights[np.ix_(nodes, nodes)]
        for side in _tree_cuts(inner):
            if side @ inner @ ~side < limit:
                chosen = np.zeros_like(part)
                chosen[nodes[side]] = True
                yield chosen


def _tree_cuts(weights: Floats) -> Flags:
    """Gusfield's tree. Row v − 1 holds the nodes at or below node v."""
    network = [{j: w for j, w in enumerate(row) if w > TOLERANCE} for row in weights.tolist()]
    parent = [0] * len(network)
    for node in range(1, len(network)):
        target = parent[node]
        side = _least_cut(network, node, target)
        for other in side - {node}:
            if parent[other] == target:
                parent[other] = node
        if parent[target] in side:
            parent[node], parent[target] = parent[target], node
    below = np.zeros(weights.shape, np.bool_)
    for node in range(1, len(network)):
        above = node
        while above:
            below[above, node], above = True, parent[above]
    return below[1:]


def _least_cut(network: _Network, source: int, sink: int) -> set[int]:
    """The source's side, by shortest augmenting paths. A library's set-up would cost more."""
    room = [dict(row) for row in network]
    while True:
        before, queue = {source: source}, [source]
        for here in queue:
            for there, left in room[here].items():
                if left > TOLERANCE and there not in before:
                    before[there] = here
                    queue.append(there)
            if sink in before:
                break
        else:
            return set(before)
        path, at = [], sink
        while at != source:
            path.append((before[at], at))
            at = before[at]
        flow = min(room[tail][head] for tail, head in path)
        for tail, head in path:
            room[tail][head] -= flow
            room[head][tail] += flow
