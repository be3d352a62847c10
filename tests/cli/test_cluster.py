import json
import os
import shutil
import signal
import socket
import sys
from contextlib import closing
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import ccpp_tools as ccpp
from ccpp_tools.conjecture import smallest_counterexample
from ccpp_tools.core.stop import Stop
from ccpp_tools.sweeps import dask_pool
from tests.cli.dask_processes import Cluster, until
from tests.cli.running import command, json_lines, towns

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"))) as cluster:
        cluster.start()
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    shared_cluster.add_workers(2 - len(shared_cluster.workers))
    return shared_cluster


def test_workers_need_no_files_and_a_bad_graph_stops_no_other(cli, cluster):
    graphs = "triangle.txt gone.txt kite.csv -"
    outcome = cli(f"solve {graphs} --weight unit --cluster {cluster.address} --json", 2, "A B 1")
    here = cli(f"solve {graphs} --weight unit --json", 2, "A B 1")
    there, expected = ({r["graph"]: r["cost"] for r in json_lines(o)} for o in (outcome, here))
    assert (there, len(there)) == (expected, 3)
    assert "gone.txt: no such file" in outcome.stderr

    refused = (
        f"solve triangle.txt kite.csv --columns 1,2,3 --method special --cluster {cluster.address}"
    )
    assert "kite.csv: no special method applies" in cli(refused, 2).stderr


def test_every_result_arrives_once_though_a_worker_is_killed(cli, cluster):
    names = towns(cli, 6)
    options = f"--time-limit 0.6 --json -o {{name}}.json --cluster {cluster.address}"
    with command(f"bounds {' '.join(names)} {options}") as process:
        first = process.stdout.readline()
        assert Path(json.loads(first)["graph"]).with_suffix(".json").exists()
        cluster.kill(until(cluster.busy_workers)[0])
        lines = [first, *process.stdout]
        assert process.wait() == 0
    assert sorted(json.loads(line)["graph"] for line in lines) == names
    for name in names:
        cli(f"verify {name} {Path(name).stem}.json")


def test_ctrl_c_keeps_what_has_finished_cancels_the_rest_and_resumes(cli, cluster):
    sweep = f"solve triangle.txt {' '.join(towns(cli, 5))} --json -o {{name}}.json --time-limit 500"
    with command(f"{sweep} --cluster {cluster.address}") as process:
        assert json.loads(process.stdout.readline())["cost"] == 57
        until(lambda: len(cluster.busy_workers()) == 2)
        os.killpg(process.pid, signal.SIGINT)
        rest, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (130, False)
    assert [json.loads(line)["interrupted"] for line in rest.splitlines()] in ([True], [True] * 2)
    until(lambda: not cluster.busy_workers())

    with command(f"{sweep} --cluster {cluster.address} --resume") as process:
        until(lambda: len(cluster.busy_workers()) == 2)
        process.kill()
        assert process.stdout.read() == ""
    until(lambda: not cluster.busy_workers())  # nobody waits for them any more


def test_one_graph_gets_every_worker(cli, cluster):
    (town,) = towns(cli, 1)
    with command(f"bounds {town} --time-limit 2 --json -v --cluster {cluster.address}") as process:
        printed, stages = process.communicate()
    result = json.loads(printed)
    assert "round 5 of 5" in stages
    assert 0 < result["lower_bound"] < result["cost"]
    assert not result["interrupted"]
    assert json_lines(cli(f"solve triangle.txt --json --cluster {cluster.address}"))[0]["gap"] == 0
    until(lambda: not cluster.busy_workers())


def test_fleet_sizes_and_grids_run_on_the_cluster(cli, cluster):
    sizes = json_lines(cli(f"solve triangle.txt --vehicles 1-3 --json --cluster {cluster.address}"))
    assert [(size["vehicles"], size["cost"]) for size in sizes] == [(1, 57), (2, 53), (3, 53)]
    rows = json_lines(cli(f"conjecture --max-k 2 --max-l 2 --json --cluster {cluster.address}"))
    assert [(row["optimum"], row["status"]) for row in rows][2:] == [(84, "proved")]


def test_python_takes_a_client_and_leaves_it_open(cluster):
    graphs = [ccpp.generate("circle", 9, seed=seed) for seed in range(5)]
    results = dict(ccpp.sweep(graphs, cluster.client))
    assert [results[n].cost for n in range(5)] == [ccpp.solve(graph).cost for graph in graphs]
    found = smallest_counterexample(2, 3, formula=lambda k, l: 10, executor=cluster.client)
    assert (found.k, found.l, cluster.client.status) == (1, 2, "running")


