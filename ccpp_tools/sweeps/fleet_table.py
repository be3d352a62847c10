"""What each fleet size achieves, as rows, text and files."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ccpp_tools.io.extras import require
from ccpp_tools.io.reading.source import FilePath
from ccpp_tools.io.writing.files import check_writable, write_atomically
from ccpp_tools.io.writing.totals import weight_served
from ccpp_tools.io.writing.wording import gap_text, rounded, time_text
from ccpp_tools.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

EXTENSIONS = ".csv", ".png", ".svg"
_ROW = "{:>8}  {:>4}  {:>12}  {:>12}  {:>12}  {:>16}  {:>6}  {}"
HEADER = _ROW.format(
    "vehicles", "used", "mean wait", "90% served", "finished", "cost", "gap", "status"
)


@dataclass(frozen=True)
class FleetSize:
    """One row of a `FleetTable`. Times are in the unit of the input."""

    vehicles: int
    mean_wait: float  # the mean time of service, weighted by priority
    served_90: int | float  # the time by which 90% of the priority is served
    finish: int | float  # when the last vehicle stops, after its return if that counts
    result: Result

    @classmethod
    def of(cls, result: Result) -> FleetSize:
        route, (times, served) = result.route, weight_served(result.route)
        if not served[-1]:  # every priority is 0
            served = np.arange(1.0, len(times) + 1)
        mean = float(np.average(times, weights=np.diff(served, prepend=0)))
        place = np.searchsorted(served, 0.9 * served[-1] * (1 - 1e-12))  # despite rounding
        most = route.instance.in_user_unit(int(np.sort(route.times[route.serves])[place]))
        return cls(route.instance.vehicles, mean, most, route.length, result)

    def fields(self) -> dict[str, Any]:
        """The row in JSON and CSV."""
        result = self.result
        return {
            "vehicles": self.vehicles,
            "used": len(result.routes),
            **{name: getattr(self, name) for name in ("mean_wait", "served_90", "finish")},
            **{name: getattr(result, name) for name in ("cost", "lower_bound", "gap", "status")},
            "seconds": round(result.seconds, 3),
            "interrupted": result.interrupted,
        }

    def __str__(self) -> str:
        result, times = self.result, (self.mean_wait, self.served_90, self.finish)
        return _ROW.format(
            self.vehicles,
            len(result.routes),
            *(time_text(result.route.instance, rounded(time)) for time in times),
            f"{result.cost:,}",
            gap_text(result.gap),
            result.status + result.interrupted * " (interrupted)",
        )


class FleetTable(list[FleetSize]):
    """A row for each fleet size, smallest first. It prints as a table."""

    def plot(self, axes: Axes | None = None) -> Figure:
        """Draw the three times against the number of vehicles, and return the figure."""
        require("matplotlib", "a picture")
        from ccpp_tools.sweeps.fleet_chart import draw

        return draw(self, axes)

    def save(self, path: FilePath) -> None:
        """Write the table as .csv, or its chart as .png or .svg."""
        if (extension := check_output(path)) == ".csv":
            write_atomically(path, _csv(self))
        else:
            from ccpp_tools.sweeps.fleet_chart import chart_bytes

            write_atomically(path, chart_bytes(self, extension[1:]))

    def __str__(self) -> str:
        return "\n".join([HEADER, *map(str, self)])


def check_output(path: FilePath) -> str:
    """Return the extension, or raise what `FleetTable.save` would."""
    if (extension := check_writable(path, EXTENSIONS)) != ".csv":
        require("matplotlib", "a picture")
    return extension


def _csv(sizes: Sequence[FleetSize]) -> str:
    rows, text = [size.fields() for size in sizes], io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([*map(dict.keys, rows[:1]), *map(dict.values, rows)])
    return text.getvalue()
