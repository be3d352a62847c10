"""The line that each edge is drawn as."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.instance import Instance
from ccpp_tools.io.pictures.layout import vertex_positions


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
        twins = defaultdict(list)
        for edge, pair in enumerate(np.sort(instance.ends.reshape(-1, 2), axis=1).tolist()):
            shape = instance.shapes[edge] if instance.shapes else None
            if shape is not None and len(shape) > 2:
                self._edges[edge] = shape @ (squeeze, 1j)
            else:
                twins[tuple(pair)].append(edge)
        for (u, v), edges in twins.items():
            if u == v or len(edges) > 1:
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
