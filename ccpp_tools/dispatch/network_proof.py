"""A proof on the layered network: tighten the network, and search what is left of it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.wording import counted
from ccpp_tools.dispatch.cpsat_turn import MEMORY_SHARE as CPSAT_SHARE
from ccpp_tools.dispatch.scheduler import Activity
from ccpp_tools.dispatch.stage import PROOF_SHARE, Run
from ccpp_tools.exact.labels import search_labels, widest_search
from ccpp_tools.graph.linking import route_from_order
from ccpp_tools.incumbent import Incumbent, StageLog
from ccpp_tools.relaxations.layered import succession
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.network import BYTES_PER_ARC_AT_REST
from ccpp_tools.relaxations.layered.reduction import (
    Reduced,
    Reduction,
    first_network_size,
    usual_steps,
)
from ccpp_tools.route import Route

NETWORK_SHARE = 0.55  # of the working memory; labels and CP-SAT get the rest
_NETWORK = "layered-network"
_ARCS_PER_SECOND = 3e5  # of time limit, for the network to be of use
_SLOW_ROUNDS = 1  # rounds with no room to grow, before the network rests and labels get its memory
_MORE_SLOW_ROUNDS = 4  # times as many after each rest that brought no proof

# On a small graph a full round would leave CP-SAT nothing to prove, so its rounds start short.
_LEAST_STEPS = 8  # of the prices in a first round; with fewer they gather no momentum
_SQUARED_TASKS_PER_STEP = 150  # a larger graph gets more steps, as its network must shrink further
_CPSAT_STARTS = 0.27  # of the time limit at the latest; that leaves time to build its model

METHOD = "labels"
_FIRST_WIDTH = 300  # narrow, so that a better route comes early
_BOUNDS_WIDTH = 5000  # the widest for `bounds`, which does not wait for a proof
_QUICK_SHARE = 0.15  # a search that took less of the time so far is followed by a wider one
_WIDEST_FOR_ROUTES = 30_000  # a wider search is for the bound
_WAIT_SECONDS = 0.002  # between looks for a newer network, so that waiting does not hold the GIL


def network_seconds(run: Run) -> float:
    """A generous estimate of the time that the network's first round takes."""
    return first_network_size(run.instance) / _ARCS_PER_SECOND


class NetworkProof:
    """One run's network, and the searches on it.

    With labels, `start_tightening` and `search` are two activities that run side by side. With
    CP-SAT, `alternate_with_cpsat` does both jobs in turn.
    """

    def __init__(self, run: Run) -> None:
        incumbent, budget, options = run.incumbent, run.budget, run.options
        self._run, self._incumbent, self._budget, self._options = run, incumbent, budget, options
        self._network_memory = int(NETWORK_SHARE * run.memory.working)
        self._labels = LabelSearches(incumbent, budget, self._free_memory, options.proves)
        self._reduction: Reduction | None = None
        self._latest: Reduced | None = None
        self._rival: Route | None = None  # the best route when the last round began
        self._tightening = True
        self._slow_rounds = _SLOW_ROUNDS if options.proves and options.may_search else math.inf
        self._steps = self._most_steps = usual_steps(run.instance.task_count)
        self._round_seconds = network_seconds(run)  # about what the next one takes

    def start_tightening(self) -> None:
        self._tightening = True
        steps = StageLog(_NETWORK, self._incumbent).over(self._rounds())
        self._run.scheduler.add(Activity(steps, PROOF_SHARE, self._options.may_search))

    def search(self) -> Iterator[None]:
        """Search with labels. If the network rests and its widest search fails, tighten again."""
        while not self._budget.expired:
            yield from StageLog(METHOD, self._incumbent).over(self._label_searches())
            if self._budget.expired or self._labels.were_hurried:
                return
            if not self._can_tighten():
                self._run.out_of_memory = "the label search"
                return
            self._slow_rounds *= _MORE_SLOW_ROUNDS
            self.start_tightening()

    def alternate_with_cpsat(self) -> Iterator[None]:
        """Tighten only until CP-SAT has a chance, and again whenever it does not finish."""
        run, whole, parts = self._run, self._run.cpsat_whole, self._run.cpsat_parts
        short = _LEAST_STEPS + run.instance.task_count**2 // _SQUARED_TASKS_PER_STEP
        self._steps = min(short, self._most_steps)
        if self._is_late():
            with run.scheduler.alone():
                parts.search(self._options.workers, self._free_memory())
            yield
        while not self._budget.expired:
            if self._can_tighten():
                yield from StageLog(_NETWORK, self._incumbent).over(self._rounds_for_cpsat())
            if self._budget.expired:
                return
            memory = self._free_memory()
            is_final = not self._can_tighten()
            if not (fits := whole.fit(memory)) and is_final:
                run.out_of_memory = "the model for CP-SAT"
            with run.scheduler.alone():
                if fits and (is_final or not whole.have_begun or self._whole_is_due()):
                    whole.search(self._options.workers, memory)
                else:
                    parts.search(self._options.workers, memory)
            if not fits and is_final and self._budget.is_endless:
                return
            yield

    def _rounds(self) -> Iterator[str]:
        if self._reduction is None:
            run = self._run
            follows = (
                succession.next_services(run.horn) if succession.applies(run.instance) else None
            )
            moves = Moves.of(run.instance, follows, self._budget)
            self._reduction = Reduction(moves, self._incumbent, self._budget, self._network_memory)
        reduction = self._reduction
        self._tightening = True
        before = reduction.reduced.network.arc_count
        rounds = slow = 0
        while self._can_tighten() and not self._budget.expired and slow < self._slow_rounds:
            self._rival = self._incumbent.best
            rounds += 1
            began = self._budget.elapsed
            reduction.tighten(self._steps)
            # The next round has up to twice the steps.
            self._round_seconds = 2 * (self._budget.elapsed - began)
            self._steps = min(2 * self._steps, self._most_steps)
            # The bound goes first, so that no search is credited with what the network has shown.
            self._incumbent.offer_bound(reduction.bound, _NETWORK)
            self._latest = self._run.cpsat_parts.network = reduction.reduced
            self._run.cpsat_whole.consider(reduction.reduced)
            if reduction.is_cramped:
                slow += 1
            after = reduction.reduced.network.arc_count
            yield f"{counted(rounds, 'round')}, {before:,} arcs before, {after:,} after"
        self._tightening = False

    def _rounds_for_cpsat(self) -> Iterator[str | None]:
        """Tighten until CP-SAT is due, with a narrow label search after each round.

        The network cannot shrink without a good route, and CP-SAT is slow to find one.
        """
        for sizes in self._rounds():
            yield sizes
            assert self._latest is not None
            if not self._is_late():
                self._labels.search(self._latest, is_last=False, offers_bound=False)
                yield None
            if self._whole_is_due() or self._is_late():
                return

    def _whole_is_due(self) -> bool:
        return self._run.cpsat_whole.network_is_due(self._free_memory())

    def _is_late(self) -> bool:
        """Whether CP-SAT's turn cannot wait for another round."""
        return self._budget.has_spent(_CPSAT_STARTS, after=self._round_seconds)

    def _can_tighten(self) -> bool:
        """A better route rules out more arcs, even after the bound has stopped rising."""
        done = self._reduction is not None and self._reduction.done
        return not done or self._incumbent.best is not self._rival

    def _label_searches(self) -> Iterator[str | None]:
        searches = kept = 0
        while not self._budget.expired and not self._labels_are_spent():
            if (reduced := self._latest) is None or self._labels.have_exhausted(reduced):
                time.sleep(_WAIT_SECONDS)
                yield None
            else:
                searches += 1
                kept += self._labels.search(reduced, is_last=not self._tightening)
                tries = counted(searches, "search", "searches")
                yield f"{tries}, {counted(kept, 'label')}, width {self._labels.width:,}"

    def _labels_are_spent(self) -> bool:
        """Whether the final network has had its widest search."""
        is_final = not self._tightening
        reduced = self._latest
        return is_final and (reduced is None or self._labels.have_exhausted(reduced))

    def _free_memory(self) -> int:
        """The bytes left for a search. The network needs less once it has stopped growing."""
        taken = self._network_memory
        if not self._tightening and self._latest is not None:
            taken = BYTES_PER_ARC_AT_REST * self._latest.network.arc_count
        return int((1 - CPSAT_SHARE) * self._run.memory.working) - taken


