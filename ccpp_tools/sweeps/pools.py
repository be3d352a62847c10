"""A pool runs tasks elsewhere, and can ask them to stop. This file has the ones without Dask."""

from __future__ import annotations

import multiprocessing
import threading
import uuid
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
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, TypeVar

from ccpp_tools.core.processes import exit_after, usable_processors
from ccpp_tools.core.stop import Stop, blocking_signals, ignore_signals
from ccpp_tools.errors import CcppError, WorkerError

T = TypeVar("T")
Task = Callable[[Stop], T]  # it pickles, and winds up early once its stop is requested
Send = Callable[[Any], None]

POLL_SECONDS = 0.1  # how soon a waiting thread sees a stop
_THREAD_GRACE_SECONDS = 5.0  # a search in a thread winds up well within this


class Abandoned(Exception):
    """A task gave no result, because the sweep is stopping."""


class Pool:
    """Any executor, for one sweep. Only tasks in threads can be told to stop."""

    shares_disk = False
    one_task_per_process = False
    backlog = 2  # jobs under way for each slot, so that no worker waits for the client

    def __init__(self, executor: Executor, stop: Stop) -> None:
        self._executor, self._stop = executor, stop
        self._in_threads = isinstance(executor, ThreadPoolExecutor)
        self._futures = weakref.WeakKeyDictionary[Future[Any], None]()  # oldest first
        self._lock = threading.Lock()
        self._receivers: dict[str, Send] = {}
        self.slots: int = getattr(executor, "_max_workers", None) or usable_processors()
        self.processors_per_slot = usable_processors() // self.slots
        # The seconds for stopped tasks to hand in what they have.
        self.grace = _THREAD_GRACE_SECONDS if self._in_threads else 0.0
        self.abandoned = False

    @property
    def stopping(self) -> bool:
        return self.abandoned or self._stop.is_requested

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

    @contextmanager
    def channel(self, receive: Send) -> Iterator[Send | None]:
        """A function with which tasks send messages to `receive`, if this pool has a way.

        A message may be dropped for a later one.
        """
        self._receivers[key := uuid.uuid4().hex] = receive
        try:
            yield self._sender(key)
        finally:
            del self._receivers[key]

    def check(self) -> None:
        """Bring `slots` up to date, or raise `ClusterError`."""

    def wind_up(self) -> None:
        """After a stop: drop the tasks that wait, and pass it on to the others."""
        self._cancel(self._unfinished()[self.slots :])

    def abandon(self) -> None:
        """Wait for no task any longer."""
        self.abandoned = True
        self._cancel(self._unfinished())

    def _submit(self, task: Task[T]) -> Future[T]:
        stop = Stop(lambda: self.stopping) if self._in_threads else Stop()
        return self._executor.submit(task, stop)

    def _sender(self, key: str) -> Send | None:
        return None

    def _deliver(self, key: str, message: Any) -> None:
        if receive := self._receivers.get(key):
            receive(message)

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
            return WorkerError("its worker ran out of memory")
        return WorkerError(f"it failed on its worker: {type(fault).__name__}: {fault}")


class _ParentLink(NamedTuple):
    """What a worker process shares with its parent."""

    is_stopped: Any  # a flag with no lock, which a killed worker could leave locked
    outbox: Any  # a pipe for messages
    sending: Any  # its lock


_parent: _ParentLink  # set in a worker process


class _Processes(Pool):
    shares_disk = one_task_per_process = True
    backlog = 1

    def __init__(self, executor: Executor, stop: Stop, is_stopped: Any, inbox: Any) -> None:
        super().__init__(executor, stop)
        self._is_stopped, self.grace = is_stopped, float("inf")
        threading.Thread(target=self._deliver_all, args=(inbox,), daemon=True).start()

    def _deliver_all(self, inbox: Any) -> None:
        with inbox, suppress(EOFError, OSError):
            while True:
                self._deliver(*inbox.recv())

    def _submit(self, task: Task[T]) -> Future[T]:
        return self._executor.submit(_run_in_process, task)

    def _sender(self, key: str) -> Send:
        return partial(_send_to_parent, key)

    def _cancel(self, futures: list[Future[Any]]) -> None:
        self._is_stopped.value = True
        super()._cancel(futures)

    def _explain(self, fault: Exception) -> CcppError:
        if isinstance(fault, BrokenExecutor):
            for worker in multiprocessing.active_children():
                worker.kill()  # they ignore the signal with which the executor would end them
            return WorkerError("a process was killed; try fewer `jobs`")
        return super()._explain(fault)


@contextmanager
def processes(count: int, stop: Stop) -> Iterator[Pool]:
    """New processes on this machine. They end with this one, however it ends."""
    context = multiprocessing.get_context("spawn")
    with ExitStack() as stack:
        with blocking_signals():
            is_stopped, (inbox, outbox) = context.RawValue("b", False), context.Pipe(False)
            link = _ParentLink(is_stopped, stack.enter_context(outbox), context.Lock())
            executor = ProcessPoolExecutor(count, context, _join_pool, (link,))
            pool = _Processes(stack.enter_context(executor), stop, is_stopped, inbox)
            stack.callback(pool.abandon)
            for _ in range(count):  # each call starts a process
                executor.submit(bool)
        yield pool


def _join_pool(link: _ParentLink) -> None:
    global _parent
    _parent = link
    ignore_signals()
    if parent := multiprocessing.parent_process():
        exit_after(parent.join)


def _run_in_process(task: Task[T]) -> T:
    return task(Stop(lambda: bool(_parent.is_stopped.value)))


def _send_to_parent(key: str, message: Any) -> None:
    with _parent.sending:
        _parent.outbox.send((key, message))
