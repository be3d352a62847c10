"""The best prices, by column generation: a master LP proposes them from the walks seen so far.

Subgradient steps come near the best prices but never settle, least of all for a large fleet, or
where some tasks count a million times more than others. The LP looks only within a box around the
best prices so far, so that they move steadily and its numbers stay near 1.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats

_WALKS_PER_PRICE, _MORE_WALKS = 4, 40  # the LP gets the cheapest so many
# The box follows how much of the gain that the LP promised comes true.
_KEPT_PROMISE, _WIDER, _NARROWER = 0.3, 2.0, 0.9
_SETTLED = 0.01  # a promise of this share of the box's radius is not worth a step


class CheapWalks(NamedTuple):
    """What some prices give."""

    value: float  # the Lagrangian bound
    costs: Floats  # of the cheapest walks, less their prices
    earnings: Floats  # (walks, prices) how often each earns each price


class Master:
    """The first `tasks` prices are free, and the others at least 0."""

    def __init__(self, prices: Floats, tasks: int, vehicles: int) -> None:
        self.prices, self._tasks, self._vehicles = prices, tasks, vehicles
        idle = int(vehicles > 1)  # a walk that serves nothing
        self._earnings, self._costs = np.zeros((idle, len(prices))), np.zeros(idle)

    def improve(
        self, evaluate: Callable[[Floats], CheapWalks | None], steps: int, ceiling: int
    ) -> None:
        """Leave the best in `prices`. `evaluate` can end the search by returning None."""
        tried, best, promised, radius = self.prices, -math.inf, math.inf, math.inf
        for step in range(steps):
            if (walks := evaluate(tried)) is None:
                return
            self._add(walks.earnings, walks.costs + walks.earnings @ tried)
            if (gained := walks.value - best) > 0:
                self.prices, best = tried, walks.value
            radius *= _WIDER if gained > _KEPT_PROMISE * promised else _NARROWER ** (gained <= 0)
            radius = min(radius, max(ceiling - best, 1) / (1 if step else self._tasks))
            tried, promised = self._propose(radius)
            if promised < _SETTLED * radius or best >= ceiling:
                return

    def _add(self, earnings: Floats, costs: Floats) -> None:
        earnings, costs = np.vstack([self._earnings, earnings]), np.append(self._costs, costs)
        cheapest = {earnings[walk].tobytes(): walk for walk in np.argsort(-costs).tolist()}
        kept = list(cheapest.values())
        self._earnings, self._costs = earnings[kept], costs[kept]

    def _propose(self, radius: float) -> tuple[Floats, float]:
        """Prices, and their gain if no other walk is cheaper. If the LP fails, there is none."""
        from scipy.optimize import linprog  # slow to import, and most runs never get here

        centre = self.prices
        excess = self._costs - self._earnings @ centre
        excess = (excess - excess.min()) / radius
        walks = np.argsort(excess)[: _WALKS_PER_PRICE * len(centre) + _MORE_WALKS]
        least = np.append(np.full(self._tasks, -np.inf), np.zeros(len(centre) - self._tasks))
        # The last unknown is the rise in the priced cost of the cheapest walk.
        answer = linprog(
            -np.append(np.ones(len(centre)), self._vehicles),
            np.column_stack([self._earnings[walks], np.ones(len(walks))]),
            excess[walks].clip(max=1e6),
            bounds=[*((max(low, -1), 1) for low in (least - centre) / radius), (None, None)],
            options={"presolve": False},
        )
        if not answer.success:
            return centre, 0.0
        return np.maximum(centre + radius * answer.x[:-1], least), -radius * answer.fun
