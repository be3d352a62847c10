import csv
from pathlib import Path

import pytest

from tests.cli.running import json_lines


def test_one_size_gives_a_route_and_a_file_for_each_driver(cli):
    (result,) = json_lines(
        cli("solve triangle.txt --vehicles 2 --json -o all.json -o {vehicle}.csv")
    )
    assert (result["cost"], result["options"]) == (53, {"vehicles": 2})
    assert Path("1.csv").exists() and Path("2.csv").exists()
    assert json_lines(cli("verify triangle.txt all.json --json"))[0]["cost"] == 53
    assert (
        json_lines(cli("bounds triangle.txt --vehicles 3 --start all.json --json"))[0]["cost"] == 53
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_range_gives_a_table_a_chart_and_a_route_for_each_size(cli, jobs):
    outputs = "-o table.csv -o chart.svg -o {name}-{vehicles}.json"
    lines = cli(f"solve triangle.txt --vehicles 1-2 --jobs {jobs} {outputs}").stdout.splitlines()
    assert [line.split() for line in lines[1:]] == [
        ["1", "1", "19", "53", "53", "57", "0.00%", "optimal"],
        ["2", "2", "17.67", "51", "51", "53", "0.00%", "optimal"],
    ]
    with open("table.csv") as table:
        assert [row["served_90"] for row in csv.DictReader(table)] == ["53", "51"]
    assert "mean wait" in Path("chart.svg").read_text()
    for size, cost in ((1, 57), (2, 53)):
        assert (
            json_lines(cli(f"verify triangle.txt triangle-{size}.json --json"))[0]["cost"] == cost
        )


def test_several_graphs_share_one_table(cli):
    lines = cli("bounds triangle.txt gone.txt - --vehicles 1,3", 2, "A B 1").stdout.splitlines()
    assert [line.split()[:2] for line in lines] == [
        ["graph", "vehicles"],
        ["triangle.txt", "1"],
        ["triangle.txt", "3"],
        ["gone.txt", "error"],
        ["-", "1"],
        ["-", "3"],
    ]
