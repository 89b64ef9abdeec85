import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import unbuild
from tests.support import tables
from tests.support.cases import PAPER, PAPER_OPTIMUM
from unbuild.batches import folder as batch_folder
from unbuild.workers.jobs import why_failed
from unbuild.workers.processes import Processes


@pytest.fixture
def sites(tmp_path, paper):
    folder = tmp_path / "sites"
    folder.mkdir()
    unbuild.write(paper, folder / "north.json")
    unbuild.write(replace(paper, capacity=40), folder / "south.xlsx")
    tables.folder(folder / "west")
    return folder


def by_name(done, key):
    return {row["name"]: row[key] for row in done.json()["problems"]}


def test_a_bad_problem_does_not_stop_the_rest(cli, sites):
    (sites / "east.json").write_text("{")
    done = cli("batch", sites, "--json", "--format", "xlsx")
    assert done.status == 2 and "east.json" in done.err
    assert by_name(done, "status") == {"east": "bad_input", "north": "optimal", "south": "optimal", "west": "optimal"}
    assert unbuild.read_result("results/north.json").expected_cost == pytest.approx(PAPER_OPTIMUM)
    assert len(Path("results/summary.csv").read_text().splitlines()) == 5
    assert Path("results/summary.xlsx").exists() and Path("results/west.xlsx").exists()


def test_a_second_run_solves_only_what_changed(cli, sites, paper):
    assert "3 of 3 have a plan" in cli("batch", sites, "-o", sites / "out").out
    unbuild.write(replace(paper, capacity=41), sites / "south.xlsx")
    done = cli("batch", sites, "-o", sites / "out", "--json", "--format", "csv")
    assert by_name(done, "skipped") == {"north": True, "south": False, "west": True}
    assert (sites / "out/north.csv").exists()
    assert not any(by_name(cli("batch", sites, "-o", sites / "out", "--json", "--gap", 0), "skipped").values())


def test_nothing_but_its_own_results_is_written_over(cli, sites):
    before = (sites / "north.json").read_bytes()
    assert cli("batch", sites, "-o", sites).status == 2
    assert "is an input" in cli("batch", sites / "north.json", "-o", sites).err
    shutil.copy(PAPER, "north.json")
    assert "not as a batch wrote it" in cli("batch", "north.json", "-o", sites).err
    assert (sites / "north.json").read_bytes() == before


def test_copies_follow_their_result_unless_they_were_edited(tmp_path, paper):
    out, tight = tmp_path / "out", replace(paper, capacity=10, overtime_cost=None)
    unbuild.batch({"a": paper}, out, formats=["csv"])
    unbuild.batch({"a": tight}, out)
    assert unbuild.read_plan(out / "a.csv", tight) == unbuild.solve(tight).plan
    (out / "a.csv").write_text("mine")
    assert unbuild.batch({"a": tight}, out, formats=["csv"])[0]["skipped"]
    assert "a.json is from an earlier run" in unbuild.batch({"a": paper}, out)[0]["error"]
    assert (out / "a.csv").read_text() == "mine"


def test_somebody_elses_summary_stays(tmp_path, paper):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(unbuild.InputError, match="will not be written over"):
        unbuild.batch({"a": paper}, tmp_path)


def test_every_problem_gets_a_file_of_its_own(tmp_path, paper):
    rows = unbuild.batch(dict.fromkeys(["a", "A", "../a", "summary"], paper), tmp_path / "out")
    assert [row["name"] for row in rows] == ["a", "A-2", "_._a", "summary-2"]
    for site in ("x", "y"):
        (tmp_path / site).mkdir()
        shutil.copy(PAPER, tmp_path / site / "plan.json")
    assert [row["name"] for row in unbuild.batch([tmp_path / "x", tmp_path / "y"], tmp_path / "out")] == [
        "x-plan",
        "y-plan",
    ]


def test_an_interrupted_batch_goes_on_later(sites, tmp_path):
    def interrupt(_done, _total):
        raise KeyboardInterrupt

    first = unbuild.batch(sites, tmp_path / "out", progress=interrupt)
    assert [row["status"] for row in first] == ["optimal", "not_reached", "not_reached"]
    again = unbuild.batch(
        {"new": unbuild.example(), "north": sites / "north.json"}, tmp_path / "out", progress=interrupt
    )
    assert [row["skipped"] for row in again] == [False, True]
    with ThreadPoolExecutor(2) as threads:
        assert [row["skipped"] for row in unbuild.batch(sites, tmp_path / "out", executor=threads)] == [
            True,
            False,
            False,
        ]


def test_local_processes_give_the_same_results(cli, sites):
    here, there = cli("batch", sites, "--json"), cli("batch", sites, "--json", "-o", "other", "--workers", 2)
    assert there.status == 0
    assert by_name(here, "expected_cost") == by_name(there, "expected_cost")


def test_a_dead_process_loses_only_its_own_job():
    with Processes(1) as processes:
        dead, alive = processes.submit(os._exit, 1), processes.submit(abs, -3)
        assert "worker died" in why_failed(dead.exception())
        assert alive.result() == 3


def test_an_earlier_result_is_read_once(tmp_path, paper, monkeypatch):
    unbuild.batch({"a": paper}, tmp_path, formats=["csv"])
    reads = []
    monkeypatch.setattr(batch_folder, "read_result", lambda path: reads.append(path) or unbuild.read_result(path))
    assert not unbuild.batch({"a": replace(paper, capacity=40)}, tmp_path)[0]["skipped"]
    assert reads == [tmp_path / "a.json"]


def test_a_plan_is_on_disk_before_its_slow_copies(tmp_path, paper, monkeypatch):
    tight, left = replace(paper, capacity=10), tmp_path / "left"
    unbuild.batch({"a": paper}, tmp_path / "out", formats=["xlsx"])
    with monkeypatch.context() as patch:
        patch.setattr(batch_folder, "content", lambda *_: shutil.copytree(tmp_path / "out", left) and b"")
        unbuild.batch({"a": tight}, tmp_path / "out")
    # `left` is what a kill at that moment would leave.
    plan = unbuild.read_result(left / "a.json").plan
    assert plan == unbuild.solve(tight).plan
    assert unbuild.batch({"a": tight}, left)[0]["error"] is None
    assert unbuild.read_plan(left / "a.xlsx", tight) == plan
