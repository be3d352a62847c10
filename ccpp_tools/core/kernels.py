"""How hot loops are compiled.

Kernels run without the GIL and without numba's reference counting, which would otherwise cost
more than a small helper's own work. So a kernel allocates nothing: Python hands it every array.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from ccpp_tools.core.kernel_cache import cache_folder, remove_outdated

# Casts for kernels. A plain constant would make numba compile a helper once more for that value,
# and unsigned indices skip its check for negative ones. To mypy, the results are plain numbers.
int64: Any = np.int64
uint64: Any = np.uint64
uint32: Any = np.uint32
float32: Any = np.float32

_Function = TypeVar("_Function", bound=Callable[..., Any])
# `_nrt` and the two `no_*_wrapper` options are undocumented, and have no public equivalent.
# That is why pyproject.toml caps numba at the newest version tested.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_COMPLETE = "complete"  # a file written last, so that an interrupted compilation is taken up again
_setting_lock = threading.Lock()


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep it on disk for later runs."""
    if (folder := cache_folder()) is None:
        return numba.njit(**_OPTIONS)(function)
    with _setting_lock:  # numba reads the folder once, as it wraps the function
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return numba.njit(cache=True, **_OPTIONS)(function)
        finally:
            numba.config.CACHE_DIR = users_setting


def helper(function: _Function) -> _Function:
    """Compile a function that only kernels call. Its code is stored inside theirs."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def hot_helper(function: _Function) -> _Function:
    """A helper that is always inlined, for the innermost loops."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


@kernel
def _probe() -> None:
    """Misses the cache if that was filled for another numba, Python or processor."""


def cache_is_cold() -> bool:
    if numba.config.DISABLE_JIT:
        return False
    probe: Any = _probe
    probe()
    folder = cache_folder()
    if folder is None:
        return True
    if not probe.stats.cache_hits:
        (folder / _COMPLETE).unlink(missing_ok=True)
    return not (folder / _COMPLETE).exists()


def mark_cache_warm() -> None:
    if (folder := cache_folder()) is not None:
        folder.mkdir(parents=True, exist_ok=True)  # an upgrade may have removed it meanwhile
        (folder / _COMPLETE).touch()
        remove_outdated(folder)
