"""The table of turns: those that take extra time, and those that are banned."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Ints, adjacency
from ccpp_tools.errors import InputError

MAX_TURNS = 20_000_000  # each is an arc of the transit graph, in memory
ALLOWED = -1  # in place of the rule that bans a turn


class BanKind(StrEnum):
    RESTRICTION = "restriction"  # a sign, or a row of the user's table
    BARRIER = "barrier"
    U_TURN = "u-turn"  # the rule on where a vehicle may turn around


class Rule(NamedTuple):
    """Why some turns are banned."""

    kind: BanKind
    text: str  # completes "is banned by ..."


class Ban(NamedTuple):
    """No vehicle may drive these arcs in a row."""

    arcs: tuple[int, ...]
    rule: int


class Turns(NamedTuple):
    """A turn is a pair of arcs that follow each other. One that is not listed is free."""

    codes: Ints  # (k,) rising; see `turn_codes`
    times: Ints  # (k,) extra, and 0 for a banned turn
    banned_by: Ints  # (k,) an index of `rules`, or ALLOWED
    long_bans: tuple[Ban, ...]  # of three arcs or more
    rules: tuple[Rule, ...]

    @classmethod
    def of(
        cls,
        codes: Ints,
        times: Ints,
        banned_by: Ints,
        long_bans: Iterable[Ban] = (),
        rules: Sequence[Rule] = (),
    ) -> Turns | None:
        """Times of one turn add up, and its last rule is named. None if nothing is left."""
        codes, turn = np.unique(codes, return_inverse=True)
        total, rule = np.zeros(len(codes), np.int64), np.full(len(codes), ALLOWED)
        np.add.at(total, turn, times)
        np.maximum.at(rule, turn, banned_by)
        total[rule != ALLOWED] = 0
        kept, bans = (total > 0) | (rule != ALLOWED), tuple(long_bans)
        if not (kept.any() or bans):
            return None
        return cls(codes[kept], total[kept], rule[kept], bans, tuple(rules))

    @property
    def pairs(self) -> tuple[Ints, Ints]:
        """The first and the second arc of each turn."""
        return self.codes >> 32, self.codes & (2**32 - 1)

    @property
    def has_bans(self) -> bool:
        return bool(self.long_bans or (self.banned_by != ALLOWED).any())

    @property
    def most_visits(self) -> int:
        """How often a shortest path may cross one arc: once more for each long ban through it."""
        inner = Counter(arc for ban in self.long_bans for arc in ban.arcs[1:-1])
        return 1 + max(inner.values(), default=0)

    def look_up(self, into: Ints, onto: Ints) -> tuple[Ints, Ints]:
        """The time of each of these turns, and the rule that bans it."""
        times, rules = np.zeros(len(into), np.int64), np.full(len(into), ALLOWED)
        if len(self.codes):
            codes = turn_codes(into, onto)
            rows = self.codes.searchsorted(codes).clip(max=len(self.codes) - 1)
            listed = self.codes[rows] == codes
            times[listed], rules[listed] = self.times[rows[listed]], self.banned_by[rows[listed]]
        return times, rules

    def touched_edges(self) -> Ints:
        in_long_bans = np.array([arc for ban in self.long_bans for arc in ban.arcs], np.int64)
        return np.unique(np.concatenate([*self.pairs, in_long_bans]) >> 1)

    def on_edges(self, edges: Ints, edge_count: int) -> Turns | None:
        """The table for a graph of only these edges, out of so many."""
        number = np.full(2 * edge_count, -1)
        number.reshape(-1, 2)[edges] = np.arange(2 * len(edges)).reshape(-1, 2)
        into, onto = (number[arcs] for arcs in self.pairs)
        kept = np.minimum(into, onto) >= 0
        bans = (Ban(tuple(number[list(ban.arcs)].tolist()), ban.rule) for ban in self.long_bans)
        return Turns.of(
            turn_codes(into[kept], onto[kept]),
            self.times[kept],
            self.banned_by[kept],
            (ban for ban in bans if min(ban.arcs) >= 0),
            self.rules,
        )


def turn_codes(into: Ints, onto: Ints) -> Ints:
    """One number for each turn, which sorts by its first arc."""
    return into << 32 | onto


def is_u_turn(ends: Ints, into: Ints, onto: Ints) -> Flags:
    """A loop can be driven both ways with no need to turn around."""
    return (onto == into ^ 1) & (ends[into] != ends[onto])


def turns_after(arrivals: Ints, ends: Ints, is_open: Flags) -> tuple[Ints, Ints]:
    """Each turn from one of these arcs onto an open one: its index in `arrivals`, and that arc."""
    arcs, heads = np.flatnonzero(is_open), ends[arrivals ^ 1]
    first, leaving = adjacency(ends[arcs], int(ends.max()) + 1)
    choices = np.diff(first)[heads]
    if (turns := int(choices.sum())) > MAX_TURNS:
        raise InputError(
            f"the junctions allow {turns:,} turns; the limit with costs or rules for turns is "
            f"{MAX_TURNS:,}"
        )
    slots = np.arange(turns) + np.repeat(first[heads] - choices.cumsum() + choices, choices)
    return np.repeat(np.arange(len(arrivals)), choices), arcs[leaving[slots]]
