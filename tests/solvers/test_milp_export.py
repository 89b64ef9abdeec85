"""Exported models, as another solver reads them."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import highspy
import pytest

import unbuild
from tests.support import brute
from tests.support.random_problems import RULES, small_problem

needs_cbc = pytest.mark.skipif(not shutil.which("cbc"), reason="needs CBC: apt-get install coinor-cbc")


def solved_by_cbc(path):
    answer = path.with_suffix(".txt")
    subprocess.run(["cbc", path, "solve", "solution", answer], check=True, capture_output=True, timeout=120)
    status, *rows = answer.read_text().splitlines()
    assert status.startswith("Optimal")
    assert not {"bin", "gen", "semi", "binary", "general"} & {row.split()[1] for row in rows}
    return float(status.split()[-1])


def test_an_lp_file_has_the_long_section_names(paper, tmp_path):
    unbuild.write_milp(paper, tmp_path / "model.LP", samples=2)
    lines = (tmp_path / "model.LP").read_text().splitlines()
    sections = [line for line in lines if line[:1].isalpha()]
    assert sections == ["minimize", "subject to", "bounds", "binary", "general", "end"]
    assert [path.name for path in tmp_path.iterdir()] == ["model.LP"]


@needs_cbc
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_cbc_keeps_the_integers_of_the_papers_example(paper, tmp_path, name):
    """Without them, it costs 4710."""
    unbuild.write_milp(paper, tmp_path / name, samples=30)
    assert solved_by_cbc(tmp_path / name) == pytest.approx(4750)


@needs_cbc
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
@pytest.mark.parametrize("rule", RULES)
def test_cbc_finds_the_true_optimum_under_each_rule(tmp_path, rule, name):
    data, most = small_problem(6, (rule,))
    unbuild.write_milp(unbuild.Problem.from_dict(data), tmp_path / name)
    assert solved_by_cbc(tmp_path / name) == pytest.approx(brute.optimum(data, most), rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("name", ["modèle.lp", "modèle.mps"])
def test_highs_is_never_given_an_accented_name(paper, tmp_path, monkeypatch, name):
    """On Windows it would read the name in the wrong code page, and the temporary folder may have an accent too."""
    folder, given, write = tmp_path / "Données", [], highspy.Highs.writeModel
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(highspy.Highs, "writeModel", lambda self, path: given.append(path) or write(self, path))
    before = Path.cwd()
    unbuild.write_milp(paper, folder / name, samples=2)
    assert [path.isascii() for path in given] == [True]
    assert [path.name for path in folder.iterdir()] == [name]
    assert (folder / name).read_text().split()[-1].lower() in ("end", "endata")
    assert Path.cwd() == before
