"""Solve one graph for several fleet sizes, so that the cost never rises."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from numbers import Integral

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.result import Result
from ccpp_tools.route import Route
from ccpp_tools.sweeps.pools import Abandoned
from ccpp_tools.sweeps.search import Searcher, SearchTask, combined

MAX_SIZES = 1000  # each is a search of its own, so more is most likely a typo


def checked_sizes(sizes: Iterable[int]) -> list[int]:
    """Rising, and each once."""
    if not isinstance(sizes, Iterable) or isinstance(sizes, str):
        raise InputError(f"expected fleet sizes such as range(1, 9), not {sizes!r}")
    listed = list(islice(sizes, MAX_SIZES + 1))
    if not 1 <= len(listed) <= MAX_SIZES:
        raise InputError(f"give 1 to {MAX_SIZES:,} fleet sizes")
    for size in listed:
        if not isinstance(size, Integral) or size < 1:
            raise InputError(f"a fleet needs a whole number of vehicles, at least 1, not {size!r}")
    return sorted(set(map(int, listed)))


def for_fleets(task: SearchTask, fleets: Sequence[Instance]) -> list[SearchTask]:
    return [
        replace(task, instance=fleet, spent=0.0 if place else task.spent)
        for place, fleet in enumerate(fleets)
    ]


def solve_sizes(
    searcher: Searcher, tasks: Sequence[SearchTask], known: Mapping[int, Result]
) -> Iterator[Result]:
    """Yield a result for each of the `tasks`, whose fleets rise. `known` has earlier ones, by size.

    In one thread, each size starts from the route of the last. On a pool they run side by side,
    and one that comes out dearer than the last is solved again from that route.
    """
    last: Result | None = None
    for task, result in _first_attempts(searcher, tasks, known):
        if last is not None and (result is None or result.route.units > last.route.units):
            start = _for_fleet(last.route, task.instance)
            if result is None or not (searcher.pool and searcher.pool.stopping):
                again = searcher.solve(task.improving(start))
                result = again if result is None else combined(again, result)
            # Some methods ignore their start, and after a stop none has run.
            result = combined(result, replace(result, route=start, method="start", notes=()))
        last = result or searcher.solve(task)
        yield last
        if searcher.pool is None and searcher.stop.is_requested:
            return


def _first_attempts(
    searcher: Searcher, tasks: Sequence[SearchTask], known: Mapping[int, Result]
) -> Iterator[tuple[SearchTask, Result | None]]:
    """With no pool or one size there are none, since nothing would run side by side."""
    if (pool := searcher.pool) is None or len(tasks) == 1:
        yield from ((task, known.get(task.instance.vehicles)) for task in tasks)
        return

    def attempt(task: SearchTask) -> Result:
        if (result := known.get(task.instance.vehicles)) is None and pool.stopping:
            raise Abandoned
        return result or searcher.solve(task)

    threads = ThreadPoolExecutor(min(len(tasks), pool.backlog * pool.slots))
    try:
        for task, future in [(task, threads.submit(attempt, task)) for task in tasks]:
            with suppress(Abandoned):
                yield task, future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _for_fleet(route: Route, fleet: Instance) -> Route:
    return Route.trimmed(fleet, route.arcs, route.serves, route.vehicles)
