"""The time that a run may take."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


class OutOfTimeError(Exception):
    """The budget ended within a piece of work, which is then dropped."""


class Budget:
    """A deadline that can also be stopped early.

    Python code polls `expired`. A long kernel polls `halt[0]`, which `stop` sets; the thread
    that supervises a run calls `stop` at the deadline, on Ctrl-C and after a proof.
    """

    def __init__(self, seconds: float = math.inf, spent: float = 0.0) -> None:
        self._began, self._seconds = time.perf_counter() - spent, seconds
        self.halt: np.ndarray = np.zeros(1, np.uint8)

    @property
    def seconds(self) -> float:
        return self._seconds

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.halt[0] else max(0.0, self._seconds - self.elapsed)

    def has_spent(self, share: float, after: float = 0.0) -> bool:
        """Whether this share of the whole time has passed, or will have `after` so many seconds."""
        return self.elapsed + after >= share * self._seconds

    @property
    def is_endless(self) -> bool:
        return math.isinf(self._seconds)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTimeError

    def stop(self) -> None:
        self.halt[0] = 1

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Charge nothing for this block, in which no work on the budget may run."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._began += time.perf_counter() - began
