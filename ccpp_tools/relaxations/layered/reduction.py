"""Tighten the layered network round by round: prices, cuts, elimination and memory."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ccpp_tools.arrays import Floats
from ccpp_tools.budget import Budget
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.relaxations.layered import memory as ng
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.network import (
    BYTES_PER_ARC,
    Network,
    cheapest_through,
    cost_to_go,
    first_network,
    keep_arcs,
)
from ccpp_tools.relaxations.layered.prices import Prices, ascend
from ccpp_tools.relaxations.layered.cuts import violated_cuts
import os
P=lambda k,d: float(os.environ.get(k,d))
_GROWTH = P("GROW",1.6)
_CORE_SHARE, _SMALLEST_CORE = P("CORE",0.1), P("MINCORE",10000)
_STEPS=int(P("STEPS",40)); _CORES=int(P("CORES",3)); _S0=P("S0",.4); _S1=P("S1",.07)


@dataclass(frozen=True)
class Reduced:
    """A priced network that holds an optimal route, unless none beats the incumbent."""

    moves: Moves
    network: Network
    prices: Prices
    tariff: Floats
    to_go: Floats
    margin: float  # covers all float rounding in a comparison of path costs

    @classmethod
    def of(cls, moves: Moves, network: Network, prices: Prices) -> Reduced:
        tariff = prices.tariff(moves)
        return cls(moves, network, prices, tariff, cost_to_go(network, tariff), prices.margin(moves))

    @property
    def value(self) -> float:
        """The Lagrangian bound on the routes in the network."""
        return float(self.to_go[0] + self.prices.constant)

    def path_limit(self, to_beat: int) -> float:
        """The most that the path of a better route can cost under the tariff."""
        return to_beat + self.margin - float(self.prices.constant)

    def proved_bound(self, value: float, to_beat: int) -> int:
        """The instance's bound, given that no better route in the network is below `value`."""
        safe = value - self.margin
        return self.moves.unit * (to_beat + 1 if safe > to_beat else min(math.ceil(safe), to_beat))


class Reduction:
    """Each `tighten` raises the bound and leaves a new snapshot in `reduced`."""

    def __init__(self, moves: Moves, incumbent: Incumbent, budget: Budget, memory: int) -> None:
        self._moves, self._incumbent, self._budget = moves, incumbent, budget
        self._max_arcs = min(memory // BYTES_PER_ARC, 2**30)
        self._memory = ng.own_edge_memory(moves)
        self._paths: np.ndarray | None = None
        self._repeats_per_round = float(moves.task_count)
        self.reduced = Reduced.of(moves, first_network(moves), Prices.first(moves))
        self.exhausted = False  # whether more rounds are of no use

    @property
    def _to_beat(self) -> int:
        return self._moves.to_beat(self._incumbent.best)

    @property
    def finished(self) -> bool:
        """Whether the network alone shows that no better route exists."""
        return self.reduced.value - self.reduced.margin > self._to_beat

    def tighten(self) -> None:
        if self._paths is None:
            self._remember_own_edges()
            self._improve_prices(first=True)
        else:
            self._forbid_repeats(self._paths)
            self._improve_prices(first=False)
        self.reduced = self._pruned(self.reduced)

    @property
    def bound(self) -> int:
        return self.reduced.proved_bound(self.reduced.value, self._to_beat)

    def _remember_own_edges(self) -> None:
        tasks = list(range(self._moves.task_count))
        for first in range(0, len(tasks), ng.TASKS_PER_SPLIT):
            self._split(self._memory, tasks[first : first + ng.TASKS_PER_SPLIT], self._max_arcs)

    def _forbid_repeats(self, paths: np.ndarray) -> None:
        repeats = ng.find_repeats(self._moves, paths)
        before = self.reduced.network.arc_count
        room = min(self._max_arcs, 4 * before + 100_000)
        while repeats and not self._budget.expired:
            chosen = repeats[: math.ceil(self._repeats_per_round)]
            memory, tasks = ng.remember(self._moves, self._memory, chosen)
            if self._split(memory, tasks, room):
                self._memory = memory
                growth = max(self.reduced.network.arc_count / max(before, 1) - 1, 0.1)
                self._repeats_per_round = len(chosen) * min(2, (_GROWTH - 1) / growth)
                return
            if len(chosen) <= 2:
                break
            self._repeats_per_round = len(chosen) / 3
        self.exhausted = True

    def _split(self, memory: np.ndarray, tasks: list[int], max_arcs: int) -> bool:
        old = self.reduced
        limit = old.path_limit(self._to_beat)
        network = ng.split_nodes(
            self._moves, old.network, memory, tasks, old.tariff, old.to_go, limit, max_arcs
        )
        if network is not None:
            self.reduced = Reduced.of(self._moves, network, old.prices)
        return network is not None

    def _improve_prices(self, first: bool) -> None:
        """Step on a core of cheap arcs, which is small, and judge on the whole network."""
        moves, current = self._moves, self.reduced
        cores = _CORES * (2 if first else 1)
        scale = max(self._to_beat + 1 - current.value, 1.0) / moves.task_count
        strides = scale * np.geomspace(_S0, _S1*(.3 if first else 1), cores + 1)
        for index in range(cores):
            if self.finished or self._budget.expired:
                return
            ascent = ascend(
                moves, current.network, current.prices, np.geomspace(*strides[index : index + 2], _STEPS), self._budget.halt
            )
            if self._budget.halt[0]:
                return
            self._paths = ascent.paths
            prices = ascent.prices
            if index < cores - 1:
                prices = prices.revised(moves, ascent.paths)
            current = Reduced.of(moves, current.network, prices)
            if os.environ.get("V"): print('   ',round(current.value,1),len(prices.values),np.count_nonzero(prices.values))
            if current.value > self.reduced.value:
                self.reduced = current

    def _pruned(self, reduced: Reduced) -> Reduced:
        through = cheapest_through(reduced.network, reduced.tariff, reduced.to_go)
        limit = reduced.path_limit(self._to_beat)
        network = keep_arcs(self._moves, reduced.network, through, limit)
        return Reduced.of(self._moves, network, reduced.prices)
