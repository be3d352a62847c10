"""Bounds that hold whatever the LP solver's errors, because they are computed in integers.

Any duals of the right signs move their rows into the objective. What is left of L8 asks for a
cheapest path from s to t. With the LP's best duals, that path gives the LP's value.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.models.algorithms.space import Row, Space

_ROOM_BITS = 57  # every path's price fits in these
_DEAD = 2**60  # a price above half of this means that there is no path


class Duals(NamedTuple):
    edges: Floats  # (m,) of "each edge is served once"
    rows: Sequence[Row]
    of_rows: Floats  # at most 0


class DualBounds:
    """Lower bounds on the routes that use only `alive` variables and obey the rows.

    With zero costs and a Farkas ray for duals, a bound above 0 proves that there are none.
    """

    def __init__(self, costs: Ints, alive: Flags, duals: Duals) -> None:
        space = Space(len(duals.edges))
        heaviest = [np.abs(row.coefficients).max(initial=0) for row in duals.rows]
        reach = 1 + costs.max() + np.abs(duals.edges).max() + 2 * np.abs(duals.of_rows) @ heaviest
        # Prices are whole multiples of 2^−shift. Costs too large for that are rounded down.
        self._shift = shift = _ROOM_BITS - math.ceil(math.log2(reach * len(costs)))
        of_edges = np.ldexp(duals.edges, shift).astype(np.int64)
        of_rows = np.ldexp(duals.of_rows.clip(max=0), shift).astype(np.int64)
        limits = zip(of_rows.tolist(), duals.rows, strict=True)
        self._earned = sum(of_edges.tolist()) + sum(dual * row.most for dual, row in limits)

        prices = costs << shift if shift >= 0 else costs >> min(-shift, 63)
        prices -= space.weighted(duals.rows, of_rows) + np.repeat(np.r_[of_edges, 0], 2)
        prices[~alive] = _DEAD
        self._through = _cheapest_paths(prices)
        self._least = int(self._through[0].min())

    @property
    def bound(self) -> float:
        """A whole number, or infinity if there is no path."""
        if self._least > _DEAD // 2:
            return math.inf
        total, shift = self._least + self._earned, self._shift
        return -(-total >> shift) if shift >= 0 else total << -shift

    @property
    def value(self) -> float:
        """The bound before it is rounded up."""
        return math.ldexp(self._least + self._earned, -self._shift)

    def values(self, variables: Ints) -> Floats:
        """The same, for the routes that use a variable."""
        return np.ldexp(self._through.flat[variables] + float(self._earned), -self._shift)

    def allows(self, most: int | None) -> Flags:
        """The variables that a route can use, if it is to cost at most `most`."""
        limit, shift = _DEAD // 2, self._shift
        if most is not None:
            limit = min(limit, (most << shift if shift >= 0 else most >> -shift) - self._earned)
        return self._through <= max(limit, -_DEAD)


def _cheapest_paths(prices: Ints) -> Ints:
    """The price of the cheapest path through each variable. After head j comes tail j ^ 1."""
    steps, count, _ = prices.shape
    other = np.arange(count) ^ 1
    before, after = np.zeros((2, steps, count), np.int64)
    for k in range(1, steps):
        reached = (before[k - 1, :, None] + prices[k - 1]).min(axis=0)[other]
        before[k] = np.where(reached > _DEAD // 2, _DEAD, reached)
        left = (prices[-k] + after[-k]).min(axis=1)[other]
        after[-k - 1] = np.where(left > _DEAD // 2, _DEAD, left)
    prices += before[:, :, None]
    prices += after[:, None]
    return prices
