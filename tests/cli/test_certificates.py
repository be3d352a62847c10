"""`--certificate` in `solve`, `bounds` and `verify`, and its keyword in Python."""

import json
import threading
from pathlib import Path

import pytest

import ccpp_tools as ccpp
from tests.cli.running import json_lines

EXAMPLES = Path(__file__).parents[2] / "examples"


def verified(cli, graph, route="r.json", certificate="c.jsonl", status=0):
    return json_lines(cli(f"verify {graph} {route} --certificate {certificate} --json", status))[0]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--depot any --return-to-depot",
        "--required-only --priority length --return-weight 2.5",
        "--both-ways --service-factor 1.5 --u-turn 3",
        "--vehicles 2",
        "--method cpsat-direct",
        "--method anneal --iterations 100",
        "--seeds 2 --jobs 2",
    ],
)
def test_verify_confirms_what_solve_certified(cli, options):
    command = f"solve kite.csv --weight time {options} -o r.json --certificate c.jsonl --json"
    (result,) = json_lines(cli(command))
    checked = verified(cli, "kite.csv")
    assert 0.85 * result["cost"] < checked["certified_bound"] == result["certified_bound"]
    assert checked["certified_bound"] + checked["unchecked"] == pytest.approx(result["lower_bound"])
    assert checked["certified_gap"] == pytest.approx(1 - result["certified_bound"] / result["cost"])


def test_a_legal_route_on_a_map(cli):
    town = f"'{EXAMPLES / 'town.osm'}'"
    options = "--legal --left-turn 20 --speed 20 --reachable-only --iterations 20000 --vehicles 2"
    (result,) = json_lines(cli(f"bounds {town} {options} -o r.json --certificate c.jsonl --json"))
    assert verified(cli, town)["certified_bound"] == result["certified_bound"] > 0


@pytest.mark.parametrize(
    ("graph", "method", "share"),
    [
        ("tree 300", "horn", 1),
        ("line 60 --costs 1-100", "horn", 1),
        ("grid 5 6", "phase-lp", 0.95),
        ("circle 40 --costs 1-100", "phase-lp", 0.9),
    ],
)
def test_a_special_class_gets_the_best_bound_that_can_be_checked(cli, graph, method, share):
    cli(f"generate {graph} -o g.csv")
    assert f"({method}), which" in cli("solve g.csv -o r.json --certificate c.jsonl").stdout
    checked = verified(cli, "g.csv")
    assert checked["certified_bound"] >= share * checked["cost"]


def test_verify_says_how_much_rests_on_the_search(cli):
    cli("generate streets 40 -o g.csv")
    (result,) = json_lines(cli("solve g.csv -o r.json --certificate c.jsonl --json"))
    rest, method = result["cost"] - result["certified_bound"], result["bound_method"]
    text = cli("verify g.csv r.json --certificate c.jsonl").stdout
    assert rest > 0 and f"unchecked    {rest:,} (" in text and f"rests on {method} alone" in text


def test_without_the_option_nothing_is_added(cli):
    (result,) = json_lines(cli("solve triangle.txt -o r.json --json"))
    (checked,) = json_lines(cli("verify triangle.txt r.json --json"))
    assert "certified_bound" not in result | checked


def test_a_file_for_another_problem_or_of_another_kind_is_refused(cli):
    cli("solve triangle.txt -o r.json")
    cli("solve triangle.txt --vehicles 2 --certificate c.jsonl")
    fault = 'c.jsonl, line 2: it is for another graph or other options: "vehicles" differs'
    assert verified(cli, "triangle.txt", status=1) == {"valid": False, "fault": fault}
    for other in ("r.json", "kite.csv"):
        assert "not a certificate" in verified(cli, "triangle.txt", "r.json", other, 1)["fault"]
    for path, cause in (("none", "No such file"), (".", "not a regular file")):
        assert cause in cli(f"verify triangle.txt r.json --certificate {path}", 2).stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("triangle.txt --certificate triangle.txt", "it is an input"),
        ("triangle.txt --certificate kite.csv", "it exists, and is no certificate"),
        ("triangle.txt --certificate no/c.jsonl", "does not exist"),
        ("triangle.txt --certificate r.json -o r.json", "several files"),
        ("triangle.txt kite.csv --certificate c.jsonl", "{name} in the path"),
        ("triangle.txt --vehicles 1-2 --certificate c.jsonl", "put {vehicles} in the path"),
        ("triangle.txt --vehicles 2 --certificate {vehicle}.jsonl", "leave {vehicle} out"),
    ],
)
def test_a_bad_path_is_refused_before_the_search(cli, arguments, cause):
    outcome = cli(f"solve {arguments}", 2)
    assert cause in outcome.stderr and not outcome.stdout


def test_each_graph_and_fleet_gets_a_file_and_a_resumed_sweep_fills_in_the_missing(cli):
    paths = "-o {name}{vehicles}.json --certificate {name}{vehicles}.jsonl"
    cli("generate streets 8 -o town.csv")
    command = f"solve triangle.txt town.csv --vehicles 1-2 {paths} --resume"
    cli(command)
    Path("town2.jsonl").unlink()
    assert "skipped 3 results" in cli(command).stderr
    for graph in ("triangle.txt", "town.csv"):
        for name in (f"{Path(graph).stem}{size}" for size in (1, 2)):
            assert verified(cli, graph, f"{name}.json", f"{name}.jsonl")["valid"]


@pytest.mark.parametrize("function", [ccpp.solve, ccpp.bounds])
def test_python_has_the_same(function, tmp_path):
    instance = ccpp.Instance.from_edges([("A", "B", 1.5), ("A", "C", 1), ("B", "C", 50)])
    result = function(instance, certificate=(path := tmp_path / "c.jsonl"))
    assert 50 < ccpp.check_certificate(instance, path) == result.certified_bound <= result.cost
    assert function(instance).certified_bound is None
    with pytest.raises(ccpp.CertificateError, match="line 2: it is for another graph"):
        ccpp.check_certificate(instance.with_vehicles(2), path)
    with pytest.raises(ccpp.InputError, match="expected the path"):
        function(instance, certificate=True)


def test_a_run_that_is_stopped_still_has_a_certificate(tmp_path):
    town, stop = ccpp.generate("streets", 500), threading.Event()
    stop.set()
    result = ccpp.solve(town, stop=stop, certificate=(path := tmp_path / "c.jsonl"))
    assert result.interrupted and ccpp.check_certificate(town, path) > 0.4 * result.cost


def test_a_certificate_that_cannot_be_written_does_not_lose_the_route(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "gone").mkdir()
    with pytest.raises(ccpp.InputError, match="cannot write") as error:
        ccpp.solve(
            ccpp.generate("streets", 500),
            0.5,
            certificate=folder / "c.jsonl",
            progress=lambda _: folder.exists() and folder.rmdir(),
        )
    (saved,) = tmp_path.glob("*.json")
    assert saved.name in error.value.__notes__[0] and json.loads(saved.read_text())["walk"]
