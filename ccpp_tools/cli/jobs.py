"""The work on one graph: read it, skip what is written already, and search."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from ccpp_tools.cli.outputs import Outputs
from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.terminal import clear_progress, note, showing_stages
from ccpp_tools.dispatch.options import Options
from ccpp_tools.errors import CcppError, InputError, RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.io.verification import SavedRoute
from ccpp_tools.io.writing.save import check_output
from ccpp_tools.result import Result
from ccpp_tools.sweeps.fleets import solve_sizes
from ccpp_tools.sweeps.ledger import Ledger, fingerprint
from ccpp_tools.sweeps.pools import ClusterError, Pool, Stopped
from ccpp_tools.sweeps.search import Search
from ccpp_tools.sweeps.solver import Solver

_reading = threading.Lock()  # readers are not written for threads


class Solved(NamedTuple):
    result: Result
    key: str | None  # its fingerprint, if the ledger should get it
    is_new: bool = True  # False if it comes from its saved route


class Ended(NamedTuple):
    error: CcppError | None = None
    skipped: bool = False


@dataclass(frozen=True)
class Job:
    number: int
    graph: str
    reading: Reading
    options: Options
    sizes: Sequence[int]  # of the fleet; empty without --vehicles
    seeds: int | None
    start: str | None
    outputs: Outputs
    prefix: str = ""  # names the graph in notes, when there are several
    verbose: bool = False
    spent: float = 0.0  # seconds of the time limit that start-up has used

    def plan(
        self, solver: Solver, ledger: Ledger | None, resume: bool
    ) -> Iterator[tuple["Job", Solved | Ended]]:
        """An error is yielded, so that one bad file does not lose the others."""
        try:
            search = self._prepare(solver.pool)
            fleets = self._fleets(search.instance)
            keys, known = dict[int, str](), dict[int, Result]()
            for fleet in fleets if ledger is not None else ():
                size, paths = fleet.vehicles, self.outputs.for_size(fleet.vehicles)
                keys[size] = fingerprint(replace(search, instance=fleet), self.seeds)
                if (
                    resume
                    and ledger
                    and (bound := ledger.recorded_bound(paths, keys[size])) is not None
                ):
                    if not self.outputs.is_range:
                        yield self, Ended(skipped=True)
                        return
                    with suppress(CcppError):
                        known[size] = _restored(fleet, paths, bound)
            note(self.prefix + text for text in search.instance.notes)
            for result in solve_sizes(solver, search, fleets, known):
                clear_progress()
                size = result.route.instance.vehicles
                yield self, Solved(result, keys.get(size), result is not known.get(size))
        except ClusterError:
            raise
        except CcppError as error:
            clear_progress()
            named = str(error).startswith(self.graph)
            yield self, Ended(error if named else InputError(self.prefix + str(error)))
        else:
            yield self, Ended()

    def _prepare(self, pool: Pool | None) -> Search:
        if pool is not None and pool.shares_disk and self.graph != "-":
            search = pool.run(self._read)
        else:
            with _reading:
                search = self._read()
        if pool is None:
            search = replace(search, spent=search.spent + self.spent)
        if self.verbose and (pool is None or pool.one_task_per_process):
            search = replace(search, around=partial(showing_stages, self.prefix))
        return search

    def _read(self, _: Stopped | None = None) -> Search:
        began = time.perf_counter()
        saved = None if self.start is None else SavedRoute.open(self.start)
        instance = self.reading.read(self.graph, **saved.implied if saved else {})
        fleets = self._fleets(instance)
        for fleet in fleets:
            for path in self.outputs.for_size(fleet.vehicles):
                check_output(fleet, path)
        try:
            start = None if saved is None else saved.as_start(fleets[0])
        except RouteError as fault:
            raise InputError(f"{self.start} is no route for {instance.name}: {fault}") from None
        return Search(instance, self.options, start, time.perf_counter() - began)

    def _fleets(self, instance: Instance) -> list[Instance]:
        return list(map(instance.with_vehicles, self.sizes)) or [instance]


def _restored(fleet: Instance, paths: Sequence[str], bound: int) -> Result:
    saved = SavedRoute.open(next(filter(Outputs.is_whole_route, paths)))
    route, about = saved.replay(fleet), saved.document
    names = "method", "bound_method", "class", "seconds"
    return Result(about["status"], route, bound, *(about[name] for name in names))
