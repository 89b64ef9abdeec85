"""No signal, and no fault in standard output, costs a plan."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import unbuild
from tests.support.cases import CASES, PAPER
from tests.support.signalled import PATIENCE, command, wait_for_solves, wait_until
from unbuild.cli import live, outputs
from unbuild.cli.commands import solve as solve_command

HARD = CASES / "line-10x100x26.json"
ENDLESS = ("--gap", 0, "--time-limit", "inf")
both_signals = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=["Ctrl-C", "SIGTERM"])
pytestmark = pytest.mark.skipif(os.name != "posix", reason="signals process groups")


def stopped(folder, number, solves, *args):
    """Signals the whole group, as a terminal, `timeout` and Slurm do."""
    with command(folder, *args, *ENDLESS) as process:
        wait_for_solves(folder, solves)
        os.killpg(process.pid, number)
        out, err = process.communicate(timeout=PATIENCE)
    assert process.returncode == 130 and "Traceback" not in err, err
    return out


@pytest.mark.parametrize(
    ("solves", "args"),
    [
        (1, ["solve", HARD]),
        (1, ["compare", HARD]),
        (2, ["sweep", HARD, "setup_cost", "--workers", 2]),
        (2, ["solve", HARD, "--method", "saa", "--workers", 2]),
    ],
    ids=["solve", "compare", "sweep", "saa"],
)
def test_sigterm_prints_and_saves(tmp_path, solves, args):
    assert stopped(tmp_path, signal.SIGTERM, solves, *args, "-o", "r.json")
    assert (tmp_path / "r.json").read_text().count('"interrupted"') == (2 if args[0] == "sweep" else 1)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGTERM, 0), (signal.SIGTERM, 2), (signal.SIGINT, 2)])
def test_a_batch_saves_the_solves_under_way(tmp_path, number, workers):
    (tmp_path / "in").mkdir()
    for name in "abc":
        (tmp_path / "in" / f"{name}.json").write_bytes(HARD.read_bytes())
    solves, places = (workers, ["--workers", workers]) if workers else (1, [])
    stopped(tmp_path, number, solves, "batch", "in", "--format", "csv", *places)
    results = sorted((tmp_path / "results").glob("*.json"))
    assert [unbuild.read_result(path).status for path in results] == ["interrupted"] * solves
    assert all(path.with_suffix(".csv").exists() for path in results)
    assert (tmp_path / "results/summary.csv").read_text().count("not_reached") == 3 - solves


@both_signals
@pytest.mark.parametrize(("module", "step"), [(outputs, "deliver"), (solve_command, "show_result"), (outputs, "write")])
def test_a_signal_after_the_solve_loses_nothing(cli, monkeypatch, number, module, step):
    usual, waiting = getattr(module, step), [number]

    def signalled(*args):
        if waiting:
            signal.raise_signal(waiting.pop())
        return usual(*args)

    monkeypatch.setattr(module, step, signalled)
    done = cli("solve", PAPER, "-o", "r.xlsx", "-o", "r.json")
    assert done.status == 130 and "Proven optimal" in done.out
    assert unbuild.read_plan("r.xlsx", unbuild.read(PAPER)) == unbuild.read_result("r.json").plan


def test_quick_files_come_first_and_slow_ones_show_progress(cli, monkeypatch):
    order, shown = [], []

    def write(_item, path):
        order.append(path.suffix)
        wait_until(lambda: any(f"writing {path}" in text for text in shown))

    monkeypatch.setattr(outputs, "write", write)
    monkeypatch.setattr(live, "QUIET_SECONDS", 0.001)
    monkeypatch.setattr(live, "say", lambda _out, text: shown.append(text))
    assert cli("solve", PAPER, "-o", "r.xlsx", "-o", "r.html", "-o", "r.csv", "-o", "r.json").status == 0
    assert order == [".json", ".csv", ".html", ".xlsx"]


@both_signals
def test_a_signal_during_start_up(number):
    code = f"""
import runpy, signal, sys
sys.addaudithook(lambda event, args: event == "import" and args[0] == "numpy" and signal.raise_signal({int(number)}))
runpy.run_module("unbuild", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", code, "schema"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stdout, done.stderr) == (130, "", "Interrupted.\n")


def test_sigterm_ends_the_page_as_ctrl_c_does(tmp_path):
    with command(tmp_path, "serve", "--port", 0) as process:
        wait_for_solves(tmp_path, 1)
        process.terminate()
        _, err = process.communicate(timeout=PATIENCE)
    assert process.returncode in (0, 130) and "Traceback" not in err


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("args", [[], ["--json"]])
def test_a_full_standard_output_costs_no_file(tmp_path, args):
    line = [sys.executable, "-m", "unbuild", "solve", PAPER, "-o", "r.json", "-o", "r.xlsx", *args]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(line, cwd=tmp_path, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 1
    assert done.stderr.endswith("Saved r.xlsx\nError: standard output cannot be written: no space left on device\n")
    assert unbuild.read_result(tmp_path / "r.json").status == "optimal"
