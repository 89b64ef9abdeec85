import json
import os

import jsonschema
import pytest

import unbuild
from tests.support.cases import ANSWERS, PAPER, ROOT, case_data
from unbuild.files.schema import problem_schema
from unbuild.problem import limits


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_any_unicode_encoding(tmp_path, paper, encoding):
    (tmp_path / "p.json").write_text(PAPER.read_text(), encoding=encoding)
    assert unbuild.read(tmp_path / "p.json") == paper


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b'{"format": 1,}', "line 1, column 1.*comma"),
        (b'{"a": "\xe9"}', "not UTF-8"),
        (b"[" * 100_000, "more than 20 deep"),
        (b"[1]", "must be an object"),
        (b'{"periods": ' + b"9" * 9000 + b"}", "thousands of digits"),
        (PAPER.read_bytes().replace(b'"capacity": 80', b'"capacity": 80, "capacity": 8'), "more than once"),
        (PAPER.read_bytes().replace(b'"capacity": 80', b'"capacity": NaN'), "NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_files(tmp_path, content, words):
    (tmp_path / "p.json").write_bytes(content)
    with pytest.raises(unbuild.InputError, match=f"p.json: .*{words}"):
        unbuild.read(tmp_path / "p.json")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "p.json").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(unbuild.InputError, match="limit of 200 MB"):
        unbuild.read(tmp_path / "p.json")


def test_results_open_whole(tmp_path, paper):
    for result in (unbuild.solve(paper), unbuild.evaluate(paper, [9] * 7, simulate=10)):
        unbuild.write(result, tmp_path / "r.json")
        again = unbuild.read_result(tmp_path / "r.json")
        assert (type(again), again.to_dict()) == (type(result), result.to_dict())
        assert unbuild.read_plan(tmp_path / "r.json", paper) == result.plan


def as_far_as(saved, opened):
    """What was opened, without the keys that were added after the file was saved."""
    if isinstance(saved, dict):
        return {key: as_far_as(item, opened[key]) for key, item in saved.items()}
    if isinstance(saved, list):
        return [as_far_as(*pair) for pair in zip(saved, opened, strict=True)]
    return opened


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data/format-1").glob("*.json")), ids=lambda path: path.name)
def test_files_saved_in_format_1_open_whole(path):
    """These files are never written again."""
    saved = json.loads(path.read_text())
    opened = (unbuild.read_result if "plan" in saved else unbuild.read)(path).to_dict()
    assert as_far_as(saved, opened) == saved


@pytest.mark.parametrize(("problem", "plan"), [("problem.xlsx", "plan.xlsx"), ("tables", "plan.csv")])
def test_tables_saved_in_format_1_open_whole(problem, plan):
    folder = ROOT / "tests/data/format-1"
    saved = unbuild.read_result(folder / "result.json")
    assert unbuild.read(folder / problem) == saved.problem
    assert unbuild.read_plan(folder / plan, saved.problem) == saved.plan


def test_a_failed_write_leaves_the_old_file(tmp_path, paper, monkeypatch):
    def full(_file):
        raise OSError(28, "No space left on device")

    (tmp_path / "p.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(unbuild.InputError, match="no space left"):
        unbuild.write(paper, tmp_path / "p.json")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("p.json", "old")]


def test_the_published_schema_is_current():
    assert json.loads((ROOT / "docs/problem.schema.json").read_text()) == problem_schema()


def test_the_schema_takes_every_case_and_refuses_a_misspelling(data):
    validator = jsonschema.Draft202012Validator(problem_schema())
    assert all(validator.is_valid(case_data(name)) for name in ANSWERS)
    assert not validator.is_valid(data | {"capcity": 1})
