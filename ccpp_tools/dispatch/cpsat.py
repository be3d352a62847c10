"""Which model CP-SAT gets, and for how long. OR-Tools is imported only when it runs."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.normal_form import PLAIN
from ccpp_tools.core.stages import Stage
from ccpp_tools.exact.cpsat import parts
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.layered.reduction import Reduced, Reduction, usual_steps
from ccpp_tools.relaxations.suffix import legs

if TYPE_CHECKING:
    from ccpp_tools.exact.cpsat.model import Model

METHOD = "cpsat"
MEMORY_SHARE = 0.1  # of the working memory, while another prover is at work
_BYTES_PER_ARC = 8000  # of a network; a step of the direct model or a flow of the circuit is alike
_HANDY_ARCS, _MOST_ARCS = 30_000, 60_000  # presolve alone takes seconds on more
_LEAST_SECONDS, _ARCS_PER_SECOND = 0.5, 8000
_PROGRESS = 0.5  # a gap this much smaller deserves a new turn at once
# Up to about 20 edges, the direct model often closes in a second what the network leaves open.
_HANDY_DIRECT_ARCS, _DIRECT_SECONDS = 1800, 2.0
_MOST_DIRECT_ARCS = 20_000  # 70 edges, which is far beyond a proof already
_MOST_CIRCUIT_FLOWS = 70_000  # 25 two-way edges, likewise
_PART_ARCS, _PART_ROUNDS, _PART_SECONDS = 8000, 3, 2.0
_FIRST_PART_OF_LEGS, _LEAST_PART = 10, 4  # tasks
_PART_GROWTH, _PART_DECAY = 1.15, 0.8


def direct_model_fits(instance: Instance, memory: int) -> bool:
    return _direct_arcs(instance) <= min(_MOST_DIRECT_ARCS, memory // _BYTES_PER_ARC)


def circuit_fits(instance: Instance, memory: int) -> bool:
    instance = legs.without_idle_tasks(instance)
    arcs = int((instance.tasks.of_arc >= 0).sum())
    depots = instance.vertex_count if instance.start is None else 1
    flows = instance.task_count * arcs * (arcs + depots)
    return flows <= min(_MOST_CIRCUIT_FLOWS, memory // _BYTES_PER_ARC)


def _direct_arcs(instance: Instance) -> int:
    return 2 * (instance.required_count + 1) * (instance.edge_count + instance.required_count)


class Cpsat:
    """CP-SAT's turns in a run: on the whole problem where a model fits, and on parts of it.

    Nothing tells beforehand whether it can finish. So it takes turns with the other stages, and
    its turns on the whole problem double in length while the gap stays wide.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, seed: int) -> None:
        self._incumbent, self._budget, self._random = incumbent, budget, np.random.default_rng(seed)
        self._newest: Reduced | None = None
        self._handiest: Reduced | None = None
        self._last_gap, self._last_ended, self._patience = math.inf, budget.elapsed, 1
        self._free_layers = incumbent.instance.task_count / 2
        self._free_legs = float(_FIRST_PART_OF_LEGS)
        self.has_seen_whole = False

    def consider(self, reduced: Reduced) -> None:
        """Keep the newest network, and the newest that is handy or else the smallest."""
        kept, self._newest = self._handiest, reduced
        most = _MOST_ARCS if kept is None else max(kept.network.arc_count, _HANDY_ARCS)
        if reduced.network.arc_count <= most:
            self._handiest = reduced

    def network_is_due(self, memory: int) -> bool:
        """Whether it fits, and is much better than last time or has waited for a turn's length."""
        if (reduced := self._fitting_network(memory)) is None:
            return False
        arcs, waited = reduced.network.arc_count, self._budget.elapsed - self._last_ended
        return (arcs <= _HANDY_ARCS and self._has_progressed(reduced)) or waited >= self._seconds(
            arcs
        )

    def fits_whole(self, memory: int) -> bool:
        has_network = self._fitting_network(memory) is not None
        return has_network or circuit_fits(self._incumbent.instance, memory)

    def search_whole(self, threads: int, memory: int) -> None:
        """Search the network if it fits, and on a small graph a model without one after that."""
        instance, reduced = self._incumbent.instance, self._fitting_network(memory)
        if self.has_seen_whole and (reduced is None or not self._has_progressed(reduced)):
            self._patience *= 2
        self.has_seen_whole, seconds = True, self._patience * _DIRECT_SECONDS
        if reduced is not None:
            self._last_gap = self._gap(reduced)
            self._search_network(reduced, threads)
        is_stuck = not self._incumbent.proved and (
            reduced is None or not self._has_progressed(reduced)
        )
        if is_stuck and instance.traits == PLAIN and _direct_arcs(instance) <= _HANDY_DIRECT_ARCS:
            self.search_direct_model(METHOD, threads, seconds)
        elif reduced is None:
            self.search_circuit_model(threads, seconds)
        self._last_ended = self._budget.elapsed

    def search_direct_model(self, method: str, threads: int, seconds: float = math.inf) -> None:
        from ccpp_tools.exact.cpsat.direct_model import direct_model

        rival, budget = self._incumbent.best, self._budget
        self._search("direct model", lambda: direct_model(rival, budget), threads, seconds, method)

    def search_circuit_model(self, threads: int, seconds: float = math.inf) -> None:
        from ccpp_tools.exact.cpsat.circuit_model import circuit_model

        rival, budget = self._incumbent.best, self._budget
        self._search("circuit model", lambda: circuit_model(rival, budget), threads, seconds)

    def search_part(self, threads: int, memory: int) -> None:
        """Parts grow while they are finished in time, and shrink otherwise."""
        if self._newest is None:
            is_done = self._search_part_of_legs(threads)
            self._free_legs = self._resized(self._free_legs, is_done)
        else:
            is_done = self._search_part_of_network(self._newest, threads, memory)
            self._free_layers = self._resized(self._free_layers, is_done)

    def _resized(self, tasks: float, is_done: bool) -> float:
        wanted = tasks * (_PART_GROWTH if is_done else _PART_DECAY)
        return max(min(wanted, self._incumbent.instance.task_count), _LEAST_PART)

    def _search_network(self, reduced: Reduced, threads: int) -> None:
        """A route that halves the gap ends the search, since the network can then shrink."""
        from ccpp_tools.exact.cpsat.network_model import network_model

        rival, arcs = self._incumbent.best, reduced.network.arc_count
        self._search(
            f"{arcs:,} arcs",
            lambda: network_model(reduced, rival, self._budget),
            threads,
            self._seconds(arcs),
            has_enough=lambda: self._has_progressed(reduced),
        )

    def _search_part_of_network(self, whole: Reduced, threads: int, memory: int) -> bool:
        """The part gets prices of its own, and CP-SAT the cheapest of the arcs that are left."""
        from ccpp_tools.exact.cpsat.network_model import network_model

        incumbent, budget, tasks = self._incumbent, self._budget, whole.moves.task_count
        count = min(round(self._free_layers), tasks)
        first = int(np.clip(self._random.integers(tasks) - count // 2, 0, tasks - count))
        part = parts.part_of_network(whole, incumbent.best, first, count)
        reduction = Reduction(whole.moves, incumbent, budget, memory, part)
        for _ in range(_PART_ROUNDS):
            if reduction.reduced.network.arc_count > _PART_ARCS and not reduction.done:
                reduction.tighten(usual_steps(tasks))
        part, rival = reduction.reduced, incumbent.best
        if not (arcs := part.network.arc_count) or budget.expired:
            return True
        if arcs > _PART_ARCS:
            part = part.within(part.cheapest_arcs(_PART_ARCS))
        name = f"services {first + 1} to {first + count}, {part.network.arc_count:,} arcs"
        is_done = self._search(
            name, lambda: network_model(part, rival, budget), threads, _PART_SECONDS, is_whole=False
        )
        return is_done and arcs <= _HANDY_ARCS

    def _search_part_of_legs(self, threads: int) -> bool:
        from ccpp_tools.exact.cpsat.circuit_model import model_of_part, walks_of

        rival, (table, depots) = self._incumbent.best, self._table
        depot, walks = walks_of(rival, table, depots)
        part = parts.part_of_legs(table, depot, walks, round(self._free_legs), self._random)
        return self._search(
            f"{sum(map(len, part.walks))} services",
            lambda: model_of_part(rival, part, self._budget),
            threads,
            _PART_SECONDS,
            is_whole=False,
        )

    @cached_property
    def _table(self) -> tuple[legs.Legs, list[legs.Depot]]:
        return legs.measure_legs(self._incumbent.instance)

    def _search(
        self,
        name: str,
        build: Callable[[], Model],
        threads: int,
        seconds: float,
        method: str = METHOD,
        is_whole: bool = True,
        has_enough: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Return whether the search ended by itself."""
        from ccpp_tools.exact.cpsat.search import search_model

        if (budget := self._budget).expired or self._incumbent.proved:
            return False
        with Stage(method, self._incumbent) as stage, suppress(OutOfTimeError):
            model = build()
            stage.sizes, ends = f"{name}, {model.sizes()}", budget.elapsed + seconds

            def should_stop() -> bool:  # the budget also ends when any stage has a proof
                return budget.expired or budget.elapsed > ends or has_enough()

            return search_model(model, self._incumbent, method, threads, should_stop, is_whole)
        return False

    def _fitting_network(self, memory: int) -> Reduced | None:
        reduced = self._handiest
        fits = reduced is not None and reduced.network.arc_count * _BYTES_PER_ARC <= memory
        return reduced if fits else None

    def _gap(self, reduced: Reduced) -> int:
        route = self._incumbent.best
        return route.units - reduced.proved_bound(reduced.value, reduced.moves.to_beat(route))

    def _has_progressed(self, reduced: Reduced) -> bool:
        return self._gap(reduced) < _PROGRESS * self._last_gap

    def _seconds(self, arcs: int) -> float:
        return self._patience * (_LEAST_SECONDS + arcs / _ARCS_PER_SECOND)
