"""Solve the phase LP in rounds of PDHG steps and new cuts, with ever more phases."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ccpp_tools.core.arrays import Floats
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import NONE
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.duals import EPSILON, least_in_boxes, lifts
from ccpp_tools.relaxations.pdhg import Iterate, Program, iterate
from ccpp_tools.relaxations.phase.layout import Layout, costs_and_limits, first_rows
from ccpp_tools.relaxations.phase.separation import Separator

# The numbers of phases, and the seconds for each edge that each needs to be worth starting with.
PHASES = {6: 0.005, 8: 0.012, 12: 0.06, 16: 0.3}
BYTES_PER_EDGE_AND_PHASE = 6000
_FIRST_STEPS, _MORE_STEPS, _MOST_STEPS = 60, 2, 300  # between two searches for cuts
_BALANCE = 4.0  # dual steps over primal ones, with costs near 1
_IDLE_ROUNDS, _LEAST_GAIN = 25, 5e-4  # more phases follow once this many rounds gain so little


def is_worthwhile(instance: Instance, seconds: float, memory: int) -> bool:
    """Whether it can overtake the walk LP."""
    phases, pace = min(PHASES.items())
    edges = instance.edge_count
    return pace * edges <= seconds and phases * BYTES_PER_EDGE_AND_PHASE * edges <= memory


def phase_bounds(instance: Instance, budget: Budget, memory: int) -> Iterator[tuple[int, int]]:
    """Yield the number of phases and a bound on the cost, until time is up or it stops rising."""
    seconds = budget.remaining / instance.edge_count
    fitting = [p for p in PHASES if p * BYTES_PER_EDGE_AND_PHASE * instance.edge_count <= memory]
    first = max((p for p in fitting if PHASES[p] <= seconds), default=0)
    for phases in (p for p in fitting if p >= first):
        program, bounds = PhaseProgram(instance, phases, budget), [0] * _IDLE_ROUNDS
        for rounds, bound in enumerate(program.rounds()):
            yield phases, bound
            bounds.append(max(bound, bounds[-1]))
            if rounds > _IDLE_ROUNDS and bounds[-1] <= bounds[-_IDLE_ROUNDS] * (1 + _LEAST_GAIN):
                break
        if budget.expired:
            return


class PhaseProgram:
    def __init__(self, instance: Instance, phases: int, budget: Budget) -> None:
        self._instance, self._budget = instance, budget
        self.layout = layout = Layout.of(instance, phases)
        self._costs, self._most = costs_and_limits(instance, layout)
        usable = layout.spread(self._most) > 0
        self._separator = Separator(instance, layout, usable)
        self.rows = first_rows(instance, layout, usable)
        self._fixed = len(self.rows.right)
        self._scale = float(self._costs[layout.arcs :][: layout.arcs].mean()) or 1.0
        self._unknowns = np.zeros(layout.unknowns, np.float32)
        self._duals = np.zeros(self._fixed, np.float32)
        tasks = instance.tasks
        service = tasks.service[np.where(tasks.arcs == NONE, tasks.arcs[:, :1], tasks.arcs)]
        self._halves = float(tasks.priority.astype(np.float64) @ service.min(axis=1)) / 2

    def rounds(self) -> Iterator[int]:
        steps = _FIRST_STEPS
        while not self._budget.expired:
            self._improve(steps)
            yield self._bound()
            self._revise_rows()
            steps = min(steps + _MORE_STEPS, _MOST_STEPS)

    def _improve(self, steps: int) -> None:
        layout, sizes = self.layout, abs(self.rows.matrix)
        by_column = layout.gather(np.bincount(sizes.indices, sizes.data, layout.width))
        by_row = sizes @ layout.spread(np.ones(layout.unknowns, np.float32))
        program = Program.of(
            self.rows,
            self._costs / self._scale,
            primal_step=np.zeros(0),
            other_step=1 / (_BALANCE * np.maximum(by_column, 1)),
            most=self._most,
            dual_step=_BALANCE / np.maximum(by_row, 1),
            windows=layout.windows,
            block=2 * layout.arcs,
        )
        state = Iterate.at(self._unknowns, self._duals, layout.width)
        iterate(program, state, steps, self._budget.halt)
        self._unknowns, self._duals = state.ways, state.duals

    def _bound(self) -> int:
        layout, (matrix, right) = self.layout, self.rows
        duals = np.nan_to_num(self._duals.astype(np.float64), posinf=0) * self._scale
        self._lift(duals, self._costs - layout.gather(duals @ matrix))
        pull, strength = layout.gather(duals @ matrix), layout.gather(duals @ abs(matrix))
        terms = layout.gather(np.bincount(matrix.indices, minlength=layout.width) + 1)
        value = duals @ right + self._halves
        value += least_in_boxes(self._costs, self._most, pull, strength, terms)
        size = float(duals @ np.abs(right)) + self._halves + abs(value)
        return max(0, math.ceil(value - (len(duals) + 8) * size * EPSILON))

    def _lift(self, duals: Floats, reduced: Floats) -> None:
        layout, ends = self.layout, self._instance.ends
        arcs, n = np.flatnonzero(self._instance.roads.is_open), layout.vertices
        for stretch in range(layout.stretches):
            of_more = reduced[layout.more(stretch) + arcs]
            duals[stretch * n : (stretch + 1) * n] += lifts(ends[arcs], ends[arcs ^ 1], of_more, n)

    def _revise_rows(self) -> None:
        values = self.layout.spread(self._unknowns).astype(np.float64)
        found = (self._separator.violated(values, *span) for span in self.layout.spans())
        revised = self.rows.revised(self._duals, self._fixed, values, found, self._budget)
        if revised is not None:
            self.rows, self._duals = revised
