"""How hot loops are compiled.

Kernels run without the GIL and without numba's reference counting, which would otherwise cost
more than a small helper's own work. So a kernel allocates nothing: Python hands it every array.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

# Casts for kernels. A plain constant would make numba compile a helper once more for that value,
# and unsigned indices skip its check for negative ones. To mypy, the results are plain numbers.
int64: Any = np.int64
uint64: Any = np.uint64
uint32: Any = np.uint32
float32: Any = np.float32

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk for later runs."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder for the cache is writable
        return numba.njit(**_OPTIONS)(function)


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Its code is stored inside theirs."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def hot_helper(function: _Function) -> _Function:
    """A helper that is always inlined, for the innermost loops."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


@kernel
def _marker() -> None:
    """Reaches the cache last, so that an interrupted compilation is taken up again."""


def cache_is_cold() -> bool:
    marker: Any = _marker
    if numba.config.DISABLE_JIT or marker.signatures:
        return False
    return marker._cache.load_overload((), marker.targetctx) is None


def mark_cache_warm() -> None:
    _marker()
