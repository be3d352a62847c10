"""Which input and options made each output, so that a sweep can be resumed.

Outputs keep their formats, so this is recorded apart: a file of JSON lines for each folder of
outputs. Whatever is lost or doubtful here only means that a result is made again.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ccpp_tools.result import Result
from ccpp_tools.sweeps.search import Search

NAME = ".ccpp-resume"
Entry = dict[str, Any]


def fingerprint(search: Search, seeds: int | None) -> str:
    """Of the problem as it was read, so that side files count, and of the search's options."""
    digest, start = hashlib.sha256(), search.start
    options = dataclasses.replace(search.options, threads=None)
    _absorb(digest, (options, seeds, start and (start.arcs, start.serves, start.vehicles)))
    for field in dataclasses.fields(search.instance):
        if field.name not in ("name", "notes"):  # they hold the path as it was typed
            _absorb(digest, getattr(search.instance, field.name))
    return digest.hexdigest()[:32]


def _absorb(digest: Any, value: object) -> None:
    if isinstance(value, np.ndarray) and value.dtype != object:
        digest.update(f"{value.dtype}{value.shape}".encode() + value.tobytes())
    elif isinstance(value, np.ndarray):
        _absorb(digest, value.tolist())
    elif isinstance(value, tuple | list) and {np.ndarray, tuple, list} & set(map(type, value)):
        for item in value:
            _absorb(digest, item)
    else:
        digest.update(ascii(value).encode() + b"\0")


class Ledger:
    def __init__(self, beside_outputs: bool) -> None:
        """Without `beside_outputs` it writes to the user's cache. It always reads both."""
        self._beside_outputs, self._lock = beside_outputs, threading.Lock()
        self._entries: dict[Path, dict[tuple[str, str], Entry]] = {}

    def record(self, output: str, files: Sequence[str], key: str, result: Result) -> None:
        """`files` were written for `output`, which may stand for one for each vehicle."""
        folder = _folder_of(output)
        with suppress(OSError):
            entry = {
                "output": os.path.relpath(os.path.realpath(output), folder),
                "key": key,
                "files": {os.path.relpath(os.path.realpath(f), folder): _digest(f) for f in files},
                "bound": result.bound_units,
            }
            path = folder / NAME if self._beside_outputs else _in_cache(folder)
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a", encoding="ascii") as file:
                file.write("\n" + json.dumps(entry))  # a line that a crash cut short ends here

    def recorded_bound(self, outputs: Sequence[str], key: str) -> int | None:
        """The result's lower bound, if every output is still as this key made it."""
        bounds = {self._recorded_bound(output, key) for output in outputs}
        return bounds.pop() if len(bounds) == 1 else None

    def _recorded_bound(self, output: str, key: str) -> int | None:
        folder = _folder_of(output)
        with self._lock:
            if folder not in self._entries:
                self._entries[folder] = _read(_in_cache(folder)) | _read(folder / NAME)
        with suppress(OSError, KeyError, AttributeError, TypeError, ValueError):
            entry = self._entries[folder][os.path.relpath(os.path.realpath(output), folder), key]
            if all(_digest(folder / name) == known for name, known in entry["files"].items()):
                return int(entry["bound"])
        return None


def _folder_of(output: str) -> Path:
    return next(p for p in Path(os.path.realpath(output)).parents if "{vehicle}" not in str(p))


def _in_cache(folder: Path) -> Path:
    from platformdirs import user_cache_path

    name = hashlib.sha256(os.fsencode(folder)).hexdigest()[:32]
    return user_cache_path("ccpp-tools", appauthor=False) / "sweeps" / name


def _read(path: Path) -> dict[tuple[str, str], Entry]:
    entries = {}
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                entries[entry["output"], entry["key"]] = entry
    return entries


def _digest(path: str | Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
