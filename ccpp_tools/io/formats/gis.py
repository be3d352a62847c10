"""Shapefiles, GeoPackages, FlatGeobuf and KML, through pyogrio.

GDAL would follow a file that points at other files or at addresses. So it sees only copies, in
a folder of their own, of files whose content has been recognised.
"""

from __future__ import annotations

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.limits import MAX_EDGES
from ccpp_tools.io.extras import require
from ccpp_tools.io.formats.detection import GIS_SIGNS, choose_layer
from ccpp_tools.io.geo.lines import lines_in
from ccpp_tools.io.geo.topology import Features, map_table
from ccpp_tools.io.table.edge_table import EdgeTable
from ccpp_tools.io.table.source_file import SourceFile
from ccpp_tools.io.table.values import column_cells
from ccpp_tools.options import ReadOptions

_NAMES = {"shp": "a shapefile", "gpkg": "a GeoPackage", "fgb": "FlatGeobuf", "kml": "KML"}
_COMPANIONS = {"shp": (".shx", ".dbf", ".prj", ".cpg"), "gpkg": (".gpkg-wal",)}
_KML = re.compile(r"\s*(<!--.*?-->\s*)*<(\w+:)?kml\b", re.S)


class _Layer(NamedTuple):
    geometries: Any
    attributes: dict[str, Any]
    crs: str | None


def parse_gis(source: SourceFile, options: ReadOptions, kind: str) -> EdgeTable:
    def place(feature: int) -> str:
        return f"{source.name}, feature {feature}"

    with _layers(source, kind, "Line") as found:
        wanted = choose_layer(source, list(found), options.layer) if options.layer else None
        layers = {
            name: _read(source, path, own, options.encoding)
            for name, (path, own, is_likely) in found.items()
            if name == wanted or (is_likely and wanted is None)
        }
    lines = {name: lines_in(layer.geometries, place) for name, layer in layers.items()}
    drawn = [name for name in layers if len(lines[name].owner)]
    if not drawn:
        raise source.error(f"there are no lines in {', '.join(map(repr, layers or found))}")
    name = choose_layer(source, drawn, None)
    if len(found) > 1 and wanted is None:
        source.notes.append(f"read the layer {name!r}, the only one with lines")
    geometries, attributes, crs = layers[name]
    return map_table(
        source, Features(len(geometries), lines[name], attributes, place, crs), options
    )


def gis_polygons(source: SourceFile, kind: str) -> tuple[Any, str | None]:
    with _layers(source, kind, "Polygon") as found:
        layers = [_read(source, path, own, None) for path, own, likely in found.values() if likely]
    if len(layers) > 1 and kind != "kml":
        raise source.error("several layers have polygons; save the area in a file of its own")
    shapes = np.concatenate([[None], *(layer.geometries for layer in layers)])
    return shapes, layers[0].crs if layers else None


@contextmanager
def _layers(
    source: SourceFile, kind: str, shape: str
) -> Iterator[dict[str, tuple[Path, str, bool]]]:
    """Each layer's file, its name there, and whether it may hold that `shape`."""
    require("pyogrio", f"{source.name}: reading {_NAMES[kind]}")
    import pyogrio

    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)  # Windows keeps open files
    with scratch as folder, warnings.catch_warnings(action="ignore"):
        try:
            found = {}
            for number, (stem, files) in enumerate(_datasets(source, kind).items()):
                for suffix, data in files.items():
                    Path(folder, f"{number}{suffix}").write_bytes(data)
                path = Path(folder, f"{number}.{kind}")
                for own, holds in pyogrio.list_layers(path):
                    name = stem if own == str(number) else own
                    if holds is not None:
                        is_likely = shape in holds or holds.startswith(("Unknown", "Geometry"))
                        found[f"{name} {number}" if name in found else name] = path, own, is_likely
            if not found:
                raise source.error("the file has no layer of shapes")
            yield found
        except (RuntimeError, UnicodeError, LookupError, MemoryError) as fault:
            cause = re.sub(rf"{re.escape(folder)}\S*", "it", str(fault)).partition(";")[0][:200]
            raise source.error(f"the file is damaged or cut short: {cause}") from None


def _datasets(source: SourceFile, kind: str) -> dict[str, dict[str, bytes]]:
    """The content of each data set's files, by its name and their endings."""
    main, companions = f".{kind}", _COMPANIONS.get(kind, ())
    if source.members:
        paths = {PurePosixPath(name): data for name, data in source.members.items()}
        datasets = {
            path.stem: {
                other.suffix.lower(): data
                for other, data in paths.items()
                if other.with_suffix("") == path.with_suffix("")
                and other.suffix.lower() in (main, *companions)
            }
            for path in paths
            if path.suffix.lower() == main
        }
    else:
        own = {main: source.data or source.text.encode()}
        datasets = {Path(source.name).stem: own | source.companions(companions)}
    for files in datasets.values():
        if kind == "kml":
            files[main] = _checked_kml(source, files[main])
        elif not re.match(GIS_SIGNS[kind], files[main], re.S):
            raise source.error(f"the file is not {_NAMES[kind]}")
        elif kind == "shp":
            _check_shapefile(source, files)
    return datasets


def _checked_kml(source: SourceFile, data: bytes) -> bytes:
    inner = SourceFile(source.name, text=source.text, data=data)
    if not inner.text:
        inner.decode(None)
    text = inner.xml()
    if not _KML.match(text) or re.search(r"<(OGR|GDAL|VRT)", text):
        raise source.error("the file is not plain KML")
    return text.strip().encode()


def _check_shapefile(source: SourceFile, files: dict[str, bytes]) -> None:
    """GDAL reads what it can of a cut file, and says little."""
    if ".shx" not in files:
        raise source.error(
            "the shapefile's .shx is missing; keep it, .dbf and .prj beside the .shp"
        )
    for suffix, loss in ((".dbf", "attributes"), (".prj", "coordinate system")):
        if suffix not in files:
            source.notes.append(f"the shapefile has no {suffix}, so no {loss}")
    sizes = {suffix: 2 * int.from_bytes(files[suffix][24:28], "big") for suffix in (".shp", ".shx")}
    if table := files.get(".dbf"):
        rows, start, width = (
            int.from_bytes(table[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
        )
        sizes[".dbf"] = start + rows * width
    for suffix, size in sizes.items():
        if len(files[suffix]) < max(size, 32):
            raise source.error(f"the shapefile's {suffix} is cut short")


def _read(source: SourceFile, path: Path, layer: str, encoding: str | None) -> _Layer:
    import pyogrio
    import shapely

    count = pyogrio.read_info(path, layer=layer)["features"]
    if count > MAX_EDGES:
        raise source.error(f"the layer claims {count:,} features; the limit is {MAX_EDGES:,}")
    about, _, shapes, fields = pyogrio.raw.read(
        path,
        layer=layer,
        encoding=encoding if path.suffix == ".shp" else None,
        force_2d=True,
        datetime_as_string=True,
    )
    if len(shapes) < count:
        raise source.error(f"the file is cut short: it holds {len(shapes):,} of {count:,} features")
    geometries = shapely.from_wkb(shapes, on_invalid="ignore")
    attributes = dict(zip(about["fields"].tolist(), map(column_cells, fields), strict=True))
    return _Layer(geometries, attributes, about["crs"])
