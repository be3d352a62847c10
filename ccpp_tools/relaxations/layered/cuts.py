"""Parity cuts on the prefixes of a route.

Close a prefix into a tour through the free stop, and it crosses any border an even number of
times. Choose a set F of the tasks on a border, so that F and the step from the free stop to the
source make an odd number of crossings. Then, after any number of services,

    (tasks of F not served) + (other border tasks served) + (links across) + (stands across) ≥ 1.

With every border task in F and the whole route as the prefix, this is the classic odd-set cut.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import kernel
from ccpp_tools.relaxations.layered.entries import entry_cuts
from ccpp_tools.relaxations.layered.moves import Moves

_LEAST_VIOLATION = 0.2
_PREFIX_SAMPLES = 6


class Cuts(NamedTuple):
    """Each stands for a cut on every prefix. One of entry has no side."""

    sides: np.ndarray  # (cuts, S) int8, 1 on the smaller side; "across" is from the last stop
    signs: np.ndarray  # (cuts, 2M) int8, by task arc: −1 in F, 1 elsewhere on the border, else 0

    @classmethod
    def at_odd_stops(cls, moves: Moves) -> Cuts:
        singles = np.eye(moves.stop_count, dtype=np.int8)[:-1]
        border = _border(moves, singles)
        odd = (border.sum(axis=1) + _source_across(moves, singles)) % 2 == 1
        return cls(singles[odd], -border[odd].astype(np.int8).repeat(2, axis=1))

    @property
    def is_parity(self) -> Flags:
        return np.count_nonzero(self.sides, axis=1) > 0

    @property
    def chosen(self) -> Flags:
        """(cuts, M) the tasks of F, or the one task of an entry cut."""
        return (self.signs[:, 0::2] < 0) | (self.signs[:, 1::2] < 0)

    @property
    def crossings(self) -> Flags:
        """(cuts, 2M) the services that cross outside F, or that enter the set."""
        return self.signs + (self.chosen & ~self.is_parity[:, None]).repeat(2, axis=1) > 0

    @property
    def need(self) -> Ints:
        """The right-hand side, once the constant |F| is moved there."""
        return (1 - self.chosen.sum(axis=1)) * self.is_parity

    def select(self, kept: Flags | Ints) -> Cuts:
        return Cuts(self.sides[kept], self.signs[kept])

    def extended(self, more: Cuts) -> Cuts:
        """These cuts, in place, and then those of `more` that are new."""
        both = Cuts(np.vstack([self.sides, more.sides]), np.vstack([self.signs, more.signs]))
        return both.select(_first_of_each(np.hstack(both)))


def violated_cuts(moves: Moves, paths: np.ndarray) -> Cuts:
    """The cuts that the average of the paths violates most, on any prefix."""
    average = _Average.of(moves, paths)
    groups = [np.eye(moves.stop_count, dtype=np.int8)[:-1]]
    for layer in np.unique(
        np.linspace(moves.task_count - 1, 0, _PREFIX_SAMPLES, False).astype(int)
    ):
        groups.append(_merged_groups(moves, average, layer))
    sides = np.vstack(groups)
    sides = sides[_first_of_each(sides)]
    border = _border(moves, sides)

    violation, signs = np.zeros(len(sides)), np.zeros(border.shape, np.int8)
    odd_source = _source_across(moves, sides)
    scratch = np.zeros_like(moves.edges)
    _separate(sides, border, odd_source, average, scratch, violation, signs)
    ranked = np.argsort(-violation, kind="stable")[: moves.task_count]
    chosen = ranked[violation[ranked] > _LEAST_VIOLATION]
    parity = Cuts(sides[chosen], signs[chosen].repeat(2, axis=1))
    signs = entry_cuts(moves, average.served_arcs)
    return parity.extended(Cuts(np.zeros((len(signs), moves.stop_count), np.int8), signs))


class _Average(NamedTuple):
    """The mean of some paths. Row k − 1 describes the prefix of k services."""

    served: Floats  # (M, M) how often each task is served
    served_arcs: Floats  # (M, 2M)
    stands: Floats  # (M, S) where the prefix ends
    link_ends: Ints  # (links, 2) the links that occur
    linked: Floats  # (M, links) how often each is taken

    @classmethod
    def of(cls, moves: Moves, paths: np.ndarray) -> _Average:
        tasks, stops = moves.task_count, moves.stop_count
        used = paths[:, :, 0]
        serves = used >= moves.link_count
        layer: Ints = np.cumsum(serves, axis=1) - serves
        links = (used >= 0) & ~serves & (used % (stops + 1) != 0) & (layer < tasks)
        distinct, link = np.unique(used[links], return_inverse=True)
        arcs = used[serves] - moves.link_count

        def mean(layers: Ints, columns: Ints, width: int) -> Floats:
            counts = np.bincount(layers * width + columns, minlength=tasks * width)
            return counts.reshape(tasks, width) / len(paths)

        return cls(
            mean(layer[serves], arcs >> 1, tasks).cumsum(axis=0),
            mean(layer[serves], arcs, 2 * tasks).cumsum(axis=0),
            mean(layer[serves], moves.heads[arcs], stops),
            np.stack(np.divmod(distinct.astype(np.int64), stops), axis=1),
            mean(layer[links], link, len(distinct)).cumsum(axis=0),
        )


def _merged_groups(moves: Moves, average: _Average, layer: int) -> np.ndarray:
    """Candidate sides: merge the two groups of stops whose border costs a cut most, repeatedly."""
    stops, served = moves.stop_count, average.served[layer]
    doubt = np.zeros((stops, stops))
    doubt[:, -1] = average.stands[layer]
    np.add.at(doubt, tuple(average.link_ends.T), average.linked[layer])
    if layer < moves.task_count - 1:
        np.add.at(
            doubt, (moves.ends[0::2], moves.ends[1::2]), np.minimum(served, 1 - served).clip(0)
        )
    doubt += doubt.T
    np.fill_diagonal(doubt, 0)
    groups, found = np.eye(stops, dtype=np.int8), []
    while doubt.any():
        a, b = divmod(int(doubt.argmax()), stops)
        groups[a] |= groups[b]
        doubt[a] += doubt[b]
        doubt[a, a] = doubt[a, b] = doubt[b] = doubt[:, b] = 0
        doubt[:, a] = doubt[a]
        if doubt[a].sum() < 1:
            found.append(groups[a].copy() if 2 * groups[a].sum() <= stops else 1 - groups[a])
    return np.array(found, np.int8).reshape(-1, stops)


def _border(moves: Moves, sides: np.ndarray) -> Flags:
    return np.ascontiguousarray(sides[:, moves.ends[0::2]] != sides[:, moves.ends[1::2]])


def _source_across(moves: Moves, sides: np.ndarray) -> Flags:
    return sides[:, moves.source] != sides[:, -1]


def _first_of_each(rows: np.ndarray) -> Ints:
    first = {row.tobytes(): index for index, row in reversed(list(enumerate(rows)))}
    return np.array(sorted(first.values()), np.int64)


@kernel
def _separate(
    sides: np.ndarray,
    border: Flags,
    odd_source: Flags,
    average: _Average,
    tasks: Ints,
    violation: Floats,
    signs: np.ndarray,
) -> None:
    """For each border, write the F of its most violated prefix. `tasks` is scratch."""
    for cut in range(len(sides)):
        side, count = sides[cut], 0
        for task in range(len(tasks)):
            tasks[count] = task
            count += border[cut, task]
        for layer in range(len(tasks)):
            served, whole = average.served[layer], layer == len(tasks) - 1
            total, odd, doubtful, change = 0.0, odd_source[cut], -1, np.inf
            for task in tasks[:count]:
                share = 1.0 if whole else min(served[task], 1.0)
                total += min(share, 1 - share)
                odd ^= share > 0.5
                if abs(1 - 2 * share) < change:
                    doubtful, change = task, abs(1 - 2 * share)
            total += 0.0 if odd else change
            if total >= 1 - violation[cut]:
                continue
            for stop in range(len(side)):
                total += average.stands[layer, stop] * (side[stop] != side[-1])
            for link in range(len(average.link_ends)):
                across = side[average.link_ends[link, 0]] != side[average.link_ends[link, 1]]
                total += average.linked[layer, link] * across
            if total < 1 - violation[cut]:
                violation[cut] = 1 - total
                for task in tasks[:count]:
                    chosen = (whole or served[task] > 0.5) != (task == doubtful and not odd)
                    signs[cut, task] = -1 if chosen else 1
