"""Turn a map's features into the table of edges: pick the streets, and find where they meet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.wording import counted
from ccpp_tools.io.geo import osm_tags
from ccpp_tools.io.geo.end_levels import level_columns, point_levels
from ccpp_tools.io.geo.lengths import add_lengths
from ccpp_tools.io.geo.lines import Lines, whole_shapes
from ccpp_tools.io.geo.tags import Tags
from ccpp_tools.io.table import columns
from ccpp_tools.io.table.crs import CoordinateSystem, guessed_system, named_system
from ccpp_tools.io.table.edge_table import EdgeTable, rows_of
from ccpp_tools.io.table.source import Source
from ccpp_tools.io.table.values import vertex_name
from ccpp_tools.options import ReadOptions

_DECIMALS = 7  # of a degree, a centimetre


@dataclass
class Features:
    """Things on a map. Each has a row of attributes, and any number of lines."""

    count: int
    lines: Lines
    attributes: dict[str, Sequence[Any]]
    place: Callable[[int], str]
    crs: Any = None
    node_ids: Ints | None = None  # the name of each of `lines.nodes`, if the file numbers points
    skipped: Ints | None = None  # how many lines the parser passed over before each feature
    may_have_ids: bool = True  # whether attributes may name the ends
    decimal_comma: bool = False
    way_ids: Ints | None = None  # by feature
    barriers: Sequence[int] = ()  # ids of nodes, at which lines are cut

    @property
    def tags(self) -> Tags:
        return Tags(self.attributes, self.count)


def map_table(source: Source, features: Features, options: ReadOptions) -> EdgeTable:
    if not len(features.lines.owner):
        raise source.error("there are no lines (LineString or MultiLineString) to take as streets")
    options = options.for_map()
    lines, system, left_before = _streets(source, features, options)
    ends = _end_columns(source, features, lines, options)
    if ends is None:
        lines, node_levels = _joined(source, features, lines, system, options)
        owner, shapes = lines.owner, list[Floats | None](lines.shapes())
        sources, targets = _vertex_names(lines, features.node_ids, node_levels)
        attributes = rows_of(features.attributes, owner)
    else:
        owner = np.unique(lines.owner)
        lines = lines._replace(owner=np.searchsorted(owner, lines.owner))
        shapes, attributes = whole_shapes(lines, len(owner)), rows_of(features.attributes, owner)
        sources, targets = (list(map(vertex_name, attributes.pop(end))) for end in ends)
    place = features.place
    table = EdgeTable(
        sources,
        targets,
        attributes,
        lambda record: place(int(owner[record])),
        directed=ends is not None,
        shapes=shapes,
        system=system,
        ids=np.arange(len(owner)) + left_before[owner],
        decimal_comma=features.decimal_comma,
        is_map=True,
        way_ids=None if features.way_ids is None else features.way_ids[owner],
    )
    add_lengths(source, table, lines, owner, options)
    return table


def _streets(
    source: Source, features: Features, options: ReadOptions
) -> tuple[Lines, CoordinateSystem, Ints]:
    """The lines to keep, their system, and how many were left out before each feature."""
    lines = features.lines
    parts = np.bincount(lines.owner, minlength=features.count)
    drawn = np.flatnonzero(parts)
    if others := features.count - len(drawn):
        what = counted(others, "feature that is not a line", "features that are not lines")
        source.notes.append(f"left out {what}")
        features.attributes, place = rows_of(features.attributes, drawn), features.place
        features.place = lambda feature: place(int(drawn[feature]))
        lines, parts = lines._replace(owner=np.searchsorted(drawn, lines.owner)), parts[drawn]
        features.way_ids = None if features.way_ids is None else features.way_ids[drawn]
    features.count = len(drawn)
    osm_tags.unpack_other_tags(features.tags)
    is_street = osm_tags.choose_streets(source, features.tags, options)
    lines = lines.only(is_street[lines.owner])
    if features.node_ids is None:
        lines = lines.without_repeats((lines.points[1:] == lines.points[:-1]).all(axis=1))
    else:
        lines = lines.without_repeats(lines.nodes[1:] == lines.nodes[:-1])
    if features.crs is None:
        system = guessed_system(source, lines.points, lines.lengths(False))
    else:
        system = named_system(source, features.crs, lines.points)
    skipped = 0 if features.skipped is None else features.skipped[drawn]
    return lines, system, np.cumsum(parts * ~is_street) + skipped


def _end_columns(
    source: Source, features: Features, lines: Lines, options: ReadOptions
) -> tuple[str, str] | None:
    """The attributes that name each line's ends, if the lines bear them out."""
    attributes = features.attributes
    if options.columns:
        u, v = (columns.find(attributes, name) for name in options.column_names[:2])
        if u is None or v is None or u == v:
            raise source.error(f"`columns` takes two of {columns.listing(attributes)}")
        return u, v
    if options.snap is not None or not (features.may_have_ids and np.diff(lines.owner).all()):
        return None
    for pair in columns.end_pairs(attributes):
        us, vs = ([vertex_name(attributes[n][row]) for row in lines.owner.tolist()] for n in pair)
        names, tips = {*us, *vs}, count_ends(lines)
        if "" not in names and abs(len(names) - tips) <= tips // 10:
            if ids_are_places(us, vs, lines):
                source.notes.append(f"the ends are {pair[0]!r} and {pair[1]!r}")
                return pair
            note_false_ends(source, pair)
    return None


def note_false_ends(source: Source, pair: Sequence[str]) -> None:
    source.notes.append(
        f"{pair[0]!r} and {pair[1]!r} do not name places, so the lines are joined by their shapes"
    )


