import json
import shutil
import tempfile
from pathlib import Path

import pytest

import unbuild
from tests.support.cases import CASES, PAPER, PAPER_OPTIMUM, ROOT
from unbuild.cli import live, outputs


def test_solve_then_evaluate(cli):
    done = cli("solve", PAPER, "--json", "-o", "result.json")
    assert done.status == 0
    assert done.json() == json.loads(Path("result.json").read_text())
    assert done.json()["expected_cost"] == pytest.approx(PAPER_OPTIMUM)
    again = cli("evaluate", PAPER, "result.json", "--simulate", 100)
    assert "Expected cost 4,752.44. This plan obeys every rule." in again.out
    assert "95th percentile" in again.out


def test_examples_are_written_out_but_not_over_changes(cli):
    assert cli("examples").status == 0
    assert {p.name: p.read_bytes() for p in Path("examples").glob("*.json")} == {
        p.name: p.read_bytes() for p in (ROOT / "examples").glob("*.json")
    }
    assert "Proven optimal" in cli("solve", "examples/paper.json").out
    Path("examples/paper.json").write_text("mine")
    assert cli("examples").status == 2
    assert Path("examples/paper.json").read_text() == "mine"


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["missing.json"], "missing.json: cannot be read"),
        (["p.json", "-o", "p.json"], "is an input"),
        (["p.json", "-o", "nowhere/r.json"], "the folder nowhere does not exist"),
        (["p.json", "-o", "r.doc"], "the extension picks the format"),
        (["p.json", "--gap", "-1"], "--gap: must not be negative"),
        (["p.json", "--time-limit", "-1"], "--time-limit: must not be negative"),
        (["p.json", "--population", "5"], "--population: is not a setting of --method exact"),
    ],
)
def test_bad_input_exits_2(cli, args, words):
    shutil.copy(PAPER, "p.json")
    done = cli("solve", *args)
    assert (done.status, done.out) == (2, "")
    assert words in done.err
    assert Path("p.json").read_bytes() == PAPER.read_bytes()


def test_an_interrupt_prints_and_saves_the_plan(cli, monkeypatch):
    def press(_progress):
        raise KeyboardInterrupt

    monkeypatch.setattr("unbuild.cli.live.progress_text", press)
    done = cli("solve", CASES / "line-3x20x13.json", "-o", "r.json")
    assert done.status == 130
    assert "The search was stopped" in done.out
    assert unbuild.read_result("r.json").status == "interrupted"


def test_progress_goes_to_standard_error(cli, monkeypatch):
    monkeypatch.setattr(live, "PIPED_EVERY", 0)
    done = cli("solve", PAPER, "--json")
    assert "best cost 4,752.44" in done.err
    assert done.json()["status"] == "optimal"


def test_a_folder_that_vanishes_does_not_cost_the_result(cli, monkeypatch, tmp_path):
    Path("out").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(outputs, "quickest_first", lambda paths: Path("out").rmdir() or paths)
    done = cli("solve", PAPER, "-o", "out/plan.json")
    assert done.status == 1
    assert unbuild.read_result(next(tmp_path.glob("plan-*.json"))).status == "optimal"


def test_names_stay_text(cli):
    Path("p.json").write_text(PAPER.read_text().replace("part 1", "[red]x\\u001b[2J").replace('"product"', '"Load"'))
    done = cli("solve", "p.json")
    assert "[red]x\\x1b[2J" in done.out
    assert "\x1b" not in done.out + done.err


def test_a_year_of_many_parts_stays_short(cli):
    lines = cli("solve", CASES / "hard-year.json", "--gap", 0.01).out.splitlines()
    assert len(lines) < 100
    assert max(map(len, lines)) <= 120
