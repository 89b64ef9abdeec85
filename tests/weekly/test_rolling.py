from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import unbuild
from tests.support.random_yards import mixed_fields, small_yard
from tests.support.weekly import pumps, warned, weeks
from unbuild.analysis.variation import at_means
from unbuild.problem.look_ahead import planned
from unbuild.problem.series import with_series

LOTS = [25, 0, 30, 0, 7, 0]


def certain(seed):
    """A random yard with nothing left to chance, twice as long, and with lead times that differ by period."""
    problem = at_means(unbuild.Problem.from_dict(small_yard(seed, mixed_fields(seed))[0]))
    data = with_series(problem, lambda series: series.values * 2) | {"periods": 2 * len(problem.labels)}
    if seed % 3 == 0:
        leads = np.random.default_rng(seed).integers(4, size=data["periods"])
        data["products"][0]["lead_time"] = [{str(lead): 1} for lead in leads]
    return unbuild.Problem.from_dict(data)


def certain_plan(seed):
    try:
        return unbuild.solve(certain(seed), gap=0.2, time_limit=2)
    except unbuild.InputError:
        return certain_plan(seed + 999)


@pytest.mark.parametrize("seed", range(80))
def test_with_nothing_left_to_chance_the_rest_of_the_plan_stays_as_it_was(seed):
    old = certain_plan(seed)
    n = 1 + seed % 3
    new = unbuild.evaluate(unbuild.roll(old, n, keep_end=True), old if seed % 2 else rest_of(old, n))
    assert new.violations == []
    for name, part in old.parts.items():
        assert new.parts[name].stock == pytest.approx(part.stock[n:], abs=1e-6)
        assert new.parts[name].backlog == pytest.approx(part.backlog[n:], abs=1e-6)
    data = with_series(old.problem, lambda series: series.values[:n]) | {"periods": n}
    data["orders"] = [order for order in data.get("orders", ()) if order["period"] <= n]
    for part in data["parts"]:
        # A last backlog cost prices all that is owed for good, which would allow a profit without limit here.
        part |= {"max_scrap": 10**6} if "scrap_value" in part else {}
    past = unbuild.evaluate(unbuild.Problem.from_dict(data), rest_of(old, 0, n))
    assert past.expected_cost + new.expected_cost == pytest.approx(old.expected_cost, abs=1e-6)


def rest_of(result, first, end=None):
    keys = ("plan", "purchases", "scrapped")
    return {key: {name: row[first:end] for name, row in getattr(result, key).items()} for key in keys}


def test_the_horizon_moves_and_says_what_it_assumed():
    product = {"max_lot": [60, 0] * 3, "supply": [40, 9, 9, 9, 9, 9], "unit_cost": [1, 1, 1, 1, 1, 3]}
    rotor = {"backlog_cost": [8, 8, 8, 8, 8, 40], "buy_cost": 9, "buy_lead_time": 3}
    orders = [{"id": n, "part": "rotor", "period": t, "quantity": 30} for n, t in (("A", 1), ("B", 4))]
    plan = {"plan": {"pump": LOTS}, "purchases": {"rotor": [6, 0, 0, 0, 0, 0]}}
    new = unbuild.roll(unbuild.evaluate(pumps(product, rotor, orders=orders), plan))
    (pump,), (housing, rotor) = new.products, new.parts
    assert list(new.labels) == weeks(6, 1)
    assert (pump.max_lot, pump.supply, pump.unit_cost, pump.initial_supply) == (
        (0, 60) * 3,
        (9,) * 6,
        (1, 1, 1, 1, 3, 1),
        15,
    )
    assert (housing.demand, housing.initial_stock) == ((9, 14, 6, 12, 11, 10), 12)
    assert (rotor.backlog_cost, rotor.initial_stock, rotor.demand[-1]) == ((8, 8, 8, 8, 8, 40), -5, 30)
    assert (rotor.receipts, [order.period for order in new.orders]) == ((0, 0, 6, 0, 0, 0), [3])
    assert new.open_orders == (unbuild.OpenOrder("pump", quantity=25, started=0),)
    assert all(warned(new, text) for text in ("mean demand", "has moved with it", 'backlog: 5 of "rotor"'))


