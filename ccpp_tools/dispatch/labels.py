"""How wide each label search is, and what it hands in."""

from __future__ import annotations

from collections.abc import Callable

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.transit import route_from_order
from ccpp_tools.exact.labels import search_labels, widest_search
from ccpp_tools.relaxations.layered.reduction import Reduced

METHOD = "labels"
_FIRST_WIDTH, _BOUNDS_WIDTH = 300, 5000
_QUICK_SHARE = 0.15  # of the time so far
_WIDEST_FOR_ROUTES = 30_000  # a wider search is for the bound


class LabelSearches:
    """Searches of one network after another, wider if none is newer or the last was quick."""

    def __init__(
        self, incumbent: Incumbent, budget: Budget, memory: Callable[[], int], proves: bool
    ) -> None:
        self._incumbent, self._budget = incumbent, budget
        self._memory, self._proves = memory, proves
        self._searched: Reduced | None = None
        self.width, self._seconds = _FIRST_WIDTH, 0.0
        self.were_hurried = False  # whether the last search narrowed for lack of time

    def have_exhausted(self, reduced: Reduced) -> bool:
        return reduced is self._searched and self.width >= self._widest(reduced)

    def search(self, reduced: Reduced, is_last: bool, offers_bound: bool = True) -> int:
        """Hand in one search, and return its labels. If the network `is_last`, no newer is due."""
        began = self._budget.elapsed
        self.width, self._searched = self._next_width(reduced, is_last), reduced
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
        return min(self.width * (1 + widens), self._widest(reduced))

    def _widest(self, reduced: Reduced) -> int:
        widest = widest_search(reduced, self._memory())
        return widest if self._proves else min(widest, _BOUNDS_WIDTH)
