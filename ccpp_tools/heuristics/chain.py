"""A short chain of blocks, with the sums that price any piece of it in O(1).

A block is a rigid run of services: one task, or thousands. It can be turned round, which serves
its tasks in the opposite order, and each in its other direction if it has one. In a fleet, a
*mark* is a block that ends one vehicle's walk and begins the next. The sums run on past a mark.
Values are floats, because a route's true cost comes from its replay.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Flags, Floats, Ints
from ccpp_tools.core.kernels import helper, hot_helper, uint64

NOWHERE = 0  # the place at distance 0 from all others: a free start or a free end
NEIGHBOURS = 24


class Sums(NamedTuple):
    """The chain's positions in one direction of travel. Times count from position 0."""

    entry: Ints  # a place: a row and a column of the chain's table
    exit: Ints
    arrive: Floats
    depart: Floats


class Chain(NamedTuple):
    """Block b has the tips 2b and 2b + 1. The first and the last position never move.

    Cut p lies between the positions p and p + 1.
    """

    # By the tip where a block is entered:
    entry: Ints
    exit: Ints
    duration: Floats
    own_latency: Floats  # the block's cost, when it is entered at time 0
    turned: Ints  # the other tip, or this one if turning changes nothing
    # By tip:
    place: Ints  # where it lies
    cut: Ints  # the cut that it touches
    near: Ints  # (tips, NEIGHBOURS) the nearest tips of other blocks
    # By block:
    weight: Floats
    is_mark: Flags
    # By position:
    tip: Ints  # the tip that is entered
    forth: Sums
    back: Sums  # with each block and link turned; the same arrays if that changes no time
    served: Floats  # the weight up to and including this position
    finished: Floats  # the sum of weight × the time at which those services end
    begun: Floats  # the same for the `back` times at which they begin
    spare: Ints
    # By cut:
    opening: Ints  # the position where its vehicle sets out
    closing: Ints  # and where that vehicle ends
    table: np.ndarray  # (places, places) float32 link times
    random: Ints  # (1,) the generator's state
    is_symmetric: bool

    @classmethod
    def empty(cls, blocks: int, is_symmetric: bool, seed: int) -> Chain:
        def ints(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        def sums() -> Sums:
            return Sums(ints(blocks), ints(blocks), np.zeros(blocks), np.zeros(blocks))

        tips, forth = 2 * blocks, sums()
        places = tips if is_symmetric else 2 * tips
        return cls(
            entry=ints(tips),
            exit=ints(tips),
            duration=np.zeros(tips),
            own_latency=np.zeros(tips),
            turned=ints(tips),
            place=ints(tips),
            cut=ints(tips),
            near=ints(tips, NEIGHBOURS),
            weight=np.zeros(blocks),
            is_mark=np.zeros(blocks, np.bool_),
            tip=ints(blocks),
            forth=forth,
            back=forth._replace(entry=forth.exit, exit=forth.entry) if is_symmetric else sums(),
            served=np.zeros(blocks),
            finished=np.zeros(blocks),
            begun=np.zeros(blocks),
            spare=ints(blocks),
            opening=ints(blocks),
            closing=ints(blocks),
            table=np.zeros((places, places), np.float32),
            random=np.array([seed | 1], np.int64),
            is_symmetric=is_symmetric,
        )


class Piece(NamedTuple):
    entry: int
    exit: int
    weight: float
    duration: float
    latency: float  # its cost, when it is entered at time 0


@hot_helper
def piece(chain: Chain, left: int, right: int) -> Piece:
    """The blocks between two cuts."""
    sums, weight = chain.forth, chain.served[right] - chain.served[left]
    began, ended = sums.arrive[left + 1], sums.depart[right]
    latency = chain.finished[right] - chain.finished[left] - weight * began
    return Piece(sums.entry[left + 1], sums.exit[right], weight, ended - began, latency)


@hot_helper
def turned_piece(chain: Chain, left: int, right: int) -> Piece:
    sums, weight = chain.back, chain.served[right] - chain.served[left]
    began, ended = sums.arrive[left + 1], sums.depart[right]
    latency = weight * ended - (chain.begun[right] - chain.begun[left])
    return Piece(sums.entry[right], sums.exit[left + 1], weight, ended - began, latency)


@helper
def lift(chain: Chain, left: int, right: int) -> None:
    """Set the blocks between two cuts aside, for `lay` to put back in another order."""
    for position in range(left + 1, right + 1):
        chain.spare[position] = chain.tip[position]


@helper
def lay(chain: Chain, left: int, right: int, to: int, turn: bool) -> None:
    """Put the blocks that were between two cuts after the cut `to`."""
    for offset in range(right - left):
        tip = chain.turned[chain.spare[right - offset]] if turn else chain.spare[left + 1 + offset]
        chain.tip[to + 1 + offset] = tip


@helper
def refresh(chain: Chain, first: int, last: int, size: int) -> None:
    """Recompute the positions first..last, and shift the sums of those behind them."""
    forth = chain.forth
    old = (forth.depart[last], chain.finished[last], chain.begun[last])
    at, time, served = forth.exit[first - 1], forth.depart[first - 1], chain.served[first - 1]
    finished, begun = chain.finished[first - 1], chain.begun[first - 1]
    for position in range(uint64(first), uint64(last + 1)):
        tip = uint64(chain.tip[position])
        other, weight = tip ^ uint64(1), chain.weight[tip >> uint64(1)]
        chain.cut[tip], chain.cut[other] = position - uint64(1), position
        forth.entry[position] = entry = chain.entry[tip]
        time += chain.table[uint64(at), uint64(entry)]
        forth.exit[position] = at = chain.exit[tip]
        forth.arrive[position] = time
        served += weight
        finished += weight * time + chain.own_latency[tip]
        time += chain.duration[tip]
        forth.depart[position], chain.served[position] = time, served
        chain.finished[position] = finished
        if chain.is_symmetric:
            begun += weight * time - chain.own_latency[other]
            chain.begun[position] = begun
    delay, more_finished, more_begun = time - old[0], finished - old[1], begun - old[2]
    if chain.is_symmetric:
        for position in range(uint64(last + 1), uint64(size)):
            forth.arrive[position] += delay
            forth.depart[position] += delay
            waited = delay * (chain.served[position] - served)
            chain.finished[position] += more_finished + waited
            chain.begun[position] += more_begun + waited
    else:
        _shift(chain, forth, chain.finished, last, size, delay, more_finished)
        _refresh_back(chain, first, last, size)


@helper
def _refresh_back(chain: Chain, first: int, last: int, size: int) -> None:
    back = chain.back
    old = (back.depart[last], chain.begun[last])
    goal, time, begun = back.entry[first - 1], back.depart[first - 1], chain.begun[first - 1]
    after_mark = chain.is_mark[chain.tip[first - 1] >> 1]
    for position in range(uint64(first), uint64(last + 1)):
        tip = uint64(chain.tip[position]) ^ uint64(1)
        block = tip >> uint64(1)
        back.exit[position] = chain.exit[tip]
        if not (after_mark or chain.is_mark[block]):  # no turned piece holds a mark
            time += chain.table[uint64(chain.exit[tip]), uint64(goal)]
        back.entry[position] = goal = chain.entry[tip]
        back.arrive[position] = time
        time += chain.duration[tip]
        begun += chain.weight[block] * time - chain.own_latency[tip]
        back.depart[position], chain.begun[position] = time, begun
        after_mark = chain.is_mark[block]
    _shift(chain, back, chain.begun, last, size, time - old[0], begun - old[1])


@hot_helper
def _shift(
    chain: Chain, sums: Sums, costs: Floats, last: int, size: int, delay: float, more: float
) -> None:
    served = chain.served[last]
    for position in range(uint64(last + 1), uint64(size)):
        sums.arrive[position] += delay
        sums.depart[position] += delay
        costs[position] += more + delay * (chain.served[position] - served)


@helper
def find_vehicles(chain: Chain, size: int) -> None:
    opening = closing = 0
    for cut in range(size - 1):
        if cut == closing:
            opening, closing = cut, cut + 1
            while not chain.is_mark[chain.tip[closing] >> 1]:
                closing += 1
        chain.opening[cut], chain.closing[cut] = opening, closing
