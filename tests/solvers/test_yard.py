import math
from pathlib import Path

import numpy as np
import pytest

import unbuild
from tests.support import brute_yard
from tests.support.cases import ANSWERS, CASES
from tests.support.random_problems import narrow_problem
from tests.support.random_yards import FIELDS, MOST_TRADED, check_yard, mixed_fields, small_yard
from tests.support.shortcuts import SHORTCUTS, setting, tuned
from unbuild.analysis.variation import scaled
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.lagrangian.pause_kernels import cheapest_setups
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task
from unbuild.solvers.trading.nets import Trader


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("field", FIELDS)
def test_each_field_alone(field, seed):
    check_yard(seed, [field], "no_heuristics")


@pytest.mark.parametrize("seed", range(100))
def test_fields_and_rules_mixed(seed):
    check_yard(seed, mixed_fields(seed), "no_heuristics" if seed % 2 else "none")


@pytest.mark.parametrize("seed", range(100, 130))
@pytest.mark.parametrize("beside", ["buy_cost", "scrap_value", "shared_parts"])
def test_mixes_that_are_not_convex(beside, seed):
    check_yard(seed, ["recovery", beside], "no_heuristics")


@pytest.mark.parametrize("seed", range(200, 204))
@pytest.mark.parametrize("shortcut", list(SHORTCUTS)[2:])
def test_each_shortcut_keeps_the_bound_valid(shortcut, seed):
    check_yard(seed, mixed_fields(seed), shortcut, "no_heuristics")


@pytest.mark.parametrize("seed", range(300, 320))
def test_a_loose_gap_still_gives_a_valid_bound(seed):
    data, most = small_yard(seed, ["recovery", "buy_cost", "shared_parts", "uncertain_demand"])
    with setting(("root", "outright_work", 0)):
        result = unbuild.solve(unbuild.Problem.from_dict(data), gap=0.1)
    assert result.lower_bound <= brute_yard.optimum(data, most, MOST_TRADED) + 1e-9
    assert result.gap <= 0.1


def test_a_part_whose_cost_is_all_in_the_spread_of_its_recovery():
    check_yard(4205, [*mixed_fields(4205), "many_orders"], "no_heuristics", time_limit=None)


def test_a_best_cost_of_nothing_is_proven():
    result = unbuild.solve(scaled(unbuild.read(CASES / "uneven-buy.json"), "demand", 0), time_limit=None)
    assert (result.expected_cost, result.lower_bound, result.status) == (0, 0, "optimal")


def task_of(data):
    return Task(Shop(unbuild.Problem.from_dict(data)), Run(), 0.0, 0)


