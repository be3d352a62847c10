"""When CP-SAT runs, on which model, and for how long. OR-Tools is imported only then."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.stages import Stage
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.layered.reduction import Reduced
from ccpp_tools.route import Route

_METHOD = "cpsat"
_BYTES_PER_ARC = 8000
_HANDY_ARCS = 30_000  # presolve alone takes seconds on more
_LEAST_SECONDS, _ARCS_PER_SECOND = 0.5, 8000
_PROGRESS = 0.5  # a gap this much smaller deserves a new turn at once
# Up to about 20 edges, the direct model often closes in a second what the network leaves open.
_HANDY_DIRECT_ARCS, _DIRECT_SECONDS = 1800, 2.0
_MOST_DIRECT_ARCS = 20_000  # 70 edges, which is far beyond a proof already
_MOST_CIRCUIT_FLOWS = 70_000  # 25 two-way edges, likewise


def direct_model_fits(instance: Instance, memory: int) -> bool:
    return _direct_arcs(instance) <= min(_MOST_DIRECT_ARCS, memory // _BYTES_PER_ARC)


def search_direct_model(
    incumbent: Incumbent, budget: Budget, method: str, threads: int, seconds: float = math.inf
) -> None:
    from ccpp_tools.exact.cpsat.direct_model import direct_model

    _search("direct", direct_model, incumbent, budget, method, threads, seconds)


def circuit_fits(instance: Instance, memory: int) -> bool:
    arcs = int((instance.tasks.of_arc >= 0).sum())
    depots = instance.vertex_count if instance.start is None else 1
    flows = instance.task_count * arcs * (arcs + depots)
    return flows <= min(_MOST_CIRCUIT_FLOWS, memory // _BYTES_PER_ARC)


def search_circuit_model(incumbent: Incumbent, budget: Budget, threads: int) -> None:
    from ccpp_tools.exact.cpsat.circuit_model import circuit_model

    _search("circuit", circuit_model, incumbent, budget, _METHOD, threads, math.inf)


def _search(
    name: str,
    build: Callable[[Route, Budget], Any],
    incumbent: Incumbent,
    budget: Budget,
    method: str,
    threads: int,
    seconds: float,
) -> None:
    from ccpp_tools.exact.cpsat.search import search_model

    with Stage(method, incumbent) as stage, suppress(OutOfTimeError):
        model = build(incumbent.best, budget)
        stage.sizes = f"{name} model, {model.sizes()}"
        search_model(model, incumbent, method, threads, _timer(budget, seconds))


def _timer(budget: Budget, seconds: float) -> Callable[[], bool]:
    """Says when the seconds are up. The budget also ends when any stage has a proof."""
    ends = budget.elapsed + seconds
    return lambda: budget.expired or budget.elapsed > ends


def _direct_arcs(instance: Instance) -> int:
    return 2 * (instance.required_count + 1) * (instance.edge_count + instance.required_count)


class CpsatTurns:
    """CP-SAT on the reduced network.

    Nothing tells beforehand whether it can finish one. So it takes turns with the stage that it
    relieves, and the turns double in length while the gap stays wide.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self._incumbent, self._budget = incumbent, budget
        self._reduced: Reduced | None = None
        self._last_gap, self._last_ended, self._patience = math.inf, budget.elapsed, 1

    def consider(self, reduced: Reduced) -> None:
        """Keep the newest network that is handy, or else the smallest."""
        kept = self._reduced
        if kept is None or reduced.network.arc_count <= max(kept.network.arc_count, _HANDY_ARCS):
            self._reduced = reduced

    def fits(self, memory: int) -> bool:
        reduced = self._reduced
        return reduced is not None and reduced.network.arc_count * _BYTES_PER_ARC <= memory

    def is_due(self) -> bool:
        """Whether the network is much better than last time, or CP-SAT has waited a turn."""
        reduced = self._reduced
        if reduced is None:
            return False
        promising = reduced.network.arc_count <= _HANDY_ARCS and self._has_progressed(reduced)
        return promising or self._budget.elapsed - self._last_ended >= self._seconds(reduced)

    def take(self, threads: int) -> None:
        """Search the network, and on a small graph the direct model after it."""
        reduced, incumbent, budget = self._reduced, self._incumbent, self._budget
        assert reduced is not None
        if not self._has_progressed(reduced):
            self._patience *= 2
        self._last_gap = self._gap(reduced)
        self._search_network(reduced, threads)
        is_small = _direct_arcs(incumbent.instance) <= _HANDY_DIRECT_ARCS
        if is_small and not (incumbent.proved or budget.expired or self._has_progressed(reduced)):
            search_direct_model(
                incumbent, budget, _METHOD, threads, self._patience * _DIRECT_SECONDS
            )
        self._last_ended = budget.elapsed

    def _search_network(self, reduced: Reduced, threads: int) -> None:
        """A route that halves the gap ends the search, since the network can then shrink."""
        from ccpp_tools.exact.cpsat.network_model import network_model
        from ccpp_tools.exact.cpsat.search import search_model

        incumbent = self._incumbent
        with Stage(_METHOD, incumbent) as stage, suppress(OutOfTimeError):
            model = network_model(reduced, incumbent.best, self._budget)
            stage.sizes = f"{reduced.network.arc_count:,} arcs, {model.sizes()}"
            is_over = _timer(self._budget, self._seconds(reduced))

            def should_stop() -> bool:
                return is_over() or self._has_progressed(reduced)

            search_model(model, incumbent, _METHOD, threads, should_stop)

    def _gap(self, reduced: Reduced) -> int:
        route = self._incumbent.best
        return route.units - reduced.proved_bound(reduced.value, reduced.moves.to_beat(route))

    def _has_progressed(self, reduced: Reduced) -> bool:
        return self._gap(reduced) < _PROGRESS * self._last_gap

    def _seconds(self, reduced: Reduced) -> float:
        return self._patience * (_LEAST_SECONDS + reduced.network.arc_count / _ARCS_PER_SECOND)
