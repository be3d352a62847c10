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
from ccpp_tools.sweeps.search import Search, combined
from ccpp_tools.sweeps.solver import Solver

MAX_SIZES = 1000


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


def solve_sizes(
    solver: Solver, search: Search, fleets: Sequence[Instance], known: Mapping[int, Result]
) -> Iterator[Result]:
    """Yield a result for each of the rising `fleets`. `known` has earlier results, by size.

    In one thread, each size starts from the route of the last. On a pool they run side by side,
    and one that comes out dearer than the last is solved again from that route.
    """
    searches = [
        replace(search, instance=fleet, spent=0.0 if place else search.spent)
        for place, fleet in enumerate(fleets)
    ]
    last: Result | None = None
    for search, result in _first_attempts(solver, searches, known):
        if last is not None and (result is None or result.route.units > last.route.units):
            start = _for_fleet(last.route, search.instance)
            if result is None or not (solver.pool and solver.pool.stopping):
                again = solver.solve(replace(search, start=start))
                result = again if result is None else combined(again, result)
            # Some methods ignore their start, and after Ctrl-C none has run.
            result = combined(result, replace(result, route=start, method="start", notes=()))
        last = result or solver.solve(search)
        yield last
        solver.pass_on_ctrl_c(last)


def _first_attempts(
    solver: Solver, searches: list[Search], known: Mapping[int, Result]
) -> Iterator[tuple[Search, Result | None]]:
    """With no pool or one size there are none, since nothing would run side by side."""
    if (pool := solver.pool) is None or len(searches) == 1:
        yield from ((search, known.get(search.instance.vehicles)) for search in searches)
        return

    def attempt(search: Search) -> Result:
        if (result := known.get(search.instance.vehicles)) is None and pool.stopping:
            raise Abandoned
        return result or solver.solve(search)

    threads = ThreadPoolExecutor(min(len(searches), pool.backlog * pool.slots))
    try:
        for search, future in [(search, threads.submit(attempt, search)) for search in searches]:
            with suppress(Abandoned):
                yield search, future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _for_fleet(route: Route, fleet: Instance) -> Route:
    return Route.trimmed(fleet, route.arcs, route.serves, route.vehicles)
