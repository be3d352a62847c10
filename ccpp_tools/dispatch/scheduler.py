"""Share a few threads among activities, and keep the main thread free for the clock and a stop."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from ccpp_tools.core.budget import Budget, OutOfTimeError
from ccpp_tools.core.stop import Stop
from ccpp_tools.incumbent import Incumbent

_POLL_SECONDS = 0.05  # between looks at the clock, and between reports of progress
_TURN_SECONDS = 0.02  # short enough to follow the shares, and long beside a change of activity


@dataclass(eq=False)
class Activity:
    """A generator that pauses between pieces of work, and its claim on the threads' time."""

    steps: Iterator[object]
    share: float = 1.0  # it may change; with 0, it takes only a thread that nothing else wants
    essential: bool = True  # the run ends when only inessential activities are left
    most_threads: int = 1  # that it can use; `Scheduler.threads_for` says how many it has
    is_ready: Callable[[], bool] | None = None  # until then it waits, and its share does not count
    used: float = 0.0  # seconds, each divided by the share
    running: bool = False


class Scheduler:
    """Each free thread takes the activity that is furthest behind its share."""

    def __init__(self, incumbent: Incumbent, budget: Budget, stop: Stop, threads: int) -> None:
        self._incumbent, self._budget, self._stop = incumbent, budget, stop
        self._threads = threads
        self._activities: list[Activity] = []
        self._changed = threading.Condition()
        self._over = threading.Event()
        self._error: BaseException | None = None
        self._reserved = False

    def add(self, *activities: Activity) -> None:
        with self._changed:
            for activity in activities:
                activity.used = self._least_used()
            self._activities += activities
            self._changed.notify_all()

    def spare_threads(self) -> int:
        """For a solver that takes all it can get: its own, and those that no activity wants."""
        with self._changed:
            return max(1, self._threads + 1 - sum(self._dealt().values()))

    def threads_for(self, activity: Activity) -> int:
        with self._changed:
            return max(1, self._dealt().get(activity, 1))

    @contextmanager
    def alone(self) -> Iterator[None]:
        """Start no other activity during this block, which brings threads of its own."""
        self._reserved = True
        try:
            yield
        finally:
            with self._changed:
                self._reserved = False
                self._changed.notify_all()

    @contextmanager
    def with_grace(self, seconds: float) -> Iterator[Budget]:
        """A budget for this block, which ends so long after the deadline or a stop."""
        budget, has_ended = Budget(self._budget.remaining + seconds), threading.Event()

        def watch() -> None:
            while not (self._is_due or has_ended.wait(_POLL_SECONDS)):
                pass
            if not has_ended.wait(seconds):
                budget.stop()

        (watcher := threading.Thread(target=watch)).start()
        try:
            yield budget
        finally:
            has_ended.set()
            watcher.join()

    def run(self, report: Callable[[], None] = lambda: None, needs_route: bool = True) -> None:
        """Return after a proof or when the work is done; with a route, at the deadline or stop.

        However it ends, every worker has ended first. One that is still in compiled code when
        the interpreter exits can abort the process.
        """
        workers = [threading.Thread(target=self._work) for _ in range(self._threads)]
        try:
            with self._stop.catching_ctrl_c():
                for worker in workers:
                    worker.start()
                while not self._over.wait(min(_POLL_SECONDS, self._budget.remaining + 0.002)):
                    if self._is_due and (self._incumbent.route or not needs_route):
                        break
                    report()
        finally:
            self._end(workers)
        if self._error is not None:
            raise self._error

    @property
    def _is_due(self) -> bool:
        return self._budget.expired or self._stop.is_requested

    def _end(self, workers: list[threading.Thread]) -> None:
        # Ctrl-C within `join` can make a live thread look ended, so this waits first.
        is_idle = False
        while not is_idle:
            with self._stop.catching_ctrl_c(), self._changed:
                self._budget.stop()
                self._changed.notify_all()
                self._changed.wait_for(lambda: not any(a.running for a in self._activities))
                is_idle = True
        for worker in filter(threading.Thread.is_alive, workers):
            worker.join()
        for activity in self._activities:
            if isinstance(activity.steps, Generator):
                activity.steps.close()

    def _work(self) -> None:
        try:
            while (activity := self._claim()) is not None:
                began, finished = time.perf_counter(), True
                try:
                    finished = self._take_turn(activity, began + _TURN_SECONDS)
                finally:
                    self._release(activity, time.perf_counter() - began, finished)
        except BaseException as error:
            self._error = error
        finally:
            self._over.set()

    def _take_turn(self, activity: Activity, until: float) -> bool:
        """Return whether the activity has finished. Past the deadline, it may wind up."""
        with suppress(OutOfTimeError):
            for _ in activity.steps:
                is_late = time.perf_counter() > until and not self._budget.expired
                if is_late or self._incumbent.proved:
                    return False
        return True

    def _claim(self) -> Activity | None:
        with self._changed:
            while any(activity.essential for activity in self._activities):
                if self._incumbent.proved or self._budget.halt[0]:
                    break
                for waiting in self._activities:
                    if waiting.is_ready is not None and waiting.is_ready():
                        waiting.used, waiting.is_ready = self._least_used(), None
                dealt = self._dealt()
                idle = [activity for activity in dealt if dealt[activity] and not activity.running]
                if idle and not self._reserved:
                    chosen = min(idle, key=lambda activity: (not activity.share, activity.used))
                    chosen.running = True
                    return chosen
                self._changed.wait(_POLL_SECONDS)
            return None

    def _begun(self) -> list[Activity]:
        return [activity for activity in self._activities if activity.is_ready is None]

    def _dealt(self) -> dict[Activity, int]:
        """The threads of each activity.

        Each one with a share has one. The rest go in turn to those that can use more, and then to
        those without a share.
        """
        dealt = {activity: int(activity.share > 0) for activity in self._begun()}
        sharing = [activity for activity in dealt if activity.share]
        wanting = [
            a for count in range(1, self._threads) for a in sharing if a.most_threads > count
        ]
        wanting += [activity for activity in dealt if not activity.share]
        for activity in wanting[: max(0, self._threads - len(sharing))]:
            dealt[activity] += 1
        return dealt

    def _least_used(self) -> float:
        return min((activity.used for activity in self._begun() if activity.share), default=0.0)

    def _release(self, activity: Activity, seconds: float, finished: bool) -> None:
        with self._changed:
            activity.used, activity.running = activity.used + seconds / (activity.share or 1), False
            if finished:
                self._activities.remove(activity)
            self._changed.notify_all()
