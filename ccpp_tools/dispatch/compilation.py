"""Compile the kernels that a run needs before its clock starts, on two cores if there are two."""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import DEVNULL, PIPE

from ccpp_tools.core.processes import exit_after, usable_processors
from ccpp_tools.jit import cache

# The groups of kernels, with about the seconds that each takes to compile.
GROUPS = {
    "anneal": 16,
    "phase-lp": 13,
    "large-lp": 10,
    "network": 9,
    "chains": 8,
    "equal-cost": 5,
    "suffix": 5,
    "enumeration": 3,
    "ratio": 3,
    "trees": 3,
    "paths": 2,
    "special": 2,
    "certificate": 1,
}
_NEEDS = {"large-lp": "phase-lp", "certificate": "phase-lp"}  # and every group needs "paths"
_lock = threading.Lock()
_ready = set[str]()  # the groups that this process has compiled or loaded
_PARENT_POLL_SECONDS = 0.2


def missing_groups(groups: Iterable[str]) -> list[str]:
    wanted = _unready(groups)
    return [group for group in GROUPS if group in wanted and not cache.holds(group)]


def compile_kernels(announce: Callable[[], None], groups: Iterable[str] = GROUPS) -> None:
    """If the cache on disk lacks any of the groups, call `announce` and add them."""
    with _lock:
        if missing := missing_groups(groups):
            announce()
            own, other = _halves(missing)
            with _in_another_process(other):
                run_samples(own)
            run_samples(other)


def load_kernels(groups: Iterable[str]) -> None:
    """Read the groups from the cache now, rather than as each kernel is first called."""
    with _lock:
        run_samples(sorted(_unready(groups)))


def run_samples(groups: list[str]) -> None:
    from ccpp_tools.dispatch.compilation_samples import SAMPLES

    for group in groups:
        SAMPLES[group]()
        cache.record_compiled(group)
        _ready.add(group)


def compile_for_parent(groups: list[str]) -> None:
    def write_until_unread() -> None:
        """Unlike a read that waits, this holds up no import on Windows."""
        while os.write(sys.stdout.fileno(), b"."):
            time.sleep(_PARENT_POLL_SECONDS)

    exit_after(write_until_unread)
    run_samples(groups)


def _unready(groups: Iterable[str]) -> set[str]:
    return {"paths"}.union(*({group, _NEEDS.get(group, group)} for group in groups)) - _ready


def _halves(groups: list[str]) -> tuple[list[str], list[str]]:
    halves: tuple[list[str], list[str]] = [], []
    for group in groups:
        min(halves, key=lambda half: sum(map(GROUPS.__getitem__, half))).append(group)
    return halves


@contextmanager
def _in_another_process(groups: list[str]) -> Iterator[None]:
    """Let a second core fill part of the cache. If that fails, this process does it afterwards."""
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    if not (groups and is_python and usable_processors() > 1 and cache.cache_folder()):
        yield
        return
    code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; "
    code += f"from {__name__} import compile_for_parent; compile_for_parent({groups!r})"
    command = [sys.executable, "-c", code]
    with subprocess.Popen(command, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL) as helper:
        try:
            yield
            helper.communicate()
        finally:
            helper.kill()