def test_what_has_most_likely_arrived_is_stock():
    late, early = (
        unbuild.roll(unbuild.evaluate(pumps({"lead_time": law, "recovery": {"rotor": 0.75}}), LOTS), 2)
        for law in ({"1": 0.5, "2": 0.5}, {"1": 0.6, "2": 0.4})
    )
    assert ([part.initial_stock for part in late.parts], late.open_orders[0].started) == ([3, 5], -1)
    assert ([part.initial_stock for part in early.parts], early.open_orders) == ([28, 42.5], ())


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_standing_receipts_outlast_a_purchase(kind, tmp_path):
    problem = pumps(rotor={"receipts": 6, "buy_cost": 9, "buy_lead_time": 2}, look_ahead=2)
    for _ in range(3):
        bought = {"plan": LOTS, "purchases": {"rotor": [4, 0, 0, 0, 0, 0]}}
        unbuild.write(rolled := unbuild.roll(unbuild.evaluate(problem, bought)), tmp_path / f"next.{kind}")
        problem = unbuild.read(tmp_path / f"next.{kind}")
    assert planned(problem).parts[1].receipts == (10, 10, 6, 6, 6, 6, 6, 6)
    assert warned(rolled, 'goes on: 6 of "rotor"')


@pytest.mark.parametrize(
    "rotor", [{"receipts": [0, 6, 6, 6, 6, 6]}, {"receipts": [6] * 6, "buy_cost": 9, "buy_lead_time": 6}]
)
def test_single_deliveries_do_not_go_on(rotor):
    new = unbuild.roll(unbuild.evaluate(pumps(rotor=rotor), LOTS))
    assert new.parts[1].receipts == (6, 6, 6, 6, 6, 0)
    assert warned(new, "single deliveries")


def test_a_closed_period_and_rounding_leave_the_usual_value():
    problem = pumps({"max_lot": [50, 50, 50, 0, 0, 0]}, {"demand": [0.024, 0, 0, 0, 0, 0]})
    new = unbuild.roll(unbuild.evaluate(problem, [0] * 6))
    assert (new.products[0].max_lot[-1], new.parts[1].demand[-1]) == (50, 0.004)


@pytest.mark.parametrize(("mean", "weeks_on"), [(0.5, 4), (1 / 3, 6)])
def test_slow_movers_add_up_week_by_week(mean, weeks_on):
    law = {"law": "poisson", "mean": mean}
    problem = pumps({"uncertain_supply": law}, {"demand": 0, "uncertain_demand": law})
    at_once = unbuild.roll(unbuild.evaluate(problem, [0] * 6), weeks_on)
    for _ in range(weeks_on):
        problem = unbuild.roll(unbuild.evaluate(problem, [0] * 6))
    for new in (problem, at_once):
        assert (new.parts[1].initial_stock, new.products[0].initial_supply) == (43, 2)


def test_small_lots_are_recovered_at_their_mean():
    problem = pumps({"lead_time": {"0": 1}, "recovery": {"housing": 0.4}})
    assert unbuild.roll(unbuild.evaluate(problem, [1] * 6)).parts[0].initial_stock == 12.4


@pytest.mark.parametrize(
    ("listed", "stock", "note"),
    [
        ([], 44, 'arrived: 30 of "pump" started in 2027-01-18, 25 of "pump" started in 2027-01-04.'),
        ([(25, -2)], 19, 'arrived: 30 of "pump" started in 2027-01-18.'),
        ([(30, 0), (5, -1)], 9, 'arrived: 20 of the 25 of "pump" started in 2027-01-04.'),
        ([(60, 0)], -11, 'had started: 5 of "pump".'),
    ],
)
def test_lots_that_are_not_listed_as_open_are_named(listed, stock, note):
    orders = [unbuild.OpenOrder("pump", quantity=quantity, started=started) for quantity, started in listed]
    new = unbuild.roll(unbuild.evaluate(pumps(), LOTS), 3, open_orders=orders)
    assert new.parts[0].initial_stock == stock
    assert warned(new, note)


def test_a_lot_that_has_partly_arrived_stays_open_for_the_rest(tmp_path):
    old = unbuild.evaluate(pumps({"part_lead_times": {"rotor": {"0": 1}}}), LOTS)
    new = unbuild.roll(old, keep_end=True)
    assert new.open_orders == (unbuild.OpenOrder("pump", quantity=25, started=0, only_part="housing"),)
    for name, part in unbuild.evaluate(new, old).parts.items():
        assert part.backlog == pytest.approx(old.parts[name].backlog[1:])
        assert part.stock == pytest.approx(old.parts[name].stock[1:])
    unbuild.write(new, tmp_path / "next.xlsx")
    assert unbuild.read(tmp_path / "next.xlsx") == new


