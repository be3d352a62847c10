"""Where compiled kernels are kept.

numba checks only the file of a cached function, not those of the helpers and constants compiled
into it. So each state of the source gets a folder of its own, and never sees another's code.
"""

import functools
import hashlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numba
from llvmlite import binding as llvm
from numba.core.codegen import get_host_cpu_features

_PACKAGE = Path(__file__).parents[1]
# No kernel lives in these or calls into them, so editing them compiles nothing.
WITHOUT_KERNELS = (
    "checker",
    "cli",
    "conjecture",
    "dispatch",
    "io",
    "models",
    "options.py",
    "sweeps",
)
# Characters in the path of one of numba's files, within the folder. Windows allows 260 in all.
_LONGEST_ENTRY = 125


@functools.cache
def cache_folder() -> Path | None:
    """The folder for this source, or None if there is no source or no writable place."""
    sources = sorted(path.relative_to(_PACKAGE) for path in _PACKAGE.rglob("*.py"))
    held = [path for path in sources if path.parts[0] not in WITHOUT_KERNELS]
    if not held:
        return None
    key = _digest(b"\0".join(bytes(path) + (_PACKAGE / path).read_bytes() for path in held))
    for home in _homes():
        try:
            (home / key).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=home / key, prefix="x" * _LONGEST_ENTRY).close()
        except OSError:
            continue
        return home / key
    return None


def holds(group: str) -> bool:
    """Whether a group of kernels has been compiled to the end, for this machine."""
    folder = cache_folder()
    return numba.config.DISABLE_JIT or (
        folder is not None and (folder / _record_name(group)).exists()
    )


def record_compiled(group: str) -> None:
    """Record a finished group, and delete what earlier versions of this install compiled."""
    if (folder := cache_folder()) is None or numba.config.DISABLE_JIT:
        return
    with suppress(OSError):  # without the record, the next run only looks again
        folder.mkdir(parents=True, exist_ok=True)  # an upgrade may have removed it meanwhile
        (folder / _record_name(group)).touch()
        for other in folder.parent.iterdir():
            if other != folder:
                shutil.rmtree(other, ignore_errors=True)


@functools.cache
def _record_name(group: str) -> str:
    """numba's own entries depend on the same things."""
    name, features = numba.config.CPU_NAME, numba.config.CPU_FEATURES
    target = (
        llvm.get_process_triple(),
        llvm.get_host_cpu_name() if name is None else name,
        get_host_cpu_features() if features is None else features,
    )
    return f"{group}-{_digest(f'{numba.__version__} {sys.version_info[:2]} {target}'.encode())}"


def _homes() -> Iterator[Path]:
    """Folders that belong to this install alone, the preferred one first."""
    install = f"kernels-{_digest(bytes(_PACKAGE))}"
    if chosen := numba.config.CACHE_DIR:
        yield Path(chosen, "ccpp-tools", install).absolute()
    yield _PACKAGE / "__pycache__" / "kernels"

    from platformdirs import user_cache_path

    yield user_cache_path("ccpp-tools", appauthor=False) / install


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
