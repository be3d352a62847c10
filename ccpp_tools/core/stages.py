"""A line in the log for each stage of a run, as it ends."""

from __future__ import annotations

import logging
import time
from collections.abc import Generator, Iterator

from ccpp_tools.core.incumbent import Incumbent

logger = logging.getLogger("ccpp_tools")


class Stage:
    """Use it in a `with` block, and set `sizes` there to what the line should say."""

    def __init__(self, name: str, incumbent: Incumbent) -> None:
        self._name, self._incumbent = name, incumbent
        self.sizes = ""

    def __enter__(self) -> Stage:
        self._began, self._paused = time.perf_counter(), 0.0
        return self

    def __exit__(self, *_: object) -> None:
        seconds, incumbent = time.perf_counter() - self._began - self._paused, self._incumbent
        route = "none" if incumbent.route is None else f"{incumbent.route.cost:,}"
        bound = f"{incumbent.instance.cost_in_user_unit(max(incumbent.bound, 0)):,}"
        sizes = f"  ({self.sizes})" if self.sizes else ""
        logger.info("%-17s %6.2f s  route %s  bound %s%s", self._name, seconds, route, bound, sizes)

    def over(self, steps: Iterator[str | None]) -> Generator[None, None, None]:
        """Run steps that may each report the sizes so far. Pauses between them do not count."""
        with self:
            for sizes in steps:
                self.sizes, paused = sizes or self.sizes, time.perf_counter()
                try:
                    yield
                finally:
                    self._paused += time.perf_counter() - paused
