"""Each answer says what its figures take for granted."""

from dataclasses import replace

import pytest

import unbuild
from unbuild import Order, Part, Problem, Product
from unbuild.report import desk, tables
from unbuild.report.weekly import summaries
from unbuild.report.what_if import comparison_summary, sweep_summary
from unbuild.report.wording import AT_PRICES


def builder(**rotor):
    """A pump takes a period to build, and no rotor can be had in the first two."""
    products = [
        Product("build", kind="make", inputs={"rotor": 1}, yields={"pump": 1}, lead_time={1: 1}, setup_cost=20),
        Product("strip", yields={"rotor": 1}, lead_time={2: 1}, setup_cost=20),
    ]
    parts = [
        Part("rotor", holding_cost=1, initial_stock=5, **(rotor or {"backlog_cost": 8})),
        Part("pump", holding_cost=1, backlog_cost=60, initial_stock=2),
    ]
    orders = [Order("A", part="pump", period=2, quantity=15), Order("now", part="pump", period=1, quantity=2)]
    return Problem(periods=4, products=products, parts=parts, orders=orders)


def building(count, **rotor):
    return unbuild.evaluate(builder(**rotor), {"build": [count, 0, 0, 0], "strip": [10, 0, 0, 0]})


def one_part(plan=(0, 0, 0), product=None, **part):
    products = [Product("strip", yields={"arm": 1}, lead_time={1: 1}, **(product or {}))]
    parts = [Part("arm", **{"holding_cost": 1, "backlog_cost": 20} | part)]
    problem = Problem(periods=3, products=products, parts=parts, orders=[Order("A", part="arm", period=1, quantity=4)])
    return unbuild.evaluate(problem, plan if isinstance(plan, dict) else {"strip": list(plan)})


def test_an_order_that_counts_on_borrowed_inputs_is_at_risk():
    result = building(15)
    assert [(row.id, row.on_time_chance, row.input_risk) for row in desk.orders_at_risk(result)] == [("A", 1, 1)]
    assert tables.orders_text(tables.orders(result)).endswith("1 of them only if missing inputs are found")
    (risk,) = unbuild.explain(result).orders
    assert risk.why == "It counts on build in period 1, which may lack its inputs (100% chance)."
    assert unbuild.frames(result, "polars")["orders"]["input_risk"].to_list() == [1, None]
    assert unbuild.release(result).warnings == ["These lots may not have their inputs: 15 of build (100% chance)."]


def test_a_piece_that_is_got_in_a_rush_puts_no_order_at_risk():
    result = building(15, lost_sale_cost=8)
    assert not desk.orders_at_risk(result) and not unbuild.explain(result).orders
    assert unbuild.frames(result, "polars")["parts"]["lost"].to_list() == [10, 0, 0, 0, 0, 0, 0, 0]


def test_a_remedy_names_the_inputs_that_it_lacks():
    (risk,) = unbuild.explain(building(5)).orders
    assert (risk.remedy["quantity"], risk.remedy["lacks"]) == (10, ["rotor"])


def test_what_ifs_show_borrowed_inputs_beside_service():
    found = unbuild.promise(builder(), "pump", 10, 2)
    assert (found.to_dict()["on_time_chance"], found.to_dict()["input_risk"]) == (1, 1)
    assert summaries(found)[0].header[-1] == "Risk of missing inputs" and "may not have" in found.warnings[0]
    swept = unbuild.sweep(builder(), "backlog_cost", [1, 10], of="rotor")
    assert [row["input_risk"] for row in swept.rows()] == [1, None]
    for summary in (sweep_summary(swept), comparison_summary(unbuild.compare(builder()))):
        assert summary.rows[0][summary.header.index("Risk of missing inputs")] == "100.0 %"


def test_an_enquiry_that_no_plan_can_serve_is_not_blamed_on_the_problem():
    with pytest.raises(unbuild.InputError, match="the order cannot be taken, though there is a plan without it"):
        unbuild.promise(builder(no_backlog=True), "rotor", 6, 1)


def test_an_overdue_purchase_stands_beside_the_outlook_and_the_reasons():
    result = one_part(receipts=[4, 0, 0], overdue_receipts=4)
    assert unbuild.explain(result).orders[0].why == "It counts on overdue deliveries, and is 0 % sure without them."
    found = unbuild.outlook(result, runs=2)
    costs, _, orders = summaries(found)
    assert orders.rows[0][-1] == "0.0 %" and any("has 0.0 % on time" in text for text in found.warnings)
    assert costs.rows[0][-1] == "same in every run"


def test_the_outlook_names_a_shortage_that_has_no_price():
    problem = builder()
    problem = replace(problem, parts=[problem.parts[0], replace(problem.parts[1], backlog_cost=None, no_backlog=True)])
    found = unbuild.outlook(unbuild.evaluate(problem, building(15)), runs=2)
    assert found.costs["backlog"].mean == 0 and any('leaves out the backlog of "pump"' in x for x in found.warnings)


def test_scrap_that_is_not_there_and_a_second_purchase_are_not_released_in_silence():
    plan = {"plan": {"strip": [0, 0, 0]}, "scrapped": {"arm": [9, 0, 0]}, "purchases": {"arm": [3, 0, 0]}}
    result = one_part(plan, scrap_value=1, buy_cost=30, buy_lead_time=1, receipts=[0, 50, 0])
    bought, scrapped = unbuild.release(result).warnings
    assert bought.endswith("3 of arm (on top of 50).") and scrapped.endswith("9 of arm (100% chance).")
    assert unbuild.explain(result).decisions[1].why.startswith("It may not be there")


def test_a_lot_is_not_said_to_cover_periods_before_it_arrives_or_to_be_still_to_start():
    (lot,) = unbuild.explain(one_part((4, 0, 0), {"already_started": 4}, demand=[0, 4, 4])).decisions
    assert lot.lasts_until is None and "4 of these are started already" in lot.why


def test_every_rule_that_holds_a_lot_is_named():
    result = one_part((10, 0, 0), {"min_lot": 10, "fixed_lots": [10, None, None]})
    assert unbuild.explain(result).decisions[0].limit.endswith("but for its minimum lot and being fixed")


def test_with_targets_a_sweep_scales_only_its_own_price_and_the_answers_name_those_prices():
    problem = replace(builder(), orders=[], service_target=0.9)
    counter = Part("pump", holding_cost=1, lost_sale_cost=1, demand=[0, 2, 2, 2])
    products = [replace(one, max_lot=8) for one in problem.products]
    problem = replace(problem, products=products, parts=[problem.parts[0], counter])
    for what, times in (("lost_sale_cost", 2), ("backlog_cost", 1)):
        today, step = (one.result for one in unbuild.sweep(problem, what, [1, 2]).steps)
        assert step.backlog_prices["pump"] == pytest.approx(times * today.backlog_prices["pump"])
    for found in (unbuild.promise(problem, "pump", 1, 4), unbuild.outlook(today, runs=2), unbuild.explain(today)):
        assert any(AT_PRICES in remark for summary in summaries(found) for remark in summary.remarks)


def test_closed_periods_are_named_and_a_frame_without_orders_has_its_columns():
    result = unbuild.evaluate(replace(builder(), closed=[True] * 4, orders=[]), {"build": [0] * 4, "strip": [0] * 4})
    assert desk.facts(result).endswith("Closed: 1, 2, 3, 4.") and "or the shop is closed" in " ".join(result.warnings)
    empty, full = (unbuild.frames(one, "polars")["orders"].columns for one in (result, building(5)))
    assert empty == full
