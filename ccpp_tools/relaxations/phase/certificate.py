"""Turn any duals of the phase LP into a valid bound.

Between two lanes lies a *stretch*. A task is served in at most one, and the vehicles stand
somewhere after each. In a stretch, an arc is deadheaded or not, which is all that the cuts need to
count. *Further* deadheads change a cut only through the vehicles that they leave standing in its
set. So what pulls on them is a potential on the vertices, which a Bellman-Ford pass can repair.

The duals are cut off to integers, in a unit so fine that they just fit 64 bits. So no reduced cost
is rounded upwards, and only the last sums need a margin.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints, dot
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.instance import Instance
from ccpp_tools.jit.kernels import hot_helper, int64, kernel
from ccpp_tools.relaxations.phase.columns import ROOT, Columns, Streets
from ccpp_tools.relaxations.phase.cuts import PARITY, PROGRESS, PhaseCuts
from ccpp_tools.relaxations.phase.phases import Phases

_EPSILON = 2.0**-52  # twice the largest relative error of one rounding
_MARGIN = 64 * _EPSILON  # relative, for a product and the short sums before it
_ROOM = 2.0**58  # for all duals together; a reduced cost or a lift is at most a few times that
_LIFTS_PER_VERTEX = 200  # ends a slow repair; what is left only weakens the bound


class PhasePrices(NamedTuple):
    """The duals that a bound needs, by row and lane, as multiples of `unit`.

    Only those of the balance rows may be negative.
    """

    weight: np.ndarray  # (lanes,)
    balance: np.ndarray
    cut: np.ndarray
    unit: float


class _Stretches(NamedTuple):
    """Each is by stretch, in the fine unit."""

    cost: Floats  # of a unit of time, rounded down
    reward: Floats  # for a unit of weight, rounded up
    potential: Ints  # (vertices, stretches) from the balance rows
    pull: Ints  # (columns, stretches) of the cuts
    further_pull: Ints  # (arcs, stretches) the same on further deadheads


def proved_bound(
    instance: Instance, columns: Columns, phases: Phases, cuts: PhaseCuts, prices: PhasePrices
) -> int:
    streets, lanes = columns.streets, len(phases.cost)
    longest = max(int(columns.crossing.max()), int(columns.service.max()))
    size = float(prices.cut.sum(dtype=np.float64)) + lanes * float(np.abs(prices.balance).max())
    size += float(prices.weight.sum()) * float(streets.weight.max())
    size += longest * float(phases.cost.sum()) / prices.unit
    if not 0 < size < math.inf:
        return 0
    scale = _ROOM / size
    weight = prices.weight.astype(np.float64) * scale
    stretches = _Stretches(
        _from_each_lane_on(phases.cost) * (scale / prices.unit * (1 - _MARGIN)),
        _from_each_lane_on(weight) * (1 + _MARGIN),
        _from_each_lane_on((prices.balance * np.float64(scale)).astype(np.int64)),
        np.zeros((streets.arcs + streets.tasks, lanes), np.int64),
        np.zeros((streets.arcs, lanes), np.int64),
    )
    gains, losses = _add_cuts(cuts, prices.cut, scale, phases, stretches)
    queue, is_queued = np.zeros(streets.vertices, np.int64), np.zeros(streets.vertices, np.bool_)
    _repair(streets, columns.crossing, stretches, queue, is_queued)
    first, further = _savings(streets, columns.crossing, columns.service, stretches)
    balance = -np.diff(stretches.potential, append=0)
    standing = (balance[ROOT] - balance.min(axis=0)).astype(np.float64) @ ~phases.is_home
    gains += float(weight @ phases.share) * streets.tasks
    losses += first + further * (streets.tasks + streets.vehicles) + streets.vehicles * standing

    tasks = instance.tasks
    halves = float(dot(tasks.service[tasks.either_arc].min(axis=1), tasks.priority / 2))
    gains, losses = gains * prices.unit / scale + halves, losses * prices.unit / scale
    terms = lanes * (cuts.size + len(stretches.pull) + 8)  # no sum has more
    return max(0, math.ceil(gains - losses - (gains + losses) * terms * _EPSILON))


def _from_each_lane_on(values: np.ndarray) -> np.ndarray:
    sums = np.empty_like(values)
    np.cumsum(values[..., ::-1], axis=-1, out=sums[..., ::-1])
    return sums


@kernel
def _add_cuts(
    cuts: PhaseCuts, duals: np.ndarray, scale: float, phases: Phases, stretches: _Stretches
) -> tuple[float, float]:
    """Fill in the pulls. Return the sums of dual × right side that are above 0, and below."""
    pull, further = stretches.pull, stretches.further_pull
    gains = losses = 0.0
    for cut in range(len(cuts.right)):
        first, end, kind = int64(cuts.first[cut]), int64(cuts.first[cut + 1]), cuts.kind[cut]
        tasks = first + int64(cuts.arc_count[cut])
        for lane in range(len(phases.end)):
            if duals[cut, lane] <= 0:
                continue
            half, right = int64(np.float64(duals[cut, lane]) * scale / 2), float(cuts.right[cut])
            dual, before = 2 * half, lane - int64(cuts.lag[cut])
            if kind == PROGRESS:
                right = min(max((phases.end[lane] - right) / phases.span[lane], 0.0), 1.0)
            gains, losses = gains + dual * max(right, 0.0), losses - dual * min(right, 0.0)
            for entry in range(first, tasks):
                arc = int64(cuts.column[entry])
                pull[arc, lane] += dual
                if before >= 0:
                    pull[arc ^ 1, before] -= dual
                    further[arc, before] += dual
                    further[arc ^ 1, before] -= dual
                elif kind == PARITY:
                    further[arc, lane] += half
                    further[arc ^ 1, lane] -= half
            for entry in range(tasks, end):
                pull[cuts.column[entry], lane] -= dual
                if before >= 0:
                    pull[cuts.column[entry], before] += dual
    for by_lane in (pull, further):
        for column in range(len(by_lane)):
            for lane in range(len(phases.end) - 1, 0, -1):
                by_lane[column, lane - 1] += by_lane[column, lane]
    return gains, losses


@hot_helper
def _step_cost(streets: Streets, stretches: _Stretches, arc: int, time: int, stretch: int) -> int:
    """The reduced cost of a step along an arc, without the cuts."""
    tail, head = streets.tail[arc], streets.tail[arc ^ 1]
    gain = stretches.potential[head, stretch] - stretches.potential[tail, stretch]
    return int64(time * stretches.cost[stretch]) - gain


@kernel
def _repair(
    streets: Streets, crossing: Ints, stretches: _Stretches, queue: Ints, is_queued: Flags
) -> None:
    """Lift the potentials until no further deadhead saves anything.

    The queue is a ring of the vertices whose entering arcs must be checked, in all stretches.
    """
    n = waiting = len(queue)
    for vertex in range(n):
        queue[vertex], is_queued[vertex] = vertex, True
    for turn in range(_LIFTS_PER_VERTEX * n):
        if waiting == 0:
            return
        head, waiting = queue[turn % n], waiting - 1
        is_queued[head] = False
        for slot in range(streets.first[head], streets.first[head + 1]):
            arc = int64(streets.leaving[slot] ^ 1)
            tail = streets.tail[arc]
            for stretch in range(len(stretches.cost) if crossing[arc] != CLOSED else 0):
                cost = _step_cost(streets, stretches, arc, crossing[arc], stretch)
                if cost < stretches.further_pull[arc, stretch]:
                    stretches.potential[tail, stretch] += (
                        stretches.further_pull[arc, stretch] - cost
                    )
                    if not is_queued[tail]:
                        waiting, is_queued[tail] = waiting + 1, True
                        queue[(turn + waiting) % n] = tail


@kernel
def _savings(
    streets: Streets, crossing: Ints, service: Ints, stretches: _Stretches
) -> tuple[float, float]:
    """The most that all services and first deadheads save, and one further deadhead of each arc."""
    pull, first, further = stretches.pull, 0.0, 0.0
    for arc in range(len(crossing)):
        for stretch in range(len(stretches.cost) if crossing[arc] != CLOSED else 0):
            cost = _step_cost(streets, stretches, arc, crossing[arc], stretch)
            first += max(pull[arc, stretch] - cost, 0)
            further += max(stretches.further_pull[arc, stretch] - cost, 0)
    for task in range(len(service)):
        most = int64(0)
        for way in range(2):
            arc = int64(streets.task_arcs[task, way])
            for stretch in range(len(stretches.cost)):
                reward = int64(np.ceil(streets.weight[task] * stretches.reward[stretch]))
                reward += pull[arc, stretch] + pull[len(crossing) + task, stretch]
                cost = _step_cost(streets, stretches, arc, service[task, way], stretch)
                most = max(most, reward - cost)
        first += most
    return first, further
