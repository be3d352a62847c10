"""Turns in the phase LP.

The least time of any turn onto an arc is added to the arc's own. That settles a dead end. A vertex
where turns still differ, or one is banned, is *split*: it gets a node for the end of each arc that
enters it, a node for the start of each that leaves it, and a column for each allowed turn between
the two. Each node has a row which says that no more vehicles leave it than have entered.

Two things are relaxed. Turns at the depot are free, and a ban of three arcs or more is ignored.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints, adjacency, stable_order
from ccpp_tools.core.budget import Budget
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.core.turns import ALLOWED, turns_after
from ccpp_tools.instance import Instance

_NO_TURNS = np.zeros((3, 0), np.int64)


class TurnColumns(NamedTuple):
    """The allowed turns at the split vertices, and the arcs that meet there."""

    into: Ints
    onto: Ints
    time: Ints  # beyond what is added to `onto`
    arrivals: Ints
    departures: Ints

    def renumbered(self, arc_of: Ints, tails: Ints) -> TurnColumns:
        """With the arcs' new numbers, and by rising vertex. `tails` is by new number."""
        order = stable_order(tails[arc_of[self.onto]])
        turns = arc_of[self.into[order]], arc_of[self.onto[order]], self.time[order]
        return TurnColumns(*turns, arc_of[self.arrivals], arc_of[self.departures])


def turn_columns(instance: Instance, tails: Ints, crossing: Ints) -> tuple[TurnColumns, Ints]:
    """The columns, and the time to add to each arc. Arcs from a free start follow the others."""
    if not instance.roads.turns_matter:
        return TurnColumns(*_NO_TURNS, *_NO_TURNS[:2]), np.zeros_like(crossing)
    arcs = np.flatnonzero(crossing != CLOSED)
    arrival, onto = turns_after(arcs, tails, crossing != CLOSED)
    into, time, rule = arcs[arrival], np.zeros_like(onto), np.full_like(onto, ALLOWED)
    counts = (into < len(instance.ends)) & (tails[onto] != instance.start)
    time[counts], rule[counts] = instance.roads.look_up_turns(into[counts], onto[counts])

    is_allowed, least = rule == ALLOWED, np.full_like(crossing, time.max())
    np.minimum.at(least, onto[is_allowed], time[is_allowed])
    may_be_first = (tails == instance.start) | (np.arange(len(least)) >= len(instance.ends))
    least[may_be_first | (crossing == CLOSED)] = 0
    time -= least[onto]
    is_split = np.zeros(tails.max() + 1, np.bool_)
    is_split[tails[onto[~is_allowed | (time > 0)]]] = True
    kept = is_allowed & is_split[tails[onto]]
    meeting = arcs[is_split[tails[arcs ^ 1]]], arcs[is_split[tails[arcs]]]
    return TurnColumns(into[kept], onto[kept], time[kept], *meeting), least


class JunctionRows(NamedTuple):
    """The nodes of the split vertices, by rising vertex. Indices are int32.

    A row reads: sign × (crossings of its arc − its turns) ≥ 0.
    """

    vertex: np.ndarray
    arc: np.ndarray
    sign: np.ndarray  # float32; 1 at the end of the arc, and −1 at its start
    first: np.ndarray  # the turns of row r are column[first[r]:first[r + 1]]
    column: np.ndarray


class Steps(NamedTuple):
    """The arcs and then the turns, between nodes: the vertices, and then the rows of junctions."""

    tail: np.ndarray
    head: np.ndarray
    first: np.ndarray  # the open steps into node v are entering[first[v]:first[v + 1]]
    entering: np.ndarray
    time: Ints  # or CLOSED


def split_junctions(
    turns: TurnColumns, tails: Ints, crossing: Ints, first_column: int, budget: Budget
) -> tuple[JunctionRows, Steps]:
    vertices, heads = int(tails.max()) + 1, tails[np.arange(len(tails)) ^ 1]
    vertex = np.append(heads[turns.arrivals], tails[turns.departures])
    order, row = stable_order(vertex), np.empty_like(vertex)
    row[order] = np.arange(len(order))
    is_end = order < len(turns.arrivals)
    tail, head = tails.copy(), heads
    head[turns.arrivals], tail[turns.departures] = np.split(vertices + row, [len(turns.arrivals)])

    ends_of_turns = np.append(head[turns.into], tail[turns.onto])
    first, entries = adjacency(ends_of_turns - vertices, len(row))
    rows = JunctionRows(
        vertex[order].astype(np.int32),
        np.append(turns.arrivals, turns.departures)[order].astype(np.int32),
        np.where(is_end, 1, -1).astype(np.float32),
        first.astype(np.int32),
        (first_column + entries % max(len(turns.time), 1)).astype(np.int32),
    )

    budget.check()
    tail, head = np.append(tail, head[turns.into]), np.append(head, tail[turns.onto])
    time = np.append(crossing, turns.time)
    moving = np.flatnonzero((time != CLOSED) & (tail != head))
    first, entering = adjacency(head[moving], vertices + len(row))
    indices = [part.astype(np.int32) for part in (tail, head, first, moving[entering])]
    return rows, Steps._make([*indices, time])
