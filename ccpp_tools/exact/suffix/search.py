"""Prove a general problem: in rounds, tighten the relaxation and search up to a rising limit.

A search that ends finds the optimum if that is within its limit, and otherwise proves the limit.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.wording import counted
from ccpp_tools.exact.suffix.partition import best_partition
from ccpp_tools.exact.suffix.walks import BYTES_PER_LABEL, list_walks
from ccpp_tools.relaxations.suffix.completion import Priced
from ccpp_tools.relaxations.suffix.legs import Depot, measure_legs, route_on_legs
from ccpp_tools.relaxations.suffix.pricing import Detail, Pricing
from ccpp_tools.relaxations.suffix.states import States

METHOD, RELAXATION = "suffix-labels", "suffix-relaxation"
MAX_COST = 2**62
_PARTITION_WORK_PER_LABEL = 400
_TABLE_SHARE = 0.25  # of the memory; labels get the rest


class Round(NamedTuple):
    """Prices are found on coarse states, and the search gets one table of fine ones."""

    coarse: Detail
    steps: int
    fine: Detail
    labels: int


# Each round takes about four times as long as the one before.
ROUNDS = (
    Round(Detail(4, 2), 60, Detail(10, 4), 30_000),
    Round(Detail(8, 3), 100, Detail(20, 6), 300_000),
    Round(Detail(12, 4), 150, Detail(30, 8), 2_000_000),
    Round(Detail(16, 6), 150, Detail(40, 9), 8_000_000),
    Round(Detail(16, 8), 200, Detail(40, 10), 2**30),
)


@dataclass
class _Case:
    """The routes from one depot."""

    depot: Depot
    bound: int = 0
    method: str = RELAXATION
    rounds: int = 0


class SuffixSearch:
    def __init__(
        self, incumbent: Incumbent, budget: Budget, memory: int, rounds: tuple[Round, ...] = ROUNDS
    ) -> None:
        self._incumbent, self._budget, self._memory, self._rounds = (
            incumbent,
            budget,
            memory,
            rounds,
        )
        self._legs, depots = measure_legs(incumbent.instance)
        self._cases = [_Case(depot) for depot in depots]
        self._pricing = Pricing(self._legs, budget)
        self._labels = 0

    def run(self) -> Iterator[str]:
        """End after a proof, at the deadline, or when the last round has failed."""
        rounds = 0
        while not self._budget.expired:
            open_cases = [case for case in self._cases if case.bound < self._ceiling]
            case = min(open_cases, key=lambda case: (case.rounds, case.bound), default=None)
            if case is None or case.rounds == len(self._rounds):
                return
            rounds, case.rounds = rounds + 1, case.rounds + 1
            for _ in self._round(case, self._rounds[case.rounds - 1]):
                weakest = min(self._cases, key=lambda case: case.bound)
                bound = min(weakest.bound, self._ceiling)
                searched = any(case.method == METHOD for case in self._cases)
                method = METHOD if searched and bound == self._ceiling else weakest.method
                self._incumbent.offer_bound(bound * self._legs.unit, method)
                yield f"{counted(rounds, 'round')}, {counted(self._labels, 'label')}"

    @property
    def _ceiling(self) -> int:
        return self._incumbent.best.units // self._legs.unit

    def _round(self, case: _Case, plan: Round) -> Iterator[None]:
        pricing = self._pricing
        for _ in range(2):  # the second time, the neighbours answer the repeats of the first
            states = self._states(case.depot, plan.coarse)
            bound = pricing.ascend(case.depot, states, plan.steps // 2, self._ceiling)
            self._raise(case, bound, RELAXATION)
            yield
            if case.bound >= self._ceiling:
                return
        if (priced := pricing.price(case.depot, self._states(case.depot, plan.fine))) is None:
            return
        self._raise(case, priced.bound(self._ceiling), RELAXATION)
        yield

        affordable = int((1 - _TABLE_SHARE) * self._memory) // BYTES_PER_LABEL
        capacity, step, tries = min(plan.labels, affordable), self._ceiling - case.bound, 2
        while case.bound < self._ceiling and tries and not self._budget.expired:
            limit = min(case.bound + step, self._ceiling - 1)
            if not self._search(case, priced, limit, capacity):
                step, tries = step // 3, tries - 1
            yield

    def _search(self, case: _Case, priced: Priced, limit: int, capacity: int) -> bool:
        """Return whether the search ended."""
        walks = list_walks(priced, limit, capacity, self._budget)
        self._labels += capacity if walks is None else len(walks.arc)
        work = _PARTITION_WORK_PER_LABEL * capacity
        chosen = None if walks is None else best_partition(priced, walks, limit, work, self._budget)
        if walks is None or chosen is None:
            return False
        if chosen:
            limit = sum(walks.cost[chosen].tolist()) - 1
            arcs = [walks.arcs(walk) for walk in chosen]
            route = route_on_legs(self._incumbent.instance, self._legs, case.depot, arcs)
            if route.units > (limit + 1) * self._legs.unit:
                raise AssertionError("the route from labels costs more than its labels")
            self._incumbent.offer_route(route, METHOD)
        self._raise(case, limit + 1, METHOD)
        return True

    def _states(self, depot: Depot, detail: Detail) -> States:
        """As fine as asked, less the neighbours that would pass the memory limit."""
        arcs, priority = len(self._legs.task), self._legs.priority
        sizes = min(detail.size_per_task * len(priority), int(priority.sum())) + len(priority)
        masks = _TABLE_SHARE * self._memory / (arcs * (8 * sizes + 2 * arcs))
        neighbours = min(detail.neighbours, int(np.log2(max(masks, 1))))
        return self._pricing.states(depot, detail._replace(neighbours=neighbours))

    @staticmethod
    def _raise(case: _Case, bound: int, method: str) -> None:
        if bound > case.bound:
            case.bound, case.method = bound, method
