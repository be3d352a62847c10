"""A bound for large, shallow trees that charges for entering a subtree again. Horn's does not.

Cut the weight into K equal intervals, pick a point in each, and cut the route at the services that
reach those points. Each piece is a *pass*. It takes as long as a closed walk from the depot to its
services, less the way to and from its ends, which is little on a shallow tree. The route's cost
is the average, over all picks, of the sum of width × time at the points.

"The first j passes serve the weight up to point j" is relaxed with a reward for each j. Then a DP
from the leaves up finds, for each set of passes that reach a vertex, which of them go on below it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccpp_tools.certificate import Certificate
from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.rooted_tree import RootedTree
from ccpp_tools.jit.kernels import kernel
from ccpp_tools.relaxations.horn import HornBound

_ROUNDS = 12  # more correct the rewards further, but each runs the whole DP
_FIRST_STEP = 0.7  # the share taken of the correction that Horn's schedule suggests
_STEP_DECAY = 0.85  # in each round, so that the rewards settle


class PassRound(NamedTuple):
    """What one run of the DP gives."""

    bound: int
    passes: Ints  # by node, the pass that serves it; K for those that wait until all are over
    borders: Ints  # of the intervals of the weight
    rewards: Ints

    def certificate(self, method: str) -> Certificate:
        plan = {"proof": "passes", "borders": self.borders.tolist()}
        return Certificate(max(self.bound, 0), method, plan | {"rewards": self.rewards.tolist()})


def pass_rounds(horn: HornBound, count: int, budget: Budget) -> Iterator[PassRound]:
    """Round by round, a bound for the depot of Horn's tree, and passes. `count` is at most 8."""
    tree, levels = horn.tree, _levels(horn.tree)
    weight, tour = int(tree.weight.sum()), int((tree.down + tree.up).sum())
    borders = np.array([weight * index // count for index in range(count + 1)])
    widths, middles = np.diff(borders), (borders[:-1] + borders[1:]) // 2
    deepest = int(tree.from_depot(tree.down + tree.up).max())
    constant = tree.return_weight * tour - deepest * int(widths @ np.arange(1, count + 1))
    block_times, block_weights = horn.first_blocks[horn.order].T
    served_by_block, ratio = block_weights.cumsum(), block_times / block_weights

    def horn_ratio(served: Ints) -> np.ndarray:
        return np.interp(served, served_by_block, ratio)

    worth, step = horn_ratio(middles), _FIRST_STEP  # the time that a unit of weight is worth
    for _ in range(_ROUNDS):
        rewards = np.clip(worth * widths, 0, tour / count * 2).astype(np.int64)
        least, passes = _best_passes(tree, levels, widths, rewards, budget)
        yield PassRound(least + int(rewards @ middles) + constant, passes, borders, rewards)
        served = np.bincount(passes, tree.weight, count)[:count].cumsum()
        worth += step * (horn_ratio(middles) - horn_ratio(served))
        step *= _STEP_DECAY


def passes_fit(tree: RootedTree, count: int, memory: int) -> bool:
    """Whether there is weight to share out, and the DP fits in 64 bits and in `memory` bytes."""
    size = count * int(tree.weight.sum()) * int((tree.down + tree.up).sum())
    return 0 < size < 2**63 and (len(tree.arc) + 8 * int(_levels(tree).max())) << count <= memory


def _levels(tree: RootedTree) -> Ints:
    return tree.from_depot(np.ones_like(tree.arc)) - 1


def _best_passes(
    tree: RootedTree, levels: Ints, widths: Ints, rewards: Ints, budget: Budget
) -> tuple[int, Ints]:
    count = len(widths)
    members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    first = np.where(members.any(axis=1), members.argmax(axis=1), count)
    waiting = members @ widths[::-1].cumsum()[::-1]
    reward = np.append(rewards[::-1].cumsum()[::-1], 0)[first]
    costs = np.zeros((levels.max() + 1, 1 << count), np.int64)
    choices, sets = np.empty((len(levels), 1 << count), np.uint8), np.empty_like(levels)
    _choose(tree, levels, waiting, reward, costs, choices, sets, budget.halt)
    budget.check()
    return int(costs[0, -1]), first[sets]


@kernel
def _choose(
    tree: RootedTree,
    levels: Ints,
    waiting: Ints,
    reward: Ints,
    costs: Ints,
    choices: np.ndarray,
    sets: Ints,
    halt: np.ndarray,
) -> None:
    """Fill `sets` with the passes that cross each edge. `costs` has a row for each open level."""
    size = len(waiting)
    for node in range(len(levels) - 1, 0, -1):
        if halt[0]:
            return
        own, above, chosen = costs[levels[node]], costs[levels[node] - 1], choices[node]
        time, weight = tree.down[node] + tree.up[node], tree.weight[node]
        for passes in range(size):
            own[passes] += time * waiting[passes] - weight * reward[passes]
            chosen[passes] = passes
        bit = 1
        while bit < size:  # each set takes the best of its subsets
            for passes in range(size):
                without = np.uint64(passes & ~bit)
                if own[without] < own[passes]:
                    own[passes], chosen[passes] = own[without], chosen[without]
            bit *= 2
        for passes in range(size):
            above[passes] += own[passes]
            own[passes] = 0
    sets[0] = size - 1
    for node in range(1, len(levels)):
        sets[node] = choices[node, sets[tree.parent[node]]]
