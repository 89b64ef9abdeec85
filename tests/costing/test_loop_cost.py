import itertools
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute, brute_loop
from tests.support.cases import CASES
from tests.support.random_loops import mixed_fields, small_loop
from unbuild.costing import lost_chain
from unbuild.costing.model import CostModel
from unbuild.problem import limits
from unbuild.problem.plans import plan_of
from unbuild.problem.shop import Shop


def drawn(seed, *fields):
    data, _ = small_loop(seed, [*fields, *mixed_fields(seed)])
    return data, Shop(unbuild.Problem.from_dict(data)), np.random.default_rng(seed)


@pytest.mark.parametrize("seed", range(60))
def test_the_figures_of_any_plan_are_the_brute_forces(seed):
    data, shop, rng = drawn(seed)
    lots = rng.integers(0, 4, shop.shape).astype(float)
    found = unbuild.evaluate(shop.problem, plan_of(shop, lots))
    assert bool(found.violations) == np.isinf(brute_loop.cost_of(data, vars(found)))
    for part in (brute_loop.Part(data, part) for part in data["parts"]):
        each = part.figures(brute.lots_in(data, found.plan), *part.plain.trades_in(vars(found))[:2])
        stock, short, _, late, risk = np.array(list(each))[..., 0].T
        ours = found.parts[part.name]
        figures = ours.stock, found.lost.get(part.name, ours.backlog), ours.late, ours.shortage_chance
        assert np.array(figures) == pytest.approx(np.array([stock, short, late, risk]), abs=1e-9)


def lost_costs(shop, points):
    cost = CostModel(shop)
    return cost, np.array([cost.part_costs[-1].costs(cost, point) for point in points])


@pytest.mark.parametrize("shortcut", ["none", "coarse_lattice", "lots_at_their_means"])
@pytest.mark.parametrize("seed", range(25))
def test_costs_are_never_low_and_cuts_and_terms_never_high(seed, shortcut, monkeypatch):
    data, _, rng = drawn(seed, "recovery", "uncertain_demand")
    for part in data["parts"][1:]:
        for name in ("no_backlog", "backlog_cost", *["safety_stock", "safety_cost"] * (shortcut == "coarse_lattice")):
            part.pop(name, None)
        part["lost_sale_cost"] = 12
    data["products"] = [product | {"name": f"p{p}"} for p, product in enumerate(data["products"])]
    shop = Shop(unbuild.Problem.from_dict(data | {"open_orders": []}))
    points = [shop.layout.point(rng.integers(0, 7, shop.shape).astype(float)) for _ in range(8)]
    _, true = lost_costs(shop, points)
    if shortcut == "coarse_lattice":
        monkeypatch.setattr(lost_chain.LostPart, "_lattice", lambda _: 3.0)
    monkeypatch.setattr(limits, "LOTS_IN_DOUBT", 0 if shortcut == "lots_at_their_means" else 10)
    cost, rough = lost_costs(shop, points)
    lost = cost.part_costs[-1]
    for point, ours, there in zip(points, rough, true, strict=True):
        assert (there <= ours + 1e-9).all()
        assert ours.sum() - lost.error(cost, point) <= there.sum() + 1e-9
        assert (cost.estimates(point)[lost.terms].sum(axis=1) <= there + 1e-9).all()
    for at, (point, there) in itertools.product(points, zip(points, true, strict=True)):
        heights, slopes, noise = lost.cuts(cost, at)
        fewer = np.maximum(1 - point / np.maximum(at, 1), 0) * (at > 0)
        assert (
            heights + (slopes * (point - at)[lost.columns] - noise * fewer[lost.columns]).sum(axis=1) <= there + 1e-9
        ).all()


def counter(lead_time, **part):
    product = unbuild.Product("core", yields={"a": 1}, lead_time=lead_time)
    return unbuild.Problem(
        periods=14, products=[product], parts=[unbuild.Part("a", holding_cost=1, lost_sale_cost=9, **part)]
    )


