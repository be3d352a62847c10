import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import KITE, TRIANGLE, heed_signals, json_lines


def test_solve_prints_the_documented_json(cli):
    (result,) = json_lines(cli("solve - --json", stdin=TRIANGLE))
    expected = {"status": "optimal", "class": "circle", "method": "circle-dp", "depot": "A"}
    assert result.items() >= (expected | {"cost": 57, "lower_bound": 57, "gap": 0}).items()
    assert result["walk"][1] == {"edge": 0, "from": "B", "to": "A", "serves": False, "time": 2}


def test_the_summary_says_where_the_depot_came_from(cli):
    text = cli("solve triangle.txt --return-to-depot").stdout
    assert "cost         111" in text
    assert "A (the file's first vertex" in text


def test_a_generated_graph_is_classified(cli):
    (found,) = json_lines(cli("classify - --json", stdin=cli("generate grid 4 3").stdout))
    assert found.items() >= {"class": "unit-grid", "k": 3, "l": 4, "edges": 31}.items()
    near_miss = cli("classify -", stdin=cli("generate grid 4 3 --costs 1-9").stdout)
    assert "a grid, but the costs differ" in near_miss.stdout


def test_classify_takes_several_graphs_and_goes_on_after_a_bad_one(cli):
    cli("generate strip 4 -o strip.csv")
    outcome = cli("classify triangle.txt gone.csv strip.csv --json", 2)
    found = [(row["graph"], row["class"]) for row in json_lines(outcome)]
    assert found == [("triangle.txt", "circle"), ("strip.csv", "unit-strip")]
    assert "gone.csv" in outcome.stderr
    first, second = cli("classify triangle.txt strip.csv").stdout.split("\n\n")
    assert "triangle.txt" in first and "unit-strip 1×4" in second


def test_a_generated_town_can_have_directions_classes_and_service_times(cli):
    town = cli("generate streets 40 --one-way --classes --service").stdout
    assert {"oneway", "highway", "priority", "service"} <= set(town.splitlines()[0].split(","))
    cli("classify - --one-way --priority priority --service service", stdin=town)


def test_verify_takes_the_problem_from_the_route_unless_told_otherwise(cli):
    options = "--weight time --depot any --required-only --return-to-depot"
    (result,) = json_lines(cli(f"bounds kite.csv {options} -o route.json --json"))
    assert json_lines(cli("verify kite.csv route.json --json"))[0]["cost"] == result["cost"]
    assert "ends at time" in cli("verify kite.csv route.json --weight length", 1).stdout
    assert "invalid" in cli("verify kite.csv route.json --depot E", 1).stdout


def test_a_route_for_another_graph_fails_its_check(cli):
    cli("solve triangle.txt -o route.json")
    assert "invalid" in cli("verify - route.json", 1, stdin="X Y 1").stdout
    assert "is no route for" in cli("solve - --start route.json", 2, stdin="A B 1").stderr


