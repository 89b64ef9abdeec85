"""What the look-ahead, roll and simulate make of the time after the last period."""

import json
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support.weekly import pumps, warned, weeks
from unbuild.analysis.variation import at_mean_demand, scaled
from unbuild.problem.look_ahead import planned
from unbuild.problem.shop import Shop
from unbuild.weekly.simulation.future import Future

IDLE = [0] * 6
SIX_WEEKS = unbuild.TableOptions(start="2027-01-04", period="week", periods=6)
DAY = weeks(20)


def rolled(problem, times, plan=IDLE):
    for _ in range(times):
        problem = unbuild.roll(unbuild.evaluate(problem, plan))
    return problem


def ahead(problem, part=-1):
    """The mean demand of each period of the look-ahead."""
    shop = Shop(problem)
    return shop.demand[part, shop.horizon :].tolist()


@pytest.fixture
def read(tmp_path):
    def from_tables(look_ahead=3, **tables):
        tables = {
            "products": "product,setup_cost,unit_cost|pump,60,3",
            "parts": "part,holding_cost,backlog_cost,initial_stock|rotor,1,9,12",
            "yields": "product,part,quantity|pump,rotor,1",
            "lead_times": "product,lead_time,probability|pump,1,0.8|pump,2,0.2",
            "line": f"look_ahead|{look_ahead}",
        } | tables
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text.replace("|", "\n"))
        return unbuild.read(tmp_path, SIX_WEEKS)

    return from_tables


def rows(quantities, is_named=False):
    """By week, from 0. Week −1 is past."""
    days = {-1: "2026-11-12", **dict(enumerate(DAY))}
    lines = (f"SO{t}," * is_named + f"rotor,{days[t]},{quantity}" for t, quantity in quantities.items())
    return "|".join(["id," * is_named + "part,date,quantity", *lines])


STEADY = dict.fromkeys(range(6), 10)


@pytest.mark.parametrize("table", ["demand", "orders"])
def test_arrears_do_not_come_again(read, table):
    problem = read(**{table: rows({-1: 120} | STEADY, table == "orders")})
    assert ahead(problem) == [10, 10, 10]
    assert unbuild.solve(problem, gap=0).expected_cost == pytest.approx(2132.4)
    assert Shop(rolled(problem, 1)).demand[0].tolist() == [10] * 9
    assert Future(problem, 8).window(4)["parts"][0]["demand"] == [10] * 6
    assert not warned(unbuild.evaluate(problem, IDLE), "usual_demand")


@pytest.mark.parametrize("table", ["demand", "orders"])
def test_the_look_ahead_and_roll_take_the_real_orders(read, table, tmp_path):
    book = {0: 8, 2: 20, 3: 12, 4: 16, 5: 18, 6: 90, 7: 14, 8: 12, 9: 11}
    problem = read(**{table: rows(book, table == "orders")})
    found = unbuild.solve(problem, gap=0)
    assert (ahead(problem), found.expected_cost) == ([90, 14, 12], pytest.approx(892.4))
    assert warned(found, "after the look-ahead is left out of this plan, and kept for roll: 1 row, 11")
    later = rolled(problem, 1)
    assert Shop(later).demand[0].tolist() == [0, 20, 12, 16, 18, 90, 14, 12, 11]
    assert [order.id for order in later.orders[-1:]] == ["SO6"] * (table == "orders")
    for name in ("next.xlsx", "next.json", "next"):
        unbuild.write(later, tmp_path / name)
        assert unbuild.read(tmp_path / name) == later


@pytest.mark.parametrize(
    ("book", "demand"),
    [
        (STEADY | {6: 30}, [30, 10, 10]),
        (STEADY | {8: 1}, [10, 10, 1]),
        (STEADY | {15: 500}, [10, 10, 10]),
        ({0: 30, 2: 30, 4: 30, 7: 25}, [0, 25, 15]),
    ],
    ids=["the book ends", "one order far off", "past the look-ahead", "a quiet week, as it often has"],
)
def test_what_the_book_does_not_reach_has_the_mean(read, book, demand):
    assert ahead(read(demand=rows(book))) == demand


def test_without_a_look_ahead_later_rows_are_left_out_with_a_warning(read):
    problem = read(0, demand=rows(STEADY | {6: 30}))
    assert (problem.later_demand, warned(problem, "after the last period is left out: 1 row, 30")) == ((), True)


def test_a_later_receipt_arrives_in_the_look_ahead(read):
    problem = read(demand=rows(STEADY), receipts=rows({1: 5, 7: 40}))
    assert planned(problem).parts[0].receipts == (0, 5, 0, 0, 0, 0, 0, 40, 0)


def test_a_later_row_that_lies_within_the_periods_is_refused(read):
    with pytest.raises(unbuild.InputError, match=r"cell B2.*must be after the last period"):
        read(demand=rows(STEADY), later_demand=f"part,after,quantity|rotor,{DAY[5]},4")


