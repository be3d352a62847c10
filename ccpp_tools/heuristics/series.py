"""A short series of blocks, with the sums that price any piece of it in O(1).

A block is a rigid run of services: one task, or thousands. It can be turned round, which serves
its tasks in the opposite order, and each in its other direction if it has one. Its two ends are its
*tips*, and a *piece* is some blocks that follow each other.

A *separator* is a block that ends one vehicle's walk and begins the next. The sums run on past it.
Values are floats, because a route's true cost comes from its replay.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.threads import counters
from ccpp_tools.jit.kernels import boolean, hot_helper, uint64

NOWHERE = 0  # the place at distance 0 from all others: a free start or a free end
NEIGHBOURS = 24  # listed for each tip; more allow longer new links, which gain less often
Indices = np.ndarray  # uint16: small, and never checked for a negative index


class Sums(NamedTuple):
    """The positions of a series in one direction of travel. Times count from position 0."""

    entry: Indices  # a place: a row and a column of the table of the series
    exit: Indices
    arrive: Floats
    depart: Floats


class Series(NamedTuple):
    """Block b has the tips 2b and 2b + 1. The first and the last position never move.

    Cut p lies between the positions p and p + 1.
    """

    # By the tip where a block is entered:
    entry: Indices
    exit: Indices
    duration: Floats
    own_latency: Floats  # the block's cost, when it is entered at time 0
    turned: Indices  # the other tip, or this one if turning changes nothing
    # By tip:
    place: Indices  # where it lies
    cut: Indices  # the cut that it touches
    near: Indices  # (tips, NEIGHBOURS) the nearest other tips
    next_tip: Indices  # another at the same place
    # By place:
    some_tip: Indices
    keys: np.ndarray  # int32 scratch
    # By block:
    weight: Floats
    is_separator: Flags
    # By position:
    tip: Indices  # the tip that is entered
    forth: Sums
    back: Sums  # with each block and link turned; the same arrays if that changes no time
    served: Floats  # the weight up to and including this position
    finished: Floats  # the sum of weight × the time at which those services end
    begun: Floats  # the same for the `back` times at which they begin
    spare: Indices  # scratch
    # By cut:
    opening: Indices  # the position where its vehicle sets out
    closing: Indices  # and where that vehicle ends
    table: np.ndarray  # (places, places) float32 link times
    random: Ints  # (1,) the generator's state
    is_symmetric: bool

    @classmethod
    def empty(cls, blocks: int, is_symmetric: bool, seed: int) -> Series:
        def ints(*shape: int) -> Indices:
            return np.zeros(shape, np.uint16)

        def sums() -> Sums:
            return Sums(ints(blocks), ints(blocks), np.zeros(blocks), np.zeros(blocks))

        tips, forth = 2 * blocks, sums()
        places = tips if is_symmetric else 2 * tips
        (random := counters(1))[0] = seed | 1
        return cls(
            entry=ints(tips),
            exit=ints(tips),
            duration=np.zeros(tips),
            own_latency=np.zeros(tips),
            turned=ints(tips),
            place=ints(tips),
            cut=ints(tips),
            near=ints(tips, NEIGHBOURS),
            next_tip=ints(tips),
            some_tip=ints(places),
            keys=np.zeros(places, np.int32),
            weight=np.zeros(blocks),
            is_separator=np.zeros(blocks, np.bool_),
            tip=ints(blocks),
            forth=forth,
            back=forth._replace(entry=forth.exit, exit=forth.entry) if is_symmetric else sums(),
            served=np.zeros(blocks),
            finished=np.zeros(blocks),
            begun=np.zeros(blocks),
            spare=ints(blocks + NEIGHBOURS),
            opening=ints(blocks),
            closing=ints(blocks),
            table=np.zeros((places, places), np.float32),
            random=random,
            is_symmetric=is_symmetric,
        )


class Piece(NamedTuple):
    entry: int
    exit: int
    weight: float
    duration: float
    latency: float  # its cost, when it is entered at time 0


@hot_helper
def link(series: Series, source: int, target: int) -> float:
    return series.table[source, target]


@hot_helper
def piece(series: Series, left: int, right: int) -> Piece:
    """The blocks between two cuts."""
    outside, first, last, sums = uint64(left), uint64(left + 1), uint64(right), series.forth
    weight, began = series.served[last] - series.served[outside], sums.arrive[first]
    latency = series.finished[last] - series.finished[outside] - weight * began
    return Piece(sums.entry[first], sums.exit[last], weight, sums.depart[last] - began, latency)


@hot_helper
def turned_piece(series: Series, left: int, right: int) -> Piece:
    outside, first, last, sums = uint64(left), uint64(left + 1), uint64(right), series.back
    weight, ended = series.served[last] - series.served[outside], sums.depart[last]
    latency = weight * ended - (series.begun[last] - series.begun[outside])
    return Piece(sums.entry[last], sums.exit[first], weight, ended - sums.arrive[first], latency)


@hot_helper
def rearrange(
    series: Series, i: int, j: int, k: int, l: int, swaps: bool, turns_first: bool, turns_last: bool
) -> None:
    """Turn or swap the pieces i..j and k..l. The sums must then be refreshed."""
    for position in range(uint64(i + 1), uint64(l + 1)):
        series.spare[position] = series.tip[position]
    _copy_blocks(series, i, j, l - j + i if swaps else i, turns_first)
    _copy_blocks(series, j, k, i + l - k if swaps else j, boolean(False))
    _copy_blocks(series, k, l, i if swaps else k, turns_last)


@hot_helper
def _copy_blocks(series: Series, left: int, right: int, to: int, turns: bool) -> None:
    """Put the blocks that were between two cuts after the cut `to`."""
    for offset in range(right - left):
        tip = series.spare[uint64(right - offset if turns else left + 1 + offset)]
        series.tip[uint64(to + 1 + offset)] = series.turned[tip] if turns else tip


@hot_helper
def refresh(series: Series, first: int, last: int, size: int) -> None:
    """Recompute the positions first..last, and shift the sums of those behind them."""
    forth = series.forth
    old = (forth.depart[last], series.finished[last], series.begun[last])
    at, time, served = forth.exit[first - 1], forth.depart[first - 1], series.served[first - 1]
    finished, begun = series.finished[first - 1], series.begun[first - 1]
    for position in range(uint64(first), uint64(last + 1)):
        tip = uint64(series.tip[position])
        other = tip ^ uint64(1)
        weight = series.weight[tip >> uint64(1)]
        series.cut[tip], series.cut[other] = position - uint64(1), position
        forth.entry[position] = entry = series.entry[tip]
        time += link(series, at, entry)
        forth.exit[position] = at = series.exit[tip]
        forth.arrive[position] = time
        served += weight
        finished += weight * time + series.own_latency[tip]
        time += series.duration[tip]
        forth.depart[position], series.served[position] = time, served
        series.finished[position] = finished
        if series.is_symmetric:
            begun += weight * time - series.own_latency[other]
            series.begun[position] = begun
    delay, more_finished, more_begun = time - old[0], finished - old[1], begun - old[2]
    if series.is_symmetric:
        for position in range(uint64(last + 1), uint64(size)):
            forth.arrive[position] += delay
            forth.depart[position] += delay
            waited = delay * (series.served[position] - served)
            series.finished[position] += more_finished + waited
            series.begun[position] += more_begun + waited
    else:
        _shift(series, forth, series.finished, last, size, delay, more_finished)
        _refresh_back(series, first, last, size)


@hot_helper
def _refresh_back(series: Series, first: int, last: int, size: int) -> None:
    back = series.back
    old = (back.depart[last], series.begun[last])
    goal, time, begun = back.entry[first - 1], back.depart[first - 1], series.begun[first - 1]
    after_separator = series.is_separator[series.tip[first - 1] >> 1]
    for position in range(uint64(first), uint64(last + 1)):
        tip = uint64(series.tip[position]) ^ uint64(1)
        block = tip >> uint64(1)
        back.exit[position] = series.exit[tip]
        if not (after_separator or series.is_separator[block]):  # no turned piece holds a separator
            time += link(series, series.exit[tip], goal)
        back.entry[position] = goal = series.entry[tip]
        back.arrive[position] = time
        time += series.duration[tip]
        begun += series.weight[block] * time - series.own_latency[tip]
        back.depart[position], series.begun[position] = time, begun
        after_separator = series.is_separator[block]
    _shift(series, back, series.begun, last, size, time - old[0], begun - old[1])


@hot_helper
def _shift(
    series: Series, sums: Sums, costs: Floats, last: int, size: int, delay: float, more: float
) -> None:
    served = series.served[last]
    for position in range(uint64(last + 1), uint64(size)):
        sums.arrive[position] += delay
        sums.depart[position] += delay
        costs[position] += more + delay * (series.served[position] - served)


@hot_helper
def find_vehicles(series: Series, size: int) -> None:
    """Set `opening` and `closing` from the positions of the separators."""
    opening = closing = 0
    for cut in range(size - 1):
        if cut == closing:
            opening, closing = cut, cut + 1
            while not series.is_separator[series.tip[closing] >> 1]:
                closing += 1
        series.opening[cut], series.closing[cut] = opening, closing
