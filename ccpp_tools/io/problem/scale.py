"""A draft's times and priorities as integers that leave room for any route's cost."""

from __future__ import annotations

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core import costs
from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.costs import COST_ROOM, MAX_DECIMALS, Column
from ccpp_tools.core.normal_form import CLOSED, longest_link
from ccpp_tools.core.turns import Turns
from ccpp_tools.core.wording import counted
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.turns import DraftTurns
from ccpp_tools.options import ReadOptions

_PRIORITY_DIGITS = 5  # what priorities keep, however long the routes are


class Times(NamedTuple):
    """As in `Instance`, but for all edges of the draft, with a row of two arcs for each."""

    costs: Ints
    decimals: int
    notes: tuple[str, ...]
    crossing: Ints | None = None
    service: Ints | None = None
    u_turn: int = 0
    turns: Turns | None = None

    def total(self, edges: Ints) -> int:
        """The time of all these edges' arcs, with the dearest turn for each."""
        arcs = np.repeat(self.costs[edges], 2) if self.crossing is None else self.crossing[edges]
        service = 0 if self.service is None else int(self.service[edges].sum())
        return longest_link(arcs, self.u_turn, self.turns) + service


class Priorities(NamedTuple):
    priorities: Ints | None = None
    return_weight: int = 1
    unit: Fraction = Fraction(1)
    notes: tuple[str, ...] = ()


def scale_times(draft: Draft, required: Flags, turns: DraftTurns, options: ReadOptions) -> Times:
    count = len(draft.costs)
    if options.is_plain:
        plain = costs.scale_costs([Column(draft.costs)], draft.place, count + 1)
        return Times(plain.units[0], plain.decimals, plain.notes)

    crossing = _by_direction(draft.costs, draft.back_costs or draft.costs, "cost")
    service = [] if draft.service is None else _by_direction(*draft.service, "service time")
    if options.service_factor is not None:
        service = [_multiplied(draft, column, options.service_factor) for column in crossing]
    turning = [
        Column(turns.costs, "turn cost", 0),
        Column([turns.dearest], "turn cost", 2 * count),
        Column([options.u_turn], "U-turn cost", 2 * count),
    ]
    tasks = int(_task_counts(draft, options)[required].sum())
    terms = (tasks + 1) * (turns.bans.most_visits if turns.bans else 1)
    scaled, decimals, notes = costs.scale_costs([*crossing, *service, *turning], draft.place, terms)
    *units, turn_times, _, (u_turn,) = scaled

    arcs = np.column_stack([units[0], units[len(crossing) - 1]])
    if draft.is_open is not None:
        arcs[~draft.is_open] = CLOSED
    return Times(
        np.where(arcs[:, 0] == CLOSED, arcs[:, 1], arcs[:, 0]),
        decimals,
        notes,
        None if np.array_equal(arcs[:, 0], arcs[:, 1]) else arcs,
        np.column_stack([units[len(crossing)], units[-1]]) if service else None,
        int(u_turn),
        turns.table(turn_times),
    )


def scale_priorities(
    draft: Draft, edges: Ints, required: Flags, times: Times, options: ReadOptions
) -> Priorities:
    """The weights of the `edges` that are kept, and of the return, in their largest unit."""
    if draft.priorities is None and options.return_weight is None:
        return Priorities()
    served = edges[required[edges]].tolist()
    values = [1 if draft.priorities is None else draft.priorities[edge] for edge in served]
    exact = costs.exact_values(values, lambda task: draft.place(served[task]), "priority")
    tasks = Counter[Any]()
    for value, count in zip(values, _task_counts(draft, options)[served].tolist(), strict=True):
        tasks[value] += count
    back = int(options.return_to_depot) if options.return_weight is None else options.return_weight
    exact[back] = Decimal(str(back))

    decimals, rounding, duration = MAX_DECIMALS, f"{MAX_DECIMALS} decimals", times.total(edges)
    while True:
        # Zero means "does not matter", so nothing is rounded to it.
        units = {v: n or int(exact[v] > 0) for v, n in costs.in_units(exact, decimals).items()}
        divisor = math.gcd(*units.values()) or 10**decimals
        total = (sum(units[v] * count for v, count in tasks.items()) + units[back]) // divisor
        is_short = max(units[value] for value in tasks) // divisor < 10**_PRIORITY_DIGITS
        if total < COST_ROOM and (is_short or total * duration < COST_ROOM // 2):
            break
        decimals -= 1
        rounding = costs.coarse_rounding(decimals)

    changed = costs.inexact(exact, units, decimals)
    rounded = sum(value in changed for value in values)
    what = [counted(rounded, "priority", "priorities")] if rounded else []
    if back in changed:
        what.append("the return weight")
    priorities = np.zeros(len(edges), np.int64)
    priorities[required[edges]] = [units[value] // divisor for value in values]
    return Priorities(
        None if (priorities[required[edges]] == 1).all() else priorities,
        units[back] // divisor if options.return_to_depot else 1,
        divisor / Fraction(10) ** decimals,
        (f"rounded {' and '.join(what)} to {rounding}",) if what else (),
    )


def _by_direction(along: Any, against: Any, what: str) -> list[Column]:
    if against is along:
        return [Column(along, what, 2)]
    return [Column(along, what), Column(against, what)]


def _multiplied(draft: Draft, column: Column, factor: float) -> Column:
    exact, times = costs.exact_values(column.values, draft.place, column.what), Decimal(str(factor))
    return Column([exact[value] * times for value in column.values], "service time", column.uses)


def _task_counts(draft: Draft, options: ReadOptions) -> Ints:
    """How many tasks each edge makes, if it is served."""
    if options.both_ways and draft.is_open is not None:
        return draft.is_open.sum(axis=1)
    return np.full(len(draft.costs), 2 if options.both_ways else 1)
