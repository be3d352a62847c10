"""However a command ends, its best route is kept, and none of its processes is left."""

import json
import os
import signal
import sys
from pathlib import Path
from unittest import mock

import psutil
import pytest

import ccpp_tools as ccpp
from ccpp_tools.core.processes import usable_processors
from ccpp_tools.io.write import save
from ccpp_tools.sweeps import batch
from tests.cli.dask_processes import until
from tests.cli.running import command, json_lines, towns

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
ENDLESS = "--time-limit 500"


def checkpoints():
    return sorted(path.name for path in Path().glob("*.checkpoint.json"))


def family_of(process, size):
    """Once it has so many processes besides itself."""
    parent = psutil.Process(process.pid)
    return until(lambda: len(found := parent.children(recursive=True)) >= size and found)


def have_ended(processes):
    """An orphan stays a zombie where no process of the system collects it."""
    try:
        return all(not p.is_running() or p.status() == psutil.STATUS_ZOMBIE for p in processes)
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("name", "pool", "to_group"),
    [
        ("SIGTERM", "", False),
        ("SIGHUP", "", False),
        ("SIGTERM", "--jobs 2", True),
        ("SIGHUP", "--jobs 2 --seeds 2", False),
    ],
)
def test_a_signal_saves_the_route_and_sets_the_exit_status(cli, name, pool, to_group):
    (town,), number = towns(cli, 1), getattr(signal, name)
    with command(f"solve {town} -o route.json -o route.csv {ENDLESS} {pool}") as process:
        assert until(checkpoints) == ["route.json.checkpoint.json"]
        if name == "SIGHUP":  # the terminal has gone
            process.stdout.close()
            process.stderr.close()
        for _ in range(2):  # as `timeout` does
            (os.killpg if to_group else os.kill)(process.pid, number)
        assert process.wait() == 128 + number
    assert json.loads(Path("route.json").read_text())["interrupted"]
    assert (Path("route.csv").exists(), checkpoints()) == (True, [])
    cli(f"verify {town} route.json")


def test_after_sigkill_no_process_is_left_and_each_checkpoint_is_of_use(cli):
    names = towns(cli, 2)
    sweep = f"bounds {' '.join(names)} -o {{name}}.txt --json"
    with command(f"{sweep} {ENDLESS} --jobs 2") as process:
        until(lambda: len(checkpoints()) == 2)
        family = family_of(process, 2)
        process.kill()
        until(lambda: have_ended(family))
    assert checkpoints() == ["town0.txt.checkpoint.json", "town1.txt.checkpoint.json"]
    costs = [json.loads(Path(name).read_text())["cost"] for name in checkpoints()]
    cli("verify town0.csv town0.txt.checkpoint.json")
    (started,) = json_lines(
        cli("bounds town0.csv --start town0.txt.checkpoint.json --iterations 0 --json")
    )
    assert started["cost"] == costs[0]

    afresh = cli(f"{sweep} --iterations 0")
    assert "--resume starts from it" in afresh.stderr
    assert "which holds a better route" in afresh.stderr and len(checkpoints()) == 2
    resumed = json_lines(cli(f"{sweep} --iterations 1 --resume"))
    assert ([result["cost"] for result in resumed], checkpoints()) == (costs, [])


def test_each_size_of_fleet_has_a_checkpoint_of_its_own(cli):
    (town,) = towns(cli, 1)
    with command(f"solve {town} --vehicles 2-3 -o sizes.csv --jobs 2 {ENDLESS}"):
        until(lambda: len(checkpoints()) == 2)
    assert checkpoints() == ["sizes.csv.2.checkpoint.json", "sizes.csv.3.checkpoint.json"]
    cli(f"verify {town} sizes.csv.3.checkpoint.json")


def test_the_workers_of_a_local_cluster_end_with_the_command(cli):
    with command(
        f"solve {towns(cli, 1)[0]} --cluster local --jobs 1 -o x.json {ENDLESS}"
    ) as process:
        until(checkpoints)
        family = family_of(process, 1)
        process.kill()
        until(lambda: have_ended(family))


