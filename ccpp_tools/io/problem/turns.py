"""Make one table of turns from all the options that ban turns or give them a cost."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.turns import (
    ALLOWED,
    Ban,
    BanKind,
    Rule,
    Turns,
    is_u_turn,
    turn_codes,
    turns_after,
)
from ccpp_tools.errors import InputError
from ccpp_tools.io.formats.turn_table import TurnRow
from ccpp_tools.io.geo.headings import BEARING, STRAIGHT, headings_and_lengths, turn_angles
from ccpp_tools.io.problem.draft import Draft
from ccpp_tools.io.problem.map_bans import Walks, map_bans
from ccpp_tools.io.problem.street_names import ROUNDABOUT
from ccpp_tools.io.problem.streets_at import StreetsAt
from ccpp_tools.options import ReadOptions

_JUNCTION_STREETS = 3
_U_TURN_RULES = {
    "junctions": "the rule of U-turns only at junctions and dead ends",
    "dead-ends": "the rule of U-turns only at dead ends",
}


class DraftTurns(NamedTuple):
    """The costs are still the user's numbers, since they are scaled with all other times."""

    bans: Turns | None
    costs: list[Any]
    charged: list[Ints]  # for each cost, the codes of the turns that take it
    dearest: Decimal  # no turn costs more

    def table(self, units: Ints) -> Turns | None:
        """`units` are the costs in the inner unit."""
        if not self.costs:
            return self.bans
        codes, times = np.concatenate(self.charged), units.repeat(list(map(len, self.charged)))
        columns = codes, times, np.full(len(codes), ALLOWED)
        if self.bans is None:
            return Turns.of(*columns)
        codes, times, banned_by = map(np.append, columns, self.bans[:3])
        return Turns.of(codes, times, banned_by, self.bans.long_bans, self.bans.rules)


def draft_turns(draft: Draft, options: ReadOptions) -> DraftTurns:
    bans, listed = map_bans(draft, options.legal), dict[tuple[tuple[int, ...], ...], Decimal]()
    for row, walks in _listed_turns(draft):
        if row.cost is None:
            bans.append((Rule(BanKind.RESTRICTION, f"the table of turns ({row.place})"), walks))
        else:
            listed[tuple(walks)] = listed.get(tuple(walks), 0) + Decimal(row.cost)
    costs: list[Any] = list(listed.values())
    charged = [turn_codes(*np.array(walks).T) for walks in listed]
    dearest = max(costs, default=Decimal(0))
    if options.left_turn or options.right_turn:
        costs += [options.left_turn, options.right_turn]
        charged += _left_and_right(draft, "left_turn" if options.left_turn else "right_turn")
        dearest += Decimal(str(max(costs[-2:])))
    return DraftTurns(_table_of_bans(draft, bans, options.u_turn_at), costs, charged, dearest)


def _table_of_bans(
    draft: Draft, bans: list[tuple[Rule, Walks]], u_turn_at: str | None
) -> Turns | None:
    rules = [rule for rule, _ in bans]
    if not rules and u_turn_at not in _U_TURN_RULES:
        return None
    is_open = draft.open_arcs.ravel()
    # Rule 0 is that on U-turns, so that a sign is named first where both apply.
    rules.insert(0, Rule(BanKind.U_TURN, _U_TURN_RULES.get(u_turn_at or "", "")))
    walks = [
        Ban(arcs, rule)
        for rule, (_, own) in enumerate(bans, 1)
        for arcs in own
        if is_open[list(arcs)].all()
    ]
    rows = np.array([(*arcs, rule) for arcs, rule in walks if len(arcs) == 2], np.int64).reshape(
        -1, 3
    )
    if u_turn_at in _U_TURN_RULES:
        arcs = _no_turning_back(draft, u_turn_at)
        rows = np.vstack([rows, np.column_stack([arcs, arcs ^ 1, 0 * arcs])])
    long_bans = (ban for ban in walks if len(ban.arcs) > 2)
    return Turns.of(
        turn_codes(rows[:, 0], rows[:, 1]), 0 * rows[:, 0], rows[:, 2], long_bans, rules
    )


def _no_turning_back(draft: Draft, u_turn_at: str | None) -> Ints:
    """The arcs at whose end a vehicle may not turn around. A dead end has no other way out."""
    ends, is_open = draft.ends, draft.open_arcs
    allows = np.bincount(ends[is_open.ravel()], minlength=len(draft.vertices)) == 1
    if u_turn_at == "junctions":
        allows |= _is_junction(draft)
    if barriers := draft.barriers:
        allows |= np.array([name in barriers for name in draft.vertices])
    arcs = np.flatnonzero(is_open.all(axis=1).repeat(2))
    return arcs[is_u_turn(ends, arcs, arcs ^ 1) & ~allows[ends[arcs ^ 1]]]


def _is_junction(draft: Draft) -> np.ndarray:
    ends = draft.ends[draft.open_arcs.any(axis=1).repeat(2)]
    return np.bincount(ends, minlength=len(draft.vertices)) >= _JUNCTION_STREETS


def _listed_turns(draft: Draft) -> list[tuple[TurnRow, Walks]]:
    if not draft.turn_rows:
        return []
    streets = StreetsAt(draft)

    def arcs_between(row: TurnRow, *names: str) -> list[int]:
        vertices = [vertex for name in names if (vertex := streets.vertex(name)) is not None]
        if len(vertices) < len(names):
            unknown = next(name for name in names if streets.vertex(name) is None)
            raise InputError(f"{row.place}: the graph has no vertex {unknown[:40]!r}")
        if not (arcs := streets.between(*vertices)):
            raise InputError("{}: no edge joins {!r} and {!r}".format(row.place, *names))
        return arcs

    def walks(row: TurnRow) -> Walks:
        arrivals, exits = arcs_between(row, *row.vertices[:2]), arcs_between(row, *row.vertices[1:])
        return [(last, arc) for last in arrivals for arc in exits]

    return [(row, walks(row)) for row in draft.turn_rows]


def _left_and_right(draft: Draft, keyword: str) -> list[Ints]:
    """The codes of the turns that a driver's sheet calls so."""
    lines, system, ends = draft.lines(keyword), draft.system, draft.ends
    if system.is_known:
        lines = lines._replace(points=system.to_degrees(lines.points))
    is_open = draft.open_arcs.ravel()
    arrivals = np.flatnonzero(is_open & _is_junction(draft)[ends[np.arange(len(ends)) ^ 1]])
    arrival, onto = turns_after(arrivals, ends, is_open)
    into = arrivals[arrival]
    angle = turn_angles(headings_and_lengths(lines, system.is_known)[0], into, onto)
    least = np.full(len(into), STRAIGHT)
    if draft.streets:  # a driver follows a street round a gentle bend with nothing said
        names = np.array(draft.streets, object)
        least[(names[into >> 1] == names[onto >> 1]) & (names != "")[into >> 1]] = BEARING
    counts = (np.abs(angle) >= least) & ~is_u_turn(ends, into, onto)
    if draft.street_kinds:
        is_roundabout = np.array(draft.street_kinds, object) == ROUNDABOUT
        counts &= ~(is_roundabout[into >> 1] | is_roundabout[onto >> 1])
    codes = turn_codes(into, onto)
    return [codes[counts & (angle > 0)], codes[counts & (angle < 0)]]
