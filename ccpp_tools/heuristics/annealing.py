"""One annealer's work: runs that compete for its time, and a last polish of the best route.

Runs from one route end in local optima a per cent or two apart, so one long run is a gamble.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.graph.linking import order_of
from ccpp_tools.graph.transit import Transit
from ccpp_tools.heuristics.atlas import Atlas
from ccpp_tools.heuristics.contests import Contests
from ccpp_tools.heuristics.cooling import Cooler
from ccpp_tools.heuristics.guided import Guide, Starts
from ccpp_tools.heuristics.knock_outs import KnockOuts
from ccpp_tools.heuristics.polishing import LONG_TOUR
from ccpp_tools.incumbent import Incumbent


class Annealer:
    """Improves the incumbent. `guide` gives the phase LP's newest solution, if there is one."""

    def __init__(
        self,
        transit: Transit,
        atlas: Atlas,
        incumbent: Incumbent,
        budget: Budget,
        seed: tuple[int, ...],
        iterations: int | None = None,
        guide: Callable[[], Guide | None] = lambda: None,
        linking_seconds: float = 0.0,
        threads: Callable[[], int] = lambda: 1,
    ) -> None:
        self._incumbent, random = incumbent, np.random.default_rng(seed)
        self._cooler = cooler = Cooler(
            transit, atlas, incumbent, budget, random, iterations, linking_seconds, threads
        )
        starts = Starts(
            incumbent.best, guide, cooler.streets, transit.depot, cooler.step, budget, random
        )
        schedule = Contests if cooler.is_whole else KnockOuts
        self._schedule = schedule(cooler, starts, incumbent, random)

    @property
    def moves(self) -> int:
        return self._cooler.moves

    def run(self) -> Iterator[None]:
        """Work until the budget ends."""
        cooler = self._cooler
        yield from self._schedule.run()
        # Beside an annealer of a short tour there are others, which may do better meanwhile.
        for share in (0.5, 0.0) if self._incumbent.instance.task_count < LONG_TOUR else (0.0,):
            if cooler.left > 0:
                order, progress = order_of(self._incumbent.best), cooler.until(share * cooler.left)
                yield from cooler.polish(order, progress, self._schedule.age)