@pytest.mark.skipif(usable_processors() < 2, reason="one core compiles alone")
def test_the_process_that_helps_to_compile_ends_with_the_command(tmp_path):
    with command("warm-up", NUMBA_CACHE_DIR=str(tmp_path)) as process:
        family = family_of(process, 1)
        process.kill()
        until(lambda: have_ended(family))
    assert len(list(tmp_path.rglob("*.nbi"))) < 5


def vanishing(folder):
    """The folder goes while the search runs."""
    Path(folder).mkdir()
    solve_sizes = batch.solve_sizes
    return mock.patch.object(
        batch, "solve_sizes", lambda *a: Path(folder).rmdir() or solve_sizes(*a)
    )


@pytest.mark.parametrize("output", ["gone/route.json", "gone/route.txt"])
def test_a_route_that_cannot_be_written_is_saved_elsewhere(cli, output):
    with vanishing("gone"):
        errors = cli(f"solve triangle.txt -o {output}", 2).stderr
    (rescued,) = Path().glob("ccpp-route-*.json")
    assert f"cannot write {output}" in errors and f"saved the route in {rescued}" in errors
    cli(f"verify triangle.txt {rescued}")


def test_a_route_that_one_output_holds_is_not_saved_twice(cli):
    with vanishing("gone"):
        cli("solve triangle.txt -o gone/route.txt -o route.json", 2)
    assert [path.name for path in Path().glob("*.json")] == ["route.json"]


def test_the_last_resort_is_the_temporary_folder(cli, tmp_path_factory, monkeypatch):
    result, spare = ccpp.solve(ccpp.read("triangle.txt")), tmp_path_factory.mktemp("spare")
    monkeypatch.setattr(save.tempfile, "tempdir", str(spare))
    monkeypatch.chdir(gone := tmp_path_factory.mktemp("gone"))
    gone.rmdir()
    note = save.rescue(result)
    assert str(next(spare.iterdir())) in note


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(
    "arguments",
    [
        "solve triangle.txt --json",
        "classify triangle.txt",
        "generate line 5",
        "conjecture --max-k 1 --max-l 1",
        "--help",
        "--version",
    ],
)
def test_a_full_standard_output_is_an_error_with_no_traceback(cli, arguments):
    with open("/dev/full", "w") as full, command(arguments, stdout=full) as process:
        errors = process.communicate()[1]
    assert (process.returncode, "Traceback" in errors) == (2, False)
    assert errors.count("error:") == 1 and "No space left" in errors
    assert len(list(Path().glob("ccpp-route-*.json"))) == ("--json" in arguments)


@pytest.mark.parametrize("path", ["kite.csv", "./kite.csv", "link.csv", "twin.csv", "nodes.csv"])
def test_no_path_to_an_input_is_written(cli, path):
    Path("nodes.csv").write_text("id,x,y\n" + "".join(f"{v},{ord(v)},1\n" for v in "ABCDE"))
    os.symlink("kite.csv", "link.csv")
    os.link("kite.csv", "twin.csv")
    before, result = (
        Path(path).read_text(),
        ccpp.solve(ccpp.read("kite.csv", weight="time", nodes="nodes.csv")),
    )
    with pytest.raises(ccpp.InputError, match="it is an input"):
        ccpp.save(result, path)
    assert (
        "it is an input"
        in cli(f"solve kite.csv --weight time --nodes nodes.csv -o {path}", 2).stderr
    )
    assert Path(path).read_text() == before


def test_an_input_is_known_after_a_change_of_folder(cli, monkeypatch, tmp_path):
    instance = ccpp.read("kite.csv", weight="time")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(ccpp.InputError, match="it is an input"):
        ccpp.solve_fleets(instance, [1, 2]).save(tmp_path / "kite.csv")
