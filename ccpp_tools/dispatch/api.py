"""`solve` and `bounds`: the two ways to get a result."""

from __future__ import annotations

import threading
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.limits import MAX_GENERAL_EDGES
from ccpp_tools.core.stop import Stop
from ccpp_tools.core.wording import counted
from ccpp_tools.errors import InputError
from ccpp_tools.incumbent import Incumbent
from ccpp_tools.instance import Instance, as_instance
from ccpp_tools.options import (
    DEFAULT_MEMORY_LIMIT,
    BoundsOptions,
    FilePath,
    Method,
    SearchOptions,
    documents,
)
from ccpp_tools.result import Progress, Result
from ccpp_tools.route import Route
from ccpp_tools.special.classes import CHAIN_SEARCH, Classification, classify
from ccpp_tools.special.scope import takes_horn

if TYPE_CHECKING:
    import networkx as nx

Listener = Callable[[Progress], None]


@documents(SearchOptions)
def solve(
    instance: Instance | nx.Graph,
    time_limit: float | None = None,
    *,
    method: Method = "auto",
    alpha: int | None = None,
    beta: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    iterations: int | None = None,
    start: Route | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """Find the best route and the best proved bound that the time limit allows.

    Ctrl-C ends the run early, with `interrupted` set in the result. Each stage logs a line to the
    logger `ccpp_tools`. For any option, None stands for its default.

    Parameters
    ----------
    instance
        The problem. A networkx graph is read with the defaults of `Instance.from_networkx`.
    time_limit
        Seconds from this call. By default 30, or no limit with `iterations`.
    start
        A route to improve on, such as an earlier result's.
    progress
        A function that gets a `Progress` a few times a second.
    stop
        Setting this event, from any thread, ends the run as soon as it has a route.
    certificate
        A file to write with a proof of the lower bound, which `check_certificate` confirms.
    method
        "auto" runs the algorithm of the graph's class, or else heuristics, bounds and proofs side
        by side. "special" runs only the first, and "enumeration" and "anneal" only a heuristic.
        "labels", "cpsat" and "cpsat-direct" name an exact search, and "bc1", "bpc1" and "bpc2"
        the thesis's algorithms.

    Returns
    -------
    Result
        The route, a proved lower bound, and whether they meet.

    Raises
    ------
    InputError
        If an option cannot be used, or the method does not take this graph.
    RouteError
        If `start` does not solve the instance.

    Examples
    --------
    >>> solve(Instance.from_edges([("A", "B", 1), ("A", "C", 1), ("B", "C", 50)])).cost
    57
    """
    options = SearchOptions.among(locals())
    return _answer(as_instance(instance), options, Stop.of(stop), start, progress, certificate)


@documents(SearchOptions)
def bounds(
    instance: Instance | nx.Graph,
    time_limit: float | None = None,
    *,
    seed: int | None = 0,
    threads: int | None = None,
    iterations: int | None = None,
    start: Route | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    progress: Listener | None = None,
    stop: threading.Event | None = None,
    certificate: FilePath | None = None,
) -> Result:
    """Give a good route and a proved bound quickly: `solve` without a wide search for a proof.

    Parameters
    ----------
    instance
        The problem. A networkx graph is read with the defaults of `Instance.from_networkx`.
    time_limit
        Seconds from this call. By default 2 to 10, by the size of the graph, or no limit with
        `iterations`.
    start
        A route to improve on, such as an earlier result's.
    progress
        A function that gets a `Progress` a few times a second.
    stop
        Setting this event, from any thread, ends the run as soon as it has a route.
    certificate
        A file to write with a proof of the lower bound, which `check_certificate` confirms.

    Returns
    -------
    Result
        The route, a proved lower bound, and their gap.

    Raises
    ------
    InputError
        If an option cannot be used, or the graph is too large.
    RouteError
        If `start` does not solve the instance.
    """
    options = BoundsOptions.among(locals())
    return _answer(as_instance(instance), options, Stop.of(stop), start, progress, certificate)


def _answer(
    instance: Instance,
    options: SearchOptions,
    stop: Stop,
    start: Route | None,
    progress: Listener | None,
    certificate: FilePath | None,
) -> Result:
    if certificate is None:
        return search(instance, options, stop, start, progress)
    from ccpp_tools.io.certificate_file import check_certificate_path, write_certificate
    from ccpp_tools.io.write.save import rescue

    check_certificate_path(certificate, instance.input_files)
    result = search(instance, options, stop, start, progress, certifies=True)
    if result.certificate is not None:  # otherwise a note says why, or it was interrupted
        try:
            write_certificate(result, certificate)
        except InputError as error:
            error.add_note(rescue(result))
            raise
    return result


def search(
    instance: Instance,
    options: SearchOptions,
    stop: Stop,
    start: Route | None = None,
    progress: Listener | None = None,
    spent: float = 0.0,
    held: int = 0,
    keep: Callable[[Result], None] | None = None,
    on_worker: bool = False,
    certifies: bool = False,
) -> Result:
    """`spent` is the part of the time limit that the caller has already used.

    `held` is the part of the memory limit that the caller needs, in bytes.
    `keep` gets the best result now and then. A run `on_worker` is not charged for loading the
    solvers, so that a worker's first task gets as much time as its others.
    If it `certifies`, the result holds a certificate.
    """
    budget = Budget(options.seconds(instance.edge_count), spent=spent)
    found = classify(instance)
    _check_method(instance, options, found)
    incumbent = Incumbent(instance)
    start_notes = [] if start is None else _offer_start(incumbent, start)

    if on_worker:
        with budget.paused():
            import_module("ccpp_tools.dispatch.methods")
    from ccpp_tools.dispatch.run import run_method  # it loads the compiler

    notes, interrupted = run_method(
        incumbent,
        budget,
        stop,
        options,
        found,
        progress or _ignore,
        keep,
        on_worker,
        held,
        certifies,
    )
    return incumbent.result(
        found.graph_class,
        budget.elapsed,
        interrupted,
        notes=[*notes, *start_notes, *_idle_note(incumbent.best)],
        names_route=options.method in ("enumeration", "anneal"),
    )


def _ignore(_: Progress) -> None:
    pass


def _idle_note(route: Route) -> list[str]:
    fleet, tasks = route.instance.vehicles, route.instance.task_count
    if fleet == 1 or not (idle := fleet - len(route.by_vehicle)):
        return []
    reason = f": there {'is' if tasks == 1 else 'are'} only {counted(tasks, 'street')} to serve"
    stay = "stays" if idle == 1 else "stay"
    return [f"{idle:,} of the {fleet:,} vehicles {stay} idle{reason if fleet > tasks else ''}"]


def _offer_start(incumbent: Incumbent, start: Route) -> list[str]:
    """Return a note if it cannot be used."""
    instance = incumbent.instance
    if not isinstance(start, Route):
        raise InputError(
            f"`start` takes a Route, such as result.route, not a {type(start).__name__}"
        )
    if not np.array_equal(start.instance.ends, instance.ends):
        is_same_file = instance.input_files[:1] == start.instance.input_files[:1] != ()
        kept = [graph.options.get("keep_all", True) for graph in (start.instance, instance)]
        if is_same_file and kept == [True, False]:  # as `load_route` gives for an old route
            return ["the start is not used: it needs lines that are left out without --keep-all"]
        raise InputError("the start is a route on another graph")
    # Which steps serve carries over only if the start's own problem had the same tasks.
    same_tasks = np.array_equal(start.instance.tasks.of_arc, instance.tasks.of_arc)
    serves = start.serves if same_tasks else None
    incumbent.offer_route(Route.trimmed(instance, start.arcs, serves, start.vehicles), "start")
    return []


def _check_method(instance: Instance, options: SearchOptions, found: Classification) -> None:
    special = found.is_special and options.takes_special
    if options.method == "special" and not special:
        raise InputError(f"no special method applies: the graph is {found}; use `method='auto'`")
    takes_any_size = (special and found.method != CHAIN_SEARCH) or (
        options.takes_special and takes_horn(instance)
    )
    if not takes_any_size and instance.edge_count > MAX_GENERAL_EDGES:
        raise InputError(
            f"the graph has {instance.edge_count:,} edges; the limit for the general methods is "
            f"{MAX_GENERAL_EDGES:,}"
        )
