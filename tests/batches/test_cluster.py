"""A real Dask scheduler and two workers on loopback, each worker in a folder of its own."""

import subprocess
import sys
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster

import unbuild
from tests.support.cases import PAPER


@pytest.fixture
def cluster(tmp_path):
    local = {"n_workers": 0, "host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**local) as scheduler, Client(scheduler, set_as_default=False) as client:
        workers = {}
        try:
            for name in ("first", "second"):
                (tmp_path / name).mkdir()
                command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
                command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard", "--name", name]
                command += ["--dashboard-address", "127.0.0.1:0"]
                workers[name] = subprocess.Popen(command, cwd=tmp_path / name, stderr=subprocess.DEVNULL)
            client.wait_for_workers(2, timeout=120)
            yield SimpleNamespace(address=scheduler.scheduler_address, client=client, workers=workers)
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_a_batch_outlives_a_killed_worker(cluster, tmp_path):
    problems = {f"p{seed}": unbuild.generate(15, 20, seed=seed) for seed in range(12)}

    def kill(done, _total):
        if done == 2:
            cluster.workers["first"].kill()

    rows = unbuild.batch(problems, tmp_path / "out", executor=cluster.client.get_executor(), progress=kill)
    assert cluster.workers["first"].poll() is not None
    assert [row["status"] for row in rows] == ["optimal"] * 12
    for name, problem in problems.items():
        there, here = unbuild.read_result(tmp_path / "out" / f"{name}.json"), unbuild.solve(problem)
        assert (there.plan, there.lower_bound) == (here.plan, here.lower_bound)
    assert not list((tmp_path / "second").glob("*.json"))


def test_commands_give_the_same_on_a_cluster(cluster, cli):
    for command, found in (
        (("solve", PAPER, "--method", "saa"), lambda data: (data["plan"], data["details"]["estimate"])),
        (("sweep", PAPER, "demand"), lambda data: [step["plan"] for step in data["steps"]]),
        (("batch", PAPER), lambda data: data["problems"][0]["expected_cost"]),
    ):
        there = cli(*command, "--json", "--cluster", cluster.address)
        assert there.status == 0
        assert found(there.json()) == found(cli(*command, "--json", *["-o", "here"] * (command[0] == "batch")).json())
    assert cli("study", "--only", "factors", "--cluster", cluster.address).status == 0
