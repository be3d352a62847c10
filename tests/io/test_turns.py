"""The options for turns on any graph, and what `verify` and `classify` say of them."""

import json
from heapq import heappop, heappush
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from ccpp_tools.io.saved_route import SavedRoute
from tests.graphs import TRIANGLE

STAR = [("D", "O", 10), ("O", "A", 1), ("O", "B", 5)]
# O is a crossroads, with arms to the west, north, east and south.
PLACES = {"O": (0, 0), "W": (-9, 0), "N": (0, 9), "E": (9, 0), "S": (0, -9)}


def crossroads(places=PLACES, names=None, **options):
    rows = []
    for arm in [name for name in places if name != "O"]:
        points = dict(zip(("from_x", "from_y", "to_x", "to_y"), (0, 0, *places[arm]), strict=True))
        rows.append(("O", arm, {"cost": 10, **points, **({"name": names[arm]} if names else {})}))
    return ccpp.Instance.from_edges(rows, "W", **options)


def turn_time(instance, *vertices):
    """None if it is banned."""
    number = {name: vertex for vertex, name in enumerate(instance.vertices)}
    pairs = instance.ends.reshape(-1, 2).tolist()
    arcs = [end for pair in pairs for end in (pair, pair[::-1])]
    u, v, w = (number[name] for name in vertices)
    into, onto = (instance.ends[:1] * 0 + arcs.index(step) for step in ([u, v], [v, w]))
    (time,), (rule,) = instance.roads.look_up_turns(into, onto)
    return None if rule >= 0 else instance.in_user_unit(time)


def cheapest(edges, depot, turns, u_turn):
    """Dijkstra's search, straight from the rows of a table of turns."""
    heap, seen = [(0, 0, depot, -1, -1)], set()
    while heap:
        cost, served, at, before, last = heappop(heap)
        if (waiting := len(edges) - served.bit_count()) == 0:
            return cost
        if (served, at, before, last) in seen:
            continue
        seen.add((served, at, before, last))
        for edge, (u, v, length) in enumerate(edges):
            if at in (u, v):
                onward = u + v - at
                extra = [time for *turn, time in turns if turn == [before, at, onward]]
                if None not in extra:
                    time = length + sum(extra) + u_turn * (edge == last and u != v)
                    heappush(heap, (cost + waiting * time, served | 1 << edge, onward, at, edge))
    return None


@given(st.data())
def test_a_table_of_turns_means_what_it_says(data):
    vertex = st.integers(0, 3)
    edges = [
        (0, 1, 3),
        *data.draw(st.lists(st.tuples(vertex, vertex, st.integers(0, 9)), max_size=5)),
    ]
    steps = {step for u, v, _ in edges for step in ((u, v), (v, u))}
    possible = sorted((u, v, w) for (u, v), (x, w) in product(steps, steps) if v == x)
    row = st.tuples(st.sampled_from(possible), st.none() | st.integers(0, 20))
    turns = [(*turn, cost) for turn, cost in data.draw(st.lists(row, min_size=1, max_size=6))]
    u_turn = data.draw(st.sampled_from([0, 4]))
    try:
        instance = ccpp.Instance.from_edges(edges, 0, turns=turns, u_turn=u_turn)
    except ccpp.InputError as error:
        assert "banned turns" in str(error) or "disconnected" in str(error)
        assume(False)
    result = ccpp.solve(instance)
    assert (result.status, result.cost) == ("optimal", cheapest(edges, 0, turns, u_turn))


