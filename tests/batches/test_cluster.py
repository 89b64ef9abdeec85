"""A real Dask scheduler and two workers on loopback, each worker in a folder of its own."""

import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest
from distributed import Client, LocalCluster

import unbuild
from tests.support.cases import CASES, PAPER, ROOT
from tests.support.signalled import PATIENCE, command, mark_solves, wait_for_solves, wait_until
from unbuild.solvers.saa import method as saa

ENDLESS = (CASES / "line-10x100x26.json", "--gap", 0, "--time-limit", "inf")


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
            yield SimpleNamespace(
                address=scheduler.scheduler_address, scheduler=scheduler, client=client, workers=workers
            )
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
    for args, found in (
        (("solve", PAPER, "--method", "saa"), lambda data: (data["plan"], data["details"]["estimate"])),
        (("sweep", PAPER, "demand"), lambda data: [step["plan"] for step in data["steps"]]),
        (("batch", PAPER), lambda data: data["problems"][0]["expected_cost"]),
    ):
        there = cli(*args, "--json", "--cluster", cluster.address)
        assert there.status == 0
        assert found(there.json()) == found(cli(*args, "--json", *["-o", "here"] * (args[0] == "batch")).json())
    assert cli("study", "--only", "factors", "--cluster", cluster.address).status == 0


def watch_workers(cluster, folder):
    root = str(ROOT)
    cluster.client.run(lambda: sys.path.append(root))
    cluster.client.run(mark_solves, str(folder))


def is_idle(cluster):
    return not any(cluster.client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


def test_workers_stop_computing_when_the_command_is_stopped_or_killed(cluster, tmp_path):
    watch_workers(cluster, tmp_path)
    with command(tmp_path, "sweep", *ENDLESS, "setup_cost", "--json", "--cluster", cluster.address) as process:
        wait_for_solves(tmp_path, 2)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130 and "Traceback" not in err
    assert [step.get("status") for step in json.loads(out)["steps"]].count("interrupted") == 2
    wait_until(lambda: is_idle(cluster))

    for mark in tmp_path.glob("solving-*"):
        mark.unlink()
    with command(tmp_path, "batch", *ENDLESS, "--cluster", cluster.address):
        wait_for_solves(tmp_path, 1)
        assert not is_idle(cluster)
    wait_until(lambda: is_idle(cluster))


def test_saa_keeps_a_plan_when_the_scheduler_goes_away(cluster, tmp_path):
    watch_workers(cluster, tmp_path)
    with command(tmp_path, "solve", *ENDLESS, "--method", "saa", "-o", "r.json", "--cluster", cluster.address) as run:
        wait_for_solves(tmp_path, 2)
        cluster.scheduler.close()
        _, err = run.communicate(timeout=PATIENCE)
    assert run.returncode == 0 and "Traceback" not in err
    assert "went away" in unbuild.read_result(tmp_path / "r.json").warnings[0]


def test_a_sweep_that_loses_its_scheduler_does_not_blame_the_input(cluster, tmp_path):
    watch_workers(cluster, tmp_path)
    with command(tmp_path, "sweep", *ENDLESS, "demand", "--json", "--cluster", cluster.address) as run:
        wait_for_solves(tmp_path, 2)
        cluster.scheduler.close()
        out, err = run.communicate(timeout=PATIENCE)
    assert run.returncode == 1 and "Traceback" not in err
    assert all("went away" in step["error"] for step in json.loads(out)["steps"])


def test_another_version_and_a_lack_of_workers_are_named(cluster, caplog, monkeypatch):
    monkeypatch.setattr(saa, "PATIENCE", 0)
    cluster.client.run(exec, "import unbuild.version; unbuild.version.VERSION = '0.0.1'")

    def kill(_progress):
        if "runs unbuild 0.0.1" in caplog.text:
            for worker in cluster.workers.values():
                worker.kill()

    endless, executor = unbuild.read(ENDLESS[0]), cluster.client.get_executor()
    result = unbuild.solve(endless, method="saa", gap=0, time_limit=PATIENCE, executor=executor, progress=kill)
    assert "no workers left" in result.warnings[0]
    assert caplog.text.count("The cluster has no workers") == caplog.text.count("runs unbuild 0.0.1") == 1
