"""The exact stage: one activity tightens the layered network while another searches it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

from ccpp_tools.arrays import Ints
from ccpp_tools.budget import Budget
from ccpp_tools.dispatch.options import Options
from ccpp_tools.exact.labels import search_labels, widest_search
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.paths import Graph, route_from_order
from ccpp_tools.relaxations.layered.moves import Moves
from ccpp_tools.relaxations.layered.reduction import Reduced, Reduction
from ccpp_tools.route import Route

NETWORK_SHARE = 0.65  # of the working memory; labels get the rest
_FIRST_WIDTH, _BOUNDS_WIDTH = 300, 5000
_EASY_FOR_CPSAT, _CPSAT_BYTES_PER_ARC = 2000, 20_000
_CPSAT_TOO_LARGE = "the model for CP-SAT would pass the memory limit"


class Proof:
    """With a method other than `auto`, only that method may close the gap."""

    def __init__(
        self, graph: Graph, incumbent: Incumbent, budget: Budget, options: Options, notes: list[str]
    ) -> None:
        self._graph, self._incumbent, self._budget = graph, incumbent, budget
        self._options, self._notes = options, notes
        self._network_memory = int(NETWORK_SHARE * options.working_memory)
        self._latest: Reduced | None = None
        self._tightening = True

    def tighten(self) -> Iterator[None]:
        """Refine while the bound moves, then hand what is still open to CP-SAT."""
        moves, method = Moves.of(self._incumbent.instance, self._graph), self._options.method
        reduction = Reduction(moves, self._incumbent, self._budget, self._network_memory)
        while not self._budget.expired:
            rival = self._incumbent.best
            reduction.tighten()
            self._latest, short_of_a_proof = reduction.reduced, method != "auto"
            self._incumbent.offer_bound(reduction.bound - short_of_a_proof, "layered-network")
            yield
            is_small = reduction.reduced.network.arc_count <= _EASY_FOR_CPSAT
            if reduction.done or (method == "cpsat" and is_small):
                self._tightening = False
                if self._options.proves and method != "labels":
                    self._run_cpsat(reduction.reduced, rival)
                if self._incumbent.best is rival:  # else the better route rules out more arcs
                    return

    def search(self) -> Iterator[None]:
        """Search the latest network, twice as wide whenever no newer one has come."""
        width, searched = _FIRST_WIDTH, None
        while not self._budget.expired:
            final, reduced = not self._tightening, self._latest
            widest = 0 if reduced is None else self._widest(reduced)
            if reduced is None or (reduced is searched and width >= widest):
                if final:
                    if self._options.proves and reduced is not None:
                        self._notes.append("the label search reached the memory limit")
                    return
                time.sleep(0.002)
            else:
                width, searched = min(2 * width if reduced is searched else width, widest), reduced
                self._search_once(reduced, width)
            yield

    def _widest(self, reduced: Reduced) -> int:
        widest = widest_search(reduced, self._options.working_memory - self._network_memory)
        return widest if self._options.proves else min(widest, _BOUNDS_WIDTH)

    def _search_once(self, reduced: Reduced, width: int) -> None:
        to_beat = reduced.moves.to_beat(self._incumbent.best)
        outcome = search_labels(reduced, to_beat, width, self._budget)
        if outcome is not None:
            self._conclude(reduced, outcome.order, outcome.floor, to_beat, "labels")

    def _run_cpsat(self, reduced: Reduced, rival: Route) -> None:
        """Search until there is a proof, or any stage has beaten the rival."""
        if reduced.network.arc_count * _CPSAT_BYTES_PER_ARC > self._network_memory:
            if self._options.method == "cpsat" and _CPSAT_TOO_LARGE not in self._notes:
                self._notes.append(_CPSAT_TOO_LARGE)
            return

        def outdated() -> bool:
            return self._budget.expired or self._incumbent.best is not rival

        if not outdated():
            from ccpp_tools.exact.cpsat import solve_network

            to_beat = reduced.moves.to_beat(rival)
            threads = self._options.workers if self._options.method == "cpsat" else 1
            order, complete = solve_network(reduced, to_beat, outdated, threads)
            self._conclude(reduced, order, math.inf if complete else 0.0, to_beat, "cpsat")

    def _conclude(
        self, reduced: Reduced, order: Ints | None, floor: float, to_beat: int, method: str
    ) -> None:
        """Hand in a search: all routes within `to_beat` that it missed cost at least `floor`."""
        bound = reduced.proved_bound(floor, to_beat)
        if order is not None:
            route = route_from_order(self._incumbent.instance, self._graph, order)
            if reduced.moves.to_beat(route) >= to_beat:
                raise AssertionError(f"the route from {method} is no better than the incumbent")
            self._incumbent.offer_route(route, method)
            bound = min(bound, route.units)
        self._incumbent.offer_bound(bound, method)
