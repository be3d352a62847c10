"""The phase LP's compiled solver, on all lanes at once.

It is an augmented Lagrangian method whose duals move one row at a time. The LP's point is tied to a
*centre*, which makes it a linear function of the duals:

    point = centre + step × (pull of the duals − cost)

A *sweep* takes each row in turn, and sets its dual so that the point just satisfies it (Hildreth's
method). The next row sees the point that results, so one sweep carries a change along a whole
street. Each column's centre then moves to its point. Single precision is enough, since a bound is
recomputed from the duals afterwards.

Besides the cuts and the columns' limits, the rows say:

- *weight:* the mean prefix has served its share.
- *balance:* no more vehicles leave a vertex than have entered it or started there.
- *junction:* the same for each node of a vertex that is split for its turns.
- *rise:* a column does not fall from one lane to the next.
- *cover:* nor does the count of a task's crossings, less its service.

A sweep works through the graph in blocks that fit the processor's cache. Threads take a range of
blocks each, and take no locks. Two may then write one column at once. That only
disturbs the search, and is forgotten in the next round.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.jit.kernels import float32, hot_helper, kernel, uint64
from ccpp_tools.jit.lanes import earlier, larger, later, load, smaller, store, zeros
from ccpp_tools.relaxations.phase.columns import ROOT, Streets
from ccpp_tools.relaxations.phase.cuts import PREFIX, PROGRESS, PhaseCuts
from ccpp_tools.relaxations.phase.junctions import JunctionRows

# The rows of `ScaledPhaseProgram.by_lane`.
COST, WANTED, END, SPAN, LEAST_BALANCE, STARTED, LANE_STEP = range(7)
_TINY = 1e-9  # keeps the step of an empty row finite
_UNLIMITED = 1e9  # crossings of one arc
# A row between lanes moves in all of them at once, and they pull on each other. With less damping
# than about 1.2, the sweeps diverge.
_DAMPING = 1.5
# A column that rests at a limit has little way to go, and a short step speeds its rows up.
_RESTING_STEP = 0.2  # of the full one
_RESTING = 1e-3  # within this distance of a limit, the step falls to that


class ScaledPhaseProgram(NamedTuple):
    """The LP as the kernels take it: in single precision, with costs near 1."""

    streets: Streets
    junctions: JunctionRows
    cuts: PhaseCuts
    times: np.ndarray  # by column
    steps: np.ndarray  # by column; 0 for a closed arc
    by_lane: np.ndarray  # a table
    # (blocks + 1, 6) where the arcs, tasks, vertices, junction rows, turns and cuts of each begin
    blocks: Ints


class PhaseDuals(NamedTuple):
    """Tables with one row for each row of the LP."""

    weight: np.ndarray  # a copy for each thread
    balance: np.ndarray
    rise: np.ndarray
    cover: np.ndarray
    junction: np.ndarray
    cut: np.ndarray


class Iterate(NamedTuple):
    """Tables. The centre and the duals last from round to round, and the others follow."""

    centre: np.ndarray  # by column, as are the next three
    point: np.ndarray
    step: np.ndarray
    clipped: np.ndarray  # what the column's limits have added to its point
    duals: PhaseDuals
    cut_step: np.ndarray
    # By thread, the weight that its tasks would serve if the dual of that row were 0, and what
    # each unit of the dual adds.
    served: np.ndarray
    response: np.ndarray


# The columns of `ScaledPhaseProgram.blocks`.
_ARCS, _TASKS, _VERTICES, _JUNCTIONS, _TURNS, _CUTS = range(6)


@kernel
def begin_round(program: ScaledPhaseProgram, state: Iterate, shares: Ints) -> None:
    """Set the steps and the point. Thread k is to take the blocks from shares[k]."""
    streets, duals, arcs = program.streets, state.duals, len(program.streets.tail)
    for column in range(len(state.point)):
        centre, rise = load(state.centre, column), load(duals.rise, column)
        moves = smaller(smaller(centre, _limit(streets, column) - centre) * (1 / _RESTING), 1.0)
        step = (moves * (1 - _RESTING_STEP) + _RESTING_STEP) * program.steps[column]
        store(state.step, column, step * load(program.by_lane, LANE_STEP))
        store(state.point, column, centre)
        cost = load(program.by_lane, COST) * program.times[column]
        _pull(state, column, rise - later(rise, 1) - cost)
    for task in range(len(streets.weight)):
        _pull(state, arcs + task, load(duals.weight, 0) * streets.weight[task])
        _pull_cover(streets, state, task, load(duals.cover, task))
    for vertex in range(len(duals.balance)):
        _pull_balance(streets, state, vertex, load(duals.balance, vertex))
    for row in range(len(duals.junction)):
        _pull_junction(program.junctions, state, row, load(duals.junction, row))
    for cut in range(len(duals.cut)):
        _pull_cut(program.cuts, state, cut, load(duals.cut, cut))
        store(state.cut_step, cut, 1.0 / _cut_response(program, state, cut))
    for column in range(len(state.point)):
        free = load(state.point, column)
        point = smaller(larger(free, 0.0), _limit(streets, column))
        store(state.point, column, point)
        store(state.clipped, column, point - free)
    for thread in range(len(shares) - 1):
        served = response = zeros(state.point)
        first, end = program.blocks[shares[thread]], program.blocks[shares[thread + 1]]
        for task in range(first[_TASKS], end[_TASKS]):
            weight = streets.weight[task]
            served = served + load(state.point, arcs + task) * weight
            response = response + load(state.step, arcs + task) * (weight * weight)
        store(state.served, thread, served - load(duals.weight, 0) * response)
        store(state.response, thread, response)


@kernel
def sweep(
    program: ScaledPhaseProgram,
    state: Iterate,
    shares: Ints,
    thread: int,
    sweeps: int,
    halt: np.ndarray,
) -> None:
    for _ in range(sweeps):
        short, response = load(program.by_lane, WANTED), zeros(state.point) + _TINY
        for other in range(len(shares) - 1):
            short = short - load(state.served, other)
            response = response + load(state.response, other)
        dual = larger(short / response, 0.0)
        change, served = dual - load(state.duals.weight, thread), zeros(state.point)
        store(state.duals.weight, thread, dual)
        for block in range(shares[thread], shares[thread + 1]):
            if halt[0]:
                return
            served = served + _sweep_block(program, state, block, change)
        store(state.served, thread, served - dual * load(state.response, thread))


@hot_helper
def _sweep_block(program: ScaledPhaseProgram, state: Iterate, block: int, change: Any) -> Any:
    """`change` is that of the weight's dual. Return the weight that the block's tasks serve."""
    streets, first, end = program.streets, program.blocks[block], program.blocks[block + 1]
    arcs, served = uint64(len(streets.tail)), zeros(state.point)
    for task in range(uint64(first[_TASKS]), uint64(end[_TASKS])):
        _pull(state, arcs + task, change * streets.weight[task])
        _move_cover(streets, state, task)
    for vertex in range(uint64(first[_VERTICES]), uint64(end[_VERTICES])):
        _move_balance(program, state, vertex)
    for row in range(uint64(first[_JUNCTIONS]), uint64(end[_JUNCTIONS])):
        _move_junction(program.junctions, state, row)
    for cut in range(uint64(first[_CUTS]), uint64(end[_CUTS])):
        _move_cut(program, state, cut)
    for arc in range(uint64(first[_ARCS]), uint64(end[_ARCS])):
        _move_column(state, arc, float32(_UNLIMITED))
    for turn in range(uint64(first[_TURNS]), uint64(end[_TURNS])):
        _move_column(state, turn, float32(_UNLIMITED))
    for task in range(uint64(first[_TASKS]), uint64(end[_TASKS])):
        point = _move_column(state, arcs + task, float32(1))
        served = served + point * streets.weight[task]
    return served


@hot_helper
def _limit(streets: Streets, column: int) -> float:
    is_task = 0 <= column - len(streets.tail) < len(streets.weight)
    return float32(1 if is_task else _UNLIMITED)


@hot_helper
def _pull(state: Iterate, column: int, pull: Any) -> None:
    store(state.point, column, load(state.point, column) + load(state.step, column) * pull)


@hot_helper
def _keep_rising(duals: np.ndarray, row: int, value: Any, step: Any) -> Any:
    """Move the duals of the rows value[p] ≥ value[p − 1], and return their change."""
    old, response = load(duals, row), (step + earlier(step, 1)) * _DAMPING + _TINY
    new = larger(old + (earlier(value, 1) - value) / response, 0.0)
    store(duals, row, new)
    return new - old


@hot_helper
def _move_column(state: Iterate, column: int, limit: float) -> Any:
    """Its rises, its limits, and then its centre. Return its point."""
    point, step = load(state.point, column), load(state.step, column)
    change = _keep_rising(state.duals.rise, column, point, step)
    free = point + step * (change - later(change, 1)) - load(state.clipped, column)
    point = smaller(larger(free, 0.0), limit)
    store(state.clipped, column, point - free)
    ahead = point + point - load(state.centre, column)
    store(state.centre, column, point)
    store(state.point, column, ahead)
    return ahead


@hot_helper
def _move_cover(streets: Streets, state: Iterate, task: int) -> None:
    one, other = uint64(streets.task_arcs[task, 0]), uint64(streets.task_arcs[task, 1])
    own, has_two = uint64(len(streets.tail)) + uint64(task), float32(one != other)
    value = load(state.point, one) + load(state.point, other) * has_two - load(state.point, own)
    step = load(state.step, one) + load(state.step, other) * has_two + load(state.step, own)
    _pull_cover(streets, state, task, _keep_rising(state.duals.cover, task, value, step))


@hot_helper
def _pull_cover(streets: Streets, state: Iterate, task: int, dual: Any) -> None:
    one, other = uint64(streets.task_arcs[task, 0]), uint64(streets.task_arcs[task, 1])
    pull = dual - later(dual, 1)
    _pull(state, one, pull)
    _pull(state, other, pull * float32(one != other))
    _pull(state, uint64(len(streets.tail)) + uint64(task), 0.0 - pull)


@hot_helper
def _move_balance(program: ScaledPhaseProgram, state: Iterate, vertex: int) -> None:
    streets, response = program.streets, zeros(state.point) + _TINY
    stands = load(program.by_lane, STARTED) * float32(vertex == ROOT)
    for slot in range(uint64(streets.first[vertex]), uint64(streets.first[vertex + uint64(1)])):
        out = streets.leaving[slot]
        stands = stands + load(state.point, out ^ 1) - load(state.point, out)
        response = response + load(state.step, out ^ 1) + load(state.step, out)
    old = load(state.duals.balance, vertex)
    new = larger(old - stands / response, load(program.by_lane, LEAST_BALANCE))
    store(state.duals.balance, vertex, new)
    _pull_balance(streets, state, vertex, new - old)


@hot_helper
def _pull_balance(streets: Streets, state: Iterate, vertex: int, dual: Any) -> None:
    after = uint64(vertex) + uint64(1)
    for slot in range(uint64(streets.first[vertex]), uint64(streets.first[after])):
        _pull(state, streets.leaving[slot] ^ 1, dual)
        _pull(state, streets.leaving[slot], 0.0 - dual)


@hot_helper
def _move_junction(rows: JunctionRows, state: Iterate, row: int) -> None:
    value, response = load(state.point, rows.arc[row]), load(state.step, rows.arc[row]) + _TINY
    for slot in range(uint64(rows.first[row]), uint64(rows.first[row + uint64(1)])):
        value = value - load(state.point, rows.column[slot])
        response = response + load(state.step, rows.column[slot])
    old = load(state.duals.junction, row)
    new = larger(old - value * rows.sign[row] / response, 0.0)
    store(state.duals.junction, row, new)
    _pull_junction(rows, state, row, new - old)


@hot_helper
def _pull_junction(rows: JunctionRows, state: Iterate, row: int, dual: Any) -> None:
    pull = dual * rows.sign[row]
    _pull(state, rows.arc[row], pull)
    for slot in range(uint64(rows.first[row]), uint64(rows.first[uint64(row) + uint64(1)])):
        _pull(state, rows.column[slot], 0.0 - pull)


@hot_helper
def _entries(cuts: PhaseCuts, cut: int) -> tuple[int, int, int]:
    """Where its arcs begin, where its tasks begin, and where they end."""
    first = uint64(cuts.first[cut])
    return first, first + uint64(cuts.arc_count[cut]), uint64(cuts.first[uint64(cut) + uint64(1)])


@hot_helper
def _move_cut(program: ScaledPhaseProgram, state: Iterate, cut: int) -> None:
    cuts, point = program.cuts, state.point
    (first, tasks, end), lag = _entries(cuts, cut), cuts.lag[cut]
    after = before = zeros(point)
    if lag == PREFIX:
        for entry in range(first, tasks):
            after = after + load(point, cuts.column[entry])
        for entry in range(tasks, end):
            after = after - load(point, cuts.column[entry])
    else:
        for entry in range(first, tasks):
            after = after + load(point, cuts.column[entry])
            before = before + load(point, cuts.column[entry] ^ 1)
        served = load(point, cuts.column[tasks])
        after = after - served - earlier(before - served, lag)
    short = cuts.right[cut] - after
    if cuts.kind[cut] == PROGRESS:
        beyond = (load(program.by_lane, END) - cuts.right[cut]) / load(program.by_lane, SPAN)
        short = smaller(larger(beyond, 0.0), 1.0) - after
    old = load(state.duals.cut, cut)
    new = larger(old + load(state.cut_step, cut) * short, 0.0)
    store(state.duals.cut, cut, new)
    _pull_cut(cuts, state, cut, new - old)


@hot_helper
def _pull_cut(cuts: PhaseCuts, state: Iterate, cut: int, dual: Any) -> None:
    (first, tasks, end), lag = _entries(cuts, cut), cuts.lag[cut]
    if lag == PREFIX:
        for entry in range(first, tasks):
            _pull(state, cuts.column[entry], dual)
        for entry in range(tasks, end):
            _pull(state, cuts.column[entry], 0.0 - dual)
    else:
        before = 0.0 - later(dual, lag)
        for entry in range(first, tasks):
            _pull(state, cuts.column[entry], dual)
            _pull(state, cuts.column[entry] ^ 1, before)
        _pull(state, cuts.column[tasks], 0.0 - before - dual)


@hot_helper
def _cut_response(program: ScaledPhaseProgram, state: Iterate, cut: int) -> Any:
    """How far a unit of its dual raises its left side."""
    cuts = program.cuts
    (first, tasks, end), lag = _entries(cuts, cut), cuts.lag[cut]
    after = before = zeros(state.step) + _TINY
    for entry in range(first, end):
        column = cuts.column[entry]
        after = after + load(state.step, column)
        before = before + load(state.step, column ^ 1 if entry < tasks else column)
    return after if lag == PREFIX else (after + earlier(before, lag)) * _DAMPING
