"""Simulated annealing on a chain.

A move within one vehicle cuts its walk at up to three nearby places, and turns or swaps the inner
pieces. Where turning is dear, a double bridge reorders the loops of a walk without turning any.
A move between two vehicles trades a piece of each, which may be empty or a whole tail.
"""

import math

import numpy as np

from ccpp_tools.core.kernels import boolean, helper, hot_helper, int64
from ccpp_tools.heuristics.chain import (
    Chain,
    Piece,
    find_vehicles,
    lay,
    lift,
    piece,
    refresh,
    turned_piece,
)
from ccpp_tools.heuristics.neighbours import draw_cuts, find_neighbours, near_tip, next_random

_HOPELESS = 12  # times the temperature: a larger loss is refused without a draw


@helper
def anneal_chain(chain: Chain, size: int, moves: int, hot: float, cold: float) -> float:
    """Anneal the first `size` positions from one temperature to another; return the gain."""
    find_neighbours(chain, size)
    find_vehicles(chain, size)
    refresh(chain, int64(1), size - 1, size)
    temperature, cooling, gain = hot, (cold / hot) ** (1 / moves), 0.0
    is_fleet = chain.closing[0] < size - 1
    for _ in range(moves):
        temperature *= cooling
        first, second, third = draw_cuts(chain, size - 2)
        i, k = min(first, second, third), max(first, second, third)
        if is_fleet and chain.closing[i] <= k:
            gain -= _trade(chain, first, second, third, size, temperature)
        elif not chain.is_symmetric and next_random(chain.random) & 1:
            gain -= _double_bridge(chain, first, second, size, temperature)
        elif k - i > 1 or (i < k and chain.turned[chain.tip[k]] != chain.tip[k]):
            j = first + second + third - i - k
            change, swap, turn_first, turn_second = _best_move(chain, i, j, k)
            if _accepts(chain, change, temperature):
                lift(chain, i, k)
                lay(chain, i, j, i + k - j if swap else i, turn_first)
                lay(chain, j, k, i if swap else j, turn_second)
                refresh(chain, i + 1, k + 1, size)
                gain -= change
    return gain


@hot_helper
def _accepts(chain: Chain, change: float, temperature: float) -> bool:
    if change > _HOPELESS * temperature:
        return False
    return change <= 0 or next_random(chain.random) * 2.0**-63 <= math.exp(-change / temperature)


@hot_helper
def _best_move(chain: Chain, i: int, j: int, k: int) -> tuple[float, bool, bool, bool]:
    """The best way to rejoin three cuts: (change in cost, swap, turn first, turn second)."""
    table, before, after = chain.table, chain.forth.exit[i], chain.forth.entry[k + 1]
    behind, present = _present(chain, i, k)
    if j in (i, k):
        cost = _price_one(table, before, turned_piece(chain, i, k), after, behind)
        return cost - present, True, True, True
    a, b = piece(chain, i, j), piece(chain, j, k)
    turned_a, turned_b = turned_piece(chain, i, j), turned_piece(chain, j, k)
    both_turned = _price_two(table, before, turned_a, turned_b, after, behind)
    swapped = _price_two(table, before, b, a, after, behind)
    a_turned = _price_two(table, before, b, turned_a, after, behind)
    b_turned = _price_two(table, before, turned_b, a, after, behind)
    cost = min(both_turned, swapped, a_turned, b_turned)
    if cost == both_turned:
        return cost - present, False, True, True
    return cost - present, True, cost == a_turned, cost != a_turned and cost == b_turned


@hot_helper
def _present(chain: Chain, i: int, k: int) -> tuple[float, float]:
    """The vehicle's weight after cut k, and what all after cut i pays for the time up to there."""
    total = chain.served[chain.closing[k]]
    behind = total - chain.served[k]
    present = chain.finished[k] - chain.finished[i] + behind * chain.forth.arrive[k + 1]
    return behind, present - (total - chain.served[i]) * chain.forth.depart[i]


@hot_helper
def _price_one(table: np.ndarray, before: int, a: Piece, after: int, behind: float) -> float:
    """What a, and then the weight `behind` it, pay from the moment when `before` is left."""
    time = table[before, a.entry]
    return a.weight * time + a.latency + behind * (time + a.duration + table[a.exit, after])


@hot_helper
def _price_two(
    table: np.ndarray, before: int, a: Piece, b: Piece, after: int, behind: float
) -> float:
    time = table[before, a.entry]
    cost = a.weight * time + a.latency
    time += a.duration + table[a.exit, b.entry]
    cost += b.weight * time + b.latency
    return cost + behind * (time + b.duration + table[b.exit, after])


