"""A GeoPackage for QGIS, in the input's own system so that it lies on the user's other layers."""

from __future__ import annotations

import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ccpp_tools.errors import InputError
from ccpp_tools.io.writing.geometry import arc_shapes
from ccpp_tools.io.writing.tables import step_columns
from ccpp_tools.route import Route

_TEXTS = ("from", "to", "street", "action", "clock", "name")


def route_geopackage(route: Route) -> bytes:
    """The layer "route" has a line for each step, and "depot" a point."""
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    instance = route.instance
    shapes = arc_shapes(instance, route.arcs)
    owners = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])
    lines = shapely.to_wkb(shapely.linestrings(np.vstack(shapes), indices=owners))
    depot = shapely.to_wkb(shapely.points(shapes[0][:1]))
    crs = instance.crs or ("EPSG:4326" if instance.geographic else None)
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "route.gpkg")
            _add_layer(path, "route", "LineString", lines, step_columns(route), crs)
            _add_layer(path, "depot", "Point", depot, {"name": [route.depot]}, crs)
            return path.read_bytes()
    except (OSError, DataLayerError, DataSourceError) as fault:
        raise InputError(f"cannot make the GeoPackage: {fault}") from None


def _add_layer(
    path: Path, name: str, kind: str, wkb: Any, columns: dict[str, list[Any]], crs: str | None
) -> None:
    from pyogrio.raw import write

    fields = [_field(title, values) for title, values in columns.items()]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        write(
            str(path),
            wkb,
            fields,
            list(columns),
            layer=name,
            driver="GPKG",
            geometry_type=kind,
            crs=crs,
            dataset_options={"VERSION": "1.2"},  # older QGIS releases warn about newer ones
        )


def _field(title: str, values: list[Any]) -> np.ndarray:
    if title in _TEXTS:
        return np.array([str(value).encode(errors="replace").decode() for value in values], object)
    numbers = np.array(values)
    return numbers if numbers.dtype.kind in "bif" else numbers.astype(np.float64)
