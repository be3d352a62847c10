"""The one line that says what kept a run from a proof, and what is likely to finish it."""

from __future__ import annotations

from ccpp_tools.core.normal_form import COUNTED_WEIGHT
from ccpp_tools.dispatch.context import Run
from ccpp_tools.result import NOT_PROVED, NOT_TRIED

# The services up to which a proof seldom takes more than a minute, or more than the default memory.
_QUICK_WITH_COUNTED_WEIGHT, _QUICK = 100, 30
# A search raises its bound about as much each time that its work grows by one factor. The outlook
# is good if the gap would close within as many such factors as this.
_FACTOR, _FACTORS_AHEAD = 4, 1.5


class Outlook:
    """Watches a run's gap."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._gaps: list[tuple[float, int]] = []  # the seconds at which each new one was seen

    def watch(self) -> None:
        incumbent = self._run.incumbent
        if incumbent.route is not None:
            gap = incumbent.route.units - incumbent.bound
            if not self._gaps or gap < self._gaps[-1][1]:
                self._gaps.append((self._run.budget.elapsed, gap))

    def notes(self, interrupted: bool) -> list[str]:
        """Nothing after a proof, or where the user asked for none."""
        run, options = self._run, self._run.options
        if (
            run.incumbent.proved
            or not options.proves
            or options.method in ("enumeration", "anneal")
        ):
            return []
        if not options.may_search:
            return [f"{NOT_TRIED}a run of fixed iterations has no exact search"]
        if run.obstacle_to_proof and not run.has_searched:
            return [NOT_TRIED + run.obstacle_to_proof]
        likely = "is likely" if self._is_near() else "is unlikely"
        if run.out_of_memory is not None:
            cause = f"{run.out_of_memory} reached the memory limit"
            return [f"{NOT_PROVED}{cause}; a few times the memory and time {likely} to finish it"]
        cause = "Ctrl-C ended the run" if interrupted else "the time limit came first"
        advice = "more time is likely" if self._is_quick() else f"a few times the time {likely}"
        return [f"{NOT_PROVED}{cause}; {advice} to finish it"]

    def _is_quick(self) -> bool:
        run = self._run
        most = _QUICK_WITH_COUNTED_WEIGHT if COUNTED_WEIGHT in run.instance.traits else _QUICK
        is_ours = run.options.method in ("auto", "special", "labels")
        return is_ours and run.instance.task_count <= most

    def _is_near(self) -> bool:
        self.watch()
        now, gap = self._gaps[-1]
        earlier = [gap for seconds, gap in self._gaps if seconds <= now / _FACTOR]
        return self._is_quick() or (bool(earlier) and gap <= _FACTORS_AHEAD * (earlier[-1] - gap))
