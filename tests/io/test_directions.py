import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import ccpp_tools as ccpp
from ccpp_tools.io.write.driver_sheets import directions_text, sheets
from tests.io.general import driven, posed, wandering

CASES = Path(__file__).parents[1] / "cases"

#        E       F
#        |       |
#  A --- B ----- C --- D      Each letter is 100 m from the next.
#        |
#        G
PLACES = {
    "A": (0, 0),
    "B": (1, 0),
    "C": (2, 0),
    "D": (3, 0),
    "E": (1, 1),
    "F": (2, 1),
    "G": (1, -1),
}
NAMES = {"AB": "Main", "CB": "Main", "CD": "Main", "BE": "North", "GB": "South", "CF": ""}


def town(names=NAMES, places=PLACES, **fields):
    """At 60° north, where a degree of longitude is half as long as one of latitude."""
    instance = ccpp.Instance.from_edges([(u, v, 60) for u, v in names])
    degrees = np.array([places[v] for v in instance.vertices]) * (2, 1) / 1111.95 + (10, 60)
    streets = tuple(names.values())
    return posed(instance, streets=streets, coordinates=degrees, geographic=True, **fields)


def texts(result):
    return [line.text for line in sheets(result.route)[1].lines]


def test_steps_along_a_street_make_one_line():
    route = driven(town(in_seconds=True), "ABCDCFCBEBG").route
    assert [line[:4] for line in sheets(route)[1].lines] == [
        ("0:00", "serve", "300 m", "Head east on Main, to the end"),
        ("0:03", "drive", "100 m", "Turn around on Main, to the junction"),
        ("0:04", "serve", "100 m", "Turn right onto the dead-end street, to the end"),
        ("0:05", "drive", "100 m", "Turn around on the street towards Main"),
        ("0:06", "drive", "100 m", "Turn right onto Main"),
        ("0:07", "serve", "100 m", "Turn right onto North, to the end"),
        ("0:08", "drive", "100 m", "Turn around on North"),
        ("0:09", "serve", "100 m", "Continue onto South, to the end"),
        ("0:10", "", "", "Finish"),
    ]


def test_a_street_that_turns_at_a_junction_gets_a_line_but_a_mere_bend_does_not():
    bend = {"AB": "Main", "BE": "Main"}
    assert len(texts(driven(town(bend), "ABE"))) == 2
    assert texts(driven(town(bend | {"BC": "Side"}), "ABEBC"))[:2] == [
        "Head east on Main, to Side",
        "Turn left to stay on Main, to the end",
    ]


def test_a_bend_is_no_turn_where_only_the_action_changes():
    bend = town({"AB": "Main", "BE": "Main"}, required=[False, True])
    assert texts(driven(bend, "ABE"))[1] == "Continue on Main, to the end"


def test_streets_without_names_are_told_by_their_corners():
    corner = town({"AB": "", "BC": "", "CF": ""})
    assert texts(driven(corner, "ABCF")) == ["Head east, to C", "Turn left, to F", "Finish"]


def test_a_fork_says_which_side_to_keep():
    fork = town(
        {"AB": "Main", "BC": "Main", "BD": "Main"}, PLACES | {"C": (2, 0.2), "D": (2, -0.2)}
    )
    assert texts(driven(fork, "ABDBC"))[1].startswith("Keep right to stay on Main")
    assert texts(driven(fork, "ABCBD"))[1].startswith("Keep left to stay on Main")


def test_a_turn_follows_the_shape_and_not_the_far_end():
    instance = town({"AB": "Main", "BE": "Hook"})
    _, b, e = instance.coordinates
    hook = np.array([e, e + np.array([0.001, 0]), b + np.array([0, -0.0005]), b])[::-1]
    result = driven(posed(instance, shapes=(None, hook)), "ABE")
    assert texts(result)[1].startswith("Turn right onto Hook")


def test_a_graph_without_names_or_places_is_told_by_its_vertices():
    text = directions_text(driven(posed(vehicles=2), "ABC", "ACA").route)
    assert re.findall(r"Vehicle \d of 2", text) == ["Vehicle 1 of 2", "Vehicle 2 of 2"]
    assert "    1  SERVE      50  Take edge 2, to C\n   51  " in text
    assert text.endswith("Finish at the depot\n")


def test_a_name_cannot_add_a_line_or_steer_the_terminal():
    text = directions_text(driven(town({"AB": "Main\n0 SERVE\x1b[2J"}), "AB").route)
    assert "Head east on Main 0 SERVE [2J," in text


@pytest.mark.filterwarnings("error")
@given(wandering())
def test_the_lines_cover_each_step_once_with_its_action(route):
    random, instance = np.random.default_rng(len(route)), route.instance
    streets = tuple(random.choice(["", "a", "b"], instance.edge_count).tolist())
    places = random.integers(0, 3, (instance.vertex_count, 2)).astype(float)
    mapped = posed(instance, streets=streets, coordinates=places)
    route = ccpp.Route.replay(mapped, route.arcs, route.serves, route.vehicles)
    for number, sheet in sheets(route).items():
        part = route.by_vehicle[number]
        told = [line.action == "serve" for line in sheet.lines for _ in range(*line[4:])]
        assert told == part.serves.tolist()
        for line in sheet.lines[:-1]:
            assert len({streets[arc >> 1] for arc in part.arcs[line.first : line.stop]}) == 1


