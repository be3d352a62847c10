"""When CP-SAT runs, on which model, and for how long. OR-Tools is imported only then."""

from __future__ import annotations

import math

from ccpp_tools.budget import Budget
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.layered.reduction import Reduced
from ccpp_tools.stages import Stage

_ON_NETWORK, _DIRECT = "cpsat", "cpsat-direct"
_BYTES_PER_ARC = 8000
_HANDY_ARCS = 30_000  # presolve alone takes seconds on more
_LEAST_SECONDS, _ARCS_PER_SECOND = 0.5, 8000
_PROGRESS = 0.5  # a gap this much smaller deserves a new turn at once


def direct_model_fits(instance: Instance, memory: int) -> bool:
    arcs = 2 * (instance.required_count + 1) * (instance.edge_count + instance.required_count)
    return arcs * _BYTES_PER_ARC <= memory


def solve_directly(incumbent: Incumbent, budget: Budget, threads: int) -> None:
    """Search the direct model until there is a proof, or the budget ends."""
    from ccpp_tools.exact.cpsat.direct_model import direct_model
    from ccpp_tools.exact.cpsat.search import search_model

    with Stage(_DIRECT, incumbent) as stage:
        model = direct_model(incumbent.best)
        stage.sizes = model.sizes()
        search_model(model, incumbent, _DIRECT, threads, lambda: budget.expired)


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
        kept = 0 if self._reduced is None else self._reduced.network.arc_count
        if self._reduced is None or reduced.network.arc_count <= max(kept, _HANDY_ARCS):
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
        """Search until the turn is over, or until a better route has halved the gap."""
        from ccpp_tools.exact.cpsat.network_model import network_model
        from ccpp_tools.exact.cpsat.search import search_model

        reduced, incumbent, budget = self._reduced, self._incumbent, self._budget
        assert reduced is not None
        if not self._has_progressed(reduced):
            self._patience *= 2
        self._last_gap = self._gap(reduced)
        with Stage(_ON_NETWORK, incumbent) as stage:
            model = network_model(reduced, incumbent.best)
            stage.sizes = f"{reduced.network.arc_count:,} arcs, {model.sizes()}"
            ends = budget.elapsed + self._seconds(reduced)

            def is_over() -> bool:
                return budget.expired or budget.elapsed > ends or self._has_progressed(reduced)

            search_model(model, incumbent, _ON_NETWORK, threads, is_over)
        self._last_ended = budget.elapsed

    def _gap(self, reduced: Reduced) -> float:
        return reduced.moves.to_beat(self._incumbent.best) + 1 - reduced.value

    def _has_progressed(self, reduced: Reduced) -> bool:
        return self._gap(reduced) < _PROGRESS * self._last_gap

    def _seconds(self, reduced: Reduced) -> float:
        return self._patience * (_LEAST_SECONDS + reduced.network.arc_count / _ARCS_PER_SECOND)
