"""Files as releases wrote them. The first are of a rolled yard with a target, a look-ahead, a freeze and a pin."""

import json
import shutil

import pytest

import unbuild
from tests.support.cases import ROOT
from unbuild.web.desks import Desks
from unbuild.web.jobs import Jobs
from unbuild.web.sources import in_use

FOLDER = ROOT / "tests/data/format-1-weekly"
SAVED = json.loads((FOLDER / "result.json").read_text())


def holds(found, saved):
    """Later releases may add keys."""
    if isinstance(saved, dict):
        return all(key in found and holds(found[key], value) for key, value in saved.items())
    if isinstance(saved, list):
        return len(found) == len(saved) and all(map(holds, found, saved))
    return found == pytest.approx(saved)


@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "tables"])
def test_a_problem_opens_whole(name):
    problem = unbuild.read(FOLDER / name)
    assert problem == unbuild.Problem.from_dict(SAVED["problem"])
    assert holds(problem.to_dict(), json.loads((FOLDER / "problem.json").read_text()))


@pytest.mark.parametrize("name", ["result.json", "evaluation.json"])
def test_a_result_opens_whole(name):
    assert holds(unbuild.read_result(FOLDER / name).to_dict(), json.loads((FOLDER / name).read_text()))


@pytest.mark.parametrize("name", ["result.json", "plan.xlsx", "plan.csv"])
def test_a_plan_is_the_same_plan(cli, name):
    found = cli("evaluate", FOLDER / "problem.json", FOLDER / name, "--json").json()
    assert all(found[key] == SAVED[key] for key in ("plan", "purchases", "scrapped", "periods"))
    assert holds(found["orders"], SAVED["orders"])


@pytest.mark.parametrize("name", ["result.json", "plan.xlsx"])
def test_a_result_alone_still_costs_what_it_says(name):
    saved = unbuild.read_result(FOLDER / name)
    assert unbuild.evaluate(saved.problem, saved).expected_cost == pytest.approx(SAVED["expected_cost"])


LOOP = ROOT / "tests/data/format-1-loop"
"""A rebuilder's exports with their mapping, what was made of them, and a desk on which they were worked on."""


@pytest.mark.parametrize("name", ["problem.json", "problem.xlsx", "tables", "result.json", "plan.xlsx"])
def test_a_loop_opens_whole(name):
    assert holds(unbuild.read(LOOP / name).to_dict(), json.loads((LOOP / "problem.json").read_text()))


@pytest.mark.parametrize("name", ["result.json", "plan.xlsx"])
def test_a_loops_result_costs_what_it_says_and_releases_the_same_orders(name):
    saved, found = json.loads((LOOP / "result.json").read_text()), unbuild.read_result(LOOP / name)
    assert unbuild.evaluate(found.problem, found).expected_cost == pytest.approx(saved["expected_cost"])
    assert holds(unbuild.read_result(LOOP / "result.json").to_dict(), saved)
    assert unbuild.release(found).work_orders[0].reference in (LOOP / "work_orders.csv").read_text()


def test_a_mapping_reads_its_exports_as_it_did_but_for_a_better_forecast():
    found = unbuild.read(LOOP / "exports", unbuild.TableOptions(strict=True)).to_dict()
    saved = json.loads((LOOP / "problem.json").read_text())
    saved["parts"] = [{key: x for key, x in part.items() if "uncertain" not in key} for part in saved["parts"]]
    assert holds(found, saved)


def test_a_desk_opens_with_its_history_what_ifs_and_proofs(tmp_path):
    desks = Desks(Jobs(), shutil.copytree(LOOP / "desks", tmp_path / "desks"), True)
    desk, saved = desks[desks.listed()[0].id], json.loads((LOOP / "desk-result.json").read_text())
    assert holds(desk.costing.shown(desk.draft).to_dict(), saved) and saved["lower_bound"] and saved["pinned"]
    assert [one.name for one in desk.state.kept] == ["Plan of 2027-03-01", "as exported"]
    assert all(desk.costing.shown(state.draft).expected_cost > 0 for state in desk.saved.history.states)
    assert len(desk.saved.history.states) > 5 and len(in_use(desk)) == 13
