"""What the DPs for lines and double stars share: their limits, and a table of their choices.

A state says how much is served on each of two sides, and has a cost for standing on either side.
Only the latest costs are kept. To trace the route back, each state keeps two bits: for each side,
whether the best way there came from the other side.
"""

import numpy as np

from ccpp_tools.jit.kernels import hot_helper

UNREACHABLE = 2**62  # above every route's cost, and safe to add one step to
_STATES_PER_SECOND = 1e8  # a rough speed, to skip a DP that would be cut off with no route
_LEAST_SECONDS = 0.5  # a DP this short is tried however little time is left


def fits(states: int, seconds: float, memory: int) -> bool:
    """Whether a DP of this size can finish in the time, with its bits in `memory` bytes."""
    return states // 4 <= memory and states <= _STATES_PER_SECOND * max(seconds, _LEAST_SECONDS)


def switch_bits(states: int) -> np.ndarray:
    return np.zeros(states // 4 + 1, np.uint8)


@hot_helper
def record(bits: np.ndarray, state: int, first_switched: bool, second_switched: bool) -> None:
    """Note for each side whether its best way into the state came from the other side."""
    bits[np.uint64(state >> 2)] |= (first_switched + 2 * second_switched) << 2 * (state & 3)


def switched(bits: np.ndarray, state: int, side: int) -> bool:
    return bool(bits[state >> 2] >> (2 * (state & 3) + side) & 1)
