import json
from pathlib import Path

import pytest
from hypothesis import given, settings

import ccpp_tools as ccpp
from ccpp_tools.core.normal_form import CLOSED
from ccpp_tools.io.saved_route import SavedRoute, route_json
from ccpp_tools.io.write.save import write_output
from tests.graphs import TRIANGLE, awkward
from tests.io.general import driven, posed, result_of, wandering

RELEASED = sorted(Path(__file__).with_name("routes").glob("version-*.json"))


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_route_of_every_released_version_opens_whole(path):
    route = ccpp.load_route(ccpp.Instance.from_edges(TRIANGLE), path)
    assert (route.cost, route.vertices) == (57, list("ABACB"))


@given(awkward(6))
def test_a_saved_route_comes_back_in_every_variant(tmp_path, instance):
    result = ccpp.solve(instance)
    ccpp.save(result, tmp_path / "route.json")
    assert list(ccpp.load_route(instance, tmp_path / "route.json")) == list(result.route)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d["walk"].pop(), r"edge 2 \(B - C\) is never served"),
        (lambda d: d["walk"].pop(0), "step 1 starts at B, but the depot is A"),
        (lambda d: d["walk"].pop(1), "step 2 starts at A, but step 1 ended at B"),
        (lambda d: d["walk"].clear(), "the walk is empty"),
        (
            lambda d: d["walk"][2].update(edge=2),
            "step 3 goes from A to C, but edge 2 joins B and C",
        ),
        (lambda d: d["walk"][2].update(edge=9), "step 3: the graph has no edge 9"),
        (lambda d: d["walk"][2].update(edge=[1]), "step 3: the graph has no edge"),
        (lambda d: d["walk"][2].pop("to"), "step 3 needs"),
        (lambda d: d["walk"][1].update(serves=True), "step 2 is a deadhead"),
        (lambda d: d["walk"][3].update(time=52), "step 4 ends at time 53, not 52"),
        (lambda d: d.update(cost=56), "claims the cost 56, but the walk costs 57"),
        (lambda d: d.update(lower_bound=58), "lower bound 58"),
        (lambda d: d.update(lower_bound=50), "claims to be optimal"),
    ],
)
def test_the_first_fault_is_named(write, damage, message):
    document = json.loads(RELEASED[0].read_text())
    damage(document)
    with pytest.raises(ccpp.RouteError, match=message):
        ccpp.load_route(ccpp.Instance.from_edges(TRIANGLE), write(json.dumps(document)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"version": 4, "walk": []}', "upgrade"),
        ('{"walk": [], "options": {"within": "area.geojson"}}', "must hold a polygon"),
        ("step,from,to\n", "not a saved route"),
        ('{"walk": [], "options": {"vehicles": [2]}}', '"vehicles" cannot be'),
        ('{"version": 1, "walk": [], "options": {"one_way": true}}', "may hold only"),
        ('{"walk": [], "options": {"nodes": "elsewhere"}}', '"nodes" cannot be'),
    ],
)
def test_a_file_that_is_no_route_is_bad_input(write, text, message):
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.load_route(ccpp.Instance.from_edges(TRIANGLE), write(text))


def document_of(result):
    return json.loads(route_json(result))


def test_the_plain_problem_is_saved_as_version_1_field_for_field():
    saved, released = document_of(ccpp.solve(posed())), json.loads(RELEASED[0].read_text())
    assert (saved["version"], list(saved), saved["walk"]) == (1, list(released), released["walk"])


def test_a_fleet_is_saved_as_version_2_with_a_clock_for_each_vehicle():
    saved = document_of(driven(posed(vehicles=2, options={"vehicles": 2}), "ABC", "AC"))
    assert (saved["version"], saved["options"], saved["cost"]) == (2, {"vehicles": 2}, 53)
    assert [(step["vehicle"], step["time"]) for step in saved["walk"]] == [(1, 1), (1, 51), (2, 1)]


