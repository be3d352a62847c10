"""Run jobs side by side. A job is a generator that waits for its tasks and yields results."""

from __future__ import annotations

import queue
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any, Generic

from ccpp_tools.core.processes import most_processes, usable_processors
from ccpp_tools.core.stop import Stop, deferring_ctrl_c
from ccpp_tools.errors import CcppError, ClusterError, InputError
from ccpp_tools.options import SweepOptions
from ccpp_tools.sweeps.pools import POLL_SECONDS, Abandoned, Pool, T, processes

_LAST_RESULTS_SECONDS = 1.0  # for jobs to yield what they hold, once their tasks are given up
_FULL_QUEUE_SECONDS = 2.0  # between looks whether anybody still reads the results


def as_pool(executor: Any, stop: Stop) -> Pool | None:
    """A pool for one sweep. The executor or Dask client stays its owner's to close."""
    if executor is None:
        return None
    if isinstance(executor, Executor):
        return Pool(executor, stop)
    if hasattr(executor, "scheduler_info"):
        from ccpp_tools.sweeps.dask_pool import DaskPool

        return DaskPool(executor, stop)
    kind = type(executor).__name__
    raise InputError(f"expected a concurrent.futures executor or a Dask client, not a {kind}")


def check_sweep(options: SweepOptions, has_output: bool, output: str = "-o") -> None:
    """`has_output` says whether the `output` is given from which a sweep could resume."""
    if options.resume and not has_output:
        raise InputError(f"`resume` skips what is written already, so it needs {output}")
    if options.cluster is not None:
        from ccpp_tools.sweeps.dask_connection import LOCAL, check_address

        check_address(options.cluster)
        if options.jobs is not None and options.cluster != LOCAL:
            raise InputError("`jobs` goes only with `cluster='local'`; others have their workers")


@contextmanager
def open_pool(
    options: SweepOptions,
    tasks: int,
    stop: Stop,
    announce_compiling: Callable[[], None],
    note: Callable[[str], None],
) -> Iterator[Pool | None]:
    """A pool for at most that many tasks at once, or None if this process should do them."""
    if options.cluster is None and min(options.jobs or 1, tasks) <= 1:
        yield None
        return
    from ccpp_tools.dispatch.compilation import compile_kernels
    from ccpp_tools.sweeps.dask_connection import LOCAL, connect

    wanted = max(1, min(options.jobs or usable_processors(), tasks))
    if (count := min(wanted, most_processes())) < wanted and options.jobs:
        note(f"--jobs is lowered to {count}, as this machine can use no more")
    if options.cluster in (None, LOCAL):
        compile_kernels(announce_compiling)
    if options.cluster is None:
        opening = processes(count, stop)
    else:
        opening = connect(options.cluster, count, stop, note)
    with opening as pool, deferring_ctrl_c():
        yield pool


def run_jobs(
    jobs: Iterable[Iterator[T]], pool: Pool | None, stop: Stop
) -> Generator[tuple[int, T | CcppError], None, None]:
    """Yield what the jobs yield, as it comes, with each job's position.

    A job that fails yields its error, so that one bad graph does not lose the others. After a stop,
    the tasks under way hand in what they have. With no pool, the jobs take turns in this thread.
    """
    numbered = (_numbered(position, job) for position, job in enumerate(jobs))
    if pool is None:
        with stop.catching_ctrl_c():
            while not stop.is_requested and (job := next(numbered, None)):
                yield from job
        return
    try:
        yield from _JobThreads(numbered, pool, stop).results()
    finally:
        pool.abandon()


def _numbered(position: int, job: Iterator[T]) -> Iterator[tuple[int, T | CcppError]]:
    try:
        for result in job:
            yield position, result
    except Abandoned:
        return
    except ClusterError:
        raise
    except CcppError as error:
        yield position, error


def in_order(
    numbered: Iterable[tuple[int, T]], is_last: Callable[[T], bool] = lambda _: True
) -> Iterator[tuple[int, T]]:
    """Hold each item back until the last items of all lower numbers, from 0, have come.

    However the items end, those still held are yielded.
    """
    held, turn = defaultdict[int, list[T]](list), 0
    try:
        for number, item in numbered:
            held[number].append(item)
            while held[turn]:
                yield turn, (item := held[turn].pop(0))
                if is_last(item):
                    del held[turn]
                    turn += 1
    except GeneratorExit:
        held.clear()  # nobody reads on
    finally:
        yield from ((number, item) for number in sorted(held) for item in held[number])


class _JobThreads(Generic[T]):
    """Threads that each take one job after another. They only wait: the pool does the work."""

    def __init__(self, jobs: Iterator[Iterator[T]], pool: Pool, stop: Stop) -> None:
        self._jobs, self._pool, self._stop = jobs, pool, stop
        self._taking = threading.Lock()
        self._messages: queue.Queue[tuple[str, Any]] = queue.Queue(2 * pool.backlog * pool.slots)
        self._started = self._ended = 0
        self._deadline: float | None = None  # set once the stop has been passed on

    def results(self) -> Iterator[T]:
        self._start_threads()
        while self._ended < self._started:
            message: tuple[str, Any] = "nothing", None
            with self._stop.catching_ctrl_c(), suppress(queue.Empty):
                if not self._pool.stopping:
                    self._pool.check()
                    self._start_threads()
                elif not self._wind_up():
                    return
                message = self._messages.get(timeout=POLL_SECONDS)
            kind, value = message
            if kind == "fault":
                raise value
            if kind == "result":
                yield value
            if kind == "end":
                self._ended += 1

    def _wind_up(self) -> bool:
        """Pass the stop on, and later give the tasks up. Return whether to wait any longer."""
        pool, now = self._pool, time.monotonic()
        if self._deadline is None:
            self._deadline = now + pool.grace
            pool.wind_up()
        elif pool.abandoned:
            return now <= self._deadline
        elif now > self._deadline or self._stop.is_urgent:
            pool.abandon()
            self._deadline = time.monotonic() + _LAST_RESULTS_SECONDS
        return True

    def _start_threads(self) -> None:
        """A cluster can grow during a sweep."""
        while not self._ended and self._started < self._pool.backlog * self._pool.slots:
            threading.Thread(target=self._work, daemon=True).start()
            self._started += 1

    def _work(self) -> None:
        try:
            while not self._pool.stopping:
                with self._taking:
                    job = next(self._jobs, None)
                if job is None:
                    break
                for result in job:
                    self._send("result", result)
        except BaseException as fault:
            self._send("fault", fault)
        self._send("end", None)

    def _send(self, kind: str, value: Any) -> None:
        """The queue is short, so that results cannot pile up behind a slow reader."""
        while True:
            with suppress(queue.Full):
                return self._messages.put((kind, value), timeout=_FULL_QUEUE_SECONDS)
            if self._pool.abandoned:
                return
