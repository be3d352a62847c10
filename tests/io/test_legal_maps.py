"""Restrictions, barriers and closures on maps."""

import json
import re
from pathlib import Path

import numpy as np
import osmium
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ccpp_tools as ccpp
from tests.traffic_law import breaches

CASES = Path(__file__).parents[1] / "cases"
OSM = {"network": "drive", "one_way": True, "depot": "1"}
LEFT_TURN = '<tag k="restriction" v="no_left_turn"/>'


def tags(**pairs):
    return "".join(f'<tag k="{k.replace("__", ":")}" v="{v}"/>' for k, v in pairs.items())


@pytest.fixture
def edited(tmp_path):
    """A case with some of its text replaced."""

    def edited(name, *pairs):
        text = (CASES / name).read_text()
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return edited


def walk(path, **options):
    result = ccpp.solve(ccpp.read(path, **OSM | options))
    assert result.status == "optimal"
    return " ".join(result.route.vertices)


@pytest.mark.parametrize(
    ("name", "options", "cost", "breach"),
    [
        ("turn_ban.osm", {}, 100 + 400 + 730, "restriction"),
        ("via_way_ban.osm", {"reachable_only": True}, 2535, "restriction"),
        ("bollard.osm", {}, 100 + 150 + 400 + 500 + 550, "barrier"),
        ("mid_street_turn.osm", {}, 2740, "U-turn in mid-street"),
    ],
)
def test_the_cases_break_the_law_only_without_legal(tmp_path, name, options, cost, breach):
    found = []
    for legal in (False, True):
        result = ccpp.solve(ccpp.read(CASES / name, **OSM, **options, legal=legal))
        ccpp.save(result, tmp_path / "route.geojson")
        found.append(list(breaches(CASES / name, tmp_path / "route.geojson")))
    assert found == [[breach], []]
    assert round(result.cost) == cost


def test_the_error_names_the_edge_and_the_rule_that_cuts_it_off():
    message = r"2 -> 3 \(Gap, way 2.*no legal way out.*no_u_turn \(relation 1\)"
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.read(CASES / "via_way_ban.osm", **OSM, legal=True)


def test_verify_names_the_restriction_or_the_barrier(tmp_path):
    ccpp.save(ccpp.solve(ccpp.read(CASES / "turn_ban.osm", **OSM)), tmp_path / "route.json")
    message = r"step 2 turns at 2, .*Ash Road.*Birch Close.*no_left_turn \(relation 1\)"
    with pytest.raises(ccpp.RouteError, match=message):
        ccpp.load_route(
            ccpp.read(CASES / "turn_ban.osm", **OSM, legal=True), tmp_path / "route.json"
        )
    with pytest.raises(ccpp.RouteError, match=r"step 3 turns at 5.*the bollard at node 5"):
        ccpp.Route.replay(ccpp.read(CASES / "bollard.osm", **OSM, legal=True), [0, 2, 4, 6, 8])


def test_without_legal_a_note_counts_the_rules():
    notes = [ccpp.read(CASES / name, **OSM).notes[-1] for name in ("turn_ban.osm", "bollard.osm")]
    assert notes == [
        f"the map has 1 {what}, which only --legal obeys"
        for what in ("turn restriction", "barrier")
    ]


def test_legal_says_so_if_the_format_holds_no_rules():
    notes = ccpp.read(CASES / "left_out.geojson", legal=True, reachable_only=True).notes
    assert any("only from OpenStreetMap's own files" in note for note in notes)


LORRY, VAN, BIKE, FOOT = (
    {"truck": "3,18"},
    {"truck": "2,3"},
    {"network": "bike"},
    {"network": "walk"},
)


