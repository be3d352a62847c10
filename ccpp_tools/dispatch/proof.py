"""The exact stage: the layered network is tightened, and labels or CP-SAT search what is left."""

from __future__ import annotations

import time
from collections.abc import Iterator

from ccpp_tools.budget import Budget
from ccpp_tools.dispatch.cpsat import CpsatTurns
from ccpp_tools.dispatch.options import Options
from ccpp_tools.dispatch.scheduler import Scheduler
from ccpp_tools.exact.labels import search_labels, widest_search
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.paths import Graph, route_from_order
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.reduction import STEPS, Reduced, Reduction
from ccpp_tools.route import Route
from ccpp_tools.stages import Stage
from ccpp_tools.wording import counted

NETWORK_SHARE = 0.65  # of the working memory; labels or CP-SAT get the rest
_NETWORK, _LABELS = "layered-network", "labels"
_FIRST_WIDTH, _BOUNDS_WIDTH = 300, 5000
_STALLED_WIDTH = 30_000  # a search that overflows this is lost among ties, or far from a proof
_SQUARED_TASKS_PER_STEP = 50


class Proof:
    """Its activities are `tighten` beside `search`, or `alternate_with_cpsat` alone."""

    def __init__(
        self, graph: Graph, incumbent: Incumbent, budget: Budget, options: Options, notes: list[str]
    ) -> None:
        self._graph, self._incumbent, self._budget = graph, incumbent, budget
        self._options, self._notes = options, notes
        self._network_memory = int(NETWORK_SHARE * options.working_memory)
        self._cpsat = CpsatTurns(incumbent, budget)
        self._reduction: Reduction | None = None
        self._latest: Reduced | None = None
        self._rival: Route | None = None  # the best route when the last round began
        self._tightening = True
        # On a small graph a full round would leave CP-SAT nothing, so its rounds start short.
        short = 1 + incumbent.instance.required_count**2 // _SQUARED_TASKS_PER_STEP
        self._steps = min(short, STEPS) if options.method == "cpsat" else STEPS
        self._width = _FIRST_WIDTH
        self._searched: Reduced | None = None

    def tighten(self) -> Iterator[None]:
        yield from Stage(_NETWORK, self._incumbent).over(self._rounds(for_cpsat=False))

    def search(self) -> Iterator[None]:
        """Search by labels. In `auto`, CP-SAT takes over when they stall or run out of memory."""
        while not self._budget.expired:
            if not self._labels_are_spent():
                yield from Stage(_LABELS, self._incumbent).over(self._label_searches())
            if self._budget.expired:
                return
            if self._labels_are_spent() and self._options.proves:
                self._note("the label search reached the memory limit")
            if not self._cpsat_may_take_over():
                return
            self._cpsat.take(max(1, self._options.workers - 1))
            yield

    def alternate_with_cpsat(self, scheduler: Scheduler) -> Iterator[None]:
        """Tighten only until CP-SAT has a chance, and again whenever it does not finish."""
        while not self._budget.expired:
            if self._can_tighten():
                yield from Stage(_NETWORK, self._incumbent).over(self._rounds(for_cpsat=True))
            if self._budget.expired:
                return
            if not self._cpsat_fits():
                self._note("the model for CP-SAT would pass the memory limit")
                return
            with scheduler.alone():
                self._cpsat.take(self._options.workers)
            yield

    def _rounds(self, for_cpsat: bool) -> Iterator[str | None]:
        if self._reduction is None:
            moves = Moves.of(self._incumbent.instance, self._graph)
            self._reduction = Reduction(moves, self._incumbent, self._budget, self._network_memory)
        reduction, self._tightening = self._reduction, True
        before, rounds = reduction.reduced.network.arc_count, 0
        while self._can_tighten() and not self._budget.expired:
            self._rival, rounds = self._incumbent.best, rounds + 1
            reduction.tighten(self._steps)
            self._steps = min(2 * self._steps, STEPS)
            # The bound goes first, so that no search is credited with what the network has shown.
            self._incumbent.offer_bound(reduction.bound, _NETWORK)
            self._latest = reduction.reduced
            self._cpsat.consider(reduction.reduced)
            after = reduction.reduced.network.arc_count
            yield f"{counted(rounds, 'round')}, {before:,} arcs before, {after:,} after"
            if for_cpsat:
                # CP-SAT is slow to find routes, and the network cannot shrink without a good one.
                self._search_once(reduction.reduced, offers_bound=False)
                yield None
                if self._cpsat_fits() and self._cpsat.is_due():
                    return
        self._tightening = False

    def _can_tighten(self) -> bool:
        """A better route rules out more arcs, even after the bound has stopped rising."""
        done = self._reduction is not None and self._reduction.done
        return not done or self._incumbent.best is not self._rival

    def _label_searches(self) -> Iterator[str | None]:
        """Search the latest network, twice as wide whenever no newer one has come."""
        searches = labels = 0
        while not self._budget.expired and not self._labels_are_spent():
            reduced = self._latest
            if reduced is None or self._is_exhausted(reduced):
                time.sleep(0.002)
                yield None
            else:
                wanted = 2 * self._width if reduced is self._searched else self._width
                self._width, self._searched = min(wanted, self._widest(reduced)), reduced
                searches, labels = searches + 1, labels + self._search_once(reduced)
                tries = counted(searches, "search", "searches")
                yield f"{tries}, {counted(labels, 'label')}, width {self._width:,}"
            if self._labels_have_stalled() and self._cpsat_may_take_over() and self._cpsat.is_due():
                return

    def _search_once(self, reduced: Reduced, offers_bound: bool = True) -> int:
        """Hand in one search, and return how many labels it kept."""
        to_beat = reduced.moves.to_beat(self._incumbent.best)
        outcome = search_labels(reduced, to_beat, self._width, self._budget)
        if outcome is None:
            return 0
        bound = reduced.proved_bound(outcome.floor, to_beat)
        if outcome.order is not None:
            route = route_from_order(self._incumbent.instance, self._graph, outcome.order)
            if reduced.moves.to_beat(route) >= to_beat:
                raise AssertionError("the route from labels is no better than the incumbent")
            self._incumbent.offer_route(route, _LABELS)
            bound = min(bound, route.units)
        if offers_bound:
            self._incumbent.offer_bound(bound, _LABELS)
        return outcome.labels

    def _widest(self, reduced: Reduced) -> int:
        widest = widest_search(reduced, self._options.working_memory - self._network_memory)
        return widest if self._options.proves else min(widest, _BOUNDS_WIDTH)

    def _is_exhausted(self, reduced: Reduced) -> bool:
        return reduced is self._searched and self._width >= self._widest(reduced)

    def _labels_are_spent(self) -> bool:
        """Whether the final network has had its widest search."""
        return not self._tightening and (self._latest is None or self._is_exhausted(self._latest))

    def _labels_have_stalled(self) -> bool:
        searched = self._searched
        return searched is not None and self._width >= min(_STALLED_WIDTH, self._widest(searched))

    def _cpsat_may_take_over(self) -> bool:
        return self._options.method == "auto" and self._options.proves and self._cpsat_fits()

    def _cpsat_fits(self) -> bool:
        """CP-SAT has the labels' memory, and the network's too once that has stopped growing."""
        return self._cpsat.fits(
            self._options.working_memory - self._tightening * self._network_memory
        )

    def _note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.append(text)
