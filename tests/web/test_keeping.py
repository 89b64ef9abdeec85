"""Desks in a folder, and what outlasts the server."""

import json
import signal
import time

import pytest

import unbuild
from tests.support.cases import CASES, ROOT
from tests.support.page import Client
from unbuild.web import saving
from unbuild.web.desks import Desks
from unbuild.web.jobs import Jobs
from unbuild.web.opening import ACTIONS


@pytest.mark.parametrize(("ending", "status"), [(signal.SIGTERM, "interrupted"), (signal.SIGKILL, None)])
def test_a_running_solve_leaves_its_plan(keeper, tmp_path, ending, status):
    desk = Client(keeper.address)
    desk.open("a.json", (CASES / "line-10x100x26.json").read_bytes())
    desk.do("edit", cells={"cost-0-0": "7"})
    desk.do("solve")
    while not json.loads(next(tmp_path.glob("desks/*/desk.json")).read_text())["unfinished"]:
        time.sleep(0.1)
    keeper.restart(ending)
    found = desk.download()
    assert found.get("status") == status and not found["violations"] and any(map(any, found["plan"].values()))
    assert found["problem"]["parts"][0]["holding_cost"] == 7


def test_a_problem_keeps_its_warnings_accounts_and_forecast():
    problem = unbuild.read(ROOT / "tests/data/format-1-loop/exports")
    again = saving.problem_from(content := saving.problem_content(problem))
    assert problem.provenance.forecast and again == problem and saving.problem_content(again) == content
    assert [one.level for one in again.warnings] == [one.level for one in problem.warnings]


@pytest.fixture
def folder(tmp_path):
    desks = Desks(Jobs(), tmp_path, True)
    ACTIONS["example"](desks[key := desks.new()], {"example": "paper"})
    desks.close()
    return tmp_path / key


@pytest.mark.parametrize(
    ("pattern", "old", "new", "why"),
    [
        ("desk.json", '"format": 1', '"format": 2', "needs a later unbuild"),
        ("desk.json", '"states"', '"state"', "is not as unbuild saves a desk"),
        ("desk.json", '"draft": "draft-', '"draft": "../draft-', "which the desk needs"),
        ("problem-*", "80", "81", "has been changed or damaged"),
    ],
)
def test_a_damaged_desk_is_named_and_left_as_it_is(folder, pattern, old, new, why):
    path = next(folder.glob(pattern))
    path.write_text(path.read_text().replace(old, new))
    before, desks = {one: one.read_bytes() for one in folder.iterdir()}, Desks(Jobs(), folder.parent, True)
    if not desks.unreadable:
        with pytest.raises(unbuild.InputError, match=why):
            desks[folder.name].costing.problem(desks[folder.name].draft)
    assert why in "".join(desks.unreadable or [why]) and before == {one: one.read_bytes() for one in folder.iterdir()}


def test_a_folder_serves_one_server_and_lists_nothing_to_strangers(folder):
    first = Desks(Jobs(), folder.parent, False)
    with pytest.raises(unbuild.InputError, match="in use by another"):
        Desks(Jobs(), folder.parent, True)
    assert first.listed() == [] and first[folder.name].draft.name == "paper.json"


def test_a_failed_save_is_told_and_made_good_later(folder):
    desk = Desks(Jobs(), folder.parent, True)[folder.name]
    (folder / "desk.json").unlink()
    (folder / "desk.json").mkdir()
    ACTIONS["example"](desk, {"example": "yard"})
    assert "cannot be written" in desk.not_saved and desk.draft.name == "yard.json"
    (folder / "desk.json").rmdir()
    desk.change()
    assert not desk.not_saved and "yard.json" in (folder / "desk.json").read_text()


def test_deleting_a_desk_leaves_other_files(folder):
    (folder / "notes.txt").write_text("mine")
    (desks := Desks(Jobs(), folder.parent, True)).remove(folder.name)
    assert [one.name for one in folder.iterdir()] == ["notes.txt"] and not desks.listed()