@pytest.mark.parametrize(
    ("rule", "bound", "free"),
    [
        (LEFT_TURN, [{}, LORRY, BIKE], [FOOT]),
        (LEFT_TURN + tags(**{"except": "psv; motorcar"}), [LORRY, BIKE], [{}]),
        (LEFT_TURN + tags(**{"except": "hgv;bicycle"}), [{}, VAN], [LORRY, BIKE]),
        (LEFT_TURN + tags(restriction__hgv="none"), [{}], [LORRY]),
        (LEFT_TURN + tags(hour_on="7", hour_off="9"), [{}], []),
        (LEFT_TURN + tags(restriction__conditional="none @ (Su)"), [{}], []),
        (tags(restriction__hgv="no_left_turn"), [LORRY], [{}, VAN, BIKE]),
        (tags(restriction__motor_vehicle="no_left_turn"), [{}, LORRY], [BIKE]),
        (tags(restriction__foot="no_left_turn"), [FOOT], [{}]),
        (tags(restriction__conditional="no_left_turn @ (Mo-Fr 07:00-09:00)"), [{}, BIKE], []),
        (tags(restriction__conditional="no_left_turn @ (weight&gt;7.5)"), [LORRY], [{}]),
        (tags(restriction="no_entry"), [{}], []),
        (tags(restriction="no_left_turn_on_red"), [], [{}]),
    ],
)
def test_whom_a_restriction_binds(edited, rule, bound, free):
    path = edited("turn_ban.osm", LEFT_TURN, rule)
    walks = [walk(path, legal=True, **vehicle) for vehicle in (*bound, *free)]
    assert walks == ["1 2 4 2 3"] * len(bound) + ["1 2 3 2 4"] * len(free)


def test_an_order_bans_every_other_way_even_if_its_own_is_outside_the_network(edited):
    order = 'ref="2" role="to"', 'ref="3" role="to"', "no_left_turn", "only_straight_on"
    assert walk(edited("turn_ban.osm", *order), legal=True) == "1 2 4 2 3"
    private = 'Cedar Road"/>', 'Cedar Road"/>' + tags(access="private")
    with pytest.raises(ccpp.InputError, match=r"trap the depot '1'.*only_straight_on"):
        ccpp.read(edited("turn_ban.osm", *order, *private), **OSM, legal=True)


def test_an_order_through_a_way_bans_leaving_that_way_too(edited):
    path = edited("via_way_ban.osm", "no_u_turn", "only_u_turn")
    instance = ccpp.read(path, **OSM, legal=True, reachable_only=True)
    assert [(street.edge, street.name) for street in instance.left_out] == [(3, "Long Avenue")]


@pytest.mark.parametrize(
    "fault",
    [
        ('ref="2" role="to"', 'ref="99" role="to"'),
        ('ref="2" role="via"', 'ref="4" role="via"'),
        ('role="via"', 'role="location_hint"'),
        ("no_left_turn", "no_such_thing"),
        (LEFT_TURN, ""),
        ('<nd ref="1"/><nd ref="2"/>', '<nd ref="1"/><nd ref="2"/><nd ref="4"/>'),
    ],
)
def test_a_broken_restriction_is_skipped_and_counted(edited, fault):
    instance = ccpp.read(edited("turn_ban.osm", *fault), **OSM, legal=True, u_turn_at="anywhere")
    assert instance.turns is None
    assert (
        "skipped 1 restriction that is broken or partly outside the extract: relation 1"
        in instance.notes
    )


def test_what_an_editor_has_deleted_binds_nobody(edited):
    for name, element in (("turn_ban.osm", '<relation id="1"'), ("bollard.osm", '<node id="5"')):
        path = edited(name, element, f'{element} action="delete"')
        assert ccpp.read(path, **OSM, legal=True, u_turn_at="anywhere").turns is None


