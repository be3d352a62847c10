"""`save`: write a result in the format that the file's extension names."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from ccpp_tools.errors import InputError
from ccpp_tools.instance import Instance
from ccpp_tools.io.extras import require
from ccpp_tools.io.files import check_writable, write_atomically
from ccpp_tools.io.plot.picture import picture_bytes
from ccpp_tools.io.saved_route import route_json
from ccpp_tools.io.street_shapes import check_mappable, in_degrees
from ccpp_tools.io.write.driver_sheets import directions_text
from ccpp_tools.io.write.map_layers import route_geojson, route_geopackage, route_gpx
from ccpp_tools.io.write.page import route_page
from ccpp_tools.io.write.step_table import steps_csv
from ccpp_tools.options import FilePath, OutputOptions, Units
from ccpp_tools.result import Result, route_of
from ccpp_tools.route import Route

# A writer gets the result, the part of its route to write (all, or one vehicle's), and the units.
WRITERS: dict[str, Callable[[Result | Route, Route, Units], str | bytes]] = {
    ".html": route_page,
    ".txt": lambda _, part, units: directions_text(part, units),
    ".json": lambda result, part, _: route_json(result, part),
    ".csv": lambda _, part, __: steps_csv(part),
    ".geojson": lambda _, part, __: route_geojson(part),
    ".gpkg": lambda _, part, __: route_geopackage(part),
    ".gpx": lambda _, part, __: route_gpx(part),
    ".png": lambda result, part, _: picture_bytes(result, part, "png"),
    ".svg": lambda result, part, _: picture_bytes(result, part, "svg"),
}
_LIBRARIES = {".gpkg": "pyogrio", ".png": "matplotlib", ".svg": "matplotlib"}
VEHICLE = "{vehicle}"


def save(result: Result | Route, path: FilePath, *, units: Units = "metric") -> None:
    """Write a result in the format that the path's extension names.

    Parameters
    ----------
    result
        A result, or a route alone. A route has no bound, so its files claim none.
    path
        .html is a live map, .txt holds directions for drivers, and .json is the saved route that
        `load_route` opens. The others are .csv, .geojson, .gpkg, .gpx, .png and .svg.
        `{vehicle}` in the path gives each vehicle that moves a file.
    units
        With "miles", the page and the directions give distances in miles and feet.

    Raises
    ------
    InputError
        If the file cannot be written, or the instance was read from it, or its format needs
        coordinates or a library that is missing.
    """
    write_output(result, path, OutputOptions(units=units).units)


def write_output(result: Result | Route, path: FilePath, units: Units = "metric") -> list[str]:
    """Save, and return the paths written."""
    route = route_of(result)
    write, pattern = WRITERS[check_output(route.instance, path)], os.fspath(path)
    parts = route.by_vehicle if VEHICLE in pattern else {1: route}
    files = {pattern.replace(VEHICLE, str(number)): part for number, part in parts.items()}
    for target, part in files.items():
        try:
            write_atomically(target, write(result, part, units))
        except MemoryError:
            raise InputError(f"cannot write {target}: the machine ran out of memory") from None
        except OSError as fault:  # some libraries write through a temporary file
            raise InputError(f"cannot write {target}: {fault.strerror or fault}") from None
    return list(files)


def rescue(result: Result, preferred: str | None = None) -> str:
    """Save the route in the first place that works, and return a note that says where."""
    name = f"ccpp-route-{os.urandom(4).hex()}.json"
    for path in (preferred, name, _in_temporary_folder(name), os.path.expanduser(f"~/{name}")):
        if path is not None:
            with suppress(InputError):
                save(result, path)
                return f"saved the route in {path} instead; --start takes it"
    return "the route could not be saved here, in the temporary folder or in the home folder"


def _in_temporary_folder(name: str) -> str | None:
    with suppress(OSError):
        return os.path.join(tempfile.gettempdir(), name)
    return None


def vehicle_paths(path: FilePath, vehicles: int) -> list[str]:
    """Every file that `save` may write for a fleet of this size."""
    pattern = os.fspath(path)
    numbers = range(1, vehicles + 1) if VEHICLE in pattern else [1]
    return [pattern.replace(VEHICLE, str(number)) for number in numbers]


def check_output(instance: Instance, path: FilePath) -> str:
    """Return the extension, or raise what `save` would, so that no search is wasted."""
    for target in vehicle_paths(path, instance.useful_vehicles):
        extension = check_writable(target, WRITERS, instance.input_files)
    if extension in (".geojson", ".gpkg", ".gpx"):
        check_mappable(instance, path, needs_globe=extension == ".gpx")
    if extension in _LIBRARIES:
        require(_LIBRARIES[extension], f"writing {extension}")
    return extension


def describe_written(instance: Instance, paths: Sequence[str], units: Units) -> str:
    """A note on what one call of `write_output` wrote."""
    names = (
        ", ".join(paths) if len(paths) <= 3 else f"{len(paths)} files, {paths[0]} to {paths[-1]}"
    )
    if Path(paths[0]).suffix.lower() == ".geojson" and not in_degrees(instance).geographic:
        return f"wrote {names}, in the coordinates of the input, whose system is unknown"
    is_sheet = Path(paths[0]).suffix.lower() in (".txt", ".html")
    if (
        is_sheet
        and units == "miles"
        and instance.metres is None
        and not in_degrees(instance).geographic
    ):
        return f"wrote {names}, with no miles, as the unit of the input's lengths is unknown"
    return f"wrote {names}"
