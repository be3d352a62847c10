"""What towns, portals and OpenStreetMap's exports write in their own ways."""

import gzip
import json

import networkx as nx
import pytest

import ccpp_tools as ccpp
from ccpp_tools.errors import notes_of
from tests.io.files import CASES, arcs_of, case, edges_of, geojson, refused, said
from tests.io.test_reading_maps import ROAD, lengths, line, star

DRIVE = {"network": "drive"}


@pytest.mark.parametrize(
    ("name", "options", "edges", "cost", "note"),
    [
        ("portal_length.geojson", {"speed": 3.6}, 4, 1000, "Web Mercator"),
        ("stale_length.geojson", {"speed": 3.6}, 4, 1800, "on 1 edge: feature 3 (Damson) has 900"),
        ("stale_length.geojson", {}, 4, 1800, "--weight geometry"),
        ("josm_deleted.osm", DRIVE | {"one_way": True}, 4, 1000, "1 way marked as deleted"),
        ("access.osm", DRIVE, 1, 101, "left out 4 streets"),
        ("geofabrik_track.geojson", DRIVE, 2, 300, "track_grade4"),
        ("type_column.geojson", DRIVE, 2, 300, "footway, steps"),
        ("z_levels.geojson", {}, 5, 3620, "keep lines apart at 1 point"),
        ("duplicate_line.geojson", {}, 5, 1500, "feature 4 (Ash) repeats feature 0"),
        ("oneway_tf.geojson", {"direction": "ONEWAY:T=yes,F=no"}, 4, 1000, "1 one-way edge,"),
        ("oneway_words.geojson", {"direction": "TRAFFIC_FLOW"}, 4, 1000, "1 one-way edge,"),
        ("odd_oneway.osm", {"one_way": True}, 2, 409, "two-way, since 'oneway' is 'yes;no'"),
        ("esri_paths.csv", {}, 4, 1000, "measured"),
    ],
)
def test_the_cases(name, options, edges, cost, note):
    instance = case(name, **options)
    assert (instance.edge_count, round(ccpp.solve(instance).cost)) == (edges, cost)
    assert said(instance, note), instance.notes


def test_packing_does_not_move_the_depot(write):
    packed = write(gzip.compress((CASES / "stray_first.geojson").read_bytes()))
    assert ccpp.read(packed, reachable_only=True).edge_count == 5


def test_levels_keep_a_bridge_apart_unless_every_line_is_kept_as_it_is():
    assert case("z_levels.geojson").vertex_count == 6
    assert case("z_levels.geojson", keep_all=True).vertex_count == 5


def test_heights_above_the_sea_are_no_levels(read):
    tags = ({"F_ELEV": height, "T_ELEV": 90} for height in (81.5, 81.7))
    assert read(star(*tags)).vertex_count == 3


@pytest.mark.parametrize(
    ("tags", "network", "is_open"),
    [
        *(
            ({"access": value}, "drive", False)
            for value in ("no", "private", "military", "emergency", "agricultural", "delivery")
        ),
        *(({"access": value}, "drive", True) for value in ("yes", "destination", "unknown")),
        ({"motor_vehicle": "agricultural;forestry"}, "drive", False),
        ({"motor_vehicle": "forestry;destination"}, "drive", True),
        ({"access": "no", "motorcar": "yes"}, "drive", True),
        ({"access": "yes", "vehicle": "no"}, "drive", False),
        ({"access": "no", "motorcar": "unknown"}, "drive", False),
        ({"vehicle": "no"}, "walk", True),
        ({"vehicle": "no"}, "bike", False),
        ({"bicycle": "use_sidepath"}, "bike", False),
        ({"motorroad": "yes"}, "bike", False),
        ({"motorroad": "yes"}, "drive", True),
        ({"ACCESS": "Private"}, "drive", False),
        ({"MOTOR_VEHI": "no"}, "drive", False),
        ({"access": "military"}, "all", True),
    ],
)
def test_the_tag_for_the_narrowest_class_of_traffic_decides(read, tags, network, is_open):
    assert lengths(read(star(ROAD, ROAD | tags), network=network)) == [100, 200][: 1 + is_open]


def test_a_roundabout_is_one_way_in_upper_case_columns_too(read):
    tags = {"HIGHWAY": "primary", "JUNCTION": "roundabout"}
    text = geojson(line((0, 0), (9, 0), **tags), line((9, 0), (0, 9), (0, 0), **tags))
    assert read(text, one_way=True).roads.is_open.tolist() == [True, False] * 2


@pytest.mark.parametrize(
    ("codes", "rule"),
    [
        (("F", "R", "B"), ""),
        (("F", "T", "B"), ""),
        (("One-Way", "Against", "2 way"), ""),
        (("1", "2", "3"), ":1=yes,2=-1,3=no"),
        (("no", "East", ""), ":no=yes, east = reverse"),
    ],
)
def test_codes_for_along_against_and_both_ways(read, codes, rule):
    rows = "".join(
        f"{ends},1,{code}\n" for ends, code in zip(("A,B", "C,B", "C,A"), codes, strict=True)
    )
    instance = read("from,to,cost,flow\n" + rows, direction="flow" + rule)
    assert set(map("".join, arcs_of(instance))) == {"AB", "BC", "CA", "AC"}