def test_a_worker_with_another_version_is_named(cli, cluster, tmp_path):
    package = Path(ccpp.__file__).parent
    copy = shutil.copytree(package, tmp_path / package.name, ignore=lambda *_: ["__pycache__"])
    with (copy / "route.py").open("a") as source:
        source.write("# changed\n")
    early = dask_pool.DaskPool(cluster.client, Stop())
    (other,) = cluster.add_workers(1, PYTHONPATH=str(tmp_path))
    try:
        outcome = cli(f"solve triangle.txt --cluster {cluster.address}", 2)
        assert "install the same version on each worker" in outcome.stderr
        with dask.annotate(workers=[other]), pytest.raises(ccpp.CcppError, match="same version"):
            early.run(bool)
    finally:
        cluster.kill(other)


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_an_address_that_does_not_answer_is_named(cli, monkeypatch, listens):
    monkeypatch.setattr(dask_pool, "PATIENCE", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        if not listens:
            server.close()
        outcome = cli(f"solve triangle.txt kite.csv --cluster {address}", 2)
        assert "goes only with" in cli(f"solve kite.csv --cluster {address} --jobs 2", 2).stderr
    assert outcome.stderr.startswith(f"error: no Dask scheduler answers at {address}")
    assert outcome.stdout == ""


def test_the_address_of_a_worker_or_a_dashboard_is_no_scheduler(cli, cluster, monkeypatch):
    about = cluster.client.scheduler_info()
    assert "is a Dask worker" in cli(f"solve kite.csv --cluster {min(about['workers'])}", 2).stderr
    monkeypatch.setattr(dask_pool, "PATIENCE", 0.3)
    dashboard = f"127.0.0.1:{about['services']['dashboard']}"
    assert "no Dask scheduler answers" in cli(f"solve kite.csv --cluster {dashboard}", 2).stderr


def test_a_scheduler_with_no_worker_or_one_that_dies_is_an_error(
    cli, monkeypatch, tmp_path_factory
):
    with closing(Cluster(tmp_path_factory.mktemp("doomed"))) as doomed:
        doomed.start()
        monkeypatch.setattr(dask_pool, "PATIENCE", 1)
        assert "no worker" in cli(f"solve triangle.txt --cluster {doomed.address}", 2).stderr
        doomed.add_workers(1)
        sweep = f"solve {' '.join(towns(cli, 3))} --time-limit 500 --cluster {doomed.address}"
        with command(sweep) as process:
            until(doomed.busy_workers)
            doomed.client.close()
            doomed.scheduler.kill()
            errors = process.communicate()[1]
    assert (process.returncode, errors.count("error:"), "Traceback" in errors) == (2, 1, False)
    assert "was lost" in errors


def test_a_local_cluster_listens_on_the_loopback_address_and_ends_with_ctrl_c(cli):
    sweep = (
        f"solve triangle.txt {towns(cli, 1)[0]} --json --time-limit 500 --cluster local --jobs 2"
    )
    with command(sweep) as process:
        assert json.loads(process.stdout.readline())["cost"] == 57
        parent = psutil.Process(process.pid)
        family = [parent, *parent.children(recursive=True)]
        ports = [c.laddr for p in family for c in p.net_connections() if c.status == "LISTEN"]
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate()[1]
    assert {port.ip for port in ports} == {"127.0.0.1"}
    assert (process.returncode, "Traceback" in errors) == (130, False)
    assert not psutil.wait_procs(family, timeout=60)[1]


def test_a_search_on_a_worker_leaves_a_checkpoint_with_the_client(cli, cluster):
    (town,) = towns(cli, 1)
    with command(f"solve {town} -o out.csv --time-limit 500 --cluster {cluster.address}"):
        until(Path("out.csv.checkpoint.json").exists)
    cli(f"verify {town} out.csv.checkpoint.json")
    until(lambda: not cluster.busy_workers())


def test_an_adaptive_cluster_with_no_worker_is_woken():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": False}
    local |= {"protocol": "tcp://", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, threads_per_worker=1, **local) as idle:
        idle.adapt(minimum=0, maximum=1, interval="100ms")
        with Client(idle, set_as_default=False) as client:
            ((_, result),) = ccpp.sweep([ccpp.generate("grid", 2, 2)], client)
    assert result.cost == 84
