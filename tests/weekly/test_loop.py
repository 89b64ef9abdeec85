from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support.cases import CASES
from unbuild.problem.shop import Shop
from unbuild.weekly.simulation.mrp import Mrp
from unbuild.weekly.simulation.world import World


def assembly(**part):
    build = unbuild.Product("build", kind="make", inputs={"a": 2}, yields={"unit": 1}, lead_time={2: 1})
    parts = [
        unbuild.Part("a", holding_cost=1, initial_stock=7, **part or {"backlog_cost": 1}),
        unbuild.Part("unit", holding_cost=1, lost_sale_cost=50, demand=2, initial_stock=1),
    ]
    return unbuild.Problem(periods=5, products=[build], parts=parts)


@pytest.mark.parametrize(("part", "lot", "left"), [({}, 3, 1), ({"lost_sale_cost": 9}, 5, 0)])
def test_roll_cuts_a_lot_to_its_inputs_but_for_rush_pieces(part, lot, left):
    rolled = unbuild.roll(unbuild.evaluate(assembly(**part), [5, 0, 0, 0, 0]))
    assert [order.quantity for order in rolled.open_orders] == [lot]
    assert [part.initial_stock for part in rolled.parts] == [left, 0]
    assert any("cut to the inputs" in warning for warning in rolled.warnings) == (lot < 5)


@pytest.mark.parametrize("periods", [1, 2, 3])
def test_a_lot_that_stood_still_arrives_as_planned_after_a_roll(periods):
    problem = replace(assembly(), closed=[False, True, False, True, False])
    result = unbuild.evaluate(problem, [3, 0, 0, 0, 0])
    rolled = unbuild.roll(result, periods)
    assert result.parts["unit"].arrivals.tolist() == [0, 0, 0, 0, 3]
    assert unbuild.evaluate(rolled, [0] * 5).parts["unit"].arrivals.argmax() == 4 - periods
    assert rolled.closed == (*problem.closed[periods:], *[False] * periods)


def test_a_simulated_shop_builds_only_from_what_it_has():
    year = World(assembly(), 10, (0,)).live(lambda shop, _: np.full(shop.shape, 5.0))
    assert (year.costs["backlog"], year.costs["lost_sales"]) == (0, 50 * (20 - 1 - 3))


@pytest.mark.parametrize("name", ["flow-returns", "lost-lead"])
def test_a_first_period_is_lived_at_its_expected_cost(name):
    problem = unbuild.read(CASES / f"{name}.json")
    shop, lots = Shop(problem), np.zeros(Shop(problem).shape)
    lots[0, 0] = 5
    found = unbuild.evaluate(problem, [5] + [0] * (shop.periods - 1))
    short = [found.lost.get(part, each.backlog)[0] for part, each in found.parts.items()]
    expected = (
        shop.holding_cost[:, 0] @ [part.stock[0] for part in found.parts.values()] + shop.backlog_cost[:, 0] @ short
    )
    years = [World(problem, 1, (n,)).live(lambda *_: lots).costs for n in range(150)]
    costs = [year["holding"] + year["backlog"] + year["lost_sales"] for year in years]
    assert abs(np.mean(costs) - expected) <= 4 * np.std(costs) / np.sqrt(len(costs)) + 1e-9


def test_mrp_explodes_bills_uses_up_old_stock_and_keeps_to_suppliers_terms():
    def buying(name, **terms):
        return unbuild.Product(name, kind="buy", yields={"new": 1}, lead_time={1: 1}, **terms)

    products = [
        unbuild.Product("build", kind="make", inputs={"new": 2}, yields={"unit": 1}, lead_time={1: 1}),
        unbuild.Product("old as new", kind="use as", inputs={"old": 1}, yields={"new": 1}, lead_time={0: 1}),
        buying("few", min_lot=20, unit_cost=5),
        buying("many", min_lot=100, unit_cost=4),
    ]
    parts = [
        unbuild.Part("old", holding_cost=1, no_backlog=True, initial_stock=14),
        unbuild.Part("new", holding_cost=1, no_backlog=True),
        unbuild.Part("unit", holding_cost=1, backlog_cost=50, demand=[0, 5, 5, 0, 52]),
    ]
    lots = Mrp(safety_stock=0)(Shop(unbuild.Problem(periods=5, products=products, parts=parts)), None)
    assert lots.tolist() == [[5, 5, 0, 52, 0], [10, 4, 0, 0, 0], [20, 0, 0, 0, 0], [0, 0, 100, 0, 0]]


def test_mrp_nets_a_quick_strip_against_what_the_full_teardown_gives():
    problem = unbuild.read(CASES / "flow-routes.json")
    lots = Mrp(safety_stock=0, cheapest_route=True)(Shop(replace(problem, capacity=None)), None)
    assert lots[1].any()
    assert lots[0].sum() + lots[1].sum() <= sum(problem.parts[1].demand) + 5


def test_every_command_takes_the_rebuilder(cli):
    cli("examples")
    path, quickly = "examples/rebuilder.json", ("--gap", 0.15)
    assert cli("check", path).out.endswith("No faults.\n")
    assert cli("solve", path, *quickly, "-o", "old.json").status == 0
    assert cli("roll", "old.json", "-o", "next.xlsx").status == 0
    assert cli("solve", "next.xlsx", *quickly, "-o", "new.json").status == 0
    assert {"build", "buy"} & {
        change["action"] for change in cli("diff", "old.json", "new.json", "--json").json()["changes"]
    }
    plans = cli("compare", path, *quickly, "--json").json()["plans"]
    assert plans["best"]["profit"] > plans["lot_for_lot"]["profit"]
    sweep = unbuild.sweep(unbuild.example("rebuilder"), "lost_sale_cost", [1, 2], gap=0.15)
    assert all(row["lost_sales"] >= 0 < row["revenue"] for row in sweep.rows())
    promise = unbuild.promise(unbuild.example("rebuilder"), "Solenoid S1", 30, 2, gap=0.15)
    assert promise.extra_cost_as_planned == pytest.approx(
        promise.as_planned.expected_cost - promise.in_force.expected_cost
    )
    years = unbuild.simulate(unbuild.example("rebuilder"), years=2, year_length=3)
    assert years.policies["mrp"]["unit"].mean > 0
