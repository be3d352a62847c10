"""One piece of work on several threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ccpp_tools.core.arrays import Ints

_LINE_WORDS = 8


def in_parts(work: Callable[[int], object], parts: int) -> None:
    """Call work(0), work(1), … at once, and wait for all. The caller's own thread takes part 0."""
    with ThreadPoolExecutor(parts) as pool:
        others = [pool.submit(work, part) for part in range(1, parts)]
        work(0)
        for other in others:
            other.result()


def counters(count: int) -> Ints:
    """Zeros in a cache line of their own, so that a thread that writes them slows no other."""
    return np.zeros(count + 2 * _LINE_WORDS, np.int64)[_LINE_WORDS:-_LINE_WORDS]