class LabelSearches:
    """Searches of one network after another, wider if none is newer or the last was quick."""

    def __init__(
        self, incumbent: Incumbent, budget: Budget, memory: Callable[[], int], proves: bool
    ) -> None:
        self._incumbent, self._budget = incumbent, budget
        self._memory, self._proves = memory, proves
        self._searched: Reduced | None = None
        self.width = _FIRST_WIDTH
        self._seconds = 0.0  # of the last search
        self.were_hurried = False  # whether the last search narrowed for lack of time

    def have_exhausted(self, reduced: Reduced) -> bool:
        return reduced is self._searched and self.width >= self._widest(reduced)

    def search(self, reduced: Reduced, is_last: bool, offers_bound: bool = True) -> int:
        """Search once, offer the incumbent what that shows, and return the number of labels.

        `is_last` says that no newer network is to come.
        """
        began = self._budget.elapsed
        self.width = self._next_width(reduced, is_last)
        self._searched = reduced
        to_beat = reduced.moves.to_beat(self._incumbent.best)
        seeks_route = self.width <= _WIDEST_FOR_ROUTES
        outcome = search_labels(reduced, to_beat, self.width, self._budget, seeks_route)
        self._seconds = self._budget.elapsed - began
        if outcome is None:
            return 0
        self.were_hurried = outcome.was_hurried
        bound = reduced.proved_bound(outcome.floor, to_beat)
        if outcome.order is not None:
            route = route_from_order(self._incumbent.instance, outcome.order)
            if reduced.moves.to_beat(route) >= to_beat:
                raise AssertionError("the route from labels is no better than the incumbent")
            self._incumbent.offer_route(route, METHOD)
            bound = min(bound, route.units)
        if offers_bound:
            self._incumbent.offer_bound(bound, METHOD)
        return outcome.labels

    def _next_width(self, reduced: Reduced, is_last: bool) -> int:
        """A search costs no more for room that it does not need, so the last one gets all."""
        if is_last and self.width >= _WIDEST_FOR_ROUTES:
            return self._widest(reduced)
        is_quick = 0 < self._seconds < _QUICK_SHARE * self._budget.elapsed
        widens = reduced is self._searched or is_quick
        return min(2 * self.width if widens else self.width, self._widest(reduced))

    def _widest(self, reduced: Reduced) -> int:
        widest = widest_search(reduced, self._memory())
        return widest if self._proves else min(widest, _BOUNDS_WIDTH)
