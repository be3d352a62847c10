"""Turn duals of the phase LP into a certificate, in the instance's own numbering."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ccpp_tools.certificate import Certificate, Fields
from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.instance import Instance
from ccpp_tools.relaxations.phase.columns import Columns
from ccpp_tools.relaxations.phase.cut_sets import CutSets
from ccpp_tools.relaxations.phase.cuts import CONNECTIVITY, PARITY, PhaseCuts
from ccpp_tools.relaxations.phase.head_starts import head_starts
from ccpp_tools.relaxations.phase.phases import Phases
from ccpp_tools.relaxations.phase.proved_bound import PhaseDualSolution, PhasePrices, proved_bound

_WHOLE_WEIGHT = 2**60  # so that a border in double precision becomes an integer


def phase_certificate(original: Instance, solution: PhaseDualSolution, method: str) -> Certificate:
    """The solution is for the `original` instance, or for its skeleton."""
    instance, columns, phases, cuts, prices = solution
    streets, proved = columns.streets, proved_bound(solution, repairs_fully=True)
    factor = int(max(1, 1 / proved.denominator))  # huge costs have a unit above 1
    halves = (prices.cut * np.float64(proved.scale / 2)).astype(np.int64)
    priced = np.flatnonzero(halves.any(axis=1))
    cuts, halves = cuts.select(priced), halves[priced]
    halves[cuts.kind != PARITY] *= 2  # the checker's parity row is twice the LP's

    sets = CutSets.of(streets, cuts)
    plan = {
        "proof": "phases",
        "denominator": int(proved.denominator * factor),
        "borders": [int(border * _WHOLE_WEIGHT) for border in phases.borders.tolist()],
        "rewards": [int(dual) * streets.tasks * factor for dual in proved.weight.tolist()],
        "cuts": cuts.size,
        "order": np.argsort(_vertex_numbers(instance, columns)).tolist(),
        "head_starts": _head_starts(instance, columns).tolist(),
    }
    if instance is not original:
        first = 2 * instance.required_count
        plan["skeleton_ends"] = instance.ends[first:].tolist()
        plan["skeleton_times"] = instance.roads.crossing[first:].tolist()
    task_of_column = np.append(np.zeros(streets.arcs, np.int64), np.argsort(columns.task_of))
    cuts = cuts._replace(column=task_of_column.astype(np.uint32)[cuts.column])
    rows = _PhaseRows(
        cuts, sets, halves, proved.potential[_node_numbers(instance, columns)], factor
    )
    return Certificate(proved.bound, method, plan, rows)


def smith_solution(instance: Instance, lanes: int) -> PhaseDualSolution:
    """With no cuts and these duals, the LP says that the services come in Smith's order."""
    columns, phases = Columns.of(instance), Phases.of(instance, lanes)
    weight = columns.streets.weight.astype(np.float64)
    ratio, weight = columns.service.min(axis=1)[weight > 0] / weight[weight > 0], weight[weight > 0]
    order = np.argsort(ratio)
    served = np.append(0, weight[order].cumsum()) / len(columns.service)
    worth = np.append(0, ratio[order])[served.searchsorted(phases.share).clip(max=len(ratio))]
    rows = columns.streets.vertices, len(columns.junctions.arc), 0
    balance, junction, cut = (np.zeros((count, lanes), np.float32) for count in rows)
    prices = PhasePrices(worth * phases.cost, balance, junction, cut, unit=1.0)
    return PhaseDualSolution(instance, columns, phases, PhaseCuts.empty(0, 0), prices)


@dataclass(frozen=True)
class _PhaseRows:
    """The cuts, and then the potentials from the last stretch to the first."""

    cuts: PhaseCuts  # with tasks in place of their columns
    sets: CutSets
    duals: Ints  # (cuts, lanes)
    potentials: Ints  # (nodes, lanes)
    factor: int  # for both

    def __len__(self) -> int:
        return self.cuts.size + self.potentials.shape[1]

    def __iter__(self) -> Iterator[Fields]:
        cuts, sets = self.cuts, self.sets
        for cut in range(cuts.size):
            tasks = cuts.column[cuts.first[cut] + cuts.arc_count[cut] : cuts.first[cut + 1]]
            row: Fields = {"cut": "progress"}
            if cuts.kind[cut] == CONNECTIVITY:
                row = {"cut": "connectivity", "task": int(tasks[0]), "window": int(cuts.lag[cut])}
            elif cuts.kind[cut] == PARITY:
                row = {"cut": "parity", "tasks": tasks.tolist()}
            runs = sets.runs[sets.first[cut] : sets.first[cut + 1]]
            row["all_but" if sets.is_complement[cut] else "set"] = runs.tolist()
            yield row | {"duals": self._whole(self.duals[cut])}
        for potential in self.potentials.T[::-1]:
            yield {"potentials": self._whole(potential)}

    def _whole(self, duals: Ints) -> list[int]:
        return (duals if self.factor == 1 else duals.astype(object) * self.factor).tolist()


def _has_arc_nodes(instance: Instance) -> bool:
    return bool(instance.u_turn or (instance.turns and len(instance.turns.codes)))


def _vertex_numbers(instance: Instance, columns: Columns) -> Ints:
    """By the checker's vertex, its number in the LP. A free start's root is the checker's last."""
    numbers = np.zeros(columns.streets.vertices, np.int64)
    numbers[instance.ends] = columns.streets.tail[columns.arc_of[: len(instance.ends)]]
    return numbers


def _node_numbers(instance: Instance, columns: Columns) -> Ints:
    """By the checker's node, its number in the LP, which splits only some of the vertices."""
    vertices, steps = _vertex_numbers(instance, columns), columns.steps
    if not _has_arc_nodes(instance):
        return vertices
    return np.append(vertices, np.column_stack([steps.tail, steps.head])[columns.arc_of])


def _head_starts(instance: Instance, columns: Columns) -> Ints:
    """By the checker's node. The least turn onto an arc is a head start of that arc's begin."""
    at_vertex = np.zeros(columns.streets.vertices, np.int64)
    at_vertex[: instance.vertex_count] = head_starts(instance)
    if not _has_arc_nodes(instance):
        return at_vertex
    crossing, arcs = instance.roads.crossing, np.arange(len(instance.ends))
    added = np.where(crossing == CLOSED, 0, columns.crossing[columns.arc_of[arcs]] - crossing)
    at_arc = np.zeros((columns.streets.arcs, 2), np.int64)
    at_arc[arcs] = at_vertex[instance.ends[arcs ^ 1], None]
    at_arc[arcs, 0] += added
    return np.append(at_vertex, at_arc)
