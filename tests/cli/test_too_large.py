"""What is too large is refused at once, with the limit that it passes."""

import bz2
import gzip
import io
import re
import zipfile
from pathlib import Path
from unittest import mock

import pytest

import ccpp_tools as ccpp
from ccpp_tools.core.processes import most_threads
from ccpp_tools.io import read
from ccpp_tools.io.formats import size
from tests.cli.running import json_lines
from tests.io.files import SAMPLES

HUGE = "99999999999999999999"


def zipped(data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("streets.csv", data)
    return buffer.getvalue()


def unparsed():
    return mock.patch.object(read, "parse", side_effect=AssertionError("it was parsed"))


@pytest.mark.parametrize(
    "pack", [bytes, gzip.compress, zipped, lambda data: data.decode().encode("utf-16")]
)
def test_a_table_with_too_many_rows_is_refused_before_it_is_parsed(cli, pack):
    Path("long.csv").write_bytes(pack(b"from,to\n" + b"1,2\n" * 5_000_001))
    with unparsed():
        assert "the limit is 5,000,000 edges" in cli("solve long.csv", 2).stderr


@pytest.mark.parametrize(
    "kind", ["csv", "edges", "graphml", "gml", "links", "dimacs", "tntp", "mtx", "geojson"]
)
def test_each_format_is_counted_before_it_is_parsed(write, monkeypatch, kind):
    monkeypatch.setattr(size, "MAX_EDGES", 1)
    with unparsed(), pytest.raises(ccpp.InputError, match="the limit is 1 edges"):
        ccpp.read(write(bz2.compress(SAMPLES[kind].encode())))


def test_a_table_at_the_limit_is_read(write, monkeypatch):
    monkeypatch.setattr(size, "MAX_EDGES", 3)
    text = SAMPLES["csv"].replace("\n", "\r\n\r\n") + "# the end\n"
    assert ccpp.read(write(text)).edge_count == 3


@pytest.mark.parametrize("sizes", [(100_000, 100_000), (1, HUGE), (HUGE, HUGE)])
def test_too_many_grids_are_refused(cli, sizes):
    assert "the limit is" in cli("conjecture --max-k {} --max-l {}".format(*sizes), 2).stderr


@pytest.mark.parametrize(
    "flag",
    [
        *("iterations", "threads", "seed", "alpha", "jobs", "seeds", "vehicles", "memory-limit"),
        *("u-turn", "return-weight", "service-factor", "speed"),
    ],
)
@pytest.mark.parametrize("number", [2**63 - 1, HUGE])
def test_a_huge_number_gives_a_result_or_an_error(cli, flag, number):
    arguments = f"solve kite.csv --weight length --time-limit 1 --{flag} {number}"
    outcome = cli(arguments, status=(0, 2))
    assert ("error:" in outcome.stderr) == bool(outcome.exit_code) != ("cost" in outcome.stdout)


def test_more_threads_than_the_machine_can_use_are_lowered(cli):
    assert f"lowered to {most_threads()}" in cli("solve triangle.txt --threads 100000").stderr


def needed(outcome):
    return int(re.search(r"use --memory-limit (\d+) or more", outcome.stderr)[1])


@pytest.mark.parametrize("options", ["", "--one-way --u-turn 5", "--both-ways -o route.geojson"])
def test_the_memory_limit_that_an_error_names_is_taken(cli, options):
    cli("generate streets 30000 --one-way -o town.csv")
    run = f"bounds town.csv --time-limit 0.1 --json {options} --memory-limit"
    with unparsed():
        early = needed(cli(f"{run} 50", 2))
    exact = needed(cli(f"{run} 230", 2))
    assert 230 < exact <= early < 2 * exact
    (result,) = json_lines(cli(f"{run} {exact}"))
    assert not any("MB of memory" in note for note in result["notes"])
