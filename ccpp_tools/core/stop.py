"""The one way to end a run early: a `Stop`, which is passed to the run and which it polls.

Ctrl-C is one of the things that can request it. On the command line, the signals of schedulers and
of closed terminals count as Ctrl-C. No other module deals with that key, or with signals.
"""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from ccpp_tools.errors import InputError

# Windows has no SIGHUP, and only Windows has SIGBREAK.
_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]
_received: list[int] = []  # by the running command
_defers = False  # whether a first signal raises nothing


class Stop:
    """A request to wind up and hand in the best so far. It takes no lock, as signals set it."""

    def __init__(self, is_asked: Callable[[], bool] | None = None) -> None:
        """`is_asked` tells of a request from elsewhere, such as another process."""
        self._is_asked = is_asked
        self._presses = 0

    @classmethod
    def of(cls, event: threading.Event | None) -> Stop:
        """From the `stop` of a public function."""
        if event is None:
            return cls()
        if not hasattr(event, "is_set"):
            raise InputError(f"`stop` takes a threading.Event, not {event!r}")
        return cls(event.is_set)

    @property
    def is_requested(self) -> bool:
        return self.by_ctrl_c or (self._is_asked is not None and self._is_asked())

    @property
    def by_ctrl_c(self) -> bool:
        return self._presses > 0 or bool(_received)

    @property
    def is_urgent(self) -> bool:
        """After a second Ctrl-C, work on other machines is no longer awaited."""
        return max(self._presses, len(_received)) > 1

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """If Ctrl-C is raised in this block, that ends the block and requests the stop."""
        try:
            yield
        except KeyboardInterrupt:
            self._presses += 1

    def pass_on_ctrl_c(self) -> None:
        """Raise it again for the user's program, where no result can tell of it."""
        if self.by_ctrl_c:
            raise KeyboardInterrupt


def deferring_ctrl_c() -> AbstractContextManager[None]:
    """In this block of a command, the first Ctrl-C raises nothing, and only requests a stop."""
    return _deferring(True)


def raising_ctrl_c() -> AbstractContextManager[None]:
    """Suspend `deferring_ctrl_c`, for work that cannot poll a stop and loses nothing by it."""
    return _deferring(False)


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    """Around a command: each signal acts as Ctrl-C, and the exit status is 128 plus its number.

    A signal that the process was told to ignore, as by `nohup`, stays ignored.
    """
    handled = [s for s in _SIGNALS if _is_main_thread() and signal.getsignal(s) != signal.SIG_IGN]
    previous = {number: signal.signal(number, _receive) for number in handled}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if _received:
            status = 128 + _received[0]
            _received.clear()
            raise SystemExit(status)


def _receive(number: int, _: object) -> None:
    if _received and number != signal.SIGINT:  # `timeout` and closed terminals send theirs twice
        return
    _received.append(number)
    if len(_received) > 1 or not _defers:
        raise KeyboardInterrupt


@contextmanager
def blocking_signals() -> Iterator[None]:
    """Processes that start in this block inherit that, so a signal to the group breaks no pool."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker

    previous = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
    try:
        resource_tracker.ensure_running()  # its start unblocks signals, so it must come first
        signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS)
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def ignore_signals() -> None:
    """For a worker process, which gets its stop from its parent."""
    for number in _SIGNALS:
        signal.signal(number, signal.SIG_IGN)


@contextmanager
def _deferring(defers: bool) -> Iterator[None]:
    global _defers
    if not _is_main_thread():  # only that one is ever interrupted
        yield
        return
    previous, _defers = _defers, defers
    try:
        yield
    finally:
        _defers = previous


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
