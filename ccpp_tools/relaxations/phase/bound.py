"""Solve the phase LP in rounds of sweeps and new cuts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ccpp_tools.core.arrays import Floats, dot
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.core.threads import in_parts
from ccpp_tools.instance import Instance
from ccpp_tools.jit.lanes import WIDTHS, numbers, table, table_of
from ccpp_tools.relaxations.phase.columns import Columns
from ccpp_tools.relaxations.phase.cuts import BLOCK_ARCS, PhaseCuts
from ccpp_tools.relaxations.phase.iteration import (
    Iterate,
    PhaseDuals,
    ScaledPhaseProgram,
    begin_round,
    sweep,
)
from ccpp_tools.relaxations.phase.phases import Phases
from ccpp_tools.relaxations.phase.proved_bound import PhaseDualSolution, PhasePrices, proved_bound
from ccpp_tools.relaxations.phase.separation import PhaseSeparator

_MOST_ENTRIES_PER_EDGE = 400  # a larger matrix gets no new cuts, which bounds time and memory
_BLOCKS_PER_THREAD = 8  # with fewer, threads would mostly wait, or write each other's columns
_SWEEPS_APART = 3  # then the threads wait for each other, or their duals of the weight drift apart

# Sweeps between two searches for cuts. Few bring cuts in sooner, and many solve more exactly.
_FIRST_SWEEPS = 15.0
_SWEEPS = 30
_MORE_SWEEPS = 0.5  # after each round
_MOST_SWEEPS = 150

# How far a new cut must be violated. It falls, so that the strongest cuts come first.
_FIRST_VIOLATION = 0.25
_VIOLATION_DECAY = 0.96  # after each round
_LAST_VIOLATION = 0.015

# A column's step. A longer one moves it faster, and the duals of its rows more slowly.
_ARC_STEP = 0.15
_TASK_STEP = 0.2
_TURN_STEP = 0.15
_TIME_POWER = -0.5  # the duals of a short arc are small
_LANE_POWER = -0.5  # and so are those of a late lane

# When to stop. Waiting longer gains a little, but keeps a thread from other stages.
_IDLE_ROUNDS = 20
_LEAST_GAIN = 3e-4  # relative, over that many rounds together


class PhaseProgram:
    def __init__(self, instance: Instance, budget: Budget, lanes: int = WIDTHS[-1]) -> None:
        self._instance, self._budget, self._lanes = instance, budget, lanes
        self.columns, self.phases = Columns.of(instance, budget), Phases.of(instance, lanes)
        self.cuts = PhaseCuts.empty(0, 0)
        streets = self.columns.streets
        self._separator = PhaseSeparator(streets, self.phases, budget)
        self._program, self._unit = self._scaled()
        width, junction_rows = len(self._program.times), len(self.columns.junctions.arc)
        sizes = 1, streets.vertices, width, streets.tasks, junction_rows, 0
        duals = PhaseDuals(*(table(rows, lanes) for rows in sizes))
        by_column = (table(width, lanes) for _ in range(4))
        self._state = Iterate._make([*by_column, duals, *[table(0, lanes)] * 3])
        self._renew_cuts([self._separator.first_cuts(self.columns.dead_ends)])

    def rounds(self, threads: Callable[[], int] = lambda: 1) -> Iterator[int]:
        """Yield bounds on the cost, until time is up or they stop rising."""
        sweeps, violation, best = _FIRST_SWEEPS, _FIRST_VIOLATION, [-1] * _IDLE_ROUNDS + [0]
        while best[-1] > best[-1 - _IDLE_ROUNDS] * (1 + _LEAST_GAIN) and not self._budget.expired:
            self._improve(int(sweeps), threads())
            if self._has_diverged():
                return
            yield (bound := proved_bound(self.solution()).bound)
            best.append(max(bound, best[-1]))
            if not self._budget.expired:
                self._renew_cuts(self._violated(violation, threads()))
            sweeps = min(max(sweeps + _MORE_SWEEPS, _SWEEPS), _MOST_SWEEPS)
            violation = max(violation * _VIOLATION_DECAY, _LAST_VIOLATION)

    @property
    def most_threads(self) -> int:
        return max(1, len(self._program.blocks) // _BLOCKS_PER_THREAD)

    def solution(self, copy: bool = False) -> PhaseDualSolution:
        """The next round changes its prices, unless they are a `copy`."""
        duals = self._state.duals
        tables = duals.weight, duals.balance, duals.junction, duals.cut
        weight, balance, junction, cut = (numbers(t).copy() if copy else numbers(t) for t in tables)
        prices = PhasePrices(weight[0], balance, junction, cut, self._unit)
        return PhaseDualSolution(self._instance, self.columns, self.phases, self.cuts, prices)

    def service_estimates(self) -> tuple[Floats, Floats]:
        """By task, the weight's share served before it, and how far its first arc serves it."""
        columns, cost, centre = self.columns, self.phases.cost, self._arcs_and_tasks()
        lateness = 1 - dot(centre[columns.streets.arcs :], cost / (cost.sum() or 1))
        arcs = columns.arc_of[self._instance.tasks.arcs[:, 0]]
        own, opposite = centre[arcs, -1], centre[arcs ^ 1, -1]
        share = (1 + (own - opposite).clip(-1, 1).astype(np.float64)) / 2
        return lateness[columns.task_of], share

    def _has_diverged(self) -> bool:
        state, duals = self._state, self._state.duals
        tables = state.centre, duals.weight, duals.balance, duals.junction, duals.cut
        return not all(np.isfinite(numbers(table).sum()) for table in tables)

    def _arcs_and_tasks(self) -> np.ndarray:
        """The solution, less its turns."""
        streets = self.columns.streets
        return numbers(self._state.centre)[: streets.arcs + streets.tasks]

    def _scaled(self) -> tuple[ScaledPhaseProgram, float]:
        columns, phases, streets = self.columns, self.phases, self.columns.streets
        is_open = columns.crossing != CLOSED
        times = np.concatenate(
            [columns.crossing * is_open, columns.surcharges.min(axis=1), columns.turn_times]
        )
        time = float(columns.crossing[is_open].mean()) or 1.0
        cost = float(phases.cost.mean()) or 1.0
        steps = _ARC_STEP * is_open * (columns.crossing / time).clip(0.1, 10) ** _TIME_POWER
        turn_steps = _TURN_STEP * (columns.turn_times / time).clip(1, 10) ** _TIME_POWER
        steps = np.concatenate([steps, np.full(streets.tasks, _TASK_STEP), turn_steps])
        waiting = phases.cost[::-1].cumsum()[::-1] / (cost * self._lanes)
        by_lane = [
            phases.cost / cost,
            phases.share * streets.tasks,
            phases.end,
            phases.span,
            np.where(phases.is_home, -np.inf, 0),
            streets.vehicles * ~phases.is_home,
            (2 * waiting + 0.02) ** _LANE_POWER,
        ]
        arcs = np.append(np.arange(0, streets.arcs, BLOCK_ARCS), streets.arcs)
        tasks = np.searchsorted(streets.task_arcs[:, 0], arcs)
        # An edge lies with its later end.
        later_ends = np.append(streets.tail.reshape(-1, 2).max(axis=1), streets.vertices)
        vertices = later_ends[arcs // 2] * (arcs > 0)
        rows = columns.junctions.vertex.searchsorted(vertices)
        turns = streets.arcs + streets.tasks + columns.turn_vertex.searchsorted(vertices)
        program = ScaledPhaseProgram(
            streets,
            columns.junctions,
            self.cuts,
            (times / time).astype(np.float32),
            steps.astype(np.float32),
            table_of(np.array(by_lane)),
            np.column_stack([arcs, tasks, vertices, rows, turns, 0 * arcs]),
        )
        return program, time * cost

    def _improve(self, sweeps: int, threads: int) -> None:
        program, lanes = self._program._replace(cuts=self.cuts), self._lanes
        blocks = program.blocks
        blocks[:, -1] = self.cuts.first_of_blocks(len(blocks) - 1)
        threads = min(threads, self.most_threads)
        work = 8 * blocks[:, 0] + 4 * blocks[:, -1] + self.cuts.first[blocks[:, -1]]
        shares = np.searchsorted(work, np.linspace(0, work[-1], threads + 1))
        weight = table_of(numbers(self._state.duals.weight)[[0] * threads])
        self._state = state = self._state._replace(
            duals=self._state.duals._replace(weight=weight),
            cut_step=table(self.cuts.size, lanes),
            served=table(threads, lanes),
            response=table(threads, lanes),
        )
        begin_round(program, state, shares)
        batch, halt = sweeps if threads == 1 else _SWEEPS_APART, self._budget.halt
        for _ in range(0, sweeps, batch):
            in_parts(lambda thread: sweep(program, state, shares, thread, batch, halt), threads)
        numbers(weight)[0] = numbers(weight).mean(axis=0)

    def _violated(self, violation: float, threads: int) -> list[PhaseCuts]:
        if len(self.cuts.column) >= _MOST_ENTRIES_PER_EDGE * self._instance.edge_count:
            return []
        return self._separator.violated(self._arcs_and_tasks(), violation, threads)

    def _renew_cuts(self, new: list[PhaseCuts]) -> None:
        """Add these, and drop the old ones that have no price."""
        state, old = self._state, self.cuts
        cuts = PhaseCuts.joined([old, *new])
        is_wanted = np.ones(cuts.size, np.bool_)
        is_wanted[: old.size] = dot(numbers(state.duals.cut), np.ones(self._lanes, np.float32)) > 0
        wanted = np.flatnonzero(is_wanted)
        kept = wanted[np.unique(cuts.key[wanted], return_index=True)[1]]
        duals = table(len(kept), self._lanes)
        numbers(duals)[kept < old.size] = numbers(state.duals.cut)[kept[kept < old.size]]
        self.cuts, self._state = (
            cuts.select(kept),
            state._replace(duals=state.duals._replace(cut=duals)),
        )