def _joined(
    source: Source, features: Features, lines: Lines, system: CoordinateSystem, options: ReadOptions
) -> tuple[Lines, Ints]:
    """Cut the lines into pieces that meet only at their ends. Each node's level comes with them."""
    levels, node_levels = osm_tags.levels(features.tags), np.zeros(lines.nodes.max() + 1, np.int64)
    if features.node_ids is not None:  # a node that two ways share is a junction on any level
        cuts = junctions(lines, np.zeros_like(lines.owner))
        cuts |= np.isin(features.node_ids, features.barriers)[lines.nodes]
    else:
        lines = lines._replace(nodes=number_points(lines.points))
        if not options.keep_all:
            lines, node_levels = _apart_by_end_levels(source, features, lines)
        cuts = shared = shared_points(lines)
        if options.directed or not options.keep_all:
            cuts = junctions(lines, levels[lines.owner])
            source.keep_all_matters |= bool((cuts != shared).any())
    lines = lines.cut(cuts)
    if options.snap is not None:
        from ccpp_tools.io.geo.snap import snap

        lines, joins = snap(lines, levels[lines.owner], node_levels, system, options.snap)
        unit = "m" if system.is_known else "in the unit of the coordinates"
        source.notes.append(f"closed {counted(joins, 'gap')} of up to {options.snap:g} {unit}")
        lines = lines.cut(np.isin(lines.nodes, lines.nodes[lines.tips]))
    return lines, node_levels


def _apart_by_end_levels(source: Source, features: Features, lines: Lines) -> tuple[Lines, Ints]:
    """Give a point one node for each level there. The level of a point's only node counts as 0."""
    pair = level_columns(features.attributes)
    if pair is None:
        return lines, np.zeros(lines.nodes.max() + 1, np.int64)
    levels = point_levels(lines, *(features.attributes[name] for name in pair))
    spots, nodes = np.unique(np.column_stack([lines.nodes, levels]), axis=0, return_inverse=True)
    is_shared = np.bincount(spots[:, 0])[spots[:, 0]] > 1
    if is_shared.any():
        points = counted(len(np.unique(spots[is_shared, 0])), "point")
        source.notes.append(f"{pair[0]!r} and {pair[1]!r} keep lines apart at {points}")
        source.keep_all_matters = True
    return lines._replace(nodes=nodes.ravel()), spots[:, 1] * is_shared


def _vertex_names(
    lines: Lines, node_ids: Ints | None, node_levels: Ints
) -> tuple[list[str], list[str]]:
    tips = lines.tips.ravel()
    nodes, at, vertex = np.unique(lines.nodes[tips], return_index=True, return_inverse=True)
    if node_ids is None:
        names = list(map(point_name, lines.points[tips[at]].tolist()))
        for place in np.flatnonzero(node_levels[nodes]).tolist():
            names[place] += f"@{node_levels[nodes[place]]}"
    else:
        names = list(map(str, node_ids[nodes].tolist()))
    ends = np.array(names, object)[vertex]
    return ends[0::2].tolist(), ends[1::2].tolist()


def number_points(points: Floats) -> Ints:
    """The same number for points that have the same name."""
    scaled = points * 10**_DECIMALS
    rounded = np.rint(scaled)
    for at in map(tuple, np.argwhere(np.abs(scaled - rounded) > 0.499).tolist()):
        rounded[at] = np.rint(round(float(points[at]), _DECIMALS) * 10**_DECIMALS)  # near a tie
    return np.unique(rounded[:, 0] + 1j * rounded[:, 1], return_inverse=True)[1]


def point_name(point: Sequence[float]) -> str:
    texts = (f"{round(x, _DECIMALS) + 0:.{_DECIMALS}f}" for x in point)
    return ",".join(text.rstrip("0").rstrip(".") for text in texts)


def shared_points(lines: Lines) -> Flags:
    """The inner points that some line passes once more."""
    is_shared = np.bincount(lines.nodes)[lines.nodes] > 1
    is_shared[lines.tips] = False
    return is_shared


def junctions(lines: Lines, levels: Ints) -> Flags:
    """The inner points where a line ends, or where lines on one level branch.

    That leaves out the bends of two lines that run together, and crossings on a bridge.
    """
    is_end = np.isin(lines.nodes, lines.nodes[lines.tips])
    level = np.unique(levels, return_inverse=True)[1][lines.line_of_point]
    spot = np.unique(lines.nodes * (level.max() + 1) + level, return_inverse=True)[1]
    here, there, count = spot[lines.segments], spot[lines.segments + 1], len(spot)
    pairs = np.sort(np.concatenate([here * count + there, there * count + here]))
    neighbours = np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // count, minlength=count)
    return shared_points(lines) & (is_end | (neighbours[spot] > 2))


def ids_are_places(sources: Sequence[Any], targets: Sequence[Any], lines: Lines) -> bool:
    """Whether lines that share an id come together. Names of cross streets fail this."""
    number: dict[Any, int] = {}
    ids = np.array([number.setdefault(name, len(number)) for name in (*sources, *targets)])
    tips = np.tile(lines.points[lines.tips], (2, 1, 1))
    earliest = np.unique(ids, return_index=True)[1][ids]
    again = np.flatnonzero(earliest != np.arange(len(ids)))
    offsets = tips[again, :, None] - tips[earliest[again], None, :]
    gaps = np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=(1, 2))
    return bool((gaps > np.median(lines.lengths(False)) / 4).sum() <= len(again) / 10)


def count_ends(lines: Lines) -> int:
    return int(number_points(lines.points[lines.tips.ravel()]).max()) + 1
