"""The pool on Dask's `distributed`.

A task travels as bytes, inside a function that is sent by value. So the scheduler needs no copy
of this package, and a worker with another version says so before it unpickles anything.
"""

from __future__ import annotations

import math
import pickle
import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from ccpp_tools.core.processes import usable_processors
from ccpp_tools.core.stop import Stop
from ccpp_tools.errors import CcppError, ClusterError, WorkerError
from ccpp_tools.sweeps.dask_worker import leave_message, stop_sweep, take_messages
from ccpp_tools.sweeps.pools import POLL_SECONDS, Abandoned, Pool, Send, T, Task
from ccpp_tools.sweeps.stamp import stamp

PATIENCE = 5.0  # seconds for the scheduler to answer, and for a first worker to join
_CHECK_SECONDS = 1.0  # between counts of the workers, each of which asks the scheduler
_FETCH_SECONDS = 2.0  # between rounds in which the client fetches the workers' messages
_GRACE_SECONDS = 15.0  # for stopped tasks to wind up and send their routes over the network


class DaskPool(Pool):
    def __init__(
        self, client: Any, stop: Stop, tell: Callable[[str], None] = lambda _: None
    ) -> None:
        """`tell` gets news of the cluster that the user should know."""
        super().__init__(client, stop)
        self._client, self._tell, self._sweep = client, tell, uuid.uuid4().hex
        self._identify, self._call = _portable_functions()
        self.grace, self._idle, self._checked = _GRACE_SECONDS, False, time.monotonic()
        if client.status != "running":
            raise ClusterError(f"the Dask client is {client.status}")
        self._address = client.scheduler.address
        self._fetching = threading.Lock()  # taken for good by the thread that fetches
        self._wait_for_a_worker()
        self._check_workers()
        # Dask's cure is to scatter the data, which a killed worker would then take with it.
        warnings.filterwarnings("ignore", "Sending large graph of size")

    def check(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        if time.monotonic() > self._checked + _CHECK_SECONDS:
            threads = sum(self._threads().values())
            if not (threads or self._idle):
                self._tell("the cluster has no worker left; waiting for one (Ctrl-C stops)")
            self.slots, self._idle = threads or 1, not threads
            self.grace = _GRACE_SECONDS if threads else 0.0
            self._checked = time.monotonic()

    def result(self, future: Future[T]) -> T:
        answer: Any = super().result(future)
        if isinstance(answer, tuple):
            raise _other_version(*answer)
        if isinstance(outcome := pickle.loads(answer), Abandoned | CcppError):
            raise outcome
        return outcome

    def wind_up(self) -> None:
        """Cancelling would lose the routes under way. A hung worker must not hold this up."""

        def broadcast() -> None:
            with suppress(Exception):
                self._client.run(stop_sweep, self._sweep, on_error="ignore")

        threading.Thread(target=broadcast, daemon=True).start()

    def _submit(self, task: Task[T]) -> Future[T]:
        key, payload = f"ccpp-{uuid.uuid4().hex}", pickle.dumps(task)
        return self._client.submit(self._call, stamp(), self._sweep, payload, key=key)

    def _sender(self, key: str) -> Send:
        if self._fetching.acquire(blocking=False):
            threading.Thread(target=self._fetch_messages, daemon=True).start()
        return partial(leave_message, self._sweep, key)

    def _fetch_messages(self) -> None:
        while not self.stopping:
            with suppress(Exception):  # `check` reports a lost cluster
                for found in self._client.run(
                    take_messages, self._sweep, on_error="ignore"
                ).values():
                    for key, message in found.items():
                        self._deliver(key, pickle.loads(message))
            time.sleep(_FETCH_SECONDS)

    def _cancel(self, futures: list[Future[Any]]) -> None:
        if self._client.status == "running" and futures:
            with suppress(OSError):
                self._client.cancel(futures)

    def _explain(self, fault: Exception) -> CcppError:
        from distributed import KilledWorker

        cause = getattr(fault, "reason", None)
        if self._client.status != "running" or cause == "scheduler-connection-lost":
            return self._lost()
        if isinstance(fault, KilledWorker):
            return WorkerError("each worker that tried it died; check their memory and their logs")
        return super()._explain(fault)

    def _lost(self) -> ClusterError:
        return ClusterError(f"the connection to the Dask scheduler at {self._address} was lost")

    def _threads(self) -> dict[str, int]:
        try:
            return self._client.nthreads()
        except (OSError, AttributeError):  # the client drops its scheduler as it closes
            raise self._lost() from None

    def _wait_for_a_worker(self) -> None:
        """An adaptive cluster starts one only for a task, and may take minutes to get it."""
        if self._threads():
            return
        # Its result stays on the worker, so that the cluster does not shrink to nothing again.
        self._first_task = self._client.submit(bool, pure=False)
        deadline = time.monotonic() + 2 * PATIENCE
        while not (self._threads() or self.stopping):
            if time.monotonic() > deadline:
                if not self._is_adaptive():
                    raise ClusterError(
                        f"the cluster has no worker; start one with: dask worker {self._address}"
                    )
                self._tell("waiting for the adaptive cluster to start a worker (Ctrl-C stops)")
                deadline = math.inf
            time.sleep(POLL_SECONDS)

    def _is_adaptive(self) -> bool:
        """Whether anything has asked the scheduler how many workers it wants."""

        def has_been_asked(dask_scheduler: Any) -> bool:
            counts = dask_scheduler.counters["op"].components
            return any("adaptive_target" in count for count in counts)

        with suppress(Exception):  # those counters are not documented
            return bool(self._client.run_on_scheduler(has_been_asked))
        return False

    def _check_workers(self) -> None:
        for worker, answer in self._client.run(self._identify, on_error="return").items():
            if isinstance(answer, OSError):  # it has just left
                continue
            if isinstance(answer, Exception):
                raise ClusterError(f"the worker {worker} cannot run this program: {answer!r}")
            if answer != stamp():
                raise _other_version(worker, answer)
        threads, slots, cores = self._threads(), Counter[str](), dict[str, int]()
        for worker, count in self._client.run(usable_processors, on_error="ignore").items():
            host = worker.rpartition(":")[0]
            slots[host] += threads.get(worker, 1)
            cores[host] = count
        self.slots = sum(threads.values()) or 1
        self.processors_per_slot = min((cores[host] // slots[host] for host in slots), default=1)
        self.one_task_per_process = max(threads.values(), default=1) == 1


def _other_version(worker: str, theirs: str) -> ClusterError:
    return ClusterError(
        f"the worker {worker} has {theirs}, but this is {stamp()}; "
        "install the same version on each worker, and restart it"
    )


def _portable_functions() -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Being local, these are pickled by value. They may use no global name of this package."""

    def identify() -> str:
        from importlib import metadata

        try:
            from ccpp_tools.sweeps.stamp import stamp

            return stamp()
        except ImportError:
            try:
                return f"ccpp-tools {metadata.version('ccpp-tools')} (with no cluster support)"
            except metadata.PackageNotFoundError:
                return "no version of ccpp-tools"

    def call(expected: str, sweep: str, payload: bytes) -> bytes | tuple[str, str]:
        from distributed import get_worker

        if (found := identify()) != expected:  # it joined after the sweep began
            return get_worker().address, found
        from ccpp_tools.sweeps.dask_worker import run_on_worker

        return run_on_worker(get_worker(), sweep, payload)

    return identify, call
