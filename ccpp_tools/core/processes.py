"""How many processors this process may use, and how a child process ends with its parent."""

import functools
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")
_MOST_FOR_EACH_PROCESSOR = 4  # threads or processes; more only take memory
_MOST_ON_WINDOWS = 61  # processes in one pool, since it can wait for no more


def usable_processors() -> int:
    """Schedulers and containers allow fewer than the machine has, by an affinity or a quota."""
    count = os.cpu_count() or 1
    if hasattr(os, "sched_getaffinity"):
        count = len(os.sched_getaffinity(0))
    return max(1, min([count, *_quotas(_CONTROL_GROUPS, _OWN_GROUPS)]))


def most_threads() -> int:
    return _MOST_FOR_EACH_PROCESSOR * usable_processors()


def most_processes() -> int:
    return min(most_threads(), _MOST_ON_WINDOWS) if sys.platform == "win32" else most_threads()


def exit_after(wait_for_parent: Callable[[], object]) -> None:
    """End this process, whatever it is doing, once that call ends."""

    def watch() -> None:
        try:
            wait_for_parent()
        finally:
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@functools.cache
def _quotas(root: Path, own_groups: Path) -> list[int]:
    """The processors that each of Linux's control groups around this process allows."""
    quotas = []
    for folder in _group_folders(root, own_groups):
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            with suppress(OSError, ValueError):  # no quota is written as "max" or as -1
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                if quota > 0:
                    quotas.append(math.ceil(quota / period))
    return quotas


def _group_folders(root: Path, own_groups: Path) -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for line in own_groups.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                group = Path(name.lstrip("/"))
                yield from (root / controllers / folder for folder in (group, *group.parents))
