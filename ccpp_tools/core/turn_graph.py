"""The graph of turns, whose paths are exactly the walks that obey every rule.

Its nodes are the vehicle's *states*. State a stands for "has just crossed arc a". A ban of three
arcs or more needs a longer memory, so each of its inner arcs also has a *copy*: "has just crossed
this arc, as the end of the ban's first k arcs". Copies are numbered after the arcs.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, reached, strong_labels
from ccpp_tools.core.normal_form import NONE, Roads
from ccpp_tools.core.turns import ALLOWED, Ban, turns_after


class LongBans:
    """Follows a walk through the bans of three arcs or more."""

    def __init__(self, roads: Roads) -> None:
        bans: Sequence[Ban] = roads.turns.long_bans if roads.turns else ()
        self._arc_count, self._rules = len(roads.ends), dict(bans)
        self._beginnings = sorted({arcs[:k] for arcs, _ in bans for k in range(2, len(arcs))})
        self._states = {arcs: len(roads.ends) + k for k, arcs in enumerate(self._beginnings)}
        self.copied = np.array([arcs[-1] for arcs in self._beginnings], np.int64)
        self.arcs_before_the_last = np.array([a for arcs, _ in bans for a in arcs[:-1]], np.int64)

    def step(self, state: int, arc: int) -> tuple[int, int]:
        """The state after one more arc, and the rule that this breaks."""
        copy = state - self._arc_count
        driven = (*(self._beginnings[copy] if copy >= 0 else [state]), arc)
        endings = [driven[start:] for start in range(len(driven) - 1)]
        return (
            next((self._states[arcs] for arcs in endings if arcs in self._states), arc),
            next((self._rules[arcs] for arcs in endings if arcs in self._rules), ALLOWED),
        )

    def follow(self, walk: Ints, starts: Ints) -> tuple[Ints, Ints]:
        """For each step, the state after it and the rule that it breaks."""
        states, rules = walk.copy(), np.full(len(walk), ALLOWED)
        may_continue = np.isin(np.roll(walk, 1), self.arcs_before_the_last)
        may_continue[starts] = False
        for at in np.flatnonzero(may_continue).tolist():
            states[at], rules[at] = self.step(int(states[at - 1]), int(walk[at]))
        return states, rules


class TurnGraph(NamedTuple):
    """It lists the banned turns too, so that an error can name the rule that is in the way."""

    ends: Ints  # as in `Roads`
    arc: Ints  # by state
    is_open: Flags  # by state
    into: Ints  # by turn, the state before it
    onto: Ints  # and after it
    time: Ints
    banned_by: Ints

    @classmethod
    def of(cls, roads: Roads) -> TurnGraph:
        bans = LongBans(roads)
        arc = np.append(np.arange(len(roads.ends)), bans.copied)
        is_open = roads.is_open[arc]
        states = np.flatnonzero(is_open)
        arrival, onto = turns_after(arc[states], roads.ends, roads.is_open)
        into = states[arrival]
        time, banned_by = roads.look_up_turns(arc[into], onto)
        for turn in np.flatnonzero(np.isin(arc, bans.arcs_before_the_last)[into]).tolist():
            onto[turn], rule = bans.step(int(into[turn]), int(onto[turn]))
            banned_by[turn] = max(banned_by[turn], rule)
        return cls(roads.ends, arc, is_open, into, onto, time, banned_by)

    def allowed(self) -> TurnGraph:
        """Without the banned turns."""
        kept = self.banned_by == ALLOWED
        return TurnGraph(self.ends, self.arc, self.is_open, *(part[kept] for part in self[3:]))

    def leaving(self, vertex: int) -> Ints:
        """The states in which a vehicle can set out from a vertex."""
        return np.flatnonzero((self.ends == vertex) & self.is_open[: len(self.ends)])

    def entering(self, vertex: int) -> Ints:
        return np.flatnonzero((self.ends[self.arc ^ 1] == vertex) & self.is_open)

    def after(self, states: Ints) -> Flags:
        """The states that these lead to, themselves included."""
        return reached(self.into, self.onto, states, len(self.arc))

    def before(self, states: Ints) -> Flags:
        return reached(self.onto, self.into, states, len(self.arc))

    def parts(self) -> Ints:
        """By state, the least state that can both follow and precede it; NONE if it can't recur."""
        label = strong_labels(self.into, self.onto, len(self.arc))
        has_cycle = np.zeros(len(label), np.bool_)
        has_cycle[label[self.into[label[self.into] == label[self.onto]]]] = True
        return np.where(has_cycle[label], label, NONE)

    def tasks_in(self, parts: Ints, task_of_arc: Ints) -> Ints:
        """By part, the number of tasks that can be served in it."""
        task = task_of_arc[self.arc]
        counts = (task != NONE) & (parts != NONE)
        distinct = np.unique(parts[counts] * len(task_of_arc) + task[counts])
        return np.bincount(distinct // len(task_of_arc), minlength=len(parts))

    def working_part(self, task_of_arc: Ints, depot: int | None, returns: bool) -> Flags:
        """The states of the part with most tasks, of those that the depot can work in."""
        parts = self.parts()
        if depot is not None:
            parts[~self.after(self.leaving(depot))] = NONE
            if returns:
                parts[~self.before(self.entering(depot))] = NONE
        work = self.tasks_in(parts, task_of_arc)
        return (parts == work.argmax()) & work.any()
