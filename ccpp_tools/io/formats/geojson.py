"""GeoJSON lines, joined by the ids of their ends or else at the points that they share."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.io.reading import columns
from ccpp_tools.io.reading.geometry import distances, on_the_globe
from ccpp_tools.io.reading.numbers import as_float, is_number
from ccpp_tools.io.reading.options import Options
from ccpp_tools.io.reading.records import Records, by_attribute, vertex_name
from ccpp_tools.io.reading.source import Source


class _Line(NamedTuple):
    feature: int
    points: Floats


def parse_geojson(source: Source, options: Options) -> Records:
    document = source.json()
    features = _features(source, document)
    lines = [
        _Line(index, points)
        for index, feature in enumerate(features)
        for points in _line_strings(source, index, feature.get("geometry"))
    ]
    if not lines:
        raise source.error("the file has no LineString or MultiLineString features")
    if others := len(features) - len({line.feature for line in lines}):
        source.notes.append(f"left out {others:,} features that are not lines")
    crs = str(document.get("crs") or "CRS84")
    geographic = ("CRS84" in crs or "4326" in crs) and all(on_the_globe(p) for _, p in lines)

    properties = [p if isinstance(p := f.get("properties"), dict) else {} for f in features]
    attributes = by_attribute([properties[line.feature] for line in lines])
    ends = _end_names(source, attributes, options, lines)
    if ends is None:
        lines = _cut_at_shared_points(lines)
        attributes = by_attribute([properties[line.feature] for line in lines])
        sources, targets = ([_point_name(p[end]) for _, p in lines] for end in (0, -1))
    else:
        sources, targets = (list(map(vertex_name, attributes.pop(end))) for end in ends)
    records = Records(
        sources,
        targets,
        attributes,
        lambda record: f"{source.name}, feature {lines[record].feature}",
        directed=ends is not None,
        geographic=geographic,
        drawn=True,
        shapes=[line.points for line in lines],
    )
    _measure(source, records, lines, options)
    return records


def _features(source: Source, document: Any) -> list[dict[str, Any]]:
    if isinstance(document, dict):
        alone = document if "geometry" in document else {"geometry": document}
        features = document.get("features", [alone])
        if isinstance(features, list) and all(isinstance(item, dict) for item in features):
            return features
    raise source.error('expected a GeoJSON object with a list of "features"')


def _line_strings(source: Source, feature: int, geometry: Any) -> list[Floats]:
    kind = str(geometry.get("type")).lower() if isinstance(geometry, dict) else None
    if kind not in ("linestring", "multilinestring"):
        return []
    try:
        parts = [geometry["coordinates"]] if kind == "linestring" else geometry["coordinates"]
        lines = [np.array([point[:2] for point in part], np.float64) for part in parts]
        if all(p.shape[1:] == (2,) and len(p) > 1 and (np.abs(p) < 1e15).all() for p in lines):
            # A point that is repeated at once would look like a junction.
            moved = [np.r_[True, np.diff(points, axis=0).any(axis=1)] for points in lines]
            return [p[m] if m.sum() > 1 else p[:2] for p, m in zip(lines, moved, strict=True)]
    except (KeyError, TypeError, ValueError, OverflowError):
        pass
    raise source.error(f"feature {feature}: a line needs two or more [x, y] points")


def _end_names(
    source: Source, attributes: dict[str, Any], options: Options, lines: list[_Line]
) -> tuple[str, str] | None:
    """The properties that name each line's ends, if the lines bear them out."""
    if options.columns:
        u, v = (columns.find(attributes, name) for name in options.columns[:2])
        if u is None or v is None or u == v:
            raise source.error(f"--columns takes two of {columns.listing(attributes)}")
        return u, v
    if len({line.feature for line in lines}) < len(lines):
        return None
    tips = {_point_name(points[end]) for _, points in lines for end in (0, -1)}
    for pair in columns.end_pairs(attributes):
        names = {vertex_name(value) for name in pair for value in attributes[name]}
        if "" not in names and abs(len(names) - len(tips)) <= len(tips) // 10:
            source.notes.append(f"the ends are {pair[0]!r} and {pair[1]!r}")
            return pair
    return None


def _cut_at_shared_points(lines: list[_Line]) -> list[_Line]:
    names = [list(map(_point_name, line.points)) for line in lines]
    uses = Counter(name for line in names for name in line)
    pieces = []
    for line, visited in zip(lines, names, strict=True):
        inner = [at for at in range(1, len(visited) - 1) if uses[visited[at]] > 1]
        cuts = pairwise([0, *inner, len(visited) - 1])
        pieces += [_Line(line.feature, line.points[a : b + 1]) for a, b in cuts]
    return pieces


def _point_name(point: Floats) -> str:
    """Seven decimals of a degree are a centimetre."""
    return ",".join(f"{round(x, 7) + 0:.7f}".rstrip("0").rstrip(".") for x in point.tolist())


def _measure(source: Source, records: Records, lines: list[_Line], options: Options) -> None:
    """Measure lines that have no cost, and share the cost of a cut feature among its pieces."""
    lengths = [float(distances(p[:-1], p[1:], records.geographic).sum()) for _, p in lines]
    features = [line.feature for line in lines]
    totals, pieces = np.bincount(features, lengths).tolist(), Counter(features)
    unit = "metres" if records.geographic else "the unit of their coordinates"
    digits = 3 if records.geographic else 6
    chosen = columns.find(records.attributes, options.weight or "")
    names = [chosen] if chosen else columns.cost_names(records.attributes)[0]
    names = [name for name in names if any(v is not None for v in records.attributes[name])]
    for name in names:
        values = list(records.attributes[name])
        for record, feature in enumerate(features):
            if pieces[feature] > 1 and is_number(values[record]):
                share = (
                    lengths[record] / totals[feature] if totals[feature] else 1 / pieces[feature]
                )
                values[record] = round(as_float(values[record]) * share, 6)
        records.attributes[name] = values
    records.attributes["geometry"] = [round(length, digits) for length in lengths]
    if not names and options.weight is None:
        records.cost = "geometry"
        source.notes.append(f"the lines have no length, so they were measured in {unit}")
