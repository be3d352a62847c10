"""The one line that says what kept a run from a proof, and what is likely to finish it."""

from __future__ import annotations

from ccpp_tools.dispatch.context import Run
from ccpp_tools.result import NOT_PROVED, NOT_TRIED

# The services up to which a proof seldom takes more than a minute, or more than the default memory.
_QUICK_ON_THE_NETWORK, _QUICK = 100, 30
_ALL = 0.8  # of the time limit; a search that knows it will be cut off ends a little before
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
        likely = "is likely" if self._is_near() else "is unlikely"
        if run.out_of_memory is not None:
            cause = f"{run.out_of_memory} reached the memory limit"
            return [f"{NOT_PROVED}{cause}; a few times as much memory {likely} to finish it"]
        if not options.may_search:
            return [f"{NOT_TRIED}a run of fixed iterations has no exact search"]
        if run.obstacle_to_proof and not run.has_searched:
            return [NOT_TRIED + run.obstacle_to_proof]
        advice = "more time is likely" if self._is_quick() else f"a few times as much time {likely}"
        return [f"{NOT_PROVED}{self._cause(interrupted)}; {advice} to finish it"]

    def _cause(self, interrupted: bool) -> str:
        run = self._run
        if interrupted:
            return "Ctrl-C ended the run"
        if run.options.method == "cpsat" and run.has_network and not run.cpsat_whole.have_begun:
            return "the network stayed too large for CP-SAT, so it searched parts of the route"
        return "the time limit came first" if run.budget.has_spent(_ALL) else "the search gave up"

    def _is_quick(self) -> bool:
        run, instance = self._run, self._run.instance
        is_strong = run.has_network and not (instance.start is None and instance.weight_of_return)
        is_ours = run.options.method in ("auto", "special", "labels")
        return is_ours and instance.task_count <= (_QUICK_ON_THE_NETWORK if is_strong else _QUICK)

    def _is_near(self) -> bool:
        self.watch()
        now, gap = self._gaps[-1]
        earlier = [gap for seconds, gap in self._gaps if seconds <= now / _FACTOR]
        return self._is_quick() or (bool(earlier) and gap <= _FACTORS_AHEAD * (earlier[-1] - gap))
