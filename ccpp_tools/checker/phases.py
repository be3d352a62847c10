"""The bound that some duals of the phase LP prove: the least that the priced walks can cost."""

import math
from fractions import Fraction
from itertools import pairwise
from operator import add, sub

from ccpp_tools.checker.cuts import CutPrices
from ccpp_tools.checker.network import StepNetwork
from ccpp_tools.checker.problem import Problem
from ccpp_tools.checker.records import LARGEST, Record, Records
from ccpp_tools.checker.skeleton import checked_skeleton

_MOST_PHASES = 64


def bound_from_phases(problem: Problem, plan: Record, records: Records) -> int:
    if "skeleton_ends" in plan.fields:
        problem = checked_skeleton(problem, plan)
    network, denominator = StepNetwork(problem, plan), plan.integer("denominator", least=1)
    vehicles, weight = network.vehicles, sum(problem.priorities)
    shares = read_borders(plan, _MOST_PHASES)
    borders = [Fraction(weight * share, shares[-1]) for share in shares]
    rates = [(end - begin) / vehicles for begin, end in pairwise(borders)]
    if problem.returns:  # one more phase, of no width, holds the whole walks
        borders.append(borders[-1])
        rates.append(Fraction(problem.return_weight))
    rewards = plan.integers("rewards", length=len(rates))

    cuts = CutPrices(problem, network, plan, borders)
    for _ in range(plan.integer("cuts")):
        cuts.add(records.next())
    own = sum(map(math.prod, zip(problem.priorities, network.own_times, strict=True)))
    total = cuts.constant + Fraction(denominator * own, 2)

    stretch, later = _Stretch(problem, network), [0] * network.nodes
    for phase in reversed(range(len(rates))):
        reward = Fraction(rewards[phase], weight or 1)
        total += reward * (borders[phase] + borders[phase + 1]) / 2
        stretch.step_back(denominator * rates[phase], reward, cuts)
        record = records.next()
        potential = record.integers("potentials", -LARGEST, length=network.nodes)
        total += stretch.price_steps(potential, record)
        standing = list(map(sub, potential, later))
        is_home = problem.returns and problem.depot is not None and phase == len(rates) - 1
        total += vehicles * (standing[network.root] if is_home else min(standing))
        later = potential
    total += sum(stretch.cheapest_service) - vehicles * later[network.root]
    return math.ceil(total / denominator)


def read_borders(plan: Record, most_parts: int) -> list[int]:
    borders = plan.integers("borders")
    plan.require(
        2 <= len(borders) <= most_parts + 1, f'"borders" needs 2 to {most_parts + 1} entries'
    )
    is_rising = borders[0] == 0 < borders[-1] and borders == sorted(borders)
    plan.require(is_rising, '"borders" must rise from 0')
    return borders


class _Stretch:
    """The prices in one stretch. Its steps are part of its own phase and of all later ones."""

    def __init__(self, problem: Problem, network: StepNetwork) -> None:
        self._priorities, self._network = problem.priorities, network
        self._rate = self._reward = Fraction(0)  # of a unit of time; for a unit of weight
        self._counted, self._every = [0] * len(network.tails), [0] * len(network.tails)
        self._served = [0] * len(problem.priorities)
        self.cheapest_service = [0] * len(problem.priorities)  # by task; 0 leaves it unserved

    def step_back(self, rate: Fraction, reward: Fraction, cuts: CutPrices) -> None:
        """Become the stretch before, whose phase has the last rows that are left in `cuts`."""
        self._rate, self._reward = self._rate + rate, self._reward + reward
        tables = cuts.counted, cuts.every, cuts.served
        for sums, table in zip((self._counted, self._every, self._served), tables, strict=True):
            sums[:] = map(add, sums, table.pop())

    def price_steps(self, potential: list[int], record: Record) -> int:
        """Update `cheapest_service`, and return the least that the deadheads can add."""
        rate, per_time = self._rate.as_integer_ratio()
        reward, per_weight = self._reward.as_integer_ratio()
        counted, every, total = self._counted, self._every, 0
        for arc, begin, end, time in self._network.turns:
            if time * rate // per_time + potential[begin] - potential[end] < 0:
                raise record.error(f"a turn onto arc {arc} has a negative reduced cost")
        for arc, begin, end, time in self._network.crossings:
            cost = time * rate // per_time + potential[begin] - potential[end] - every[arc]
            if cost < 0:
                raise record.error(f"arc {arc} has a negative reduced cost")
            if cost < counted[arc]:
                total += cost - counted[arc]
        for task, services in enumerate(self._network.services):
            own = -self._priorities[task] * reward // per_weight - self._served[task]
            for arc, begin, end, time in services:
                cost = time * rate // per_time + potential[begin] - potential[end] - every[arc]
                cost += own - counted[arc]
                if cost < self.cheapest_service[task]:
                    self.cheapest_service[task] = cost
        return total