@pytest.mark.parametrize(
    "text",
    [
        "from,via,to,cost\nD,O,A,\nB,O,A,2.5\n",
        "Cost;To;Via;From;Remark\n-1;A;O;D;sign\n2,5;A;O;B;\n",
        "D O A -1\nB O A 2\nB O A 0.5\n",
    ],
)
def test_a_file_of_turns_bans_and_charges(tmp_path, text):
    (path := tmp_path / "turns.csv").write_text(text)
    instance = ccpp.Instance.from_edges(STAR, turns=path)
    result = ccpp.solve(instance)
    assert (result.route.vertices, result.cost) == (list("DOBOA"), 10 + 15 + 23.5)
    assert instance.input_files == (str(path.resolve()),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,via,to,cost\nD,O,A,1\nD,O,X,1\n", r"turns.csv, line 3: the graph has no vertex 'X'"),
        ("from,via,to,cost\nA,B,O,1\n", r"turns.csv, line 2: no edge joins 'A' and 'B'"),
        ("from,via,to,cost\nD,O,A,soon\n", r"turns.csv, line 2: the cost 'soon' is not a number"),
        ("from,via,to\nD,O,A\n", r"turns.csv: expected the columns from, via, to and cost"),
        ("from,via,to,cost\nD,O,A,\nD,O,B,\nD,O,D,\n", r"trap the depot 'D'.*turns.csv, line"),
        (
            "from,via,to,cost\nO,A,O,\n",
            r"cut off 1 edge.*O - A.*way out.*turns.csv, line 2.*reachable_only",
        ),
    ],
)
def test_a_bad_table_is_refused_with_the_cause_and_the_place(tmp_path, text, message):
    (path := tmp_path / "turns.csv").write_text(text)
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.Instance.from_edges(STAR, turns=path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"turns": [("D", "O", "A")]}, "`turns`, row 1: expected from, via, to and cost"),
        ({"turns": 3}, "`turns` takes a file, or rows"),
        (
            {"left_turn": 5},
            "`left_turn` needs coordinates for every vertex, and the graph has none",
        ),
        ({"u_turn_at": "home"}, "`u_turn_at` takes one of anywhere, junctions, dead-ends"),
        ({"truck": "3.8"}, "`truck` takes a height in metres and a weight in tonnes"),
        ({"truck": (3, 7), "network": "walk"}, "`truck` is for roads"),
        ({"avoid": "POLYGON((0 0,1 0,1 1,0 0))"}, "`avoid` needs coordinates"),
        ({"legal": True}, "`legal` found no directions"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.Instance.from_edges(STAR, **options)


def test_an_edge_that_is_cut_off_may_still_be_the_way_out_of_the_depot():
    ring = [("D", "A", 1), ("A", "B", 2), ("B", "C", 3), ("C", "A", 4)]
    instance = ccpp.Instance.from_edges(ring, turns=[("A", "D", "A", None)], reachable_only=True)
    assert [(street.edge, street.may_be_driven) for street in instance.left_out] == [(0, True)]
    assert ccpp.solve(instance).cost == 3 + 6 + 10


def test_only_the_return_needs_a_way_back_to_the_depot():
    ring = [("D", "A", 1, False), ("A", "B", 2, True), ("B", "C", 3, True), ("C", "A", 4, True)]
    options = {"turns": [(v, "A", "D", None) for v in "BCD"], "required_only": True}
    assert ccpp.solve(ccpp.Instance.from_edges(ring, **options)).cost == 3 + 6 + 10
    with pytest.raises(
        ccpp.InputError, match=r"trap the depot 'D'.*no legal way out.*`turns`, row"
    ):
        ccpp.Instance.from_edges(ring, return_to_depot=True, **options)


def test_left_and_right_turns_take_their_own_time_and_add_to_the_others():
    instance = crossroads(left_turn=7, right_turn=2, u_turn=30, turns=[("W", "O", "N", 0.5)])
    assert [turn_time(instance, "W", "O", arm) for arm in "NESW"] == [7.5, 0, 2, 30]
    assert ccpp.solve(crossroads(left_turn=7)).route.vertices == list("WOSOEON")
    assert ccpp.solve(crossroads(right_turn=7)).route.vertices == list("WONOEOS")


def test_a_bend_is_no_turn_without_a_junction_or_along_one_street():
    corner = {name: PLACES[name] for name in "OWN"}
    assert turn_time(crossroads(corner, left_turn=7), "W", "O", "N") == 0
    fork = PLACES | {"E": (9, 7)}
    for name, time in (("Main", 0), ("Other", 7)):
        names = {"W": "Main", "E": name, "N": "North", "S": "South"}
        assert turn_time(crossroads(fork, names, left_turn=7), "W", "O", "E") == time


@pytest.mark.parametrize(
    ("place", "allowed"), [("anywhere", "OMA"), ("junctions", "OA"), ("dead-ends", "A")]
)
def test_where_a_vehicle_may_turn_around(place, allowed):
    edges = [("D", "O", 1), ("O", "M", 1), ("M", "A", 1), ("O", "B", 1)]
    instance = ccpp.Instance.from_edges(edges, u_turn_at=place)
    turns = ("DOD", "OMO", "MAM")
    assert "".join(turn[1] for turn in turns if turn_time(instance, *turn) is not None) == allowed


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"u_turn_at": "junctions"}, "banned turns"),
        ({"turns": [("A", "B", "C", 1)]}, "turn costs"),
    ],
)
def test_classify_says_which_rule_breaks_a_class(options, reason):
    found = ccpp.classify(ccpp.Instance.from_edges(TRIANGLE, **options))
    assert (str(found), found.is_special) == (
        f"circle (its own method does not cover {reason})",
        False,
    )