@pytest.mark.parametrize(
    ("barrier", "stopped", "passing"),
    [
        (tags(barrier="bollard"), [{}, LORRY], [BIKE, FOOT]),
        (tags(barrier="lift_gate"), [{}], [BIKE]),
        (tags(barrier="never_heard_of"), [{}, FOOT], []),
        (tags(barrier="stile"), [BIKE], [FOOT]),
        (tags(barrier="gate", access="no", motor_vehicle="destination"), [FOOT], [{}, LORRY]),
        (tags(barrier="gate", access="yes", locked="yes"), [{}, FOOT], []),
        (tags(barrier="toll_booth", hgv="no"), [LORRY], [{}, VAN]),
        (tags(barrier="cattle_grid"), [], [{}]),
        (tags(barrier="kerb", kerb="raised"), [{}], [FOOT]),
        (tags(barrier="height_restrictor", maxheight="2.2"), [LORRY], [{}, VAN]),
    ],
)
def test_whom_a_barrier_stops(edited, barrier, stopped, passing):
    path = edited("bollard.osm", tags(barrier="bollard"), barrier)
    edges = [ccpp.read(path, **OSM | who, legal=True).edge_count for who in (*stopped, *passing)]
    assert edges == [5] * len(stopped) + [4] * len(passing)


