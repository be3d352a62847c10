"""Hand out the best result now and then while a run lasts, so that a crash loses little."""

from __future__ import annotations

from collections.abc import Callable

from ccpp_tools.dispatch.stage import Run
from ccpp_tools.result import Result
from ccpp_tools.route import Route

_FIRST_SECONDS = 3.0  # a shorter run is quick to repeat
_INTERVAL_SECONDS = 10.0  # with the way from a worker and the writing, that stays under 20
_SAVING_SECONDS_PER_STEP = 4e-6


class InterimResults:
    def __init__(self, run: Run, keep: Callable[[Result], None]) -> None:
        self._run, self._keep = run, keep
        self._due = run.budget.elapsed + _FIRST_SECONDS
        self._kept: Route | None = None

    def poll(self) -> None:
        budget, route = self._run.budget, self._run.incumbent.route
        if route is None or route is self._kept or budget.elapsed < self._due:
            return
        if budget.remaining < _SAVING_SECONDS_PER_STEP * len(route):  # it would delay the end
            return
        self._kept, self._due = route, budget.elapsed + _INTERVAL_SECONDS
        graph_class = self._run.found.graph_class
        self._keep(self._run.incumbent.result(graph_class, budget.elapsed, interrupted=True))