def traded_problem(seed, products, periods, most):
    """Each part is scrapped, bought or both, and most have a recovery chance."""
    data, rng = narrow_problem(seed, products, periods, most), np.random.default_rng(seed)
    for product in data["products"]:
        product["recovery"] = {name: rng.choice([0.5, 0.8, 1]) for name, y in product["yields"].items() if y != 0.7}
    for part in data["parts"]:
        scrap = {"scrap_value": rng.choice([-0.3, 0.2])} | ({"max_scrap": most // 2} if rng.random() < 0.3 else {})
        buy = {"buy_cost": rng.uniform(2, 30), "buy_lead_time": int(rng.integers(2))}
        part |= [scrap, scrap, buy, scrap | buy | {"max_buy": most // 3}][rng.integers(4)]
        part |= {"uncertain_demand": {"law": "poisson", "mean": most / 8}} if rng.random() < 0.4 else {}
    return data


@pytest.mark.parametrize("seed", range(20))
def test_the_trader_finds_the_best_trades_for_given_lots(seed):
    data, most = small_yard(seed, ["buy_cost", "scrap_value", "safety_stock", "shared_parts"][: 2 + seed % 3])
    task = task_of(data)
    lots, made = np.zeros(task.shop.shape), len(data["products"])
    lots[:made] = task.local.repaired(task.rng.integers(0, most, task.shop.shape))[:made]
    Trader(task.cost, task.ranges, lambda: None).trade(lots)
    assert (lots <= task.ranges.upper).all()
    assert task.cost.total(lots) <= brute_yard.best_costs(data, lots[None, :made], MOST_TRADED)[0] + 1e-7


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_by_prices_is_valid_with_trades(seed):
    data = traded_problem(seed, 2, 2, 3) if seed % 2 else traded_problem(seed, 1, 3, 4)
    task, best = task_of(data), brute_yard.optimum(data, 4, 3)
    prices = decomposition(task.cost, task.ranges, task.local.repaired(np.full(task.shop.shape, 2)), lambda: None)
    for _ in range(5):
        prices.improve_prices()
    while prices.tighten(1e-6):
        pass
    assert -math.inf < prices.bound <= best + 1e-9 * abs(best)


@pytest.mark.parametrize("seed", range(24))
def test_no_plan_costs_less_than_it_is_priced_with_its_pauses(seed):
    task, made, periods = task_of(traded_problem(seed, 1 + seed % 2, 12, 30)), 1 + seed % 2, 12
    lots, trader = np.zeros(task.shop.shape), Trader(task.cost, task.ranges, lambda: None)
    lots[:made] = 14
    trader.trade(lots)
    prices = decomposition(task.cost, task.ranges, lots, lambda: None, tuned(("lagrangian", "grain", 0.4 * (seed % 2))))
    for _ in range(6):
        prices.improve_prices()
    plane, room = prices._plane, (np.empty(periods), np.empty((2, periods + 2)))
    for turn in range(20):
        lots[:made] = np.clip(prices.lots + task.rng.integers(-2, 3, prices.lots.shape) * (turn % 2), 0, 30)
        lots[:made] *= (task.rng.random(prices.lots.shape) > 0.1 * (turn % 4)) * (task.ranges.upper[:made] > 0)
        trader.trade(lots)
        rows = np.array([block.row(row) for block, row in zip(prices.blocks, lots, strict=False)])
        linear = plane.height + (rows * plane.prices).sum()
        pauses = sum(
            cheapest_setups(costs, 1e12 * (row == 0), 0.0, *room)
            for costs, row in zip(prices.pauses._costs, lots, strict=False)
        )
        with_pauses, true = linear + (plane.rewards * (lots[:made] > 0)).sum() + pauses, task.cost.total(lots)
        assert prices.constant + linear - plane.height <= with_pauses + 1e-9 * abs(true) <= true + 2e-9 * abs(true)


def test_pauses_raise_the_bound_by_prices():
    part = {"name": "a", "holding_cost": 1, "backlog_cost": 20, "demand": 10, "scrap_value": 0}
    product = {
        "name": "core",
        "yields": {"a": 1},
        "lead_time": {"0": 1},
        "setup_cost": 40,
        "unit_cost": 1,
        "max_lot": 120,
    }
    task = task_of({"format": 1, "periods": 12, "products": [product], "parts": [part]})
    prices = decomposition(task.cost, task.ranges, np.array([[10.0] * 12, [0] * 12]), lambda: None)
    for _ in range(30):
        prices.improve_prices()
    assert prices.constant - prices._plane.height > 100
    assert 250 < prices.estimate <= 120 + 4 * (40 + 30)


SURE = [field for field in FIELDS if field not in ("uncertain_demand", "recovery")]


@pytest.mark.parametrize("seed", range(12))
def test_the_milp_takes_every_field_that_is_not_random(seed):
    data, _ = small_yard(seed, [*SURE, *["sub_assembly"] * (seed % 3 == 0)])
    for product in data["products"]:
        product.setdefault("max_lot", 5)
    problem = unbuild.Problem.from_dict(data)
    exact, milp = (unbuild.solve(problem, method=method, gap=0) for method in ("exact", "milp"))
    assert milp.expected_cost == pytest.approx(exact.expected_cost, rel=1e-6, abs=1e-6)
    assert milp.lower_bound == pytest.approx(exact.expected_cost, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(
    ("method", "names"),
    [
        ("saa", "buy scrap stock-rules work-centres cores"),
        ("ga", "stock-rules work-centres cores"),
        ("hybrid", "stock-rules work-centres demand recovery"),
    ],
)
def test_the_other_methods_come_near_on_the_fields_that_they_take(method, names):
    for name in names.split():
        result = unbuild.solve(unbuild.read(CASES / f"yard-{name}.json"), method=method)
        assert 1 - 1e-8 <= result.expected_cost / ANSWERS[f"yard-{name}"]["optimum"] <= 1.05, name


@pytest.mark.parametrize(
    ("method", "fields"),
    [
        ("milp", "uncertain_demand recovery"),
        ("saa", "uncertain_demand recovery"),
        ("ga", "uncertain_demand recovery buy_cost scrap_value"),
        ("hybrid", "buy_cost scrap_value"),
        ("export", "uncertain_demand recovery"),
    ],
)
def test_the_other_methods_refuse_the_rest_by_name(method, fields, tmp_path):
    problem = unbuild.read(CASES / "yard-everything.json")
    with pytest.raises(unbuild.InputError, match="the exact method") as refused:
        unbuild.write_milp(problem, tmp_path / "model.lp") if method == "export" else unbuild.solve(
            problem, method=method
        )
    assert [fault.place for fault in refused.value.faults] == fields.split()


@pytest.mark.filterwarnings("error")
def test_huge_costs_are_solved_without_a_warning_from_numpy():
    problem = unbuild.read(Path(__file__).parents[1] / "data/huge-costs.json")
    result = unbuild.solve(problem, gap=0.01, time_limit=5)
    assert result.lower_bound <= result.expected_cost == pytest.approx(unbuild.evaluate(problem, result).expected_cost)