@pytest.mark.parametrize("name", ["turn_ban.osm", "bollard.osm"])
def test_every_format_of_openstreetmap_gives_the_same_rules(tmp_path, name):
    elements = []
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for item in osmium.FileProcessor(CASES / name):
            writer.add(item)
            element = {"id": item.id, "tags": dict(item.tags)}
            if item.is_node():
                element |= {"type": "node", "lat": item.lat, "lon": item.lon}
            elif item.is_way():
                element |= {"type": "way", "nodes": [node.ref for node in item.nodes]}
            else:
                kinds = {"n": "node", "w": "way"}
                members = [
                    {"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in item.members
                ]
                element |= {"type": "relation", "members": members}
            elements.append(element)
    (tmp_path / "map.json").write_text(json.dumps({"elements": elements[::-1]}))
    paths = CASES / name, tmp_path / "map.osm.pbf", tmp_path / "map.json"
    assert len({ccpp.solve(ccpp.read(path, **OSM, legal=True)).cost for path in paths}) == 1


@pytest.mark.parametrize(
    ("limit", "closed_to", "open_to"),
    [
        (tags(maxheight="3.8"), "3.81,1", "3.8,40"),
        (tags(maxheight="12'6&quot;"), "3.9,1", "3.8,1"),
        (tags(maxheight="default", maxheight__physical="3 m"), "3.1,1", "3,1"),
        (tags(maxweight="7.5 t"), "2,7.6", "9,7.5"),
        (tags(maxweight="10 st"), "2,9.1", "2,9"),
        (tags(maxweightrating__hgv="3"), "2,4", "2,3.5"),
        (tags(hgv="no"), "2,3.6", "2,3.5"),
        (tags(goods="no", hgv="destination"), "2,3.5", "2,3.6"),
    ],
)
def test_a_truck_is_shut_out_by_height_weight_and_class(edited, limit, closed_to, open_to):
    path = edited("low_bridge.osm", tags(maxheight="2.0", maxweight="3.5", hgv="no"), limit)
    closed, opened = (ccpp.read(path, **OSM, truck=truck) for truck in (closed_to, open_to))
    assert (closed.streets, opened.edge_count) == (("Ash Road", "Cedar Road", "Damson Road"), 4)
    assert [street.name for street in closed.left_out] == ["Birch Road"]


def test_a_limit_that_cannot_be_read_gets_a_note(edited):
    instance = ccpp.read(edited("low_bridge.osm", 'v="2.0"', 'v="low"'), **OSM, truck=(4, 3))
    assert (
        "'maxheight' cannot be read on 1 edge, and is ignored there: way 2 has 'low'"
        in instance.notes
    )


@pytest.mark.parametrize(
    "closure",
    ["closed=yes", "POLYGON((10.0008 0.0001,10.001 0.0001,10.001 0.0002,10.0008 0.0001))"],
)
def test_a_closed_street_is_neither_served_nor_driven(closure):
    instance = ccpp.read(CASES / "closed.geojson", avoid=closure)
    assert (instance.streets, instance.edge_ids.tolist()) == (("Ash", "Cedar", "Damson"), [0, 2, 3])


@pytest.mark.parametrize(
    ("closure", "message"),
    [
        ("closed=maybe", "`avoid`: no edge's 'closed' is 'maybe'"),
        ("closed=yes,no", "every edge is closed"),
        ("name=Birch,Damson", r"closed streets cut off 1 edge.*Cedar"),
        ("POLYGON((0 0,1 0,1 1,0 0))", "no street lies in the area to `avoid`"),
    ],
)
def test_a_closure_that_cannot_be_meant_is_refused(closure, message):
    with pytest.raises(ccpp.InputError, match=message):
        ccpp.read(CASES / "closed.geojson", "10,0", avoid=closure)


def random_town(random, side):
    """A grid with a node in the middle of each street, and rules of every kind."""
    nodes, ways, relations = [], {}, []

    def node(number, x, y, own=""):
        nodes.append(f'<node id="{number}" lat="{y / 1000}" lon="{10 + x / 1000}">{own}</node>')

    for y, x in np.ndindex(side, side):
        node(here := 1 + y * side + x, x, y)
        for dx, dy in ((1, 0), (0, 1)):
            if max(x + dx, y + dy) < side and random.random() < 0.9:
                middle = 1000 + len(ways)
                node(
                    middle,
                    x + dx / 2,
                    y + dy / 2,
                    tags(barrier="bollard") * (random.random() < 0.06),
                )
                ways[len(ways) + 1] = [here, middle, here + dx + dy * side][
                    :: random.choice([1, -1])
                ]
    for number in range(len(ways) // 2):
        path = [int(random.choice(list(ways)))]
        at = via = ways[path[0]][-1]
        for _ in range(random.choice([1, 1, 2, 3])):
            if onward := [w for w, own in ways.items() if at in own[::2] and w not in path]:
                path.append(int(random.choice(onward)))
                at = sum(ways[path[-1]][::2]) - at
        members = [("way", way, "via") for way in path[1:-1]] or [("node", via, "via")]
        members += [("way", path[0], "from"), ("way", path[-1], "to")]
        listed = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*m) for m in members)
        value = "only_left_turn" if len(path) <= 2 and random.random() < 0.2 else "no_left_turn"
        own = tags(type="restriction", restriction=value)
        relations.append(f'<relation id="{number + 1}">{listed}{own}</relation>')
    lines = [
        f'<way id="{way}">'
        + "".join(f'<nd ref="{n}"/>' for n in own)
        + tags(highway="residential", oneway=random.choice(["yes", "no", "no", "no"]))
        + "</way>"
        for way, own in ways.items()
    ]
    return "\n".join(['<osm version="0.6">', *nodes, *lines, *relations, "</osm>"])


@given(st.integers(0, 2**32))
def test_no_route_through_a_random_town_breaks_the_law(tmp_path_factory, seed):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("town")
    (path := folder / "town.osm").write_text(random_town(random, int(random.integers(3, 9))))
    options = {"vehicles": int(random.integers(1, 4)), "left_turn": int(random.choice([0, 50]))}
    options |= {name: random.random() < 0.3 for name in ("return_to_depot", "both_ways")}
    try:
        town = ccpp.read(
            path, random.choice([None, "any"]), legal=True, reachable_only=True, **options
        )
    except ccpp.InputError as error:
        assert re.search("trap|no edge to serve", str(error))
        return
    result = ccpp.solve(town, method="anneal", iterations=5000)
    for name in ("route.geojson", "route.json", "route.txt"):
        ccpp.save(result, folder / name)
    assert not breaches(path, folder / "route.geojson")
    assert ccpp.load_route(town, folder / "route.json").cost == result.cost
