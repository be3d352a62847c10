"""Ties, twins and free starts keep no small graph from a proof."""

import pytest

import ccpp_tools as ccpp
from ccpp_tools.relaxations.sorted_bound import sorted_bound
from ccpp_tools.relaxations.suffix.legs import measure_legs
from tests.exact.small_cases import CASES, read_case
from tests.soundness import oracle


@pytest.mark.parametrize("name", CASES)
def test_each_case_is_proved(name):
    result = ccpp.solve(read_case(name), 100)
    assert (result.status, result.cost) == ("optimal", CASES[name][1])


def test_smiths_bound_is_not_rounded():
    assert sorted_bound(read_case("plough_length")) == CASES["plough_length"][1]


def test_a_free_start_gets_the_bound_of_each_depot():
    assert ccpp.solve(read_case("free_fleet"), 100).bound_method == "sorted"


def test_a_depot_that_is_nearer_only_on_the_way_out_rules_no_other_out():
    rows = [(tail, head, 10, True) for tail, head in ("ab", "cd")]
    for depot, out, home in (("near", 1, 100), ("best", 2, 2)):
        rows += [(depot, tail, out, False) for tail in "ac"]
        rows += [(head, depot, home, False) for head in "bd"]
    streets = [(u, v, {"cost": c, "oneway": "yes", "required": r}) for u, v, c, r in rows]
    options = {"one_way": True, "required_only": True, "vehicles": 2, "return_weight": 1}
    fleet = ccpp.Instance.from_edges(streets, "any", weight="cost", **options)
    assert "best" in [fleet.vertices[depot.vertex] for depot in measure_legs(fleet)[1]]
    result = ccpp.solve(fleet, method="labels")
    assert (result.status, result.cost) == ("optimal", 2 * (12 + 14))


@pytest.mark.parametrize(("leaves", "cost"), [(10, 2147), (12, 2891)])
def test_labels_serve_twins_in_one_order(leaves, cost):
    rows = [(0, 1, 9), (1, 2, 4), (2, 0, 7), (2, 3, 5), (3, 1, 3)]
    rows += [(hub, (hub, i), cost) for hub, cost in ((0, 3), (2, 2), (3, 1)) for i in range(leaves)]
    hubs = ccpp.Instance.from_edges(rows, "any", return_to_depot=True)
    result = ccpp.solve(hubs, 100, method="labels", memory_limit=560)
    assert (result.status, result.cost) == ("optimal", cost)


def test_a_tour_from_a_free_start_with_widely_mixed_costs_is_proved():
    big = 10**7
    rows = [(1, 8, 2), (0, 10, 1), (2, 3, big), (7, 4, 2), (0, 2, 100), (12, 15, 2), (0, 10, 2)]
    rows += [(5, 1, 1), (1, 0, 100), (14, 10, big), (1, 11, 2), (0, 4, 100), (6, 4, 1), (5, 5, 1)]
    rows += [(13, 11, big), (12, 0, 2), (9, 1, 100), (5, 1, 100)]
    tour = ccpp.Instance.from_edges(rows, "any", return_to_depot=True)
    result = ccpp.solve(tour, 100)
    assert (result.status, result.method) == ("optimal", result.bound_method)
    assert result.route.units == oracle.optimum(tour, at_most=result.route.units)
