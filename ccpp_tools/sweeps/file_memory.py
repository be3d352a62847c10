"""The part of a memory limit that goes to reading a graph and to writing its route."""

from collections.abc import Iterable
from pathlib import Path

from ccpp_tools.dispatch.memory import check_before_reading
from ccpp_tools.instance import Instance
from ccpp_tools.io.formats.size import Extent
from ccpp_tools.options import ReadOptions, SearchOptions

# In bytes, from measured peaks.
_BEFORE_READING = 40 * 2**20  # Python and NumPy
_LEFT_BY_READING = 0.8  # of its peak; Python frees that memory, but cannot hand it back
_READING_PER_EDGE = 1200  # in a format whose extent is not known beforehand
_WRITING_PER_TASK = {".geojson": 2600, ".gpx": 2600, ".gpkg": 1500, ".html": 1200}
_WRITING_PER_TASK |= {".png": 1000, ".svg": 1500, ".txt": 600}
_USUAL_WRITING_PER_TASK = 500


class FileMemory:
    def __init__(
        self, options: SearchOptions, problem: ReadOptions, outputs: Iterable[str]
    ) -> None:
        self._options, self._problem, self._reading = options, problem, 0
        endings = (Path(path).suffix.lower() for path in outputs)
        self._per_task = max(
            (_WRITING_PER_TASK.get(ending, _USUAL_WRITING_PER_TASK) for ending in endings),
            default=0,
        )

    def check(self, extent: Extent) -> None:
        """Refuse a file if reading alone would pass the limit."""
        self._reading += extent.memory
        if _BEFORE_READING + self._reading > self._options.memory_limit * 2**20:
            tasks = extent.records * (2 if self._problem.both_ways else 1)
            held = self._reading + self._per_task * tasks
            check_before_reading(self._options, self._problem, extent.records, held)

    def held(self, instance: Instance) -> int:
        """What a search on the instance that was read must leave free."""
        reading = self._reading or _READING_PER_EDGE * instance.edge_count
        return int(_LEFT_BY_READING * reading) + self._per_task * instance.task_count
