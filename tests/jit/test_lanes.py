"""The compiled operations on lanes, against their plain NumPy forms."""

import numba
import numpy as np
import pytest

from ccpp_tools.jit.lanes import (
    LAGS,
    WIDTHS,
    earlier,
    larger,
    later,
    load,
    numbers,
    smaller,
    store,
    table_of,
    zeros,
)


def mix(lanes, lag):
    one, other = load(lanes, 0), load(lanes, 1)
    store(lanes, 2, earlier(one, lag))
    store(lanes, 3, later(other, lag))
    store(
        lanes, 4, larger(one * other - 3.0, 0.0) + 2.0 * (zeros(lanes) - smaller(one, other)) / 4.0
    )


@pytest.mark.parametrize("width", WIDTHS)
def test_compiled_lanes_agree_with_numpy(width):
    compiled = numba.njit(mix)
    for lag in LAGS:
        plain = table_of(np.random.default_rng(lag).integers(-9, 9, (5, width)))
        fast = table_of(numbers(plain))
        mix(plain, lag)
        compiled(fast, lag)
        assert (plain == fast).all()
        assert fast.ctypes.data % 64 == 0


@pytest.mark.parametrize("lag", LAGS)
def test_later_is_the_transpose_of_earlier(lag):
    values, duals = np.random.default_rng(0).integers(-9, 9, (2, WIDTHS[-1]))
    assert earlier(values, lag) @ duals == values @ later(duals, lag)
