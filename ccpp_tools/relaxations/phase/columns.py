"""The unknowns of the phase LP, and the graph that they lie on.

There is a column for each arc, which counts its crossings, and then one for each task, which says
whether it has been served. A crossing that serves pays the task's *surcharge* too: its service time
less its crossing time. The columns of turns come last.

Everything is numbered in depth-first order, so that neighbours in the graph are mostly neighbours
in memory. The vehicles start at vertex 0, the *root*. For a free start the root is a new vertex,
with a free one-way arc to each of the others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints, adjacency, stable_order
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import CLOSED, NONE, Trait
from ccpp_tools.graph.dead_ends import dead_end_arcs
from ccpp_tools.graph.paths import Graph
from ccpp_tools.graph.trails import depth_first_walk
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.phase.head_starts import head_starts
from ccpp_tools.relaxations.phase.junctions import (
    JunctionRows,
    Steps,
    split_junctions,
    turn_columns,
)

ROOT = 0
ROUNDED_UP = 1 + 2.0**-22  # a factor after which single precision does not round below a number


class Streets(NamedTuple):
    """What the kernels know of the graph. Indices are int32, which halves what they read."""

    first: np.ndarray  # the arcs that leave v, less its loops, are leaving[first[v]:first[v + 1]]
    leaving: np.ndarray
    tail: np.ndarray  # by arc
    task: np.ndarray  # by arc, or NONE
    task_arcs: np.ndarray  # (tasks, 2) with the only arc of a task given twice
    weight: np.ndarray  # by task, a float32 multiple of the mean priority, rounded up
    vehicles: int

    @classmethod
    def of(
        cls, tails: Ints, vertices: int, task_arcs: Ints, weights: np.ndarray, vehicles: int
    ) -> Streets:
        proper = np.flatnonzero(tails != tails[np.arange(len(tails)) ^ 1])
        first, leaving = adjacency(tails[proper], vertices)
        task = np.full(len(tails), NONE)
        task[task_arcs] = np.arange(len(task_arcs))[:, None]
        parts = first, proper[leaving], tails, task, task_arcs
        indices = [part.astype(np.int32) for part in parts]
        return cls._make([*indices, weights.astype(np.float32), vehicles])

    @property
    def arcs(self) -> int:
        return len(self.tail)

    @property
    def tasks(self) -> int:
        return len(self.weight)

    @property
    def vertices(self) -> int:
        return len(self.first) - 1


class Columns(NamedTuple):
    streets: Streets
    junctions: JunctionRows
    steps: Steps
    turn_vertex: Ints  # by turn, rising
    service: Ints  # like `task_arcs`, the time to serve a task by each of its arcs
    own_times: Ints  # by task of the instance; it pays half of this outside the phases
    arc_of: Ints  # by arc of the instance, its number here
    task_of: Ints  # by task of the instance, likewise
    dead_ends: Ints  # the edges of dead-end trees, each after all those behind it

    @classmethod
    def of(cls, instance: Instance, budget: Budget | None = None) -> Columns:
        """Millions of turns take seconds. At the end of a `budget`, it raises `OutOfTimeError`."""
        budget = budget or Budget()
        budget.check()
        tails, crossing, n = instance.ends, instance.roads.crossing, instance.vertex_count
        start, graph = instance.start or 0, Graph.of(instance)
        visited = np.append(start, tails[depth_first_walk(graph, start) ^ 1])
        if instance.start is None:
            visited = np.append(n, visited)
            tails = np.append(tails, np.column_stack([np.full(n, n), np.arange(n)]))
            crossing = np.append(crossing, np.tile([0, CLOSED], n))
        turns, least_turn = turn_columns(instance, tails, crossing)
        budget.check()
        added, own_times = _added_times(instance, least_turn)
        first_visit = np.zeros(int(visited.max()) + 1, np.int64)
        first_visit[visited[::-1]] = np.arange(len(visited))[::-1]
        tails = _ranks(first_visit)[tails]
        arc_of = 2 * _ranks(np.maximum(tails[0::2], tails[1::2])).repeat(2)
        arc_of[1::2] += 1
        arcs = instance.tasks.either_arc
        task_of = _ranks(arc_of[arcs[:, 0]])
        task_arcs, weights = _placed(arc_of[arcs], task_of), _placed(_weights(instance), task_of)
        vehicles = instance.useful_vehicles
        tails, crossing = _placed(tails, arc_of), _placed(crossing + added, arc_of)
        streets = Streets.of(tails, len(first_visit), task_arcs, weights, vehicles)
        service = _placed(instance.tasks.service[arcs] + added[arcs], task_of)
        turns = turns.renumbered(arc_of, tails)
        budget.check()
        first_turn = streets.arcs + streets.tasks
        junctions, steps = split_junctions(turns, tails, crossing, first_turn, budget)
        budget.check()
        dead_ends = arc_of[dead_end_arcs(graph)] >> 1
        return cls(
            streets,
            junctions,
            steps,
            tails[turns.onto],
            service,
            own_times,
            arc_of,
            task_of,
            dead_ends,
        )

    @property
    def crossing(self) -> Ints:
        """By arc, its time or CLOSED."""
        return self.steps.time[: self.streets.arcs]

    @property
    def turn_times(self) -> Ints:
        return self.steps.time[self.streets.arcs :]

    @property
    def surcharges(self) -> Ints:
        """Like `service`."""
        return self.service - self.crossing[self.streets.task_arcs]


def _added_times(instance: Instance, least_turn: Ints) -> tuple[Ints, Ints]:
    """What turns and head starts add to each arc, and `Columns.own_times`."""
    at_ends, arcs = head_starts(instance)[instance.ends].reshape(-1, 2), instance.tasks.either_arc
    added = least_turn.copy()
    added[: len(instance.ends)] += (at_ends - at_ends[:, ::-1]).ravel() * instance.roads.is_open
    own = instance.tasks.service[arcs] + least_turn[arcs]
    return added, own.min(axis=1) + at_ends[arcs[:, 0] >> 1].sum(axis=1)


def _ranks(keys: Ints) -> Ints:
    return _placed(np.arange(len(keys)), stable_order(keys))


def _placed(values: np.ndarray, places: Ints) -> np.ndarray:
    moved = np.empty_like(values)
    moved[places] = values
    return moved


def _weights(instance: Instance) -> np.ndarray:
    """Rounded up, so that every walk still serves as much weight as a row asks of it."""
    priority = instance.tasks.priority
    if Trait.EQUAL_PRIORITIES in instance.traits:
        return np.ones(len(priority))
    return priority / (float(priority.mean()) or 1) * ROUNDED_UP
