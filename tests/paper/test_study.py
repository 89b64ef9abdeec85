import csv

import pytest

import unbuild
from unbuild.paper import lab, random_sets, worked_example
from unbuild.paper.figures import FIGURES
from unbuild.paper.study import EXPERIMENTS


@pytest.fixture(autouse=True)
def tiny_profile(monkeypatch):
    monkeypatch.setitem(lab.PROFILES, "quick", lab.Profile((1, 30), 2, 2, 2, 1))


def test_sensitivity_optima(tmp_path):
    tables = unbuild.study(tmp_path, only=["variance", "factors"])
    by_variance = [3503.9372, 4198.1408, 4613.1592, 4752.43725, 4784.144, 4809.74, 4816.95]
    assert [row["optimum"] for row in tables["variance"]] == pytest.approx(by_variance, abs=1e-4)
    by_factor = [6922.0773, 5922.7972, 2162.0772, 2162.0772, 4675.979, 4712.4372, 5002.0773, 5302.0773]
    by_factor += [2707.8919, 4249.9752, 5562.3772, 6562.7522]
    assert [row["optimum"] for row in tables["factors"] if row["factor"] != 1] == pytest.approx(by_factor, abs=1e-4)


def test_every_experiment_writes_its_files(cli, tmp_path, monkeypatch):
    small = ((3, 8), (3, 11), (3, 12))
    monkeypatch.setattr(random_sets, "SET_1", small)
    monkeypatch.setattr(random_sets, "SET_2", small[:2])
    monkeypatch.setattr(random_sets, "GENERATIONS", dict.fromkeys(small, 5))
    monkeypatch.setattr(worked_example, "FACTORS", (0.5, 1))
    done = cli("study", "-o", "out")
    assert done.status == 0
    assert "[10/10] set_2" in done.err
    names = {f"{name}.csv" for name in EXPERIMENTS} | {f"{name}.png" for name in FIGURES}
    assert {path.name for path in (tmp_path / "out").iterdir()} == names
    rows = list(csv.DictReader((tmp_path / "out/set_1.csv").read_text().splitlines()))
    assert [row["status"] for row in rows if row["method"] == "milp"][1:] == ["too_large"] * 2
