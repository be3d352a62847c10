"""Join the ends of lines that nearly meet one another, or nearly meet the side of a line."""

from __future__ import annotations

import numpy as np
import shapely

from ccpp_tools.core.arrays import Floats, Ints, component_labels
from ccpp_tools.io.geo.lines import Lines
from ccpp_tools.io.table.crs import CoordinateSystem

_TOUCHING = 0.05  # metres; so small a gap comes from rounding the coordinates


def snap(
    pieces: Lines, levels: Ints, node_levels: Ints, system: CoordinateSystem, reach: float
) -> tuple[Lines, int]:
    """Return the lines, which need cutting again, and the number of joins.

    Two places are joined if one is a dead end, if no street leads from one to the other, or if
    they touch. So a wide `reach` does not tie a road to the footway beside it at every corner.
    """
    ends = pieces.nodes[pieces.tips]
    count = int(pieces.nodes.max()) + 1
    vertices, at = np.unique(ends, return_index=True)
    is_loose = np.bincount(ends.ravel(), minlength=count) == 1
    part = component_labels(ends.ravel(), count)
    plane, where = system.flattened(pieces.points), np.zeros(count, np.int64)
    where[vertices] = pieces.tips.ravel()[at]

    spots = shapely.points(plane[where[vertices]])
    a, b = vertices[shapely.STRtree(spots).query(spots, "dwithin", reach)]
    gaps = np.hypot(*(plane[where[a]] - plane[where[b]]).T)
    is_street = np.isin(a * count + b, np.concatenate([ends @ (count, 1), ends @ (1, count)]))
    joins = (is_loose[a] | is_loose[b] | (part[a] != part[b]) | (gaps < _TOUCHING)) & ~is_street
    joins &= node_levels[a] == node_levels[b]
    leader = component_labels(np.column_stack([a[joins], b[joins]]).ravel(), count)
    nodes = leader[pieces.nodes]
    index = np.where(nodes == pieces.nodes, np.arange(len(nodes)), where[nodes])
    pieces, plane = pieces._replace(points=pieces.points[index], nodes=nodes), plane[index]
    np.logical_or.at(is_loose, leader, is_loose.copy())

    leaders = vertices[leader[vertices] == vertices]
    vertex, segment, share, gaps = _sides(pieces, plane, leaders, where, reach)
    line = pieces.line_of_point
    is_level = levels[line[segment]] == levels[line[where[vertex]]]
    is_apart = part[vertex] != part[pieces.nodes[pieces.first[line[segment]]]]
    wanted = np.flatnonzero(is_level & (is_loose[vertex] | is_apart | (gaps < _TOUCHING)))
    wanted = wanted[np.argsort(gaps[wanted], kind="stable")]
    nearest = wanted[np.unique(vertex[wanted], return_index=True)[1]]
    joined = _onto_sides(pieces, vertex[nearest], segment[nearest], share[nearest])
    return joined, len(vertices) - len(leaders) + len(nearest)


def _sides(
    pieces: Lines, plane: Floats, vertices: Ints, where: Ints, reach: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each vertex and segment within reach, how far along the segment, and how far apart.

    A line is left out if it ends within reach of the vertex: they have met there already.
    """
    starts = pieces.segments
    tree = shapely.STRtree(
        shapely.linestrings(np.stack([plane[starts], plane[starts + 1]], axis=1))
    )
    found, segment = tree.query(shapely.points(plane[where[vertices]]), "dwithin", reach)
    vertex, segment = vertices[found], starts[segment]
    point, tips = plane[where[vertex]], plane[pieces.tips[pieces.line_of_point[segment]]]
    is_new = np.linalg.norm(tips - point[:, None], axis=2).min(axis=1) > reach
    vertex, segment, point = vertex[is_new], segment[is_new], point[is_new]
    step, offset = plane[segment + 1] - plane[segment], point - plane[segment]
    share = ((offset * step).sum(axis=1) / (step * step).sum(axis=1).clip(1e-30)).clip(0, 1)
    return vertex, segment, share, np.hypot(*(offset - share[:, None] * step).T)


def _onto_sides(pieces: Lines, vertex: Ints, segment: Ints, share: Floats) -> Lines:
    """Move each vertex onto its segment, and make it a point of that line. `vertex` is sorted."""
    points = pieces.points.copy()
    feet = points[segment] + share[:, None] * (points[segment + 1] - points[segment])
    moved = np.isin(pieces.nodes, vertex)
    points[moved] = feet[np.searchsorted(vertex, pieces.nodes[moved])]
    order = np.lexsort((share, segment))
    after = segment[order] + 1
    return Lines(
        np.insert(points, after, feet[order], axis=0),
        pieces.first + np.searchsorted(after, pieces.first),
        pieces.owner,
        np.insert(pieces.nodes, after, vertex[order]),
    )
