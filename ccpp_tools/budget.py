"""The time that a stage of a run may take."""

from __future__ import annotations

import math
import time

import numpy as np


class Budget:
    """A deadline that can also be stopped early.

    Python code polls `expired`. A long kernel polls `halt[0]`, which `stop` sets; the thread
    that supervises a run calls `stop` at the deadline, on Ctrl-C and after a proof.
    """

    # Seconds that this process has spent compiling kernels. No budget pays for them.
    compile_seconds = 0.0

    def __init__(self, seconds: float = math.inf, parent: Budget | None = None) -> None:
        self._began = self._clock()
        self._seconds = seconds if parent is None else min(seconds, parent.remaining)
        self.halt: np.ndarray = np.zeros(1, np.uint8) if parent is None else parent.halt

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    @property
    def remaining(self) -> float:
        return 0.0 if self.halt[0] else max(0.0, self._seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def slice(self, seconds: float) -> Budget:
        """A budget for one stage: it ends after `seconds`, or when this one does."""
        return Budget(seconds, self)

    def stop(self) -> None:
        """End the whole run: this budget, its parent and all their slices."""
        self.halt[0] = 1

    @classmethod
    def _clock(cls) -> float:
        return time.perf_counter() - cls.compile_seconds
