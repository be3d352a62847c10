"""What each fleet size achieves, as rows, text and files."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.extras import require
from ccpp_tools.io.files import check_writable, csv_text, write_atomically
from ccpp_tools.io.route_stats import gap_text, rounded, time_text, weight_served
from ccpp_tools.options import FilePath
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
    """One row of a `FleetTable`. Times are in the unit of the input.

    Attributes
    ----------
    vehicles
        The size of the fleet.
    mean_wait
        The mean time of service, weighted by priority.
    served_90
        The time by which 90% of the priority is served.
    finish
        When the last vehicle stops, after its return if that counts.
    result
        The route and the bound.
    """

    vehicles: int
    mean_wait: float
    served_90: int | float
    finish: int | float
    result: Result

    @classmethod
    def of(cls, result: Result) -> FleetSize:
        """Work out the row for any result.

        Parameters
        ----------
        result
            Its instance tells the size of the fleet.

        Returns
        -------
        FleetSize
            The times of its route.
        """
        route, (times, served) = result.route, weight_served(result.route)
        if not served[-1]:  # every priority is 0
            served = np.arange(1.0, len(times) + 1)
        mean = float(np.average(times, weights=np.diff(served, prepend=0)))
        place = np.searchsorted(served, 0.9 * served[-1] * (1 - 1e-12))  # despite rounding
        most = route.instance.in_user_unit(int(np.sort(route.times[route.serves])[place]))
        return cls(route.instance.vehicles, mean, most, route.length, result)

    def fields(self) -> dict[str, Any]:
        """The row as JSON and CSV hold it.

        Returns
        -------
        dict
            The times, the vehicles that are `used`, and the result's figures.
        """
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
            f"{result.status} (interrupted)" if result.interrupted else result.status,
        )


class FleetTable(list[FleetSize]):
    """A list with a `FleetSize` for each size, smallest first. It prints as a table."""

    def plot(self, axes: Axes | None = None) -> Figure:
        """Draw the three times against the number of vehicles.

        Parameters
        ----------
        axes
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.figure.Figure
            The figure that holds the axes.

        Raises
        ------
        InputError
            If matplotlib is not installed, or the table is empty.
        """
        require("matplotlib", "a picture")
        from ccpp_tools.io.plot.fleets import draw_fleets

        return draw_fleets(self._instance(), self._rows(), axes)

    def save(self, path: FilePath) -> None:
        """Write the table or its chart.

        Parameters
        ----------
        path
            A .csv file gets the table, and a .png or .svg file the chart.

        Raises
        ------
        InputError
            If the file cannot be written, or the chart cannot be drawn.
        """
        rows = self._rows()
        inputs = self._instance().input_files if self else ()
        if (extension := check_output(path, inputs)) == ".csv":
            cells = map(dict.values, rows)
            text = csv_text(rows[0], cells, self._instance().attribution) if rows else ""
            write_atomically(path, text)
        else:
            from ccpp_tools.io.plot.fleets import fleets_bytes

            write_atomically(path, fleets_bytes(self._instance(), rows, extension[1:]))

    def _rows(self) -> list[dict[str, Any]]:
        return [size.fields() for size in self]

    def _instance(self) -> Instance:
        if not self:
            raise InputError("the table is empty, so there is nothing to draw")
        return self[0].result.route.instance

    def __str__(self) -> str:
        return "\n".join([HEADER, *map(str, self)])


def check_output(path: FilePath, inputs: Collection[str] = ()) -> str:
    """Return the extension, or raise what `FleetTable.save` would."""
    if (extension := check_writable(path, EXTENSIONS, inputs)) != ".csv":
        require("matplotlib", "a picture")
    return extension
