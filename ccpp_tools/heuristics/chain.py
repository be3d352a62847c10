"""Simulated annealing on a short chain of blocks.

A block is a rigid, reversible run of services: one edge, or thousands. A move cuts the chain at
up to three nearby places and reverses or swaps the inner pieces. Prefix sums price it in O(1).
Values are floats, because a route's true cost comes from its replay.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ccpp_tools.core.arrays import Floats, Ints
from ccpp_tools.core.kernels import helper, hot_helper, int64, uint64

NOWHERE = 0  # the place at distance 0 from all others: a free start or a free end
NEIGHBOURS = 24


class Chain(NamedTuple):
    """Block b has the tips 2b and 2b + 1. The first and the last position never move.

    Cut p lies between the positions p and p + 1.
    """

    # By tip:
    place: Ints  # its row in `table`
    own_latency: Floats  # the sum of the block's service times, when entered here at time 0
    cut: Ints  # the cut that it touches
    near: Ints  # (tips, NEIGHBOURS) the nearest tips of other blocks
    # By block:
    services: Floats
    duration: Floats
    # By position:
    tip: Ints  # the tip that is entered
    entry: Ints  # its place
    exit: Ints
    arrive: Floats
    depart: Floats
    served: Floats  # services up to and including this position
    finished: Floats  # the sum of the times at which those services end
    begun: Floats  # the sum of the times at which they begin
    spare: Ints
    table: np.ndarray  # (places, places) float32 distances
    random: Ints  # (1,) the generator's state

    @classmethod
    def empty(cls, blocks: int, places: int, seed: int) -> Chain:
        def ints(*shape: int) -> Ints:
            return np.zeros(shape, np.int64)

        tips = 2 * blocks
        return cls(
            place=ints(tips),
            own_latency=np.zeros(tips),
            cut=ints(tips),
            near=ints(tips, NEIGHBOURS),
            services=np.zeros(blocks),
            duration=np.zeros(blocks),
            tip=ints(blocks),
            entry=ints(blocks),
            exit=ints(blocks),
            arrive=np.zeros(blocks),
            depart=np.zeros(blocks),
            served=np.zeros(blocks),
            finished=np.zeros(blocks),
            begun=np.zeros(blocks),
            spare=ints(blocks),
            table=np.zeros((places, places), np.float32),
            random=np.array([seed | 1], np.int64),
        )


class _Piece(NamedTuple):
    entry: int
    exit: int
    services: float
    duration: float
    latency: float
    latency_reversed: float


@hot_helper
def next_random(state: Ints) -> int:
    """63 bits from a xorshift generator."""
    bits = state[0]
    bits ^= bits << 13
    bits ^= (bits >> 7) & 0x01FFFFFFFFFFFFFF
    bits ^= bits << 17
    state[0] = bits
    return bits & 0x7FFFFFFFFFFFFFFF


@helper
def anneal_chain(chain: Chain, size: int, moves: int, hot: float, cold: float) -> float:
    """Anneal the first `size` positions from one temperature to another; return the gain."""
    _find_neighbours(chain, size)
    _refresh(chain, int64(1), size - 1, size)
    temperature, cooling, gain = hot, (cold / hot) ** (1 / moves), 0.0
    for _ in range(moves):
        temperature *= cooling
        i, j, k = _draw_cuts(chain, size - 2)
        if i == k:
            continue
        change, swap, flip_first, flip_second = _best_move(chain, i, j, k, size)
        if change > 12 * temperature:
            continue
        if change > 0 and next_random(chain.random) * 2.0**-63 > math.exp(-change / temperature):
            continue
        _rearrange(chain, i, j, k, swap, flip_first, flip_second)
        _refresh(chain, i + 1, k + 1, size)
        gain -= change
    return gain


@hot_helper
def _draw_cuts(chain: Chain, last_cut: int) -> tuple[int, int, int]:
    """Three sorted cuts, each near a tip that the one before sets free."""
    bits, first = next_random(chain.random), 0
    for shift in (0, 15, 30, 45):  # prefer a cut that has a link to save
        first = (((bits >> shift) & 0x7FFF) * (last_cut + 1)) >> 15
        if chain.exit[first] != chain.entry[first + 1]:
            break
    bits = next_random(chain.random)
    tip = chain.tip[first + 1] if bits & 1 else chain.tip[first] ^ 1
    tip = chain.near[tip, _draw_rank(bits >> 1)]
    second = chain.cut[tip]
    tip = chain.tip[second + 1] ^ chain.tip[second] ^ 1 ^ tip  # the other tip at that cut
    third = chain.cut[chain.near[tip, _draw_rank(bits >> 13)]]
    # Late in a route, links are long, and cuts that are close in time are far apart in space.
    oddity, choice = (bits >> 25) & 31, (bits >> 30) & 0x7FFF
    if oddity == 0:
        third = last_cut
    elif oddity == 1:
        third = (choice * (last_cut + 1)) >> 15
    elif oddity < 6:
        third = min(max(second + (choice & 15) - 8, 0), last_cut)
    low, high = min(first, second, third), max(first, second, third)
    return low, first + second + third - low - high, high


@hot_helper
def _draw_rank(bits: int) -> int:
    return ((bits & 63) * ((bits >> 6) & 63) * NEIGHBOURS) >> 12


@hot_helper
def _best_move(chain: Chain, i: int, j: int, k: int, size: int) -> tuple[float, bool, bool, bool]:
    """The best way to rejoin three cuts: (change in cost, swap, flip first, flip second)."""
    table, before, after = chain.table, chain.exit[i], chain.entry[k + 1]
    behind = chain.served[size - 1] - chain.served[k]
    present = chain.finished[k] - chain.finished[i] + behind * chain.arrive[k + 1]
    present -= (chain.served[size - 1] - chain.served[i]) * chain.depart[i]
    if j in (i, k):
        whole = _flip(_piece(chain, i, k))
        time = table[before, whole.entry]
        cost = whole.services * time + whole.latency
        cost += behind * (time + whole.duration + table[whole.exit, after])
        return cost - present, True, True, True
    a, b = _piece(chain, i, j), _piece(chain, j, k)
    both_flipped = _price(table, before, _flip(a), _flip(b), after, behind)
    swapped = _price(table, before, b, a, after, behind)
    a_flipped = _price(table, before, b, _flip(a), after, behind)
    b_flipped = _price(table, before, _flip(b), a, after, behind)
    cost = min(both_flipped, swapped, a_flipped, b_flipped)
    if cost == both_flipped:
        return cost - present, False, True, True
    return cost - present, True, cost == a_flipped, cost != a_flipped and cost == b_flipped


@hot_helper
def _piece(chain: Chain, left: int, right: int) -> _Piece:
    services = chain.served[right] - chain.served[left]
    began, ended = chain.arrive[left + 1], chain.depart[right]
    return _Piece(
        chain.entry[left + 1],
        chain.exit[right],
        services,
        ended - began,
        chain.finished[right] - chain.finished[left] - services * began,
        services * ended - (chain.begun[right] - chain.begun[left]),
    )


@hot_helper
def _flip(p: _Piece) -> _Piece:
    return _Piece(p.exit, p.entry, p.services, p.duration, p.latency_reversed, p.latency)


@hot_helper
def _price(
    table: np.ndarray, before: int, a: _Piece, b: _Piece, after: int, behind: float
) -> float:
    """What a, then b, then the `behind` later services pay from the moment `before` is left."""
    time = table[before, a.entry]
    cost = a.services * time + a.latency
    time += a.duration + table[a.exit, b.entry]
    cost += b.services * time + b.latency
    return cost + behind * (time + b.duration + table[b.exit, after])


@helper
def _rearrange(
    chain: Chain, i: int, j: int, k: int, swap: bool, flip_first: bool, flip_second: bool
) -> None:
    for position in range(i + 1, k + 1):
        chain.spare[position] = chain.tip[position]
    _copy_piece(chain, i, j, i + k - j if swap else i, flip_first)
    _copy_piece(chain, j, k, i if swap else j, flip_second)


@helper
def _copy_piece(chain: Chain, left: int, right: int, to: int, flip: bool) -> None:
    for offset in range(right - left):
        tip = chain.spare[right - offset] ^ 1 if flip else chain.spare[left + 1 + offset]
        chain.tip[to + 1 + offset] = tip


@helper
def _refresh(chain: Chain, first: int, last: int, size: int) -> None:
    """Recompute the positions first..last, and shift the sums of those behind them."""
    old = (chain.depart[last], chain.finished[last], chain.begun[last])
    at, time, served = chain.exit[first - 1], chain.depart[first - 1], chain.served[first - 1]
    finished, begun = chain.finished[first - 1], chain.begun[first - 1]
    for position in range(uint64(first), uint64(last + 1)):
        tip = uint64(chain.tip[position])
        other, block = tip ^ uint64(1), tip >> uint64(1)
        chain.cut[tip], chain.cut[other] = position - uint64(1), position
        chain.entry[position] = entry = chain.place[tip]
        time += chain.table[uint64(at), uint64(entry)]
        chain.exit[position] = at = chain.place[other]
        chain.arrive[position] = time
        served += chain.services[block]
        finished += chain.services[block] * time + chain.own_latency[tip]
        time += chain.duration[block]
        begun += chain.services[block] * time - chain.own_latency[other]
        chain.depart[position], chain.served[position] = time, served
        chain.finished[position], chain.begun[position] = finished, begun
    delay, more_finished, more_begun = time - old[0], finished - old[1], begun - old[2]
    for position in range(uint64(last + 1), uint64(size)):
        chain.arrive[position] += delay
        chain.depart[position] += delay
        waited = delay * (chain.served[position] - served)
        chain.finished[position] += more_finished + waited
        chain.begun[position] += more_begun + waited


@helper
def _find_neighbours(chain: Chain, size: int) -> None:
    """List the nearest tips of each tip. The outer tips of the fixed positions take no part."""
    tips = 2 * size - 2
    for tip in range(1, tips + 1):
        row, near, found = chain.table[chain.place[tip]], chain.near[tip], 0
        other = next_random(chain.random) % tips  # a random start breaks ties fairly
        for _ in range(tips):
            other = other + 1 if other < tips else 1
            distance = row[chain.place[other]]
            if found == NEIGHBOURS and distance >= row[chain.place[near[found - 1]]]:
                continue
            if other == tip or chain.place[other] == NOWHERE:
                continue
            found = min(found + 1, NEIGHBOURS)
            rank = found - 1
            while rank > 0 and row[chain.place[near[rank - 1]]] > distance:
                near[rank] = near[rank - 1]
                rank -= 1
            near[rank] = other
        for rank in range(found, NEIGHBOURS):
            near[rank] = near[rank - found] if found else tip