def test_r_is_against_the_line_beside_b_and_f():
    with refused(r"10.0008993,0.0008993 -> 10.0008993,0 \(Birch"):
        case("oneway_bfr.geojson", one_way=True)


def test_unknown_codes_are_refused_with_the_form_that_explains_them():
    with refused("--direction ONEWAY:T=yes,F=no"):
        case("oneway_tf.geojson", one_way=True)
    with refused("takes a column or a rule"):
        case("oneway_tf.geojson", direction="ONEWAY:T=perhaps")


def test_a_line_drawn_once_for_each_direction_is_no_duplicate(read):
    there, back = line((0, 0), (9, 0), oneway="yes"), line((9, 0), (0, 0), oneway="yes")
    assert not said(read(geojson(there, back), one_way=True), "on top")
    assert said(read(geojson(there, back, back), one_way=True), "feature 2 repeats feature 1")


@pytest.mark.parametrize(
    ("about", "name"),
    [
        ({"ST_NAME": "Ash", "ST_TYPE": "Lane"}, "Ash Lane"),
        ({"PREDIR": "N", "NAME": "Ash", "SUFTYPE": "St", "SUFDIR": "W"}, "N Ash St W"),
        ({"NAME": "Ash Street", "TYPE": "St"}, "Ash Street"),
        ({"name": "Ash", "type": "residential"}, "Ash"),
        ({"NAME": "Ash", "TYPE": "Rd", "FULLNAME": "Ash Road"}, "Ash Road"),
    ],
)
def test_a_name_is_put_together_from_its_parts(read, about, name):
    assert list(read(star(about)).streets) == [name]


def test_streets_that_differ_only_in_their_type_get_directions_of_their_own(tmp_path):
    ccpp.save(ccpp.solve(case("split_name.geojson")), tmp_path / "route.txt")
    assert (tmp_path / "route.txt").read_text("utf-8").count("onto ASH") == 3


@pytest.mark.parametrize(
    "text",
    [
        "from,to,length\nA,B,120.5 m\nB,C,3m\n",
        "from;to;length\nA;B;120,5 metres\nB;C;3 M\n",
        "A,B,120.5 m\nB,C,3 m\n",
        "A B 120.5 m\nB C 3 m\n",
    ],
)
def test_a_unit_in_every_cell_is_read(read, text):
    assert edges_of(read(text)) == [("A", "B", 120.5), ("B", "C", 3)]


def test_the_unit_in_the_cells_is_that_of_the_speed(read):
    assert edges_of(read("from,to,length\nA,B,2 km\n", speed=36)) == [("A", "B", 200)]
    with refused("holds times"):
        read("from,to,cost\nA,B,2 min\n", speed=36)


@pytest.mark.parametrize("other", ["3 km", "3"])
def test_mixed_units_are_refused(read, other):
    with refused(f"line 3: the cost '{other}' is not in m"):
        read(f"from,to,length\nA,B,120 m\nB,C,{other}\n")


def test_esri_s_own_json_is_read(read):
    paths = [[[500_000, 5_000_000], [500_000, 5_000_100]]]
    features = [{"attributes": {"NAME": "Ash"}, "geometry": {"paths": paths}}]
    document = {"spatialReference": {"wkid": 32632}, "features": features}
    instance = read(json.dumps(document | {"exceededTransferLimit": True}))
    assert (lengths(instance), instance.crs, instance.streets[0]) == ([100], "EPSG:32632", "Ash")
    assert said(instance, "only part of its features")


def test_an_error_keeps_the_notes_that_explain_it():
    with pytest.raises(ccpp.InputError, match="'Mill' and 'MILL' are different vertices") as caught:
        case("typo_one_way.csv", one_way=True)
    assert "one-way" not in str(caught.value)
    assert "the costs are 'length_m'" in notes_of(caught.value)


def test_a_program_s_graph_with_costs_by_direction_takes_weight_with_a_note():
    graph = nx.Graph([(1, 2, {"weight": 3, "reverse_weight": 5})])
    instance = ccpp.Instance.from_networkx(graph)
    assert (edges_of(instance), said(instance, "reverse_weight")) == ([(1, 2, 3)], True)


@pytest.mark.parametrize(("name", "options"), [("fence.geojson", {}), ("zones.tntp", {"depot": 3})])
def test_a_route_made_with_every_line_opens_on_the_streets_alone(tmp_path, name, options):
    old, path = ccpp.solve(case(name, keep_all=True, **options)).route, tmp_path / "old.json"
    ccpp.save(old, path)
    streets = case(name, **options)
    assert list(loaded := ccpp.load_route(streets, path)) == list(old)
    assert ccpp.solve(streets, start=loaded).cost == ccpp.solve(streets).cost