@pytest.mark.parametrize(
    ("problem", "lot", "most_error"),
    [
        (counter({0: 0.5, 2: 0.5}, uncertain_demand={"law": "normal", "mean": 20, "sd": 5}), 20, 1e-3),
        (counter({0: 0.5, 2: 0.5}, uncertain_demand={"law": "poisson", "mean": 4e5}), 400_003, 1e-2),
        (counter({0: 0.5, 1: 0.5}, demand=3.14159265), 3, 1e-2),
        (counter(dict.fromkeys(range(13), 1 / 13), demand=5, initial_stock=25), 5, 0.5),
    ],
    ids=["normal", "large", "no lattice", "many in doubt"],
)
def test_where_the_chain_is_not_exact_the_error_is_stated(problem, lot, most_error):
    found = unbuild.evaluate(problem, [lot] * 14, simulate=50_000)
    assert 0 <= found.cost_error <= most_error * found.expected_cost
    spare = found.simulation.mean_high - found.simulation.mean_low
    assert found.expected_cost - found.cost_error - spare <= found.simulation.mean <= found.expected_cost + spare
    assert any("too high by up to" in warning for warning in found.warnings) == (found.cost_error > 0)


def test_normal_demand_and_returns_on_one_part():
    laws = {
        "uncertain_demand": {"law": "normal", "mean": 9, "sd": 2.5},
        "uncertain_receipts": {"law": "poisson", "mean": 4},
    }
    problem = counter({0: 0.5, 1: 0.5}, **laws)
    problem = replace(problem, parts=[replace(problem.parts[0], lost_sale_cost=None, backlog_cost=9)])
    found, shop = unbuild.evaluate(problem, [6] * 14, simulate=50_000), Shop(problem)
    assert CostModel(shop).total(np.full(shop.shape, 6.0)) == pytest.approx(found.expected_cost, rel=1e-9)
    assert abs(found.simulation.mean - found.expected_cost) < found.simulation.mean_high - found.simulation.mean_low


def test_an_order_of_a_lost_sales_part_comes_before_its_other_demand():
    problem = replace(counter({0: 0.7, 1: 0.3}, demand=5), orders=[unbuild.Order("o", part="a", period=1, quantity=3)])
    found = unbuild.evaluate(problem, [4] + [0] * 13)
    assert (found.orders[0].on_time_chance, found.orders[0].sure_by) == (pytest.approx(0.7), None)
    assert found.lost["a"][:2] == pytest.approx([0.7 * 4 + 0.3 * 8, 0.7 * 5 + 0.3 * 1])


def test_two_inputs_from_one_lot_are_there_together():
    problem = unbuild.read(CASES / "flow-rebuild.json")
    plan = {"plan": {"teardown": [30, 0, 0, 0, 0, 0, 0], "assemble": [0, 20, 0, 0, 0, 0, 0]}}
    found = unbuild.evaluate(
        replace(problem, parts=[replace(p, initial_stock=50 * (p.name == "seal")) for p in problem.parts]), plan
    )
    assert found.input_chances == {"assemble": [None, pytest.approx(0.86), *[None] * 5]}


def building(backlog_cost):
    build = unbuild.Product("build", inputs={"a": 2}, yields={"unit": 1}, lead_time={0: 1}, unit_cost=1)
    parts = [
        unbuild.Part("a", holding_cost=0.1, backlog_cost=backlog_cost),
        unbuild.Part("unit", holding_cost=1, backlog_cost=30, demand=5),
    ]
    return unbuild.solve(unbuild.Problem(periods=4, products=[build], parts=parts))


def test_building_from_nothing_is_warned_of_with_a_cost_that_stops_it():
    first, to_the_end = (text for text in building(1).warnings if text.code == "input_not_there")
    assert '"build" lacks "a" (100% chance)' in first
    enough = float(to_the_end.split("backlog_cost of ")[1].split(")")[0])
    assert enough == 15
    assert building(enough).plan == {"build": [0] * 4}


def test_revenue_counts_what_is_delivered_and_profit_a_lost_sale_once():
    product = unbuild.Product("core", yields={"a": 1, "b": 1}, lead_time={0: 1}, unit_cost=2)
    parts = [
        unbuild.Part("a", holding_cost=0, lost_sale_cost=7, demand=5, price=10),
        unbuild.Part("b", holding_cost=0, backlog_cost=1, demand=5, price=[20, 30]),
    ]
    found = unbuild.evaluate(unbuild.Problem(periods=2, products=[product], parts=parts), [3, 6])
    assert (found.costs.lost_sales, found.costs.backlog, found.on_time) == (14, 3, pytest.approx(1 - 5 / 20))
    assert found.revenue == (3 + 5) * 10 + 3 * 20 + 6 * 30
    assert found.profit == found.revenue - 18 - 3
