"""Comparisons, sweeps and batches of problems with more than lots and lead times."""

import pytest

import unbuild
from tests.support.small_yard import PLAN, TOTAL, small_yard
from unbuild.report.what_if import comparison_summary, sweep_summary

USUAL = ["best", "lot_for_lot", "safety_lead_time", "mean_lead_time"]
NEW_COLUMNS = ["purchase", "scrap", "safety"]


def one_period(product=(), part=()):
    return unbuild.Problem(
        periods=1,
        products=[unbuild.Product("core", **{"yields": {"gear": 1}, "lead_time": {0: 1}} | dict(product))],
        parts=[unbuild.Part("gear", **{"holding_cost": 1, "backlog_cost": 9} | dict(part))],
    )


def newsvendor():
    return one_period(part={"uncertain_demand": {"law": "table", "chances": {0: 0.5, 10: 0.5}}})


def test_random_lead_times_alone_add_no_row_and_no_column(paper):
    rows = unbuild.compare(paper).rows()
    assert [row["plan"] for row in rows] == USUAL and list(rows[0])[-4] == "backlog"
    assert list(unbuild.sweep(paper, "demand", [1]).rows()[0])[-7:-4] == ["backlog", "unscaled_cost", "error"]


def test_planning_on_mean_demand_has_its_true_cost():
    found = unbuild.compare(newsvendor(), [0])
    costs = {name: plan.expected_cost for name, plan in found.plans.items()}
    assert list(costs) == [*USUAL, "mean_demand", "mean_values", "own"]
    assert list(costs.values()) == pytest.approx([5, 25, 25, 5, 25, 25, 45])


def test_each_uncertainty_is_ignored_alone_and_then_all_together():
    product = {"recovery": {"gear": 0.5}, "uncertain_supply": {"law": "table", "chances": {2: 0.5, 10: 0.5}}}
    found = unbuild.compare(one_period(product | {"unit_cost": 0.1}, {"demand": 2, "buy_cost": 6}), gap=0)
    assert list(found.plans) == [*USUAL, "mean_recovery", "mean_supply", "mean_values"]
    # Two cores give 0, 1 or 2 gears, and the plan buys one more.
    assert (found.mean_recovery.plan, found.mean_recovery.purchases) == ({"core": [2]}, {"gear": [1]})
    assert found.mean_recovery.expected_cost == pytest.approx(0.2 + 6 + 9 / 4 + 1 / 4)
    assert found.mean_values.plan == {"core": [4]}
    assert [violation.rule for violation in found.mean_values.violations] == ["supply"]
    assert any("all mean values breaks 1 rule" in remark for remark in comparison_summary(found).remarks)


def test_a_stand_in_without_a_best_plan_is_left_out_with_its_cause():
    """Taking apart to sell pays without limit only if no lot is ever late."""
    problem = one_period({"lead_time": {0: 0.6, 1: 0.4}, "unit_cost": 1}, {"scrap_value": 2, "demand": 1})
    found = unbuild.compare(problem)
    assert found.mean_lead_time is None and found.best.status == "optimal"
    assert any("mean lead times is left out" in warning and "gear" in warning for warning in found.warnings)
    assert len(comparison_summary(found).rows) == 3


def test_what_no_step_can_solve_is_refused_at_once():
    with pytest.raises(unbuild.InputError, match="gear"):
        unbuild.compare(one_period({"unit_cost": 1}, {"scrap_value": 2}), progress=pytest.fail)
    with pytest.raises(unbuild.InputError, match="uncertain_demand"):
        unbuild.sweep(newsvendor(), "demand", method="milp")


def test_your_own_plan_keeps_its_purchases_and_scrap():
    found = unbuild.compare(small_yard(), PLAN, time_limit=0)
    assert found.own.expected_cost == pytest.approx(TOTAL) and found.best.expected_cost <= TOTAL
    assert list(found.rows()[-1].items())[-6:-3] == [("purchase", 14), ("scrap", -96), ("safety", 2)]


def test_a_sweep_of_the_spread_of_demand():
    found = unbuild.sweep(newsvendor(), "demand_spread", [0, 0.4, 1])
    assert [step.result.expected_cost for step in found.steps] == pytest.approx([0, 2, 5])


def test_a_swept_scrap_value_is_also_costed_at_the_real_one():
    found = unbuild.sweep(one_period({"max_lot": 4, "unit_cost": 3}, {"scrap_value": 2}), "scrap_value", [1, 2, 5])
    rows = found.rows()
    assert [(row["expected_cost"], row["unscaled_cost"], row["scrap"]) for row in rows[:2]] == [(0, 0, 0), (-4, 4, -16)]
    assert "profit has no limit" in rows[2]["error"] and rows[2]["scrap"] is None
    assert list(rows[2])[-8:-4] == ["error", *NEW_COLUMNS]
    assert "At today's prices" in sweep_summary(found).header


def test_a_batch_puts_the_new_costs_last(paper, tmp_path):
    buying = one_period({"max_lot": 0}, {"demand": 3, "buy_cost": 2})
    problems = {"paper": paper, "buying": buying, "gone": tmp_path / "gone.json"}
    for skipped in (False, True):
        rows = unbuild.batch(problems, tmp_path / "out", formats=["csv"])
        assert [row["purchase"] for row in rows] == [0, 6, None] and rows[1]["skipped"] == skipped
    header = (tmp_path / "out/summary.csv").read_text().splitlines()[0]
    assert header.endswith("backlog,warnings,skipped,error,purchase,scrap,safety")
    assert (tmp_path / "out/buying.csv").read_text().splitlines()[1] == "gear,1,3,buy"
    assert list(unbuild.batch({"paper": paper}, tmp_path / "out")[0])[-1] == "error"
