"""What a run needs outside the dispatcher: a deadline, an eye on Ctrl-C, and a result."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from ccpp_tools.core.budget import Budget
from ccpp_tools.core.incumbent import Incumbent
from ccpp_tools.core.limits import DEFAULT_TIME_LIMIT, check_limit
from ccpp_tools.result import Result, Status
from ccpp_tools.special.classes import classify

_Answer = TypeVar("_Answer")
_POLL_SECONDS = 0.02


def budget_of(time_limit: float | None) -> Budget:
    check_limit("time limit", time_limit)
    return Budget(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)


def supervised(work: Callable[[], _Answer], budget: Budget, stop: Callable[[], object]) -> _Answer:
    """Do the work on a thread. At the deadline or on Ctrl-C, call `stop` until it has ended."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(work)
        try:
            while not (running.done() or budget.expired):
                wait([running], _POLL_SECONDS)
        finally:
            while not running.done():  # a request that comes before a solver begins is lost
                stop()
                wait([running], _POLL_SECONDS)
    return running.result()


def result_of(incumbent: Incumbent, budget: Budget) -> Result:
    route, bound, route_method, bound_method = incumbent.snapshot()
    status: Status = "optimal" if incumbent.proved else "feasible"
    method = bound_method if incumbent.proved else route_method
    graph_class = classify(incumbent.instance).graph_class
    return Result(status, route, bound, method, bound_method, graph_class, budget.elapsed)
