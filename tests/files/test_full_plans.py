"""Purchases and scrap travel with a plan, in every format."""

import json

import openpyxl
import pytest

import unbuild
from tests.support.cases import ROOT
from unbuild.files.saved import result_in
from unbuild.problem.results import CentreLoad, OrderOutlook

COSTS = {"holding_cost": 1, "backlog_cost": 9}
PROBLEM = unbuild.Problem(
    periods=2,
    products=[
        unbuild.Product("core", yields={"gear": 1}, lead_time={0: 1}),
        unbuild.Product("gear", yields={"part": 1, "quantity": 1}, lead_time={0: 1}),
    ],
    parts=[
        unbuild.Part("gear", buy_cost=3, **COSTS),
        unbuild.Part("part", buy_cost=3, scrap_value=1, **COSTS),
        unbuild.Part("quantity", scrap_value=1, **COSTS),
    ],
)
LOTS = {"core": [5, 0], "gear": [0, 2]}
WHOLE = LOTS, {"gear": [4, 0], "part": [0, 0]}, {"part": [0, 1], "quantity": [3, 0]}
ROWS = (
    "product,period,quantity,action\ncore,1,5,take apart\ngear,2,2,\ngear,1,4,buy\npart,2,1,Scrap\nquantity,1,3,scrap\n"
)
SHEETS = {
    "plan": [["Lots to start"], [], ["Period", "core", "gear"], [1, 5, 0], [2, 0, 2], ["Total", 5, 2]],
    "purchases": [["Parts to buy"], [], ["Period", "gear", "Remarks"], [1, 4, "urgent"], ["Total", 4]],
    "scrapped": [["Period", "part", "quantity"], [1, 0, 3], [2, 1, 0]],
}


def read(path, content):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for name, rows in content.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(path)
    else:
        path.write_text(content if isinstance(content, str) else json.dumps(content))
    plan = unbuild.read_plan(path, PROBLEM)
    return plan, plan.purchases, plan.scrapped


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.json", {"plan": LOTS, "purchases": {"gear": [4, 0]}, "scrapped": WHOLE[2]}),
        ("p.csv", ROWS),
        ("p.csv", "item,action,1,2\ncore,,5,\ngear,,,2\ngear,buy,4,\npart,scrap,,1\nquantity,scrap,3,\n"),
        ("p.xlsx", SHEETS),
        ("p.xlsx", SHEETS | {"purchases": [["part", "period", "qty"], ["gear", 1, 1], ["gear", 1, 3]]}),
        ("p.xlsx", SHEETS | {"purchases": [["item", 1, 2], ["gear", 4]]}),
    ],
)
def test_nothing_is_dropped(name, content, tmp_path):
    assert read(tmp_path / name, content) == WHOLE


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("p.json", {"plan": LOTS, "scrap": WHOLE[2]}, 'scrap: would be left out of the plan; call it "scrapped"'),
        ("p.json", {"plan": LOTS, "purchases": {"gear": [1]}}, "purchases.gear: has 1 value"),
        ("p.csv", ROWS.replace("buy", "steal"), 'D4.*must be "take apart", .* or "scrap"'),
        ("p.csv", ROWS + "core,1,1,buy\n", "A7.*is not in the parts table"),
        ("p.csv", ROWS + "gear,1,1,scrap\n", 'C7.*must be 0, since "gear" has no scrap_value'),
        ("p.xlsx", SHEETS | {"purchases": [["Period", "gaer"], [1, 4]]}, 'B1: "gaer" is not a part; did you mean'),
    ],
)
def test_what_cannot_be_placed_is_refused(name, content, words, tmp_path):
    with pytest.raises(unbuild.InputError, match=words):
        read(tmp_path / name, content)


def test_the_totals_are_not_added_to_a_period_called_total(tmp_path):
    problem = unbuild.Problem(
        periods=["Total"],
        products=[unbuild.Product("product", yields={"gear": 1}, lead_time={0: 1})],
        parts=PROBLEM.parts,
    )
    unbuild.write(unbuild.evaluate(problem, [3]), tmp_path / "p.xlsx")
    assert unbuild.read_plan(tmp_path / "p.xlsx", problem) == {"product": [3]}


def test_a_saved_result_keeps_its_new_keys():
    old = json.loads((ROOT / "tests/data/format-1/result.json").read_text())
    assert (result_in(old).purchases, result_in(old).orders, result_in(old).costs.scrap) == ({}, [], 0)
    new = {
        "costs": old["costs"] | {"purchase": 1.5, "scrap": -2.0, "safety": 3.0, "lost_sales": 4.0},
        "purchases": {"a": [1, 0]},
        "scrapped": {"b": [0, 2]},
        "work_centres": {"wash": {"load": [1.0, 2.0], "overtime": [0.0, 0.5]}},
        "orders": [{"id": "7", "on_time_chance": 0.5, "sure_by": None}, {"id": "7", "on_time_chance": 1, "sure_by": 2}],
    }
    found = result_in(old | new)
    assert (found.work_centres["wash"], found.orders[1]) == (CentreLoad([1, 2], [0, 0.5]), OrderOutlook("7", 1, 2))
    new["orders"] = [order | {"chance_without_overdue": None} for order in new["orders"]]
    assert {key: found.to_dict()[key] for key in new} == new
    assert found.warnings == old["warnings"]
