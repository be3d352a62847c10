import json
from pathlib import Path

import pytest
from hypothesis import given

import ccpp_tools as ccpp
from tests.graphs import TRIANGLE, awkward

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
        ('{"version": 2, "walk": []}', "upgrade"),
        ("step,from,to\n", "not a saved route"),
        ('{"walk": [], "options": {"nodes": "elsewhere"}}', '"options" may hold only'),
    ],
)
def test_a_file_that_is_no_route_is_bad_input(write, text, message):
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.load_route(ccpp.Instance.from_edges(TRIANGLE), write(text))
