import csv
from dataclasses import replace

import openpyxl
import pytest

import unbuild
from tests.support.weekly import pumps, warned, weeks
from unbuild.problem.look_ahead import planned


def test_it_is_the_problem_with_more_periods_at_mean_demand():
    short = pumps({"setup_cost": [30, 30, 30, 30, 30, 45]}, look_ahead=2)
    long = pumps().to_dict() | {"periods": weeks(8)}
    long["products"][0]["setup_cost"] = [30] * 5 + [45] * 3
    long["parts"][0]["demand"] += [10, 10]
    found, spelt_out = (unbuild.solve(problem, gap=0) for problem in (short, unbuild.Problem.from_dict(long)))
    assert found.expected_cost == pytest.approx(spelt_out.expected_cost)
    assert (found.periods, found.look_ahead, found.problem) == (weeks(8), 2, short)
    assert found.on_time == pytest.approx(1 - sum(part.late[:6].sum() for part in found.parts.values()) / 180)
    assert unbuild.evaluate(short, found).expected_cost == found.expected_cost


def test_the_last_weeks_are_no_longer_idle():
    idle, busy = (unbuild.solve(pumps(look_ahead=ahead)) for ahead in (0, "auto"))
    assert not any(idle.plan["pump"][4:])
    assert any(busy.plan["pump"][4:6])
    assert busy.look_ahead == 2


def test_auto_follows_sub_assemblies_and_purchases():
    assert len(planned(unbuild.example("engines")).labels) == 9 + 4
    assert len(planned(pumps(rotor={"buy_cost": 9, "buy_lead_time": 5}, look_ahead="auto")).labels) == 6 + 5
    assert len(planned(pumps({"lead_time": {"1": 0.999, "50": 0.001}}, look_ahead="auto")).labels) == 6 + 1


def test_what_the_added_periods_hold():
    law = {"law": "negative_binomial", "mean": [0, 0, 0, 2, 4, 6], "sd": [9, 9, 9, 2, 4, 4]}
    problem = pumps(
        {"fixed_lots": [None] * 5 + [7], "max_lot": [0, 50] * 3},
        {"uncertain_demand": law, "receipts": [0] * 5 + [9]},
        orders=[{"id": "A", "part": "rotor", "period": 2, "quantity": 12}],
        look_ahead=2,
    )
    pump, rotor = planned(problem).products[0], planned(problem).parts[1]
    assert (pump.fixed_lots[6:], pump.max_lot[6:]) == ((None, None), (0, 50))
    assert (rotor.demand[6:], rotor.receipts[6:]) == ((22, 22), (0, 0))
    assert (rotor.uncertain_demand["mean"][7], rotor.uncertain_demand["sd"][7] ** 2) == pytest.approx((2, 6))


def test_a_closed_last_period_is_pointed_out():
    assert warned(unbuild.solve(pumps({"max_lot": [50] * 5 + [0]}, look_ahead=1)), "the whole look-ahead")


def test_a_last_period_without_capacity_is_pointed_out():
    shut = [50] * 5 + [0]
    oven = {"work_centres": [{"name": "oven", "capacity": shut}]}
    problem = pumps({"uses": {"oven": {"time_per_unit": 1}}}, capacity=shut, look_ahead=2, **oven)
    assert warned(unbuild.evaluate(problem, [0] * 6), 'closed for the line, "oven"')
    for other in (pumps(capacity=shut), pumps(capacity=[50, 0] * 3, look_ahead=1)):
        assert not warned(unbuild.evaluate(other, [0] * 6), "closed for")


@pytest.mark.parametrize("ahead", [0, 2])
def test_an_end_penalty_in_the_look_ahead_is_pointed_out(ahead):
    found = unbuild.evaluate(pumps(rotor={"backlog_cost": [8] * 5 + [80]}, look_ahead=ahead), [0] * 6)
    assert warned(found, 'high last backlog_cost of "rotor"') == bool(ahead)


def test_every_output_marks_the_added_periods(cli, tmp_path):
    unbuild.write(pumps(look_ahead=4), "p.json")
    done = cli("solve", "p.json", "-o", "r.csv", "-o", "r.xlsx", "-o", "r.html", "-o", "r.json")
    assert "2027-02-15 *" in done.out
    assert "2027-02-08 *" not in done.out
    assert "2027-02-15 *" in (tmp_path / "r.html").read_text()
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert {(row["period"] >= "2027-02-15", row["note"]) for row in rows} == {(False, ""), (True, "look-ahead")}
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [cell for row in book["plan"].values for cell in row].count("look-ahead") == 4
    costs = {
        cli("evaluate", "p.json", f"r.{kind}", "--json").json()["expected_cost"] for kind in ("csv", "xlsx", "json")
    }
    assert costs == {unbuild.read_result("r.json").expected_cost}


def test_a_plan_may_leave_out_the_look_ahead():
    found = unbuild.evaluate(pumps(look_ahead=2), [30, 0, 20, 0, 0, 0])
    assert found.plan == {"pump": [30, 0, 20, 0, 0, 0, 0, 0]}
    assert not warned(found, "lacks")


def test_warnings_name_no_added_period():
    old = unbuild.evaluate(pumps(look_ahead=2), [30, 0, 20, 0, 0, 0])
    assert not warned(unbuild.evaluate(unbuild.roll(old), old), "lacks")
    later = unbuild.evaluate(unbuild.roll(old, 3), old)
    assert warned(later, "lacks 1 period, so it has no lots there: 2027-03-01.")


@pytest.mark.parametrize("bad", ["some", -1, 1.5, 2000])
def test_a_bad_look_ahead_is_refused(bad):
    with pytest.raises(unbuild.InputError, match="look_ahead"):
        unbuild.solve(replace(pumps(), look_ahead=bad))
