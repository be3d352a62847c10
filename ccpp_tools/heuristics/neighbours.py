"""Random choices on a chain: cuts that lie near each other."""

from ccpp_tools.core.arrays import Ints
from ccpp_tools.core.kernels import helper, hot_helper
from ccpp_tools.heuristics.chain import NEIGHBOURS, NOWHERE, Chain


@hot_helper
def next_random(state: Ints) -> int:
    """63 bits from a xorshift generator."""
    bits = state[0]
    bits ^= bits << 13
    bits ^= (bits >> 7) & 0x01FFFFFFFFFFFFFF
    bits ^= bits << 17
    state[0] = bits
    return bits & 0x7FFFFFFFFFFFFFFF


@hot_helper
def draw_cuts(chain: Chain, last_cut: int) -> tuple[int, int, int]:
    """Three cuts, each near a tip that the one before sets free."""
    bits, first = next_random(chain.random), 0
    for shift in (0, 15, 30, 45):  # prefer a cut that has a link to save
        first = (((bits >> shift) & 0x7FFF) * (last_cut + 1)) >> 15
        if _has_link(chain, first):
            break
    bits = next_random(chain.random)
    tip = chain.tip[first + 1] if bits & 1 else chain.tip[first] ^ 1
    tip = near_tip(chain, tip, bits >> 1)
    second = chain.cut[tip]
    tip = chain.tip[second + 1] ^ chain.tip[second] ^ 1 ^ tip  # the other tip at that cut
    third = chain.cut[near_tip(chain, tip, bits >> 13)]
    # Late in a route, links are long, and cuts that are close in time are far apart in space.
    oddity, choice = (bits >> 25) & 31, (bits >> 30) & 0x7FFF
    if oddity == 0:
        third = chain.closing[second] - 1
    elif oddity == 1:
        third = (choice * (last_cut + 1)) >> 15
    elif oddity < 6:
        third = min(max(second + (choice & 15) - 8, 0), last_cut)
    return first, second, third


@hot_helper
def _has_link(chain: Chain, cut: int) -> bool:
    sums = chain.forth
    if chain.is_symmetric:
        return sums.exit[cut] != sums.entry[cut + 1]
    return sums.arrive[cut + 1] > sums.depart[cut]  # with U-turn costs, the places always differ


@hot_helper
def near_tip(chain: Chain, tip: int, bits: int) -> int:
    """One of a tip's neighbours, chosen by 12 bits. The nearest are the likeliest."""
    return chain.near[tip, ((bits & 63) * ((bits >> 6) & 63) * NEIGHBOURS) >> 12]


@helper
def find_neighbours(chain: Chain, size: int) -> None:
    """List the nearest tips of each tip. The outer tips of the fixed positions take no part."""
    tips = 2 * size - 2
    for tip in range(1, tips + 1):
        place, near, found = chain.place[tip], chain.near[tip], 0
        other = next_random(chain.random) % tips  # a random start breaks ties fairly
        for _ in range(tips):
            other = other + 1 if other < tips else 1
            distance = _apart(chain, place, other)
            if found == NEIGHBOURS and distance >= _apart(chain, place, near[found - 1]):
                continue
            if other == tip or chain.place[other] == NOWHERE:
                continue
            found = min(found + 1, NEIGHBOURS)
            rank = found - 1
            while rank > 0 and _apart(chain, place, near[rank - 1]) > distance:
                near[rank] = near[rank - 1]
                rank -= 1
            near[rank] = other
        for rank in range(found, NEIGHBOURS):
            near[rank] = near[rank - found] if found else tip


@hot_helper
def _apart(chain: Chain, place: int, tip: int) -> float:
    there = chain.table[place, chain.place[tip]]
    return there if chain.is_symmetric else min(there, chain.table[chain.place[tip], place])
