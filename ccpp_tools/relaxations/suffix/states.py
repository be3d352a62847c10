"""What the relaxation remembers of a suffix.

A leg costs its time times the weight behind it, so a walk that is built backwards always knows
its weight. A state keeps of a suffix only its first arc, its *size*, and which neighbours of that
arc it has served (ng-paths). Sizes are priorities rounded to small positive integers.

Rounding would lose in proportion to the service times. But the part of each service that is
`pace` × its priority costs a walk the same in every order: pace × (its weight)² / 2, and a term for
each task. So that part is priced exactly, and only the rest sees the sizes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, kernel
from ccpp_tools.relaxations.suffix.legs import Depot, Legs


class States(NamedTuple):
    """A state is (size, first arc, mask). Bit i of the mask stands for neighbours[arc, i].

    Weights include that of the return.
    """

    task_size: Ints  # (t,)
    size: Ints  # (A,) of each arc's task
    lightest: Floats  # by size, of the sets that have it; infinite if there are none
    heaviest: Floats
    pace: float
    usual_weight: float  # of a walk; the square above is taken around it
    neighbours: Ints  # (A, bits) tasks
    carry: np.ndarray  # (A, A, masks) uint16 the mask when b goes before a; `masks` if it may not
    may_open: Flags  # (A, masks) whether the walk may come straight from the depot

    @classmethod
    def of(cls, legs: Legs, depot: Depot, sizes: Ints, neighbours: Ints) -> States:
        """`sizes` and `neighbours` are by task."""
        weights = np.full((2, sizes.sum() + 1), np.inf)  # the second row is negated
        signs = np.array([[1.0], [-1.0]])
        weights[:, :1] = signs * legs.return_weight
        for size, priority in zip(sizes.tolist(), legs.priority.tolist(), strict=True):
            weights[:, size:] = np.minimum(weights[:, size:], weights[:, :-size] + signs * priority)
        lightest, heaviest = weights * signs
        pace = _median_pace(legs) if (lightest < heaviest).any() else 0.0
        usual = float(legs.priority.sum()) / legs.vehicles + legs.return_weight

        arcs, masks = len(legs.task), 1 << neighbours.shape[1]
        carry, may_open = np.empty((arcs, arcs, masks), np.uint16), np.empty((arcs, masks), bool)
        by_arc = neighbours[legs.task]
        states = cls(
            sizes, sizes[legs.task], lightest, heaviest, pace, usual, by_arc, carry, may_open
        )
        _fill_carry(legs, depot, states, np.empty(masks, np.int64))
        return states

    def empty_table(self) -> Floats:
        """By state, with a last mask that stays infinite."""
        return np.full((len(self.lightest), len(self.size), self.carry.shape[2] + 1), np.inf)


def _median_pace(legs: Legs) -> float:
    """The pace that leaves least of the service times over."""
    priority = legs.priority[legs.task].astype(np.float64)
    paces = legs.service / np.maximum(priority, 1)
    ranked = np.argsort(paces)
    return float(paces[ranked[np.searchsorted(priority[ranked].cumsum(), priority.sum() / 2)]])


def rounded_sizes(priority: Ints, total: int) -> Ints:
    """Sizes that sum to about `total` at most, and are the priorities themselves if those fit."""
    exact = priority // max(1, int(np.gcd.reduce(priority)))
    if exact.sum() <= total:
        return np.maximum(exact, 1)
    # Some scales happen to round far better than their neighbours.
    scales = np.linspace(0.7, 1, 60)[:, None] * total / float(priority.sum())
    sizes = np.maximum(np.rint(scales * priority), 1)
    return sizes[np.abs(sizes / scales - priority).sum(axis=1).argmin()].astype(np.int64)


@helper
def mask_of(neighbours: Ints, served: int) -> int:
    mask = 0
    for bit in range(len(neighbours)):
        mask |= ((served >> neighbours[bit]) & 1) << bit
    return mask


@kernel
def _fill_carry(legs: Legs, depot: Depot, states: States, known: Ints) -> None:
    for first in range(len(legs.task)):
        known[0] = 1 << legs.task[first]
        for bit in range(states.neighbours.shape[1]):
            for mask in range(1 << bit):
                known[mask + (1 << bit)] = known[mask] | 1 << states.neighbours[first, bit]
        for mask in range(len(known)):
            states.may_open[first, mask] = known[mask] & depot.passes[first] == 0
        for arc in range(len(legs.task)):
            barred = legs.passes[arc, first] | 1 << legs.task[arc]
            for mask in range(len(known)):
                onward = mask_of(states.neighbours[arc], known[mask])
                states.carry[first, arc, mask] = len(known) if known[mask] & barred else onward