def test_a_saved_route_is_a_start(cli):
    cli("generate streets 200 -o town.csv")
    (first,) = json_lines(cli("bounds town.csv --iterations 200000 -o route.json --json"))
    (second,) = json_lines(cli("bounds town.csv --time-limit 0 --start route.json --json"))
    assert second["cost"] <= first["cost"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_file_does_not_lose_the_others(cli, jobs):
    Path("line.txt").write_text("A B 2\nB C 3\n")
    outcome = cli(f"solve triangle.txt gone.txt line.txt --jobs {jobs} -o {{name}}.json", 2)
    rows = [row.split() for row in outcome.stdout.splitlines()[1:]]
    assert [row[:4] for row in rows] == [
        ["triangle.txt", "3", "optimal", "57"],
        ["gone.txt", "error"],
        ["line.txt", "2", "optimal", "7"],
    ]
    assert json.loads(Path("line.json").read_text())["cost"] == 7


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve gone.txt", "gone.txt: no such file"),
        ("solve .", "it is a folder"),
        ("solve triangle.txt --depot Z", "'Z' is not a vertex"),
        ("solve triangle.txt --alpha 2 --beta 3", "--beta (3) exceeds --alpha (2)"),
        ("solve triangle.txt --time-limit -1", "--time-limit"),
        ("solve triangle.txt --time-limit nan", "--time-limit"),
        ("solve triangle.txt --format pdf", "--format takes one of"),
        ("solve triangle.txt --jobs 0", "--jobs"),
        ("solve triangle.txt --vehicles 0", "at least 1, not 0"),
        ("solve triangle.txt --vehicles -2", "at least 1, not -2"),
        ("solve triangle.txt --vehicles 8-1", "a rising range"),
        ("solve triangle.txt --vehicles 1.5", "a rising range"),
        ("solve triangle.txt --vehicles 1-999999999", "1 to 1,000 fleet sizes"),
        ("solve triangle.txt --vehicles 1-3 -o route.json", "{vehicles} in the path"),
        ("solve triangle.txt --vehicles 1-3 -o {vehicle}.csv", "{vehicles} in the path"),
        ("solve triangle.txt --vehicles 1-3 -o table.csv --resume", "save the routes"),
        ("solve kite.csv --weight time --vehicles 1-3 -o kite.csv", "an input of this command"),
        ("solve triangle.txt --within area.geojson -o area.geojson", "an input of this command"),
        ("solve triangle.txt --resume", "needs -o"),
        ("solve triangle.txt --seeds 2", "needs --jobs or --cluster"),
        ("solve triangle.txt --seeds 0 --jobs 2", "from 1 to"),
        ("solve triangle.txt --seeds 2 --jobs 2 --method enumeration", "uses no seed"),
        ("solve triangle.txt --cluster ''", "tcp://HOST:8786"),
        ("solve triangle.txt --cluster 127.0.0.1", "tcp://HOST:8786"),
        ("solve triangle.txt --cluster 127.0.0.1:99999", "tcp://HOST:8786"),
        ("conjecture -o rows.csv", ".jsonl"),
        ("conjecture --resume", "needs -o"),
        ("solve kite.csv", "--weight"),
        ("solve kite.csv --weight time --method special", "no special method applies"),
        ("solve kite.csv --weight time -o kite.csv", "an input of this command"),
        ("solve triangle.txt kite.csv -o route.json", "{name}"),
        ("solve triangle.txt -o gone/route.json", "does not exist"),
        ("solve triangle.txt -o route.gpx", "--nodes"),
        ("generate grid 3", "grid takes K and L"),
        ("generate line 3 --costs many", "--costs"),
        ("export triangle.txt -o model.txt", ".lp, .mps, .atsp"),
        ("conjecture --max-k 0", "at least 1"),
        ("conjecture --depot north", "corner, centre, any"),
        ("conjecture --depot 9,9", "has the point (9, 9)"),
        ("conjecture -o one.jsonl -o two.jsonl", "one file"),
        ("conjecture -o sheet.png --resume", "needs -o *.jsonl"),
    ],
)
def test_bad_input_is_named_before_any_work(cli, command, message):
    outcome = cli(command, 2)
    assert message in outcome.stderr
    assert (outcome.stdout, Path("kite.csv").read_text()) == ("", KITE)


@pytest.mark.parametrize("jobs", [1, 2])
def test_verbose_names_each_stage_and_leaves_the_json_alone(cli, capfd, jobs):
    cli("generate complete 8 -o k8.csv")
    outcome = cli(f"solve k8.csv triangle.txt --json --verbose --jobs {jobs}")
    assert [result["status"] for result in json_lines(outcome)] == ["optimal"] * 2
    shown = outcome.stderr + capfd.readouterr().err  # other processes write past the runner
    assert "stage: k8.csv: layered-network" in shown
    assert shown.count("stage: triangle.txt: circle-dp") == 1
    assert "stage:" not in cli("solve k8.csv").stderr


def test_export_writes_a_model(cli):
    cli("export triangle.txt -o model.lp")
    assert "stay_0" in Path("model.lp").read_text()


def interrupt(arguments, cue):
    """Run with a terminal as standard error, and press Ctrl-C once it has shown the cue."""
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "ccpp_tools", *arguments.split(), "--time-limit", "100"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, preexec_fn=heed_signals
    ) as process:
        os.close(terminal)
        shown = b""
        while cue not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        output = process.communicate()[0]
    os.close(screen)
    return process.returncode, [json.loads(line) for line in output.splitlines()]


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX terminal")
def test_ctrl_c_prints_and_saves_the_best_result_and_exits_130(cli):
    cli("generate streets 500 -o town.csv")
    status, (result,) = interrupt("solve town.csv --json -o route.json", cue=b"  gap ")
    assert (status, result["interrupted"]) == (130, True)
    cli("verify town.csv route.json")

    status, results = interrupt("solve town.csv town.csv town.csv --json --jobs 2", cue=b"note")
    assert (status, len(results) < 3, results[0]["interrupted"]) == (130, True, True)
