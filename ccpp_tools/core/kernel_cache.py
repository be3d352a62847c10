"""Where compiled kernels are kept.

numba checks only the file of a cached function, not those of the helpers and constants compiled
into it. So each state of the source gets a folder of its own, and never sees another's code.
"""

import functools
import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numba

_PACKAGE = Path(__file__).parents[1]
# No kernel lives in these folders or imports from them, so editing them compiles nothing.
WITHOUT_KERNELS = ("cli", "dispatch", "io")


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
            tempfile.TemporaryFile(dir=home / key).close()
        except OSError:
            continue
        return home / key
    return None


def remove_outdated(folder: Path) -> None:
    """Delete what earlier versions of this install compiled."""
    for other in folder.parent.iterdir():
        if other != folder:
            shutil.rmtree(other, ignore_errors=True)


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
