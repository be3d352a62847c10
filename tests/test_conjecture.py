import itertools

import pytest

from ccpp_tools import RouteError
from ccpp_tools.conjecture import check_grids, grid_cost, smallest_counterexample


def test_the_closed_form_is_proved_on_small_grids():
    checks = list(check_grids(8, 8))
    assert len(checks) == 36
    assert {check.verdict for check in checks} == {"proved"}


def test_the_even_formula_without_its_exception_fails_at_two_by_two():
    def formula(k, l):
        if k % 2 or l % 2:
            return grid_cost(k, l)
        m, p = 2 * k * l + k + l, k + l - 2
        return m * (m + 1) // 2 + p * (p + 1) // 2 + l + 3 * k // 2 - 1

    found = smallest_counterexample(6, 6, formula=formula)
    assert (found.k, found.l, found.conjectured, found.optimum) == (2, 2, 85, 84)
    assert found.route.cost == 84


def test_a_formula_that_is_too_low_is_refuted_too():
    found = smallest_counterexample(3, 3, formula=lambda k, l: grid_cost(k, l) - (l == 3))
    assert (found.k, found.l, found.optimum) == (1, 3, 58)


def test_a_builder_is_priced_by_replay():
    def around_then_rungs(k, l):
        ring = [(0, c) for c in range(l + 1)] + [(1, c) for c in range(l, -1, -1)] + [(0, 0)]
        return ring + [point for c in range(1, l) for point in ((0, c), (1, c), (0, c))]

    assert smallest_counterexample(1, 5, builder=around_then_rungs).l == 3
    with pytest.raises(RouteError, match=r"1×1.*never served"):
        smallest_counterexample(1, 1, builder=lambda k, l: [(0, 0), (0, 1)])


def test_a_size_that_runs_out_of_time_stays_open():
    assert list(check_grids(2, 2, time_limit=0))[-1].verdict == "open"


def least_cut_price(sizes):
    """Step 3 of the proof by exhaustion: the cheapest way to line up points of a few colours."""
    total, states = sum(sizes), {(sizes, None, 0): 0}
    for placed in range(total):
        following = {}
        for (left, last, odd_cuts), price in states.items():
            for colour in (c for c, count in enumerate(left) if count):
                cut, odd = last not in (None, colour), placed % 2
                price_here = cut * ((total - placed) // 2 if odd else placed // 2 + odd_cuts)
                rest = tuple(count - (c == colour) for c, count in enumerate(left))
                key = (rest, colour, odd_cuts + (cut and odd))
                following[key] = min(following.get(key, 10**9), price + price_here)
        states = following
    return min(states.values())


@pytest.mark.parametrize(("k", "l"), [*itertools.combinations_with_replacement(range(2, 9), 2)])
def test_the_lower_bound_argument_meets_the_closed_form(k, l):
    m, p = 2 * k * l + k + l, k + l - 2
    runs = (p + 1, l - 1, k - 1)
    one_more_link = p + 1
    if k >= 4:
        one_more_link += min(least_cut_price((2 * p + 3 - alone, alone)) for alone in runs)
    extra = min(least_cut_price(runs), one_more_link, 2 * p + 3)
    assert m * (m + 1) // 2 + p * (p + 1) // 2 + extra == grid_cost(k, l)
