"""The unknowns of the phase LP, and the rows that it starts with.

Cut the weight into P equal phases, and average the route's prefixes over each. The sum of their
lengths, times a phase's width, is then the cost, less half of each priority × service. *Stretch* q
leads from the prefix of phase q − 1 to that of phase q. A return adds a last stretch.

For each stretch, the unknowns say by arc whether it is served, whether it is deadheaded, and how
often more; and by vertex, how many vehicles stand there afterwards. A cut holds on a *window* of
stretches, whose sums have columns of their own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.duals import relative_weights
from ccpp_tools.relaxations.rows import Rows

_WINDOW_LENGTHS = (2, 4, 8)  # besides single stretches and prefixes


class Layout(NamedTuple):
    """Columns: served and deadheaded by stretch; more by stretch; stands; and the windows' sums."""

    arcs: int
    vertices: int
    phases: int
    stretches: int
    windows: Ints  # (windows, 2) the first stretch of each, and the one after its last

    @classmethod
    def of(cls, instance: Instance, phases: int) -> Layout:
        count = phases + instance.return_to_depot
        windows = {(0, end) for end in range(2, count + 1)}
        for length in _WINDOW_LENGTHS:
            windows |= {(q, min(q + length, count)) for q in range(0, count - 1, length // 2)}
        spans = np.array(sorted(windows), np.int64).reshape(-1, 2)
        return cls(len(instance.ends), instance.vertex_count, phases, count, spans)

    def served(self, stretch: int) -> int:
        """The first of a stretch's columns. Those for deadheads follow."""
        return 2 * self.arcs * stretch

    def more(self, stretch: int) -> int:
        return self.arcs * (2 * self.stretches + stretch)

    def stands(self, stretches_done: int) -> int:
        return self.more(self.stretches) + self.vertices * stretches_done

    @property
    def unknowns(self) -> int:
        return self.stands(self.stretches + 1)

    @property
    def width(self) -> int:
        return self.unknowns + self.served(len(self.windows))

    def spans(self) -> list[tuple[int, int, int]]:
        """Each stretch and window: where it begins and ends, and its first column."""
        singles = [(q, q + 1, self.served(q)) for q in range(self.stretches)]
        sums = enumerate(self.windows.tolist())
        return singles + [(a, b, self.unknowns + self.served(index)) for index, (a, b) in sums]

    def spread(self, unknowns: np.ndarray) -> np.ndarray:
        """All columns, given the unknowns."""
        by_stretch = unknowns[: self.served(self.stretches)].reshape(self.stretches, -1)
        return np.concatenate([unknowns, *(by_stretch[a:b].sum(axis=0) for a, b in self.windows)])

    def gather(self, columns: np.ndarray) -> Floats:
        """The transpose of `spread`."""
        unknowns = columns[: self.unknowns].astype(np.float64)
        by_stretch = unknowns[: self.served(self.stretches)].reshape(self.stretches, -1)
        sums = columns[self.unknowns :].reshape(-1, 2 * self.arcs)
        for (begin, end), window in zip(self.windows, sums, strict=True):
            by_stretch[begin:end] += window
        return unknowns


def costs_and_limits(instance: Instance, layout: Layout) -> tuple[Floats, Floats]:
    roads, tasks = instance.roads, instance.tasks
    vehicles, has_task = min(instance.vehicles, instance.task_count), tasks.of_arc != NONE
    # By any time, K vehicles have driven at most K times as far.
    width = float(tasks.priority.sum()) / layout.phases / vehicles
    waiting = (layout.phases - np.arange(layout.stretches))[:, None] * width
    waiting += instance.return_to_depot * instance.return_weight
    crossing, stands = (
        roads.crossing * roads.is_open,
        np.ones((layout.stretches + 1, layout.vertices)),
    )
    if instance.start is not None:
        stands[0] = np.arange(layout.vertices) == instance.start
    costs = waiting * np.append(tasks.service * has_task, crossing), waiting * crossing, 0 * stands
    limits = (
        np.tile(np.append(has_task, roads.is_open), layout.stretches),
        np.tile(roads.is_open, layout.stretches) * (instance.task_count + vehicles),
        stands * vehicles,
    )
    return np.concatenate(costs, axis=None), np.concatenate(limits, axis=None)


def first_rows(instance: Instance, layout: Layout, usable: np.ndarray) -> Rows:
    """Balance by stretch and vertex, each task once, each stretch's weight, the start and end."""
    n, count, tasks = layout.vertices, layout.stretches, instance.tasks
    arcs, vertices, tails = np.arange(layout.arcs), np.arange(n), instance.ends
    serving, (weight, mean) = arcs[tasks.of_arc != NONE], relative_weights(instance)
    task, once, weighed = tasks.of_arc[serving], count * n, count * n + instance.task_count
    terms: list[tuple[Ints | int, Ints, Floats | float]] = []
    for q in range(count):
        for first in (layout.served(q), layout.served(q) + layout.arcs, layout.more(q)):
            terms += [(q * n + tails[arcs ^ 1], first + arcs, 1), (q * n + tails, first + arcs, -1)]
        terms += [(q * n + vertices, layout.stands(q + k) + vertices, 1 - 2 * k) for k in (0, 1)]
        terms.append((once + task, layout.served(q) + serving, -1))
        terms.append((weighed + q, layout.served(q) + serving, weight[task]))
    shares = np.full(count, mean > 0) * instance.task_count / layout.phases * (1 - 1e-9)
    shares[[0, layout.phases][: 1 + instance.return_to_depot]] /= 2

    vehicles = min(instance.vehicles, instance.task_count)
    terms.append((weighed + count, layout.stands(0) + vertices, -1))
    right = [np.zeros(once), -np.ones(instance.task_count), shares, np.array([-vehicles])]
    if instance.return_to_depot and instance.start is not None:
        terms.append((weighed + count + 1, np.array([layout.stands(count) + instance.start]), 1))
        right.append(np.array([vehicles]))
    rows, columns, values = np.hstack([np.broadcast_arrays(*term) for term in terms])
    kept = usable[columns.astype(np.int64)]
    places = rows[kept].astype(np.int32), columns[kept].astype(np.int32)
    sides = np.concatenate(right)
    matrix = csr_array((values[kept].astype(np.float32), places), shape=(len(sides), layout.width))
    matrix.eliminate_zeros()
    return Rows(matrix, sides)