@pytest.mark.parametrize(
    ("problem", "plan", "cause"),
    [
        (pumps({"lead_time": [{"1": 0.5, "3": 0.5}] + [{"1": 1}] * 5}), LOTS, 'lead_time.*25 of "pump"'),
        (pumps(periods=list("abcdef")), LOTS, 'what comes after "f"'),
    ],
)
def test_what_cannot_be_carried_over_is_named(problem, plan, cause):
    with pytest.raises(unbuild.InputError, match=cause):
        unbuild.roll(unbuild.evaluate(problem, plan))


def test_counted_periods_count_on_so_that_the_old_plan_still_fits():
    old = unbuild.evaluate(pumps(periods=6), LOTS)
    new = unbuild.roll(old)
    assert new.labels == ("2", "3", "4", "5", "6", "7")
    assert unbuild.evaluate(new, old).plan == {"pump": [*LOTS[1:], 0]}


def test_a_count_and_the_real_open_orders(cli, tmp_path):
    unbuild.write(unbuild.evaluate(pumps(), LOTS), "r.json")
    (tmp_path / "count.csv").write_text("Item;Location;On hand\nrotor;A;11\nrotor;B;2\n")
    (tmp_path / "wip.csv").write_text("Product,Qty,Start date\npump,10,2027-01-05\n")
    done = cli("roll", "r.json", "--stock", "count.csv", "--open-orders", "wip.csv", "-o", "next.json")
    new = unbuild.read("next.json")
    assert 'The count lacks "housing"' in done.out
    assert [part.initial_stock for part in new.parts] == [20 - 8 + 15, 13]
    assert new.open_orders == (unbuild.OpenOrder("pump", quantity=10, started=0),)


def test_an_empty_cell_in_a_count_is_no_count_of_zero(cli, tmp_path):
    unbuild.write(unbuild.evaluate(pumps(), LOTS), "r.json")
    (tmp_path / "count.csv").write_text("part,quantity\nhousing,\nrotor,0\n")
    done = cli("roll", "r.json", "--stock", "count.csv", "-o", "next.json")
    assert "not counted (row 2)" in done.err
    assert [part.initial_stock for part in unbuild.read("next.json").parts] == [12, 0]


def test_an_edited_workbook_is_rolled_as_it_stands(cli):
    unbuild.write(unbuild.evaluate(pumps(), LOTS), "r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    next(cell for row in book["plan"] for cell in row if cell.value == 25).value = 31
    book.save("r.xlsx")
    assert cli("roll", "r.xlsx", "-o", "next.xlsx").status == 0
    assert unbuild.read("next.xlsx").open_orders[0].quantity == 31
    assert unbuild.read("r.xlsx") == pumps()


def test_a_plan_without_its_problem_needs_it(cli):
    unbuild.write(pumps(), "p.json")
    unbuild.write(unbuild.evaluate(pumps(), LOTS), "plan.csv")
    assert "--problem" in cli("roll", "plan.csv", "-o", "next.json").err
    assert cli("roll", "plan.csv", "--problem", "p.json", "-o", "next.json").status == 0
    assert "is an input" in cli("roll", "plan.csv", "--problem", "p.json", "-o", "p.json").err


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_it_never_writes_over_its_input(kind, cli, tmp_path):
    unbuild.write(unbuild.evaluate(pumps(), LOTS), f"r.{kind}")
    before = (tmp_path / f"r.{kind}").read_bytes()
    assert cli("roll", f"r.{kind}", "-o", f"./r.{kind}").status == 2
    assert (tmp_path / f"r.{kind}").read_bytes() == before


@pytest.mark.parametrize("periods", [0, -1, 7, 10**9])
def test_it_rolls_no_further_than_the_plan(periods, cli):
    unbuild.write(unbuild.evaluate(replace(pumps(), look_ahead=3), LOTS), "r.json")
    assert "--periods" in cli("roll", "r.json", "--periods", periods, "-o", "next.json").err
