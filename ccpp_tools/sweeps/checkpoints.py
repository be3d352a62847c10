"""The best route so far of each search, in a file that outlasts a crash or a power cut."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress

from ccpp_tools.errors import CcppError
from ccpp_tools.instance import Instance
from ccpp_tools.io.saved_route import SavedRoute
from ccpp_tools.io.write.save import rescue, save
from ccpp_tools.result import Result
from ccpp_tools.route import Route


class Checkpoint:
    """The file of one search. It is only ever replaced by a better route for the same problem."""

    def __init__(self, path: str, instance: Instance, note: Callable[[str], None]) -> None:
        self.path, self._note = path, note
        self.earlier = route_in(path, instance)  # from a run that did not end
        self._units = math.inf if self.earlier is None else self.earlier.units  # of the file
        self._lock = threading.Lock()
        self._is_closed = self._has_failed = False

    def keep(self, result: Result) -> None:
        """Write on another thread, since the caller watches the clock."""
        threading.Thread(target=self._write, args=(result,)).start()

    def close(self, result: Result, is_saved: bool) -> None:
        """Remove the file. If the result `is_saved` nowhere else, save it where that works."""
        with self._lock:
            self._is_closed = True
        is_better = self._units < result.route.units
        if is_better:
            self._note(f"kept {self.path}, which holds a better route")
        if not is_saved:
            self._note(rescue(result, None if is_better else self.path))
        elif not is_better and math.isfinite(self._units):
            with suppress(OSError):
                os.remove(self.path)

    def _write(self, result: Result) -> None:
        with self._lock:
            if self._is_closed or result.route.units >= self._units:
                return
            try:
                save(result, self.path)
                self._units = result.route.units
            except CcppError as error:
                if not self._has_failed:
                    self._note(f"the search goes on without a checkpoint: {error}")
                self._has_failed = True


def route_in(path: str, instance: Instance) -> Route | None:
    """The route of an interrupted search, if the file holds one for this very problem."""
    with suppress(CcppError):
        saved = SavedRoute.open(path)
        if saved.document.get("interrupted"):
            return saved.replay(instance)
    return None
