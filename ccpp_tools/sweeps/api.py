"""`sweep` and `solve_fleets`."""

from __future__ import annotations

import threading
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any, Unpack

from ccpp_tools.core.stop import Stop
from ccpp_tools.dispatch.api import Listener
from ccpp_tools.errors import CcppError, InputError
from ccpp_tools.instance import Instance, as_instance, is_networkx
from ccpp_tools.options import BoundsOptions, SearchKeywords, SearchOptions, SweepOptions, documents
from ccpp_tools.result import Result
from ccpp_tools.route import Route
from ccpp_tools.sweeps.fleet_table import FleetSize, FleetTable
from ccpp_tools.sweeps.fleets import checked_sizes, for_fleets, solve_sizes
from ccpp_tools.sweeps.runner import as_pool, run_jobs
from ccpp_tools.sweeps.search import Searcher, SearchTask, check_seeds

if TYPE_CHECKING:
    import networkx as nx

_Outcomes = Generator[tuple[int, Result | CcppError], None, None]


@documents(SearchOptions)
def sweep(
    instances: Iterable[Instance | nx.Graph] | Instance | nx.Graph,
    executor: Any = None,
    time_limit: float | None = None,
    *,
    vehicles: Iterable[int] | None = None,
    seeds: int = 1,
    proves: bool = True,
    start: Route | None = None,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
    **options: Unpack[SearchKeywords],
) -> _Outcomes:
    """Solve many instances, and yield each result as it finishes.

    Leaving the loop cancels the rest. After Ctrl-C, the searches under way yield their best, and
    then it is raised again. The other options are those of `solve`, but for `certificate`.

    Parameters
    ----------
    instances
        Instances or networkx graphs, or just one.
    vehicles
        Fleet sizes, such as `range(1, 9)`. Each instance then gives a result for each size.
    executor
        Any `concurrent.futures` executor, a Dask client, or None for this thread.
    time_limit
        Seconds for each search, with the default of `solve` or `bounds`.
    seeds
        Workers for each search, which share their best route. More than one needs an executor.
    proves
        False runs `bounds` in place of `solve`.
    start
        A route to improve on.
    progress
        A function that gets a `Progress` a few times a second. Only without an executor.
    stop
        Setting this event starts no more searches. Those in threads or on Dask hand in their best.

    Yields
    ------
    tuple
        An instance's position, and its `Result`. If that instance fails, its `CcppError` takes
        the place of the result, and the others go on.

    Raises
    ------
    InputError
        At the call, if an option cannot be used.
    CcppError
        If the cluster cannot be used, or is lost.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> lines = [Instance.from_edges([("A", "B", cost)]) for cost in (5, 7)]
    >>> with ThreadPoolExecutor(2) as executor:
    ...     sorted((position, result.cost) for position, result in sweep(lines, executor))
    [(0, 5), (1, 7)]
    """
    SearchOptions.check_names(options)
    settings = (SearchOptions if proves else BoundsOptions)(time_limit=time_limit, **options)
    is_single = isinstance(instances, Instance) or is_networkx(instances)
    graphs: Any = [instances] if is_single else instances
    run_stop = Stop.of(stop)
    outcomes = _outcomes(graphs, vehicles, settings, executor, seeds, start, progress, run_stop)

    def then_ctrl_c() -> _Outcomes:
        yield from outcomes
        run_stop.pass_on_ctrl_c()

    return then_ctrl_c()


@documents(SearchOptions)
def solve_fleets(
    instance: Instance | nx.Graph,
    vehicles: Iterable[int],
    time_limit: float | None = None,
    *,
    executor: Any = None,
    seeds: int = 1,
    proves: bool = True,
    start: Route | None = None,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
    **options: Unpack[SearchKeywords],
) -> FleetTable:
    """Solve one instance for several fleet sizes, so that the cost never rises with the size.

    Ctrl-C ends the table early. The other options are those of `solve`, but for `certificate`.

    Parameters
    ----------
    instance
        The problem, with any size of fleet.
    vehicles
        The sizes, such as `range(1, 9)`.
    executor
        Any `concurrent.futures` executor, a Dask client, or None for this thread.
    time_limit
        Seconds for each search, with the default of `solve` or `bounds`.
    seeds
        Workers for each search, which share their best route. More than one needs an executor.
    proves
        False runs `bounds` in place of `solve`.
    start
        A route to improve on.
    progress
        A function that gets a `Progress` a few times a second. Only without an executor.
    stop
        Setting this event starts no more searches. Those in threads or on Dask hand in their best.

    Returns
    -------
    FleetTable
        A row for each size.

    Raises
    ------
    InputError
        If an option cannot be used, or the method does not take this graph.
    CcppError
        If a worker or the cluster fails.
    """
    SearchOptions.check_names(options)
    settings = (SearchOptions if proves else BoundsOptions)(time_limit=time_limit, **options)
    run_stop, table = Stop.of(stop), FleetTable()
    outcomes = _outcomes([instance], vehicles, settings, executor, seeds, start, progress, run_stop)
    with run_stop.catching_ctrl_c(), closing(outcomes):
        for _, outcome in outcomes:
            if isinstance(outcome, CcppError):
                raise outcome
            table.append(FleetSize.of(outcome))
    if not table:
        run_stop.pass_on_ctrl_c()
    return table


def _outcomes(
    graphs: Iterable[Instance | nx.Graph],
    vehicles: Iterable[int] | None,
    settings: SearchOptions,
    executor: Any,
    seeds: int,
    start: Route | None,
    progress: Listener | None,
    stop: Stop,
) -> _Outcomes:
    """Check the arguments now. The searches begin when the first outcome is asked for."""
    sizes = None if vehicles is None else checked_sizes(vehicles)
    seeds = SweepOptions(seeds=seeds).seeds or 1
    check_seeds(seeds, settings)
    if executor is None and seeds > 1:
        raise InputError("several seeds need an executor or a Dask client to run on")
    if executor is not None and progress is not None:
        raise InputError("`progress` cannot follow searches on an executor")
    searcher = Searcher(as_pool(executor, stop), stop, seeds, progress)

    def job(graph: Instance | nx.Graph) -> Iterator[Result]:
        instance = as_instance(graph)
        fleets = [instance] if sizes is None else list(map(instance.with_vehicles, sizes))
        yield from solve_sizes(
            searcher, for_fleets(SearchTask(instance, settings, start), fleets), {}
        )

    return run_jobs(map(job, graphs), searcher.pool, stop)