@pytest.mark.filterwarnings("error")
@given(wandering())
def test_lines_that_join_several_streets_hide_no_service_and_invent_no_long_one(route):
    random, instance = np.random.default_rng(len(route)), route.instance
    mapped = posed(
        instance,
        streets=tuple(random.choice(["", "a", "b"], instance.edge_count).tolist()),
        street_kinds=tuple(random.choice(["", "", "roundabout"], instance.edge_count).tolist()),
        coordinates=random.integers(0, 3, (instance.vertex_count, 2)).astype(float),
        metres=random.choice([5.0, 30.0, 100.0], instance.edge_count),
    )
    route = ccpp.Route.replay(mapped, route.arcs, route.serves, route.vehicles)
    for number, sheet in sheets(route).items():
        part = route.by_vehicle[number]
        assert [at for line in sheet.lines for at in range(*line[4:])] == list(range(len(part)))
        for line in sheet.lines[:-1]:
            edges, serves = part.arcs[line.first : line.stop] >> 1, part.serves[slice(*line[4:])]
            assert (line.action == "serve") == serves.any()
            long = [
                e for e in edges[~serves] if mapped.metres[e] > 40 and not mapped.street_kinds[e]
            ]
            assert not (long and serves.any()) or re.search(
                "(roundabout|U-turn).*serve only the", line.text
            )


def on_map(name, *walk, **options):
    """The lines for a walk through a case's nodes, on which every step serves if it can."""
    instance = ccpp.read(CASES / name, "1", network="drive", one_way=True, **options)
    arcs = {
        (u, v): 2 * e + back
        for e, (*pair, _) in reversed(list(enumerate(instance.edges)))
        for back, (u, v) in enumerate((pair, pair[::-1]))
    }
    steps = np.array([arcs[step] for step in pairwise(map(str, walk))])
    required = np.isin(np.arange(instance.edge_count), steps >> 1)
    route = ccpp.Route.replay(replace(instance, required=required), steps)
    return [(line.action, line.text) for line in sheets(route)[1].lines[:-1]]


def test_a_roundabout_is_one_line_with_its_exit():
    assert on_map("roundabout.osm", 1, 10, 13, 16, 3, 16, 19, 10, 13, 2, 13, 16, 19, 4) == [
        ("serve", "Head north on South Road"),
        ("serve", "At the roundabout, take the 2nd exit onto B 12, to the end"),
        ("drive", "Turn around on B 12"),
        ("serve", "At the roundabout, take the 3rd exit onto East Road, to the end"),
        ("drive", "Turn around on East Road"),
        ("serve", "At the roundabout, take the 2nd exit onto West Road, to the end"),
    ]


def test_a_full_circle_is_told_and_so_is_a_roundabout_that_is_served_on_the_way():
    assert on_map("roundabout.osm", 1, 10, 13, 16, 19, 10, 13, 2)[1] == (
        "serve",
        "At the roundabout, go all the way round, and take the 1st exit onto East Road, to the end",
    )
    assert on_map("roundabout.osm", 1, 10, 13, 16, 19, 10, 1)[1] == (
        "serve",
        "At the roundabout, take the 4th exit onto South Road, to the end "
        "(serve only the roundabout)",
    )


def test_an_exit_that_is_closed_still_counts():
    lines = on_map("roundabout.osm", 1, 10, 13, 16, 3, avoid="name=East Road")
    assert lines[1][1].startswith("At the roundabout, take the 2nd exit onto B 12")


def test_a_turn_through_the_gap_of_a_dual_carriageway_is_one_u_turn():
    assert on_map("via_way_ban.osm", 1, 2, 3, 4) == [
        ("serve", "Head north on Long Avenue"),
        ("serve", "Make a U-turn to stay on Long Avenue, to Foot Street"),
    ]


def test_a_link_of_a_few_metres_joins_the_line_beside_it():
    places = PLACES | {"E": (1, 0.1), "F": (2, 0.1), "H": (1, 1)}
    offset = town({"AB": "Main", "BC": "Main", "BE": "", "EF": "Side", "EH": "North"}, places)
    offset = posed(offset, required=[True, False, True, False, False])
    assert texts(driven(posed(offset, required=[True, False, True, True, False]), "ABEF"))[1:] == [
        "Turn left, then at once turn right onto Side, to the end",
        "Finish",
    ]
    straight = driven(posed(offset, required=[True, False, True, False, True]), "ABEH")
    assert texts(straight)[1] == "Turn left onto North, to the end"


def test_an_unnamed_street_is_told_by_its_kind_and_where_it_leads():
    slip = town({"AB": "Main", "BE": "", "EF": "High"}, street_kinds=("", "slip road", ""))
    assert texts(driven(slip, "ABEF"))[1] == "Turn left onto the slip road towards High"


def test_miles_and_feet(tmp_path):
    far = town({"AB": "Main", "BE": "North"}, PLACES | {"A": (-15, 0)})
    ccpp.save(driven(far, "ABE"), tmp_path / "route.txt", units="miles")
    assert re.findall(r"[\d.]+ (?:mi|ft|k?m)\b", (tmp_path / "route.txt").read_text()) == [
        "1.1 mi",
        "1.0 mi",
        "330 ft",
    ]
    with pytest.raises(ccpp.InputError, match="`units` takes one of metric, miles"):
        ccpp.save(driven(far, "ABE"), tmp_path / "route.txt", units="leagues")


def test_each_sheet_lists_the_streets_that_were_left_out():
    instance = ccpp.read(
        CASES / "left_out.geojson",
        one_way=True,
        reachable_only=True,
        avoid="name=Birch",
        vehicles=2,
    )
    listed = (
        "Left out: 2 of 5 streets\n  Closed (name=Birch):\n    Birch (100 m)\n"
        "  Closed or one-way streets leave no way there, or no way back:\n    Hospital Road (100 m)"
    )
    assert directions_text(ccpp.solve(instance).route).count(listed) == 2