@settings(max_examples=300)
@given(wandering())
def test_any_route_comes_back_under_any_options(tmp_path, route):
    ccpp.save(result_of(route), tmp_path / "route.json")
    saved = SavedRoute.open(tmp_path / "route.json")
    for loaded in (saved.replay(route.instance), saved.as_start(route.instance)):
        assert (list(loaded), loaded.units) == (list(route), route.units)
        assert list(loaded.by_vehicle) == list(route.by_vehicle)


def test_a_step_against_a_one_way_street_is_named():
    with pytest.raises(ccpp.RouteError, match="step 2 goes the wrong way: edge 0 is one-way"):
        ccpp.load_route(posed(crossing=[1, CLOSED, 1, 1, 50, 50]), RELEASED[0])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda w: w[2].update(vehicle=3), "step 3 is made by vehicle 3, but the fleet has 2"),
        (lambda w: w[2].update(vehicle="2"), "step 3 is made by vehicle '2'"),
        (lambda w: w[2].update(vehicle=1), "step 3 starts at A, but step 2 ended at C"),
        (lambda w: w[1].update(vehicle=2), "step 2, the first of vehicle 2, starts at B"),
        (lambda w: w[2].pop("vehicle"), 'step 3 needs "vehicle"'),
        (lambda w: w.insert(1, w.pop()), "step 3 is apart from the other steps of vehicle 1"),
        (lambda w: w[2].update(time=52), "step 3 ends at time 1, not 52"),
    ],
)
def test_a_fault_of_a_fleet_is_named(damage, message):
    result = driven(posed(vehicles=2), "ABC", "AC")
    document = document_of(result)
    damage(document["walk"])
    with pytest.raises(ccpp.RouteError, match=message):
        SavedRoute({**document}).replay(result.route.instance)


def test_either_vehicle_may_serve_at_a_tie_but_not_both():
    fleet = posed(vehicles=2)
    document = document_of(driven(fleet, "ABC", "ACB"))
    first, second = document["walk"][1], document["walk"][3]
    first["serves"], second["serves"] = False, True
    assert SavedRoute(document).replay(fleet).serves.tolist() == [True, False, True, True]
    first["serves"] = True
    with pytest.raises(ccpp.RouteError, match="step 4 is a deadhead"):
        SavedRoute(document).replay(fleet)


def test_a_start_is_priced_anew_for_a_larger_fleet_and_other_tasks():
    saved = SavedRoute.open(RELEASED[0])
    slow = {"service": [3, 3, 3, 3, 60, 60], "vehicles": 2}
    assert saved.as_start(posed(**slow)).cost == 77
    assert saved.as_start(posed(**slow, required=[False, True, True])).cost == 5 + 65


@pytest.mark.parametrize(
    ("options", "edges", "ending"),
    [
        ({}, 3, "not 53"),
        ({"keep_all": True}, 3, "not 53"),
        ({"keep_all": False}, 3, "made with every line kept: try `keep_all=True`"),
        ({}, 4, "this one has 3: it is another file, or the file is now read differently"),
    ],
)
def test_a_fault_is_put_down_to_the_graph_only_where_that_differs(write, options, edges, ending):
    saved = write(json.dumps(json.loads(RELEASED[0].read_text()) | {"edges": edges}))
    with pytest.raises(ccpp.RouteError, match="step 4 ends at time 8") as caught:
        ccpp.load_route(posed(costs=[1, 1, 5], options=options), saved)
    assert str(caught.value).endswith(ending)


def test_one_drivers_file_is_not_taken_for_the_route(tmp_path):
    result = driven(posed(vehicles=2), "ABC", "AC")
    _, second = write_output(result, tmp_path / "{vehicle}.json")
    assert [step["to"] for step in json.loads(Path(second).read_text())["walk"]] == ["C"]
    with pytest.raises(ccpp.InputError, match="one vehicle's part"):
        ccpp.load_route(result.route.instance, second)