@pytest.mark.parametrize("kind", ["demand", "orders", "forecast", "table"])
@pytest.mark.parametrize("period", range(1, 7))
def test_one_lump_gives_the_same_mean_week_after_week(kind, period):
    lump = [60 * (t + 1 == period) for t in range(6)]
    rotor = {
        "demand": {"demand": lump},
        "orders": {"demand": 0},
        "forecast": {"demand": 0, "uncertain_demand": {"law": "poisson", "mean": lump}},
        "table": {"demand": 0, "uncertain_demand": {"law": "table", "chances": [{str(n): 1} for n in lump]}},
    }[kind]
    orders = [{"id": "A", "part": "rotor", "period": period, "quantity": 60}] * (kind == "orders")
    problem = pumps(rotor=rotor, orders=orders, look_ahead=2)
    for _ in range(8):
        problem = rolled(problem, 1)
        assert Shop(problem).demand[1, 5:] == pytest.approx([10] * 3)


@pytest.mark.parametrize("seed", range(12))
def test_rolling_a_steady_shop_keeps_it_steady(seed, tmp_path):
    rng = np.random.default_rng(seed)
    demand, lead, wait = int(rng.integers(3, 30)), int(rng.integers(3)), int(rng.integers(10))
    pump = unbuild.Product("pump", yields={"housing": 1}, lead_time={lead: 1}, setup_cost=0.1, unit_cost=2)
    costs = {"holding_cost": 1, "backlog_cost": 50, "demand": demand}
    parts = [
        unbuild.Part("housing", initial_stock=lead * demand, **costs),
        unbuild.Part("seal", initial_stock=wait * demand, buy_cost=3, buy_lead_time=wait, **costs),
    ]
    problem = unbuild.Problem(periods=weeks(6) if seed % 2 else 6, products=[pump], parts=parts, look_ahead="auto")
    for week in range(14):
        plan = unbuild.solve(problem, gap=0)
        assert (plan.plan["pump"][0], plan.purchases["seal"][0], plan.on_time) == (demand, demand, 1), week
        unbuild.write(unbuild.roll(plan), path := tmp_path / ("next.xlsx" if week % 5 == 4 else "next.json"))
        problem = unbuild.read(path)
    assert [part.initial_stock for part in problem.parts] == [0, 0]


def test_a_purchase_that_is_due_after_the_horizon_is_carried_until_it_comes():
    problem = pumps(rotor={"buy_cost": 9, "buy_lead_time": 8})
    new = unbuild.roll(unbuild.evaluate(problem, {"plan": IDLE, "purchases": {"rotor": [25, 0, 0, 0, 0, 0]}}))
    assert new.later_receipts == (unbuild.LaterReceipt("rotor", after=2, quantity=25),)
    assert warned(unbuild.evaluate(new, IDLE), "received after the last period is left out")
    assert (rolled(new, 2).parts[1].receipts, rolled(new, 2).later_receipts) == ((0, 0, 0, 0, 0, 25), ())


def test_a_usual_demand_that_is_out_of_date_is_pointed_out():
    assert warned(unbuild.evaluate(pumps(rotor={"usual_demand": 8}), IDLE), 'usual_demand of "rotor"')


def test_what_ifs_reach_past_the_last_period():
    later = [{"part": "rotor", "after": 1, "quantity": 50}]
    rotor = {"usual_demand": 18, "uncertain_demand": {"law": "poisson", "mean": 3}}
    problem = pumps(rotor=rotor, later_demand=later, look_ahead=2)
    assert ahead(problem) == ahead(at_mean_demand(problem)) == [53, 21]
    assert ahead(scaled(problem, "demand", 2)) == [106, 42]
    assert ahead(scaled(problem, "demand_spread", 0.5)) == pytest.approx([53, 21])


def test_two_equal_lots_are_both_listed():
    twins = [{"product": "pump", "quantity": 7, "started": -3}] * 2
    assert warned(unbuild.evaluate(pumps(open_orders=twins), IDLE), ", ".join(['7 of "pump" started in period -3'] * 2))
    slow = unbuild.evaluate(
        pumps({"lead_time": {"9": 1}, "part_lead_times": {"rotor": {"8": 1}}}, open_orders=twins), IDLE
    )
    for orders, text in ((None, "under way"), ([], "has arrived")):
        both = ", ".join(['7 of "pump" started earlier'] * 2)
        assert warned(unbuild.roll(slow, open_orders=orders), f"{text}: {both}.")


def test_after_a_roll_a_period_is_called_the_same_in_every_file(cli, tmp_path):
    problem = rolled(pumps(periods=6, orders=[{"id": "Z", "part": "rotor", "period": 3, "quantity": 9}]), 1)
    unbuild.write(problem, "next.json")
    unbuild.write(problem, "next")
    data = json.loads((tmp_path / "next.json").read_text())
    assert data["orders"][0]["period"] == "3"
    assert "Z,rotor,3,9" in (tmp_path / "next/orders.csv").read_text()
    assert [line[0] for line in (tmp_path / "next/periods.csv").read_text().splitlines()[1:]] == list("234567")
    assert unbuild.read("next.json") == unbuild.read("next") == problem
    assert unbuild.read("next.json").warnings == ()
    # A bare number keeps the meaning that it has in the files of earlier releases.
    data["orders"][0]["period"] = 3
    (tmp_path / "typed.json").write_text(json.dumps(data))
    assert unbuild.read("typed.json") == replace(problem, orders=[replace(problem.orders[0], period="4")])
    assert '"Z" has 3, which is the period "4"' in cli("check", "typed.json").err
