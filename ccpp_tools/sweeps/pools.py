"""A pool runs tasks elsewhere, and can ask them to stop. This file has the ones without Dask."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import weakref
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import AbstractContextManager, contextmanager
from typing import Any, TypeVar

from ccpp_tools.errors import CcppError

T = TypeVar("T")
Stopped = Callable[[], bool]
Task = Callable[[Stopped], T]  # it pickles, and winds up early once `stopped()` is true

POLL_SECONDS = 0.1
_stop: Any = None  # in a worker process: the event that passes Ctrl-C on


class Abandoned(Exception):
    """A task gave no result, because the sweep is stopping."""


class ClusterError(CcppError):
    """The cluster cannot be used. Unlike the fault of one graph, this ends the sweep."""


class Pool:
    """Any executor. Only tasks in threads can be told to stop."""

    shares_disk = False
    one_task_per_process = False
    backlog = 2  # plans under way for each slot, so that no worker waits for the client

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._in_threads = isinstance(executor, ThreadPoolExecutor)
        self._futures = weakref.WeakKeyDictionary[Future[Any], None]()  # oldest first
        self._lock = threading.Lock()
        self.slots: int = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
        self.crowded = 2 * self.slots > (os.cpu_count() or 1)  # no room for two threads each
        self.grace = 5.0 * self._in_threads  # seconds for stopped tasks to hand in what they have
        self.stopping = self.abandoned = False  # plain flags, which a signal handler may set

    def submit(self, task: Task[T]) -> Future[T]:
        with self._lock:
            if self.abandoned:
                raise Abandoned
            with self._explaining():
                future = self._submit(task)
            self._futures[future] = None
        return future

    def run(self, task: Task[T]) -> T:
        return self.result(self.submit(task))

    def wait(self, futures: Collection[Future[Any]]) -> None:
        """Until one of them is done. Dask's futures do not fit `concurrent.futures.wait`."""
        woken = threading.Event()
        for future in futures:
            future.add_done_callback(lambda _: woken.set())
        while not any(future.done() for future in futures):
            if self.abandoned:
                raise Abandoned
            woken.wait(POLL_SECONDS)
            woken.clear()

    def result(self, future: Future[T]) -> T:
        """The task's value. Any failure becomes a `CcppError`, so that the sweep can go on."""
        self.wait([future])
        with self._explaining():
            return future.result()

    def check(self) -> None:
        """Bring `slots` up to date, or raise `ClusterError`."""

    def stop(self) -> None:
        """Drop the tasks that wait, and ask the others to wind up."""
        self.stopping = True
        self._cancel(self._unfinished()[self.slots :])

    def abandon(self) -> None:
        """Wait for no task any longer."""
        self.stopping = self.abandoned = True
        self._cancel(self._unfinished())

    def _submit(self, task: Task[T]) -> Future[T]:
        stopped = (lambda: self.stopping) if self._in_threads else never
        return self._executor.submit(task, stopped)

    def _unfinished(self) -> list[Future[Any]]:
        with self._lock:
            return [future for future in self._futures if not future.done()]

    def _cancel(self, futures: list[Future[Any]]) -> None:
        for future in futures:
            future.cancel()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except (CcppError, Abandoned):
            raise
        except Exception as fault:
            if self.stopping and isinstance(fault, CancelledError):
                raise Abandoned from None
            raise self._explain(fault) from fault

    def _explain(self, fault: Exception) -> CcppError:
        if isinstance(fault, MemoryError):
            return CcppError("its worker ran out of memory")
        return CcppError(f"it failed on its worker: {type(fault).__name__}: {fault}")


class _Processes(Pool):
    shares_disk = one_task_per_process = True
    backlog = 1

    def __init__(self, executor: Executor, stop: Any) -> None:
        super().__init__(executor)
        self._stop, self.grace = stop, float("inf")

    def _submit(self, task: Task[T]) -> Future[T]:
        return self._executor.submit(_run_in_process, task)

    def _cancel(self, futures: list[Future[Any]]) -> None:
        self._stop.set()
        super()._cancel(futures)

    def _explain(self, fault: Exception) -> CcppError:
        if isinstance(fault, BrokenExecutor):
            return CcppError("a process was killed; try fewer --jobs")
        return super()._explain(fault)


@contextmanager
def processes(count: int) -> Iterator[Pool]:
    """New processes on this machine."""
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    with ProcessPoolExecutor(count, context, _join_pool, (stop,)) as executor:
        with ignoring_ctrl_c():
            for _ in range(count):  # each call starts a process
                executor.submit(never)
        pool = _Processes(executor, stop)
        try:
            yield pool
        finally:
            pool.abandon()


def ignoring_ctrl_c() -> AbstractContextManager[None]:
    """Processes that start in this block inherit that, so that Ctrl-C cannot break a pool."""
    return handling_ctrl_c(signal.SIG_IGN)


@contextmanager
def handling_ctrl_c(handler: Any) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def never() -> bool:
    return False


def _join_pool(stop: Any) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run_in_process(task: Task[T]) -> T:
    return task(_stop.is_set)
