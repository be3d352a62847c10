"""From a map to the outputs, and back through `verify`, as a user runs it."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from ccpp_tools.cli.app import app

ROOT = Path(__file__).parents[2]
CASES, EXAMPLES = ROOT / "tests" / "cases", ROOT / "examples"


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def cli(command, graph, options, status=0):
        outcome = CliRunner().invoke(app, [command, str(graph), *options.split()])
        assert outcome.exit_code == status, outcome.output
        return outcome.stdout

    return cli


@pytest.mark.parametrize(
    ("graph", "options"),
    [
        ("town-one-way.csv", "--one-way --priority highway:primary=10 --u-turn 2.5 --vehicles 2"),
        ("town-one-way.csv", "--direction oneway --both-ways --return-weight 0.5"),
        ("town.osm", "--network drive --speed 12.5 --service-factor 1.5 --serve highway=primary"),
        ("town.osm", "--within area.geojson --snap 0.5 --priority length --depot any"),
    ],
)
def test_verify_needs_no_option_again(cli, graph, options):
    corners = [[2.3, 54.69], [2.31, 54.69], [2.31, 54.71], [2.3, 54.71], [2.3, 54.69]]
    area = Path("area.geojson")
    area.write_text(json.dumps({"type": "Polygon", "coordinates": [corners]}))
    solved = cli("bounds", EXAMPLES / graph, f"{options} --time-limit 0 --json -o route.json")
    area.unlink()
    verified = cli("verify", EXAMPLES / graph, "route.json --json")
    assert (json.loads(solved)["version"], json.loads(verified)["cost"]) == (
        2,
        json.loads(solved)["cost"],
    )


def released(depot, *steps):
    """Save what release 0.2.0 would, for steps that each serve the next edge."""
    sources = [depot, *(target for target, _ in steps)]
    walk = [
        {"edge": edge, "from": sources[edge], "to": target, "serves": True, "time": time}
        for edge, (target, time) in enumerate(steps)
    ]
    Path("old.json").write_text(json.dumps({"version": 1, "depot": depot, "walk": walk}))


def test_an_old_route_over_a_fence_still_verifies(cli):
    released("10,50", ("10.001,50", 71.475), ("10.001,50.001", 182.67), ("10,50.001", 254.143))
    assert "valid: 3 steps" in cli("verify", CASES / "fence.geojson", "old.json")


def test_an_old_route_on_a_misread_file_says_so_even_if_its_depot_is_gone(cli):
    released("LINESTRING (10 50,10.001 50)", ("Main Street", 71))
    assert "now read differently" in cli("verify", CASES / "wkt_same_name.csv", "old.json", 1)


@pytest.mark.parametrize("case", ["utm.geojson", "osmnx1_projected.graphml"])
def test_maps_are_in_longitude_and_latitude(cli, case):
    cli("solve", CASES / case, "-o route.geojson -o route.gpx")
    first = json.loads(Path("route.geojson").read_text())["features"][0]["geometry"]
    assert first["coordinates"][0] == pytest.approx((-123, 37.767), abs=0.001)
    assert '<wpt lat="37.767' in Path("route.gpx").read_text()


def test_every_kind_of_wkt_shape_is_written(cli):
    cli("solve", CASES / "wkt.csv", "-o route.geojson")
    features = json.loads(Path("route.geojson").read_text())["features"]
    assert [len(feature["geometry"]["coordinates"]) for feature in features] == [3] * 4
