"""The best prices for the walks seen so far: the master LP of a column generation.

Subgradient steps come near the best prices but never settle, least of all for a large fleet, or
where some tasks count a million times more than others. This LP settles them. It looks only within
a box around the best prices so far, so that they move steadily and its numbers stay near 1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats

_WALKS_PER_PRICE = 6  # the LP gets the cheapest so many


class Proposal(NamedTuple):
    prices: Floats
    gain: float  # over the centre, if no other walk is cheaper at these prices


class Master:
    """The first `tasks` prices are free, and the others at least 0."""

    def __init__(self, tasks: int, prices: int, vehicles: int) -> None:
        self._tasks, self._vehicles = tasks, vehicles
        idle = int(vehicles > 1)  # a walk that serves nothing
        self._earnings, self._costs = np.zeros((idle, prices)), np.zeros(idle)

    def add(self, earnings: Floats, costs: Floats) -> None:
        """For each walk, how often it earns each price, and its cost without them."""
        earnings, costs = np.vstack([self._earnings, earnings]), np.append(self._costs, costs)
        ranked = np.argsort(costs)
        cheapest = {earnings[walk].tobytes(): walk for walk in ranked[::-1].tolist()}
        kept = list(cheapest.values())
        self._earnings, self._costs = earnings[kept], costs[kept]

    def propose(self, centre: Floats, radius: float) -> Proposal | None:
        """None if the solver fails, which loses only a better bound."""
        from scipy.optimize import linprog  # slow to import, and most runs never get here

        excess = self._costs - self._earnings @ centre
        excess = (excess - excess.min()) / radius
        walks = np.argsort(excess)[: _WALKS_PER_PRICE * len(centre) + 100]
        lowest = np.maximum(-centre / radius, -1)
        lowest[: self._tasks] = -1
        # The last unknown is the rise in the priced cost of the cheapest walk.
        answer = linprog(
            -np.append(np.ones(len(centre)), self._vehicles),
            np.column_stack([self._earnings[walks], np.ones(len(walks))]),
            excess[walks].clip(max=1e6),
            bounds=[*((low, 1) for low in lowest), (None, None)],
            options={"presolve": False},
        )
        if not answer.success:
            return None
        prices = centre + radius * answer.x[:-1]
        prices[self._tasks :] = prices[self._tasks :].clip(0)
        return Proposal(prices, -radius * answer.fun)
