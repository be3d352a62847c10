"""Run one graph from file to files, or several in processes."""

import dataclasses
import multiprocessing
import signal
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

from ccpp_tools.cli.reading import Reading
from ccpp_tools.cli.terminal import (
    announce_compiling,
    clear_progress,
    note,
    show_progress,
    showing_stages,
)
from ccpp_tools.dispatch.options import Options
from ccpp_tools.dispatch.run import Listener, run
from ccpp_tools.errors import CcppError, InputError, RouteError
from ccpp_tools.instance import Instance
from ccpp_tools.io.verification import SavedRoute
from ccpp_tools.io.writing.save import check_output
from ccpp_tools.result import Progress, Result
from ccpp_tools.route import Route

_stop: Any = None  # in a worker process: the event that passes Ctrl-C on


@dataclass(frozen=True)
class Job:
    graph: str
    reading: Reading
    options: Options
    start: str | None
    outputs: Sequence[str]
    prefix: str = ""  # names the graph in notes, when there are several
    verbose: bool = False
    spent: float = 0.0  # seconds of the time limit that start-up has used

    def run(self, progress: Listener) -> Result | CcppError:
        """An error is returned, so that one bad file does not lose the others."""
        began = time.perf_counter()
        try:
            instance = self.reading.read(self.graph)
            note(self.prefix + text for text in instance.notes)
            for path in self.outputs:
                check_output(instance, path)
            start = self._start(instance)
            spent = self.spent + time.perf_counter() - began
            with showing_stages(self.prefix) if self.verbose else nullcontext():
                return run(instance, self.options, start, progress, spent)
        except CcppError as error:
            named = str(error).startswith(self.graph)
            return error if named else InputError(self.prefix + str(error))
        finally:
            clear_progress()

    def _start(self, instance: Instance) -> Route | None:
        try:
            return None if self.start is None else SavedRoute.open(self.start).as_start(instance)
        except RouteError as fault:
            raise InputError(f"{self.start} is no route for {instance.name}: {fault}") from None


def run_jobs(jobs: Sequence[Job], processes: int) -> Iterator[tuple[Job, Result | CcppError]]:
    """Yield the outcomes in order. After Ctrl-C, yield those under way and raise it again."""
    if min(processes, len(jobs)) > 1:
        yield from _run_in_processes(jobs, min(processes, len(jobs)))
        return
    for job in jobs:
        outcome = job.run(show_progress)
        yield job, outcome
        if isinstance(outcome, Result) and outcome.interrupted:
            raise KeyboardInterrupt


def _run_in_processes(
    jobs: Sequence[Job], processes: int
) -> Iterator[tuple[Job, Result | CcppError]]:
    from ccpp_tools.dispatch.warm_up import compile_kernels

    compile_kernels(announce_compiling)
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    # Workers inherit this while they start, so that an early Ctrl-C cannot break the pool.
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with ProcessPoolExecutor(processes, context, _join_pool, (stop,)) as pool:
            futures = [pool.submit(_run_in_worker, dataclasses.replace(j, spent=0)) for j in jobs]
            signal.signal(signal.SIGINT, lambda *_: stop.set())
            try:
                for job, future in zip(jobs, futures, strict=True):
                    if (outcome := _outcome(job, future)) is not None:
                        yield job, outcome
                interrupted = stop.is_set()
            finally:
                stop.set()
    finally:
        signal.signal(signal.SIGINT, previous)
    if interrupted:
        raise KeyboardInterrupt


def _outcome(job: Job, future: Future[Result | CcppError | None]) -> Result | CcppError | None:
    try:
        return future.result()
    except BrokenExecutor:
        return InputError(f"{job.graph}: a process was killed; try fewer --jobs")


def _join_pool(stop: Any) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run_in_worker(job: Job) -> Result | CcppError | None:
    def watch(progress: Progress) -> None:
        if _stop.is_set() and progress.cost is not None:
            raise KeyboardInterrupt

    return None if _stop.is_set() else job.run(watch)