@helper
def _double_bridge(chain: Chain, first: int, second: int, size: int, temperature: float) -> float:
    """Try to make A B C into C B A, at two pairs of near cuts. Return the change that was made."""
    low, high, bits = min(first, second), max(first, second), next_random(chain.random)
    if high - low < 2:
        return 0.0
    inner = low + 1 + (((bits & 0x7FFF) * (high - low - 1)) >> 15)
    outer = chain.cut[near_tip(chain, chain.tip[inner] ^ 1, bits >> 15)]
    if low <= outer <= high or chain.closing[outer] != chain.closing[low]:
        return 0.0
    i, j, k, l = (outer, low, inner, high) if outer < low else (low, inner, high, outer)
    a, b, c = piece(chain, i, j), piece(chain, j, k), piece(chain, k, l)
    behind, present = _present(chain, i, l)
    before, after = chain.forth.exit[i], chain.forth.entry[l + 1]
    change = _price_two(chain.table, before, _joined(chain.table, c, b), a, after, behind) - present
    if not _accepts(chain, change, temperature):
        return 0.0
    _swap_apart(chain, i, j, k, l, boolean(False), boolean(False), size)
    return change


@hot_helper
def _joined(table: np.ndarray, a: Piece, b: Piece) -> Piece:
    time = a.duration + table[a.exit, b.entry]
    latency = a.latency + b.weight * time + b.latency
    return Piece(a.entry, b.exit, a.weight + b.weight, time + b.duration, latency)


@helper
def _swap_apart(
    chain: Chain, i: int, j: int, k: int, l: int, turn_first: bool, turn_last: bool, size: int
) -> None:
    """Exchange the pieces i..j and k..l."""
    lift(chain, i, l)
    lay(chain, k, l, i, turn_last)
    lay(chain, j, k, i + l - k, boolean(False))
    lay(chain, i, j, l - j + i, turn_first)
    refresh(chain, i + 1, l + 1, size)


@helper
def _trade(
    chain: Chain, first: int, second: int, third: int, size: int, temperature: float
) -> float:
    """Try a trade at cuts that are not all of one vehicle. Return the change that was made."""
    i, j, k, l = _traded_cuts(chain, first, second, third)
    if k < i:
        i, j, k, l = k, l, i, j
    i, j, k, l = min(i, j), max(i, j), min(k, l), max(k, l)
    change, turn_later = _replacement(chain, i, j, k, l)
    other_change, turn_earlier = _replacement(chain, k, l, i, j)
    if (i == j and k == l) or not _accepts(chain, change + other_change, temperature):
        return 0.0
    _swap_apart(chain, i, j, k, l, turn_earlier, turn_later, size)
    find_vehicles(chain, size)
    return change + other_change


@hot_helper
def _traded_cuts(chain: Chain, first: int, second: int, third: int) -> tuple[int, int, int, int]:
    """Two cuts of one vehicle, and two of another."""
    closing, bits = chain.closing, next_random(chain.random)
    if closing[first] == closing[second]:
        i, k, l = third, first, second
    elif bits & 3 == 0:
        return first, closing[first] - 1, second, closing[second] - 1
    elif closing[first] == closing[third]:
        i, k, l = second, first, third
    elif closing[second] == closing[third] and bits & 4:
        i, k, l = first, second, third
    else:
        nearby = second + ((bits >> 3) & 7) - 4
        i, k, l = first, second, min(max(nearby, chain.opening[second]), closing[second] - 1)
    j = chain.cut[near_tip(chain, chain.tip[l] ^ 1, bits >> 8)]
    return i, j if closing[j] == closing[i] and bits & 64 else i, k, l


@hot_helper
def _replacement(chain: Chain, i: int, j: int, k: int, l: int) -> tuple[float, bool]:
    """What a vehicle pays more with the piece k..l in place of i..j, and whether to turn it."""
    sums, table = chain.forth, chain.table
    before, after, now = sums.exit[i], sums.entry[j + 1], sums.depart[i]
    clock, lost = now - sums.depart[chain.opening[i]], chain.served[j] - chain.served[i]
    behind = chain.served[chain.closing[j]] - chain.served[j]
    present = chain.finished[j] - chain.finished[i] + lost * (clock - now)
    present += behind * (sums.arrive[j + 1] - now)
    if k == l:
        return behind * table[before, after] - present, False
    gained = piece(chain, k, l)
    straight = _price_one(table, before, gained, after, behind)
    turned = _price_one(table, before, turned_piece(chain, k, l), after, behind)
    return gained.weight * clock + min(straight, turned) - present, turned < straight
