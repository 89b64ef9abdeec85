"""Invented files in the forms that real exports take. Each must mean its clean.json, or be refused with the cause."""

import json

import pytest

import unbuild
from tests.support.cases import ROOT
from unbuild.problem.shop import Shop

FOLDER = ROOT / "tests" / "data" / "exports"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())
REFUSED = {"uncalculated-formulas"}


def read(name):
    answer = ANSWERS[name]
    flags = dict(zip(answer["options"][::2], answer["options"][1::2], strict=True))
    options = unbuild.TableOptions(**{flag.removeprefix("--"): value for flag, value in flags.items()})
    return unbuild.read(FOLDER / name / answer["input"], options)


def comparable(problem):
    """The clean problems hold orders as plain demand, and do not say which lots have been started."""
    data = problem.to_dict()
    for part, demand in zip(data["parts"], Shop(problem).demand, strict=True):
        part["demand"] = demand.tolist()
    data["products"] = [product | {"already_started": None} for product in data["products"]]
    return data | {"orders": None}


@pytest.mark.parametrize("name", sorted(ANSWERS.keys() - REFUSED))
def test_an_export_means_its_clean_problem(name):
    problem, clean = read(name), unbuild.read(FOLDER / name / "clean.json")
    assert comparable(problem) == comparable(clean)
    result = unbuild.solve(problem, gap=0)
    assert result.expected_cost == pytest.approx(ANSWERS[name]["optimum"])
    assert all(warning.level in ("info", "caution", "question") for warning in result.warnings)
    if words := ANSWERS[name].get("must_warn"):
        assert any(word in " ".join(problem.warnings) for word in words)


@pytest.mark.parametrize("name", sorted(REFUSED))
def test_what_cannot_be_known_is_refused_with_the_cause(name):
    with pytest.raises(unbuild.InputError, match="|".join(ANSWERS[name]["may_refuse"])):
        read(name)
