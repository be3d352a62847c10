"""One search of a sweep: here or on a worker, from one seed or from several."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any

from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch.api import Listener, search
from ccpp_tools.errors import CcppError, ClusterError, InputError
from ccpp_tools.incumbent import Incumbent, logger
from ccpp_tools.instance import Instance
from ccpp_tools.options import MOST_DEFAULT_THREADS, SearchOptions, with_flags
from ccpp_tools.result import NOT_PROVED, NOT_TRIED, Result, run_notes
from ccpp_tools.route import Route
from ccpp_tools.sweeps.pools import Abandoned, Pool, Send

_ROUNDS = 5  # more would share the best route sooner, but each one sets the search up again
# A round that is shorter than the sum of these goes on setting up, so there is then just one.
_LEAST_ROUND_SECONDS = 0.3
_ROUND_SECONDS_PER_EDGE = 5e-5


@dataclass(frozen=True)
class SearchTask:
    """All that a worker needs, so that it reads no file."""

    instance: Instance
    options: SearchOptions
    start: Route | None = None
    spent: float = 0.0  # seconds of the time limit that start-up and reading have used
    held: int = 0  # bytes of the memory limit that reading and writing need
    logging: Callable[[], AbstractContextManager[Any]] = nullcontext  # entered where it runs
    keep: Send | None = None  # gets the best result now and then
    certifies: bool = False

    def run(self, stop: Stop, progress: Listener | None = None, on_worker: bool = False) -> Result:
        given = self.start, progress, self.spent, self.held, self.keep, on_worker, self.certifies
        with self.logging():
            return search(self.instance, self.options, stop, *given)

    def __call__(self, stop: Stop) -> Result:
        """Run on a worker. Results travel without their instance; see `with_instance`."""
        send = self.keep
        task = replace(self, keep=send and (lambda result: send(_with_instance(result, None))))
        return _with_instance(task.run(stop, on_worker=True), None)

    def improving(self, route: Route | None) -> SearchTask:
        """It starts from this route of its instance, unless it has a cheaper one of that."""
        own = self.start
        if route is None or (own and own.instance is self.instance and own.units < route.units):
            return self
        return replace(self, start=route)

    def with_instance(self, result: Result) -> Result:
        return _with_instance(result, self.instance)


def _with_instance(result: Result, instance: Any) -> Result:
    return replace(result, route=replace(result.route, instance=instance))


@dataclass(frozen=True)
class Searcher:
    """Where the searches of a sweep run, and from how many seeds."""

    pool: Pool | None  # None for this thread
    stop: Stop
    seeds: int = 1
    progress: Listener | None = None  # hears only searches in this thread

    def solve(self, task: SearchTask) -> Result:
        if (pool := self.pool) is None:
            return task.run(self.stop, self.progress)
        if task.options.threads is None and pool.processors_per_slot < MOST_DEFAULT_THREADS:
            threads = max(1, pool.processors_per_slot)
            task = replace(task, options=replace(task.options, threads=threads))
        if (keep := task.keep) is None:
            return self._on_pool(task, pool)
        with pool.channel(lambda result: keep(task.with_instance(result))) as send:
            return self._on_pool(replace(task, keep=send), pool, keep)

    def _on_pool(self, task: SearchTask, pool: Pool, keep: Send | None = None) -> Result:
        if self.seeds > 1:
            return _SeedRounds(task, pool, self.seeds, keep).run()
        return task.with_instance(pool.run(task))


def combined(first: Result, second: Result) -> Result:
    """The better route with the better bound, both of one instance. A tie goes to the first."""
    best = Incumbent(first.route.instance)
    for result in (first, second):
        best.offer_route(result.route, result.method)
        best.offer_bound(result.bound_units, result.bound_method)
        if result.certificate is not None:
            best.offer_certificate(result.certificate)
    if first.status == "optimal":
        return replace(first, certificate=best.certificate)
    # A note on idle vehicles holds only for routes that use as many as the best one.
    alike = [r for r in (first, second) if len(r.routes) == len(best.best.by_vehicle)]
    notes = list(dict.fromkeys(note for result in alike for note in run_notes(result)))
    on_gap = [note for note in notes if note.startswith((NOT_PROVED, NOT_TRIED))]
    outdated = on_gap if best.proved else on_gap[1:]
    return best.result(
        first.graph_class,
        first.seconds,
        interrupted=not best.proved and (first.interrupted or second.interrupted),
        notes=[note for note in notes if note not in outdated],
    )


def why_one_seed(options: SearchOptions) -> str | None:
    """Why the search cannot run from several seeds, if it cannot."""
    if options.method in ("special", "enumeration"):
        return f"`method={options.method!r}` uses no seed"
    if options.iterations is None and math.isinf(options.seconds(0)):
        return "the rounds need a time limit or `iterations`"
    return None


def check_seeds(seeds: int, options: SearchOptions) -> None:
    if seeds > 1 and (cause := why_one_seed(options)):
        raise InputError(f"cannot search from several seeds: {cause}")


class _SeedRounds:
    """One graph on several workers, which anneal from different seeds and share the best route.

    The first worker runs the whole method. It is left alone until the last round, because a bound
    or a proof that is cut short must begin again. The others start each round from the best route.
    """

    def __init__(self, task: SearchTask, pool: Pool, seeds: int, keep: Send | None) -> None:
        self._task, self._pool, self._seeds, self._keep = task, pool, seeds, keep
        edges = task.instance.edge_count
        self._seconds = max(0.0, task.options.seconds(edges) - task.spent)
        shortest = _LEAST_ROUND_SECONDS + _ROUND_SECONDS_PER_EDGE * edges
        self._rounds = _ROUNDS if self._seconds >= _ROUNDS * shortest else 1
        self._best: Result | None = None
        self._first: Future[Result] | None = None  # the first worker's task, while it runs
        self._failures: dict[str, None] = {}
        self._elapsed = task.spent  # on the workers' clocks, which leave out time in a queue

    def run(self) -> Result:
        try:
            with suppress(Abandoned):
                for number in range(self._rounds):
                    self._round(number)
                    if self._proved or self._pool.stopping:
                        break
                    if self._keep and self._best and number < self._rounds - 1:
                        self._keep(replace(self._best, interrupted=True))
                if self._first is not None and (self._task.certifies or not self._proved):
                    self._take(self._first)
        finally:
            if self._first is not None:
                self._first.cancel()
        if (best := self._best) is None:
            raise Abandoned
        return replace(
            best,
            seconds=max(self._elapsed, best.seconds),
            interrupted=self._pool.stopping and not self._proved,
            notes=(*best.notes, *self._failures),
        )

    @property
    def _proved(self) -> bool:
        return self._best is not None and self._best.status == "optimal"

    def _round(self, number: int) -> None:
        last = self._rounds - 1
        if number in (0, last):
            self._first = self._submit(number, 0, rounds=1 if number == last else last)
        annealers = [self._submit(number, seed, rounds=1) for seed in range(1, self._seeds)]
        try:
            self._collect(annealers, with_first=number >= last - 1)
        finally:
            for future in annealers:
                future.cancel()
        if (best := self._best) is not None:
            name, figures = best.route.instance.name, (f"{best.cost:,}", f"{best.lower_bound:,}")
            logger.info(
                "%s: round %d of %d  route %s  bound %s", name, number + 1, last + 1, *figures
            )

    def _submit(self, number: int, seed: int, rounds: int) -> Future[Result]:
        task, options = self._task, self._task.options
        options = replace(
            options,
            method="anneal" if seed else options.method,
            seed=options.seed + number * self._seeds + seed,
            time_limit=self._seconds * rounds / self._rounds,
            iterations=options.iterations and options.iterations * rounds // self._rounds,
        )
        start = task.start if self._best is None else self._best.route
        task = replace(task, certifies=task.certifies and not seed)
        return self._pool.submit(replace(task, options=options, start=start, spent=0.0))

    def _collect(self, annealers: list[Future[Result]], with_first: bool) -> None:
        """Take results in the order of their seeds, so that `iterations` repeats its route."""
        pool, first = self._pool, self._first
        for future in annealers:
            if first is not None and not first.done():
                pool.wait([future, first])
            if first is not None and first.done() and pool.result(first).status == "optimal":
                self._take(first)
                return
            self._take(future)
        if with_first and first is not None and not self._proved:
            self._take(first)

    def _take(self, future: Future[Result]) -> None:
        is_first = future is self._first
        try:
            result = self._task.with_instance(self._pool.result(future))
        except Abandoned:
            return
        except CcppError as error:
            if is_first or isinstance(error, ClusterError):
                raise
            self._failures[f"a seed gave no route: {with_flags(str(error))}"] = None
            return
        if is_first:
            self._first, self._elapsed = None, self._elapsed + result.seconds
        self._best = result if self._best is None else combined(self._best, result)
