"""The one form of every problem: a directed road network, and a list of tasks on it."""

from __future__ import annotations

from enum import Flag, auto
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints
from ccpp_tools.core.turns import ALLOWED, Turns, is_u_turn

CLOSED = -1  # the time of an arc that may not be driven
NONE = -1  # no task, or no arc


class Roads(NamedTuple):
    """Arc a runs from ends[a] to ends[a ^ 1]. A vehicle can get from any task to any other."""

    ends: Ints  # (2m,)
    crossing: Ints  # (2m,) the time to cross each arc without serving it, or CLOSED
    u_turn: int  # the extra time of arc a ^ 1 right after arc a, unless they are a loop
    turns: Turns | None = None  # what other turns take, and which are banned

    @property
    def is_open(self) -> Flags:
        return self.crossing != CLOSED

    @property
    def turns_matter(self) -> bool:
        return self.u_turn > 0 or self.turns is not None

    @property
    def has_bans(self) -> bool:
        return self.turns is not None and self.turns.has_bans

    @property
    def turn_count(self) -> int:
        """The pairs of open arcs that follow each other."""
        arcs = np.flatnonzero(self.is_open)
        leaving = np.bincount(self.ends[arcs], minlength=int(self.ends.max()) + 1)
        return int(leaving[self.ends[arcs ^ 1]].sum())

    def look_up_turns(self, into: Ints, onto: Ints) -> tuple[Ints, Ints]:
        """The time of each turn from one arc onto another, and the rule that bans it."""
        u_turns = self.u_turn * is_u_turn(self.ends, into, onto)
        if self.turns is None:
            return u_turns, np.full(len(into), ALLOWED)
        times, banned_by = self.turns.look_up(into, onto)
        return times + u_turns, banned_by


def longest_link(crossing: Ints, u_turn: int, turns: Turns | None) -> int:
    """No shortest path takes longer than all arcs, with the dearest turn before each."""
    dearest, visits = (int(turns.times.max(initial=0)), turns.most_visits) if turns else (0, 1)
    return visits * (int(crossing.clip(0).sum()) + crossing.size * (u_turn + dearest))


class Tasks(NamedTuple):
    """What must be served. A task is done by serving any one of its one or two arcs."""

    arcs: Ints  # (t, 2) the second is NONE for a task with one arc
    priority: Ints  # (t,)
    of_arc: Ints  # (2m,) the task that each arc serves, or NONE
    service: Ints  # (2m,) the time to cross an arc while serving it

    @property
    def either_arc(self) -> Ints:
        """Like `arcs`, with the only arc of a task given twice."""
        return np.where(self.arcs == NONE, self.arcs[:, :1], self.arcs)

    @classmethod
    def on(
        cls, roads: Roads, required: Flags, service: Ints, priority: Ints, both_ways: bool
    ) -> Tasks:
        """`required` and `priority` are by edge, and `service` is by arc."""
        usable = (np.repeat(required, 2) & roads.is_open).reshape(-1, 2)
        if both_ways:
            first = np.flatnonzero(usable)
            second = np.full(len(first), NONE)
        else:
            edges = np.flatnonzero(required)
            first = 2 * edges + ~usable[:, 0][edges]
            second = np.where((usable[:, 0] & usable[:, 1])[edges], first + 1, NONE)
        of_arc = np.full(len(roads.ends) + 1, NONE)  # NONE indexes the last entry
        of_arc[first] = of_arc[second] = np.arange(len(first))
        return cls(np.column_stack([first, second]), priority[first >> 1], of_arc[:-1], service)


class Trait(Flag):
    """A property that an algorithm may need. The plain problem has them all."""

    SYMMETRIC = auto()
    ONE_TASK_PER_EDGE = auto()
    FIRST_CROSSING_SERVES = auto()
    EQUAL_PRIORITIES = auto()
    RETURN_IS_ONE_TERM = auto()
    FREE_U_TURNS = auto()
    NO_TURN_COSTS = auto()
    NO_BANNED_TURNS = auto()
    ONE_VEHICLE = auto()

    @property
    def causes(self) -> str:
        """What an instance that lacks these traits has instead."""
        *others, last = (_CAUSES[trait] for trait in self)
        return f"{', '.join(others)} and {last}" if others else last


ANY_PROBLEM, PLAIN = Trait(0), ~Trait(0)
# With these, the number of services made so far says how much weight still waits.
COUNTED_WEIGHT = Trait.EQUAL_PRIORITIES | Trait.ONE_VEHICLE
NO_TURN_TABLE = Trait.NO_TURN_COSTS | Trait.NO_BANNED_TURNS
FREE_TURNS = NO_TURN_TABLE | Trait.FREE_U_TURNS
_CAUSES = {
    Trait.SYMMETRIC: "streets that differ by direction",
    Trait.ONE_TASK_PER_EDGE: "service in both directions",
    Trait.FIRST_CROSSING_SERVES: "service times",
    Trait.EQUAL_PRIORITIES: "priorities",
    Trait.RETURN_IS_ONE_TERM: "a weighted return",
    Trait.FREE_U_TURNS: "U-turn costs",
    Trait.NO_TURN_COSTS: "turn costs",
    Trait.NO_BANNED_TURNS: "banned turns",
    Trait.ONE_VEHICLE: "several vehicles",
}


def traits_of(roads: Roads, tasks: Tasks, return_weight: int | None, vehicles: int) -> Trait:
    """`return_weight` is None if the vehicles need not return."""
    serving, edges = tasks.of_arc != NONE, tasks.arcs[:, 0] >> 1
    highest = int(tasks.priority.max())
    holds = {
        Trait.SYMMETRIC: np.array_equal(roads.crossing[0::2], roads.crossing[1::2])
        and np.array_equal(tasks.service[2 * edges], tasks.service[2 * edges + 1]),
        Trait.ONE_TASK_PER_EDGE: bool(np.diff(edges).all()),
        Trait.FIRST_CROSSING_SERVES: bool((tasks.service == roads.crossing)[serving].all()),
        Trait.EQUAL_PRIORITIES: tasks.priority.min() == highest > 0,
        Trait.RETURN_IS_ONE_TERM: return_weight in (None, highest),
        Trait.FREE_U_TURNS: roads.u_turn == 0,
        Trait.NO_TURN_COSTS: roads.turns is None or not roads.turns.times.any(),
        Trait.NO_BANNED_TURNS: not roads.has_bans,
        Trait.ONE_VEHICLE: vehicles == 1,
    }
    return Trait(sum(trait.value for trait, held in holds.items() if held))
