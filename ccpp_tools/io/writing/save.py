"""`save`: write a result in the format that the file's extension names."""

from __future__ import annotations

from collections.abc import Callable

from ccpp_tools.instance import Instance
from ccpp_tools.io.pictures.plot import check_matplotlib, picture_bytes
from ccpp_tools.io.reading.source import FilePath
from ccpp_tools.io.writing.files import check_writable, write_atomically
from ccpp_tools.io.writing.maps import check_mappable, route_geojson, route_gpx
from ccpp_tools.io.writing.route_file import route_json
from ccpp_tools.io.writing.tables import steps_csv
from ccpp_tools.result import Result

WRITERS: dict[str, Callable[[Result], str | bytes]] = {
    ".json": route_json,
    ".csv": lambda result: steps_csv(result.route),
    ".geojson": lambda result: route_geojson(result.route),
    ".gpx": lambda result: route_gpx(result.route),
    ".png": lambda result: picture_bytes(result, "png"),
    ".svg": lambda result: picture_bytes(result, "svg"),
}


def save(result: Result, path: FilePath) -> None:
    """Write .json (the route that `load_route` opens), .csv, .geojson, .gpx, .png or .svg."""
    extension = check_output(result.route.instance, path)
    write_atomically(path, WRITERS[extension](result))


def check_output(instance: Instance, path: FilePath) -> str:
    """Return the extension, or raise what `save` would, so that no search is wasted."""
    extension = check_writable(path, WRITERS)
    if extension in (".geojson", ".gpx"):
        check_mappable(instance, path, needs_globe=extension == ".gpx")
    elif extension in (".png", ".svg"):
        check_matplotlib()
    return extension
