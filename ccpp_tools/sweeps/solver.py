"""Where the searches of a sweep run, and from how many seeds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from ccpp_tools.result import Progress, Result
from ccpp_tools.sweeps.pools import Pool
from ccpp_tools.sweeps.race import Race
from ccpp_tools.sweeps.search import Search


@dataclass(frozen=True)
class Solver:
    pool: Pool | None  # None for this thread
    seeds: int = 1
    progress: Callable[[Progress], None] | None = None  # hears only searches in this thread

    def solve(self, search: Search) -> Result:
        if (pool := self.pool) is None:
            return search.here(self.progress)
        if pool.crowded and search.options.threads is None:
            search = replace(search, options=replace(search.options, threads=1))
        if self.seeds > 1:
            return Race(search, pool, self.seeds).run()
        return search.received(pool.run(search))

    def pass_on_ctrl_c(self, result: Result) -> None:
        """A search in this thread takes Ctrl-C for itself, but the whole sweep should end."""
        if self.pool is None and result.interrupted:
            raise KeyboardInterrupt
