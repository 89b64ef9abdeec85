"""Results that an earlier or a later release saved."""

import dataclasses
import json

import pytest

import unbuild
from tests.support.cases import ROOT
from unbuild.files.saved import RecordReader, result_in
from unbuild.problem.arrays import Floats

VIOLATION = {"rule": "capacity", "product": None, "period": 1, "message": "Too much."}
RECORDS = {
    unbuild.Evaluation: lambda data: data,
    unbuild.Result: lambda data: data,
    unbuild.Costs: lambda data: data["costs"],
    unbuild.PartOutlook: lambda data: next(iter(data["parts"].values())),
    unbuild.Violation: lambda data: data["violations"][0],
}


@pytest.fixture
def saved():
    return json.loads((ROOT / "tests/data/format-1/result.json").read_text()) | {"violations": [dict(VIOLATION)]}


@pytest.mark.parametrize("kind", RECORDS)
def test_a_new_key_with_a_default_lets_old_results_open(kind, saved):
    new = [
        ("count", float, 7.0),
        ("rows", Floats | None, None),
        ("names", list[str], dataclasses.field(default_factory=list)),
    ]
    later = dataclasses.make_dataclass("Later", new, bases=(kind,), frozen=True)
    found = RecordReader().value(later, RECORDS[kind](saved))
    assert (found.count, found.rows, found.names) == (7.0, None, [])
    assert RecordReader().value(later, RECORDS[kind](saved) | {"rows": [1, 2]}).rows.sum() == 3


@pytest.mark.parametrize("kind", RECORDS)
def test_a_key_from_a_later_release_is_left_out_with_a_warning(kind, saved):
    RECORDS[kind](saved)["novelty"] = {"a": [1]}
    found = result_in(saved)
    assert found.plan == saved["plan"]
    assert "novelty" in found.warnings[-1]


def test_a_problem_from_a_later_release_is_refused_by_name(saved):
    saved["problem"]["novelty"] = 1
    with pytest.raises(unbuild.InputError, match='unknown field "novelty"'):
        result_in(saved)


@pytest.mark.parametrize("key", ["costs", "parts", "violations", "warnings", "load", "expected_cost", "problem"])
@pytest.mark.parametrize("wrong", [None, "x"])
def test_a_broken_result_is_refused(key, wrong, saved):
    with pytest.raises(unbuild.InputError):
        result_in(saved | {key: wrong})


def test_a_missing_key_is_named(saved):
    del saved["costs"]["setup"]
    with pytest.raises(unbuild.InputError, match=r"costs\.setup: is missing"):
        result_in(saved)
