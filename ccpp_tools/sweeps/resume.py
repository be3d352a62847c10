"""Which input and options made each output, so that a sweep can be resumed.

Outputs keep their formats, so this is recorded apart: a file of JSON lines for each folder of
outputs. Whatever is lost or doubtful here only means that a result is made again.
"""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ccpp_tools.io.files import append_json_line, json_lines
from ccpp_tools.io.write.save import VEHICLE
from ccpp_tools.options import SearchOptions
from ccpp_tools.result import Result

_NAME = ".ccpp-resume"
_Entries = dict[tuple[str, str], dict[str, Any]]  # by output and fingerprint


def fingerprint(
    content: Sequence[str], reading: Mapping[str, Any], search: SearchOptions, seeds: int | None
) -> str:
    """Of the digests of the input files, and of the options that are set.

    It holds nothing of the package's own, so it outlasts a release, even one with new options.
    """
    settings = {name: value for name, value in search.given().items() if name != "threads"}
    settings |= {"proves": search.proves, "seeds": seeds}
    text = json.dumps([content, reading, settings], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class ResumeLog:
    def __init__(self, beside_outputs: bool) -> None:
        """Without `beside_outputs` it writes to the user's cache. It always reads both."""
        self._beside_outputs, self._lock = beside_outputs, threading.Lock()
        self._entries: dict[Path, _Entries] = {}

    def add(self, output: str, files: Sequence[str], key: str, result: Result) -> None:
        """`files` were written for `output`, which may stand for one for each vehicle."""
        folder = _folder_of(output)
        with suppress(OSError, ValueError):  # on Windows, no relative path leaves a drive
            entry = {
                "output": _relative(output, folder),
                "key": key,
                "files": {_relative(file, folder): _digest(file) for file in files},
                "cost": result.route.units,
                "bound": result.bound_units,
            }
            path = folder / _NAME if self._beside_outputs else _in_cache(folder)
            path.parent.mkdir(parents=True, exist_ok=True)
            append_json_line(path, entry)

    def cost_and_bound(self, outputs: Sequence[str], key: str) -> tuple[int, int] | None:
        """The result's, in the inner unit, if every output is still as this key made it."""
        found = {self._cost_and_bound(output, key) for output in outputs}
        return found.pop() if len(found) == 1 else None

    def _cost_and_bound(self, output: str, key: str) -> tuple[int, int] | None:
        folder = _folder_of(output)
        with self._lock:
            if folder not in self._entries:
                self._entries[folder] = _read(_in_cache(folder)) | _read(folder / _NAME)
        with suppress(OSError, KeyError, AttributeError, TypeError, ValueError):
            entry = self._entries[folder][_relative(output, folder), key]
            if all(_digest(folder / name) == known for name, known in entry["files"].items()):
                return int(entry["cost"]), int(entry["bound"])
        return None


def _folder_of(output: str) -> Path:
    return next(p for p in Path(os.path.realpath(output)).parents if VEHICLE not in str(p))


def _relative(path: str, folder: Path) -> str:
    return os.path.relpath(os.path.realpath(path), folder)


def _in_cache(folder: Path) -> Path:
    from platformdirs import user_cache_path

    name = hashlib.sha256(os.fsencode(folder)).hexdigest()[:32]
    return user_cache_path("ccpp-tools", appauthor=False) / "sweeps" / name


def _read(path: Path) -> _Entries:
    with suppress(OSError):
        return {(str(e.get("output")), str(e.get("key"))): e for e in json_lines(path)}
    return {}


def _digest(path: str | Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]
