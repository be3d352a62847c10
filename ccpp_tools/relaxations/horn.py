"""Horn's bound on a tree, in O(m log m).

When a service ends, the vehicle has crossed each edge served so far down and up, except that it has
not yet come up the path on which it stands. The times of those paths add up to a constant. What
is left is to schedule jobs of the time down + up, each after its parent. Horn's rule does that
exactly: a job absorbs the best block below it, while that block has no worse a ratio of time to
weight. The blocks then go in Smith's order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.certificate import Certificate
from ccpp_tools.core.arrays import Ints
from ccpp_tools.graph.paths import FAR, Graph
from ccpp_tools.graph.rooted_tree import RootedTree
from ccpp_tools.graph.smith_order import is_sooner, sort_by_ratio
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import helper, hot_helper, int64, kernel

_FREE_START_WORK = 500_000  # depots tried × edges; about a third of a second


class Jobs(NamedTuple):
    """Job 0 is where the vehicle stands, and each other job follows its parent in the arrays."""

    parent: Ints
    time: Ints  # out and back; scheduling gives a block's first job the total of its block
    back: Ints  # the way back alone
    weight: Ints  # becomes a block's total, as `time` does
    # Room for the work. The blocks below a job form a pairing heap, in which 0 stands for none.
    weight_below: Ints
    is_absorbed: Ints
    heap: Ints
    sibling: Ints
    blocks: Ints
    spare: Ints

    @classmethod
    def empty(cls, size: int) -> Jobs:
        return cls(*(np.zeros(size, np.int64) for _ in cls._fields))


class HornBound(NamedTuple):
    cost: int  # no route costs less
    tree: RootedTree  # from the depot; with a free start, from the most promising one
    first_blocks: Ints  # (nodes, 2) the time and the weight of the block that begins at each node
    order: Ints  # the nodes whose blocks are part of no other, in Smith's order
    depots: tuple[int, ...] = ()  # that were tried for a free start

    def certificate(self, method: str) -> Certificate:
        return Certificate(self.cost, method, {"proof": "horn", "depots": list(self.depots)})


def horn_bound(instance: Instance, graph: Graph) -> HornBound:
    """The instance is a tree in which one vehicle serves each edge as it first crosses it."""
    if instance.start is not None:
        return _from_depot(instance, graph, instance.start)
    return _from_any_depot(instance, graph)


def _from_depot(instance: Instance, graph: Graph, depot: int) -> HornBound:
    tree = RootedTree.of(instance, graph, depot)
    jobs = Jobs.empty(len(tree.arc))._replace(
        parent=tree.parent, time=tree.down + tree.up, back=tree.up, weight=tree.weight.copy()
    )
    alone = int(tree.weight @ tree.down) + tree.return_weight * int(jobs.time.sum())
    delays, count = _schedule(jobs)
    first_blocks = np.column_stack([jobs.time, jobs.weight])
    return HornBound(alone + int(delays), tree, first_blocks, jobs.blocks[:count])


def _from_any_depot(instance: Instance, graph: Graph) -> HornBound:
    """Try the depot with the weakest bound, until that one has been tried or the work is spent.

    Another depot can gain on a tried one only what it would cost to drive there first, and back.
    """
    best = tried = _from_depot(instance, graph, int(instance.ends[instance.tasks.arcs[0, 0]]))
    floor, depots = np.full(instance.vertex_count, FAR), set()
    floor[best.tree.vertex] = 0  # starting beyond the required edges is of no use
    while True:
        tree = tried.tree
        there = (tree.from_depot(tree.down) + instance.u_turn) * (
            tree.weight.sum() + tree.return_weight
        )
        back = (tree.from_depot(tree.up) + instance.u_turn) * tree.return_weight
        floor[tree.vertex] = np.maximum(floor[tree.vertex], tried.cost - there - back)
        floor[tree.vertex[0]] = max(floor[tree.vertex[0]], tried.cost)
        depots.add(int(tree.vertex[0]))
        weakest = int(floor.argmin())
        if weakest in depots or len(depots) * instance.edge_count > _FREE_START_WORK:
            return best._replace(cost=int(floor[weakest]), depots=tuple(sorted(depots)))
        tried = _from_depot(instance, graph, weakest)
        best = min(best, tried, key=lambda bound: bound.cost)


@kernel
def _schedule(jobs: Jobs) -> tuple[int, int]:
    return least_delays(jobs, len(jobs.parent))


@helper
def least_delays(jobs: Jobs, count: int) -> tuple[int, int]:
    """A bound on the weighted time that the jobs wait for each other, and the number of blocks."""
    time, weight, heap, delays = jobs.time, jobs.weight, jobs.heap, 0
    for job in range(count):
        heap[job] = jobs.weight_below[job] = jobs.is_absorbed[job] = 0
    for job in range(count - 1, 0, -1):
        parent, best = jobs.parent[job], heap[job]
        delays -= jobs.back[job] * jobs.weight_below[job]
        jobs.weight_below[parent] += jobs.weight_below[job] + weight[job]
        while best and not is_sooner(time, weight, job, best):
            delays += time[job] * weight[best]
            time[job] += time[best]
            weight[job] += weight[best]
            jobs.is_absorbed[best], best = True, _without_top(jobs, best)
        if weight[job] and parent:  # a block of no weight goes last, and delays nothing
            heap[job], jobs.sibling[best] = best, 0
            heap[parent] = _joined(jobs, heap[parent], job)

    blocks, clock = int64(0), 0
    for job in range(1, count):
        if weight[job] and not jobs.is_absorbed[job]:
            jobs.blocks[blocks] = job
            blocks += 1
    sort_by_ratio(time, weight, jobs.blocks, blocks, jobs.spare)
    for index in range(blocks):
        delays += clock * weight[jobs.blocks[index]]
        clock += time[jobs.blocks[index]]
    return delays, blocks


@hot_helper
def _joined(jobs: Jobs, one: int, other: int) -> int:
    """The top of one heap made of two. Only `one` may be empty."""
    if not one:
        return other
    if is_sooner(jobs.time, jobs.weight, other, one):
        one, other = other, one
    jobs.sibling[other], jobs.heap[one] = jobs.heap[one], other
    return one


@hot_helper
def _without_top(jobs: Jobs, top: int) -> int:
    """Join the top's children in pairs, and then the pairs from the last to the first."""
    sibling, child, pairs = jobs.sibling, jobs.heap[top], int64(0)
    while child:
        second = sibling[child]
        onward = sibling[second] if second else 0
        pair = _joined(jobs, second, child)
        sibling[pair], pairs, child = pairs, pair, onward
    top = int64(0)
    while pairs:
        pair, pairs = pairs, sibling[pairs]
        top = _joined(jobs, top, pair)
    return top
