"""Prove a general problem: in rounds, tighten the relaxation and search up to a rising limit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.core.wording import counted
from ccpp_tools.exact.suffix.partition import best_partition
from ccpp_tools.exact.suffix.walks import bytes_per_label, list_walks
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.sorted_bound import sorted_bound
from ccpp_tools.relaxations.suffix.completion import Priced
from ccpp_tools.relaxations.suffix.legs import FIRST_SERVICE, Depot, measure_legs, route_on_legs
from ccpp_tools.relaxations.suffix.pricing import Detail, Pricing
from ccpp_tools.relaxations.suffix.states import States, rounded_sizes

METHOD = "suffix-labels"
RELAXATION = "suffix-relaxation"
MAX_COST = 2**62  # the sum of two lower costs still fits in 64 bits
# Up to about so many services, this search proves any combination of options within the default
# time limit, and is quicker than the layered network on all but the plain problem.
FEW_SERVICES = 24
_ROUNDS_WITHOUT_MASTER = 2  # on one walk of more services, the master LP is slow and gains little
_PARTITION_WORK_PER_LABEL = 400  # so that the partition's effort grows with that of the round
_FIRST_STEP = 1000  # a rising limit begins 1 part in so many of the gap above the bound
_STEP_GROWTH = 3  # faster growth takes fewer searches, but proves less before one overflows
_STEPS_PER_SECOND = 5e8  # an estimate: from one arc to another, in a table of completions
_TABLE_SHARE = 0.25  # of the memory; labels get the rest


class Round(NamedTuple):
    """Prices are found on coarse states, and the search gets one table of fine ones."""

    coarse: Detail
    steps: int
    master_steps: int
    fine: Detail
    labels: int


# Each round takes about four times as long as the one before.
ROUNDS = (
    Round(Detail(4, 2), 60, 0, Detail(10, 4), 30_000),
    Round(Detail(8, 3), 100, 120, Detail(20, 6), 300_000),
    Round(Detail(12, 4), 100, 400, Detail(30, 8), 2_000_000),
    Round(Detail(16, 6), 100, 400, Detail(40, 9), 8_000_000),
    Round(Detail(16, 8), 100, 400, Detail(40, 10), 2**30),
)


def first_round_seconds(instance: Instance) -> float:
    arcs, settings = np.count_nonzero(instance.tasks.of_arc != NONE), ROUNDS[0]
    sizes = settings.coarse.size_per_task * instance.task_count
    return float(settings.steps * sizes * arcs**2 / _STEPS_PER_SECOND)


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
        self._incumbent, self._budget = incumbent, budget
        self._memory, self._rounds = memory, rounds
        self._legs, depots = measure_legs(incumbent.instance, budget)
        self._cases = [_Case(depot) for depot in depots]
        self._pricing = Pricing(self._legs, budget)
        self._labels = 0

    def run(self) -> Iterator[str]:
        """End after a proof, at the deadline, or when the last round has failed."""
        rounds = 0
        if self._incumbent.instance.start is None:
            yield from self._bound_each_depot()
        while not self._budget.expired:
            open_cases = [case for case in self._cases if case.bound < self._ceiling]
            case = min(open_cases, key=lambda case: (case.rounds, case.bound), default=None)
            if case is None or case.rounds == len(self._rounds):
                return
            rounds, case.rounds = rounds + 1, case.rounds + 1
            for _ in self._round(case, self._rounds[case.rounds - 1]):
                self._offer_bound()
                yield f"{counted(rounds, 'round')}, {counted(self._labels, 'label')}"

    def _bound_each_depot(self) -> Iterator[str]:
        instance = self._incumbent.instance
        for case in self._cases:
            if case.depot.vertex != FIRST_SERVICE and not self._budget.expired:
                bound = sorted_bound(replace(instance, start=case.depot.vertex))
                self._raise(case, -(-bound // self._legs.unit), "sorted")
                yield counted(len(self._cases), "depot")
        self._offer_bound()

    def _offer_bound(self) -> None:
        weakest = min(self._cases, key=lambda case: case.bound)
        bound = min(weakest.bound, self._ceiling)
        searched = any(case.method == METHOD for case in self._cases)
        method = METHOD if searched and bound == self._ceiling else weakest.method
        self._incumbent.offer_bound(bound * self._legs.unit, method)

    @property
    def _ceiling(self) -> int:
        return self._incumbent.best.units // self._legs.unit

    def _round(self, case: _Case, settings: Round) -> Iterator[None]:
        pricing, legs = self._pricing, self._legs
        is_long = legs.vehicles == 1 and len(legs.priority) > FEW_SERVICES
        master_steps = (
            0 if is_long and case.rounds <= _ROUNDS_WITHOUT_MASTER else settings.master_steps
        )
        for _ in range(2):  # the second time, new neighbours forbid the repeats seen in the first
            states = self._states(case.depot, settings.coarse)
            for improve, steps in (pricing.ascend, settings.steps), (pricing.settle, master_steps):
                bound = improve(case.depot, states, steps // 2, self._ceiling)
                self._raise(case, bound, RELAXATION)
                yield
                if case.bound >= self._ceiling:
                    return
        if (priced := pricing.price(case.depot, self._states(case.depot, settings.fine))) is None:
            return
        self._raise(case, priced.bound(self._ceiling), RELAXATION)
        yield

        affordable = int((1 - _TABLE_SHARE) * self._memory) // bytes_per_label(len(priced.prices))
        yield from self._searches(case, priced, min(settings.labels, affordable))

    def _searches(self, case: _Case, priced: Priced, capacity: int) -> Iterator[None]:
        if case.bound >= self._ceiling or self._search(case, priced, self._ceiling - 1, capacity):
            yield
            return
        # The rival may be far too dear, so the limit now rises from the bound.
        step = (self._ceiling - case.bound) // _FIRST_STEP
        while step < self._ceiling - case.bound - 1:
            yield
            if not self._search(case, priced, case.bound + step, capacity):
                return
            step = _STEP_GROWTH * step + 1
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
            route = route_on_legs(self._incumbent.best, self._legs, case.depot, arcs)
            if route.units > (limit + 1) * self._legs.unit:
                raise AssertionError("the route from labels costs more than its labels")
            self._incumbent.offer_route(route, METHOD)
        self._raise(case, limit + 1, METHOD)
        return True

    def _states(self, depot: Depot, detail: Detail) -> States:
        """As fine as asked, less the neighbours that would pass the memory limit."""
        arcs, priority = len(self._legs.task), self._legs.priority
        sizes = int(rounded_sizes(priority, detail.size_per_task * len(priority)).sum()) + 1
        masks = _TABLE_SHARE * self._memory / (arcs * (8 * sizes + 2 * arcs))
        neighbours = min(detail.neighbours, int(np.log2(max(masks, 1))))
        return self._pricing.states(depot, detail._replace(neighbours=neighbours))

    @staticmethod
    def _raise(case: _Case, bound: int, method: str) -> None:
        if bound > case.bound:
            case.bound, case.method = bound, method
