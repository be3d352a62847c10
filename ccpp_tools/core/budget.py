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

    _paused_seconds = 0.0

    def __init__(self, seconds: float = math.inf, spent: float = 0.0) -> None:
        self._began, self._seconds = self._clock() - spent, seconds
        self.halt: np.ndarray = np.zeros(1, np.uint8)

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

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

    @classmethod
    @contextmanager
    def paused(cls) -> Iterator[None]:
        """Charge no budget for this block: the first compilation would use up most of them."""
        began = time.perf_counter()
        try:
            yield
        finally:
            cls._paused_seconds += time.perf_counter() - began

    @classmethod
    def _clock(cls) -> float:
        return time.perf_counter() - cls._paused_seconds