def test_a_rule_that_bans_nothing_keeps_the_class():
    assert ccpp.classify(ccpp.Instance.from_edges(STAR, u_turn_at="junctions")).is_special


def test_a_route_with_a_banned_turn_is_refused_with_the_rule(tmp_path):
    ccpp.save(ccpp.solve(ccpp.Instance.from_edges(STAR)), path := tmp_path / "route.json")
    banned = ccpp.Instance.from_edges(STAR, turns=[("D", "O", "A", -1)])
    message = "step 2 turns at O, from edge 0 onto edge 1, which is banned by the table of turns"
    with pytest.raises(ccpp.RouteError, match=message):
        ccpp.load_route(banned, path)


def test_a_saved_route_needs_no_file_but_the_graph(tmp_path):
    files = {
        "graph.txt": "W O 10\nO N 10\nO E 10\nO S 10\nS S 4\n",
        "nodes.csv": "id,x,y\n" + "".join(f"{v},{x},{y}\n" for v, (x, y) in PLACES.items()),
        "turns.csv": "from,via,to,cost\nW,O,S,\nN,O,S,3\n",
        "area.wkt": "POLYGON((5 -1,6 -1,6 1,5 1,5 -1))",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    graph, nodes, turns, area = (tmp_path / name for name in files)
    result = ccpp.solve(ccpp.read(graph, nodes=nodes, turns=turns, avoid=area, left_turn=2))
    ccpp.save(result, path := tmp_path / "route.json")
    for other in (nodes, turns, area):
        other.unlink()
    saved = SavedRoute.open(path)
    assert saved.document["version"] == 3
    assert saved.replay(ccpp.read(graph, **saved.options)).cost == result.cost == 10 + 22 + 45 + 49


def test_a_saved_route_keeps_the_direction_of_a_loop(tmp_path):
    instance = ccpp.Instance.from_edges([(0, 1, 1), (1, 1, 2)], turns=[(0, 1, 1, 5)])
    for loop in (2, 3):
        ccpp.save(ccpp.Route.replay(instance, [0, loop]), tmp_path / "route.json")
        assert ccpp.load_route(instance, tmp_path / "route.json").arcs.tolist() == [0, loop]


@pytest.mark.parametrize("option", ["turns", "avoid", "nodes"])
def test_a_saved_route_cannot_name_a_file_to_open(tmp_path, option):
    document = {"version": 3, "options": {option: "secret.csv"}, "walk": []}
    (path := tmp_path / "route.json").write_text(json.dumps(document))
    with pytest.raises(ccpp.InputError, match=f'the option "{option}"'):
        SavedRoute.open(path)
