"""Carry out plans side by side. A plan is a generator that waits for tasks and yields results."""

from __future__ import annotations

import math
import queue
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any, Generic

from ccpp_tools.errors import InputError
from ccpp_tools.sweeps.pools import POLL_SECONDS, Abandoned, Pool, T


def as_pool(executor: Any) -> Pool | None:
    """A pool for one sweep. The executor or Dask client stays its owner's to close."""
    if executor is None:
        return None
    if isinstance(executor, Executor):
        return Pool(executor)
    if hasattr(executor, "scheduler_info"):
        from ccpp_tools.sweeps.cluster import DaskPool

        return DaskPool(executor)
    kind = type(executor).__name__
    raise InputError(f"expected a concurrent.futures executor or a Dask client, not a {kind}")


def conduct(plans: Iterable[Iterator[T]], pool: Pool | None) -> Generator[T, None, None]:
    """Yield what the plans yield, as it comes. With no pool, they take turns in this thread.

    After Ctrl-C, yield what the tasks under way hand in, and then raise it again. The pool
    takes no tasks afterwards.
    """
    if pool is None:
        for plan in plans:
            yield from plan
        return
    try:
        yield from _Conductors(iter(plans), pool).results()
    finally:
        pool.abandon()


def in_order(numbered: Iterable[tuple[int, T]]) -> Iterator[T]:
    """Items numbered from 0, each as soon as those before it have come; at the end, the rest."""
    held, turn = dict[int, T](), 0
    try:
        for number, item in numbered:
            held[number] = item
            while turn in held:
                yield held.pop(turn)
                turn += 1
    except (Exception, KeyboardInterrupt):
        yield from map(held.get, sorted(held))  # type: ignore[misc]
        raise


class _Conductors(Generic[T]):
    """Threads that each take one plan after another. They only wait: the pool does the work."""

    def __init__(self, plans: Iterator[Iterator[T]], pool: Pool) -> None:
        self._plans, self._pool, self._taking = plans, pool, threading.Lock()
        self._news: queue.Queue[tuple[str, Any]] = queue.Queue(2 * pool.backlog * pool.slots)
        self._started = self._ended = 0

    def results(self) -> Iterator[T]:
        pool, deadline = self._pool, None
        self._hire()
        while self._ended < self._started:
            try:
                if not pool.stopping:
                    pool.check()
                    self._hire()
                elif deadline is None:
                    deadline = time.monotonic() + pool.grace
                    pool.stop()
                elif time.monotonic() > deadline:
                    if pool.abandoned:
                        break
                    pool.abandon()
                    deadline = time.monotonic() + 10 * POLL_SECONDS  # for plans to hand in theirs
                kind, value = self._news.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            except KeyboardInterrupt:
                pool.stopping, deadline = True, deadline and -math.inf
                continue
            if kind == "fault":
                raise value
            if kind == "result":
                yield value
            self._ended += kind == "end"
        if pool.stopping:
            raise KeyboardInterrupt

    def _hire(self) -> None:
        """A cluster can grow during a sweep."""
        while not self._ended and self._started < self._pool.backlog * self._pool.slots:
            threading.Thread(target=self._work, daemon=True).start()
            self._started += 1

    def _work(self) -> None:
        try:
            while not self._pool.stopping:
                with self._taking:
                    plan = next(self._plans, None)
                if plan is None:
                    break
                with suppress(Abandoned):
                    for result in plan:
                        self._tell("result", result)
        except BaseException as fault:
            self._tell("fault", fault)
        self._tell("end", None)

    def _tell(self, kind: str, value: Any) -> None:
        """The queue is short, so that results cannot pile up behind a slow reader."""
        while True:
            with suppress(queue.Full):
                return self._news.put((kind, value), timeout=20 * POLL_SECONDS)
            if self._pool.abandoned:
                return
