"""Turn any duals of the phase LP into a valid bound.

Between two lanes lies a *stretch*. A task is served in at most one, and the vehicles stand
somewhere after each. In a stretch, an arc is deadheaded or not, which is all that the cuts need to
count. *Further* deadheads change a cut only through the vehicles that they leave standing in its
set. So what pulls on them is a potential on the vertices, which a Bellman-Ford pass can repair.
At a split vertex each node has a potential of its own, and a turn is a step that no cut pulls on.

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
from ccpp_tools.relaxations.phase.junctions import Steps
from ccpp_tools.relaxations.phase.phases import Phases

_EPSILON = 2.0**-52  # twice the largest relative error of one rounding
_MARGIN = 64 * _EPSILON  # relative, for a product and the short sums before it
_ROOM = 2.0**58  # for all duals together; a reduced cost or a lift is at most a few times that
_LIFTS_PER_NODE = 200  # ends a slow repair; what is left only weakens the bound


class PhasePrices(NamedTuple):
    """The duals that a bound needs, by row and lane, as multiples of `unit`.

    Only those of the balance rows may be negative.
    """

    weight: np.ndarray  # (lanes,)
    balance: np.ndarray
    junction: np.ndarray
    cut: np.ndarray
    unit: float


class PhaseDualSolution(NamedTuple):
    """Some duals, with the LP that they belong to."""

    instance: Instance
    columns: Columns
    phases: Phases
    cuts: PhaseCuts
    prices: PhasePrices


class ProvedBound(NamedTuple):
    """A bound, and the duals in the fine unit that prove it."""

    bound: int
    denominator: float  # the fine units in a cost of 1, which is a power of two
    scale: float  # the same in a price of 1
    weight: Floats  # whole numbers, by lane
    potential: Ints  # (nodes, stretches) after the repair


class _Stretches(NamedTuple):
    """Each is by stretch, in the fine unit."""

    cost: Floats  # of a unit of time, rounded down
    reward: Floats  # for a unit of weight, rounded up
    potential: Ints  # (nodes, stretches) from the balance rows and those of junctions
    pull: Ints  # (columns, stretches) of the cuts
    further_pull: Ints  # (steps, stretches) the same on further deadheads


def proved_bound(solution: PhaseDualSolution, repairs_fully: bool = False) -> ProvedBound:
    """The prices are finite. A checker accepts only potentials that are repaired fully."""
    instance, columns, phases, cuts, prices = solution
    streets, steps, lanes = columns.streets, columns.steps, len(phases.cost)
    longest = max(int(steps.time.max()), int(columns.service.max()))
    by_node = np.vstack(
        [prices.balance, prices.balance[columns.junctions.vertex] + prices.junction]
    )
    size = float(prices.cut.sum(dtype=np.float64)) + lanes * float(np.abs(by_node).max())
    size += float(prices.weight.sum(dtype=np.float64)) * float(streets.weight.max())
    size += longest * float(phases.cost.sum()) / prices.unit
    denominator = 2.0 ** math.floor(math.log2(_ROOM / max(size * prices.unit, 1)))
    scale = denominator * prices.unit
    weight = np.floor(prices.weight.astype(np.float64) * scale)
    stretches = _Stretches(
        _from_each_lane_on(phases.cost) * (denominator * (1 - _MARGIN)),
        _from_each_lane_on(weight) * (1 + _MARGIN),
        _from_each_lane_on((by_node * np.float64(scale)).astype(np.int64)),
        np.zeros((streets.arcs + streets.tasks, lanes), np.int64),
        np.zeros((len(steps.time), lanes), np.int64),
    )
    gains, losses = _add_cuts(cuts, prices.cut, scale, phases, stretches)
    queue, is_queued = np.zeros(len(by_node), np.int64), np.zeros(len(by_node), np.bool_)
    lifts = len(by_node) if repairs_fully else _LIFTS_PER_NODE  # as many as Bellman-Ford can need
    _repair(steps, stretches, queue, is_queued, lifts + 1)
    first, further = _savings(streets, steps, columns.service, stretches)
    balance = -np.diff(stretches.potential, append=0)
    standing = (balance[ROOT] - balance.min(axis=0)).astype(np.float64) @ ~phases.is_home
    gains += float(weight @ phases.share) * streets.tasks
    visits = (streets.tasks + streets.vehicles) * (
        instance.turns.most_visits if instance.turns else 1
    )
    losses += first + further * visits + streets.vehicles * standing

    halves = float(dot(columns.own_times, instance.tasks.priority / 2))
    gains, losses = gains / denominator + halves, losses / denominator
    terms = lanes * (
        cuts.size + len(stretches.pull) + len(columns.turn_vertex) + 8
    )  # no sum has more
    bound = max(0, math.ceil(gains - losses - (gains + losses) * terms * _EPSILON))
    return ProvedBound(bound, denominator, scale, weight, stretches.potential)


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
def _step_cost(steps: Steps, stretches: _Stretches, step: int, time: int, stretch: int) -> int:
    """The reduced cost of a step, without the cuts."""
    tail, head = steps.tail[step], steps.head[step]
    gain = stretches.potential[head, stretch] - stretches.potential[tail, stretch]
    return int64(time * stretches.cost[stretch]) - gain


@kernel
def _repair(steps: Steps, stretches: _Stretches, queue: Ints, is_queued: Flags, lifts: int) -> None:
    """Lift the potentials until no further deadhead saves anything.

    The queue is a ring of the nodes whose entering steps must be checked, in all stretches.
    """
    n = waiting = len(queue)
    for node in range(n):
        queue[node], is_queued[node] = node, True
    for taken in range(lifts * n):
        if waiting == 0:
            return
        head, waiting = queue[taken % n], waiting - 1
        is_queued[head] = False
        for slot in range(steps.first[head], steps.first[head + 1]):
            step = int64(steps.entering[slot])
            tail = steps.tail[step]
            for stretch in range(len(stretches.cost)):
                cost = _step_cost(steps, stretches, step, steps.time[step], stretch)
                if cost < stretches.further_pull[step, stretch]:
                    stretches.potential[tail, stretch] += (
                        stretches.further_pull[step, stretch] - cost
                    )
                    if not is_queued[tail]:
                        waiting, is_queued[tail] = waiting + 1, True
                        queue[(taken + waiting) % n] = tail


@kernel
def _savings(
    streets: Streets, steps: Steps, service: Ints, stretches: _Stretches
) -> tuple[float, float]:
    """The most that all services and first deadheads save, and one more of each step."""
    pull, arcs, first, further = stretches.pull, len(streets.tail), 0.0, 0.0
    for step in range(len(steps.time)):
        for stretch in range(len(stretches.cost) if steps.time[step] != CLOSED else 0):
            cost = _step_cost(steps, stretches, step, steps.time[step], stretch)
            first += max(pull[step, stretch] - cost, 0) if step < arcs else 0
            further += max(stretches.further_pull[step, stretch] - cost, 0)
    for task in range(len(service)):
        most = int64(0)
        for way in range(2):
            arc = int64(streets.task_arcs[task, way])
            for stretch in range(len(stretches.cost)):
                reward = int64(np.ceil(streets.weight[task] * stretches.reward[stretch]))
                reward += pull[arc, stretch] + pull[arcs + task, stretch]
                cost = _step_cost(steps, stretches, arc, service[task, way], stretch)
                most = max(most, reward - cost)
        first += most
    return first, further
