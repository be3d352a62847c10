"""Where to draw each vertex, and the line that each edge is drawn as."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, dijkstra

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.graph.grid_layout import find_grid
from ccpp_tools.instance import Instance

_STRESS_WORK = 6e7  # pairs × sweeps: about two seconds
_LONGEST_STRAIGHT_LINE = 12  # edges; a longer line is folded, so that its labels fit


def vertex_positions(instance: Instance) -> Floats:
    """The coordinates, or the natural place in a grid, line or circle, or a stress layout."""
    if instance.coordinates is not None:
        return _fill_gaps(instance, instance.coordinates)
    if grid := find_grid(instance):
        return np.column_stack([grid.column, -grid.row]).astype(np.float64)
    if instance.degrees.max() <= 2 or instance.vertex_count <= 2:
        return _line_or_circle(instance)
    lengths, n = _drawing_lengths(instance), instance.vertex_count
    if n > 4 and lengths.nnz > 0.7 * n * (n - 1):  # a ring keeps dense edges apart
        return _ring(np.arange(n))
    return _stress_layout(lengths)


def _ring(place: Ints) -> Floats:
    angle = 2 * np.pi * place / len(place)
    return np.column_stack([np.sin(angle), np.cos(angle)])


def _drawing_lengths(instance: Instance) -> Any:
    """Drawing lengths: tamed costs, so that every edge shows, and more room at busy junctions."""
    typical = max(float(np.median(instance.costs)), 1.0)
    crowding = np.minimum(instance.degrees[instance.ends].reshape(-1, 2).sum(axis=1), 9) / 4
    lengths = np.sqrt(np.clip(instance.costs / typical, 1 / 3, 3)) * crowding
    pairs = np.sort(instance.ends.reshape(-1, 2), axis=1).astype(np.int32)
    pairs, first = np.unique(pairs, axis=0, return_index=True)
    apart = pairs[:, 0] != pairs[:, 1]
    matrix = csr_array((lengths[first][apart], pairs[apart].T), (instance.vertex_count,) * 2)
    return matrix + matrix.T


def _fill_gaps(instance: Instance, known: Floats) -> Floats:
    """A vertex without a position settles among its neighbours."""
    missing = np.isnan(known.sum(axis=1))
    if missing.all():
        return _stress_layout(_drawing_lengths(instance))
    points = np.where(missing[:, None], known[~missing].mean(axis=0), known)
    if missing.any() and instance.vertex_count > 1:
        links = (_drawing_lengths(instance) > 0).astype(np.float64)[np.flatnonzero(missing)]
        for _ in range(100):
            points[missing] = links @ points / links.sum(axis=1)[:, None]
        jitter = np.random.default_rng(0).normal(size=(missing.sum(), 2))
        points[missing] += 0.01 * np.ptp(points, axis=0).max() * jitter
    return points


def _line_or_circle(instance: Instance) -> Floats:
    n, is_line = instance.vertex_count, instance.degrees.min() == 1 or instance.vertex_count <= 2
    first = int(instance.degrees.argmin()) if is_line else instance.start or 0
    place = np.argsort(
        depth_first_order(_drawing_lengths(instance), first, return_predecessors=False)
    )
    if not is_line:
        return _ring(place)
    width = max(_LONGEST_STRAIGHT_LINE + 1, int(np.sqrt(3 * n)))
    row, column = np.divmod(place, width)  # a long line winds back and forth
    return np.column_stack([np.where(row % 2, width - 1 - column, column), -2.0 * row])


def _stress_layout(lengths: Any) -> Floats:
    """Pivot MDS, refined so that distances to neighbours and to pivots match the graph's."""
    n = lengths.shape[0]
    pivots, distances = _spread_pivots(lengths, n if n <= 400 else max(20, min(100, 10**6 // n)))
    squares = distances.T**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    plane = (vectors[:, :2] * np.sqrt(values[:2])) @ (1, 1j)
    plane *= distances.mean() / np.abs(plane - plane[pivots, None]).mean()
    plane += np.random.default_rng(0).normal(0, 0.05, (n, 2)) @ (1, 1j)  # parts twin vertices

    edges = lengths.tocoo()
    stands_for = np.bincount(distances.argmin(axis=0), minlength=len(pivots))[:, None]
    floor = np.median(np.partition(distances[:, pivots], 1)[:, 1]) if len(pivots) < n else 0
    far = np.where(distances > 0, stands_for / np.maximum(distances, floor + 1e-9) ** 2, 0)
    near = 1 / edges.data**2
    total = far.sum(axis=0) + np.bincount(edges.row, near, n)
    for _ in range(int(min(400, _STRESS_WORK / distances.size))):
        to_pivots = far * _at_distance(plane, plane[pivots, None], distances)
        pull = near * _at_distance(plane[edges.row], plane[edges.col], edges.data)
        to_neighbours = np.bincount(edges.row, pull.real, n) + 1j * np.bincount(
            edges.row, pull.imag, n
        )
        plane += 0.6 * ((to_pivots.sum(axis=0) + to_neighbours) / total - plane)
    return np.column_stack([plane.real, plane.imag])


def _spread_pivots(lengths: Any, count: int) -> tuple[Ints, Floats]:
    """Each pivot is the vertex furthest from those before it."""
    pivots, rows, nearest = [], [], np.full(lengths.shape[0], np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(dijkstra(lengths, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows)


def _at_distance(points: np.ndarray, anchors: np.ndarray, distances: Floats) -> np.ndarray:
    """Where points (as complex numbers) would be if they had those distances from the anchors."""
    away = points - anchors
    return anchors + away * (distances / (np.abs(away) + 1e-12))


class Strokes:
    """Points are complex numbers in a plane with equal scales, which makes turning easy."""

    def __init__(self, instance: Instance) -> None:
        positions = vertex_positions(instance)
        squeeze = np.cos(np.radians(positions[:, 1].mean())) if instance.geographic else 1
        self.vertices = positions @ (squeeze, 1j)
        tips = self.vertices[instance.ends].reshape(-1, 2)
        spans = np.abs(tips[:, 1] - tips[:, 0])
        self.typical = float(np.median(spans[spans > 0])) if spans.any() else 1.0
        self.extent = max(
            float(np.ptp(self.vertices.real)), np.ptp(self.vertices.imag), self.typical
        )
        self._edges = list(tips)
        is_straight = np.ones(instance.edge_count, np.bool_)
        for edge, shape in enumerate(instance.shapes or ()):
            if shape is not None and len(shape) > 2:
                self._edges[edge], is_straight[edge] = shape @ (squeeze, 1j), False
        straight = np.flatnonzero(is_straight)
        pairs = np.sort(instance.ends.reshape(-1, 2)[straight], axis=1)
        _, group, sizes = np.unique(
            pairs @ (len(positions), 1), return_inverse=True, return_counts=True
        )
        needs_curve = (sizes[group] > 1) | (pairs[:, 0] == pairs[:, 1])
        twins = defaultdict(list)
        for edge, pair in zip(straight[needs_curve], pairs[needs_curve].tolist(), strict=True):
            twins[tuple(pair)].append(edge)
        for (u, v), edges in twins.items():
            for rank, edge in enumerate(edges):
                curve = self._loop(u, rank) if u == v else self._bow(u, v, rank, len(edges))
                self._edges[edge] = curve if instance.ends[2 * edge] == u else curve[::-1]

    def along(self, arc: int) -> np.ndarray:
        return self._edges[arc >> 1][:: -1 if arc & 1 else 1]

    def beside(self, arc: int, distance: float) -> np.ndarray:
        """The line to the right of an arc, as traffic drives."""
        line = self.along(arc)
        heading = np.gradient(line)
        return line - 1j * distance * heading / (np.abs(heading) + 1e-300)

    def _bow(self, u: int, v: int, rank: int, count: int) -> np.ndarray:
        start, span = self.vertices[u], self.vertices[v] - self.vertices[u]
        share = np.linspace(0, 1, 17)
        bulge = (rank - (count - 1) / 2) * min(0.9, 3 / count)
        return start + span * (share + 1j * bulge * share * (1 - share))

    def _loop(self, vertex: int, rank: int) -> np.ndarray:
        outward = np.exp(1j * np.angle(self.vertices[vertex] - self.vertices.mean()))
        radius = 0.14 * self.typical * np.sqrt(1 + 2 * rank) * outward
        return self.vertices[vertex] + radius * (1 - np.exp(1j * np.linspace(0, 2 * np.pi, 25)))


def part_way(line: np.ndarray, share: float) -> tuple[complex, complex]:
    """The point at a share of a line's length, and the heading there."""
    steps = np.diff(line)
    reach = np.cumsum(np.abs(steps))
    at = min(int(np.searchsorted(reach, share * reach[-1])), len(steps) - 1)
    heading = steps[at] / (abs(steps[at]) + 1e-300)
    return line[at + 1] - heading * (reach[at] - share * reach[-1]), heading


def xy(points: np.ndarray) -> Floats:
    return np.column_stack([points.real, points.imag])
