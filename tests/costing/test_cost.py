import itertools

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, CASES, PAPER_OPTIMUM
from tests.support.random_problems import mixed_rules, small_problem
from unbuild.costing.evaluation import evaluation
from unbuild.costing.model import CostModel
from unbuild.costing.scenarios import scenario_costs
from unbuild.problem.shop import Shop

BEST = [30, 50, 16, 4, 0, 0, 0]


def cost_of(data):
    return CostModel(Shop(unbuild.Problem.from_dict(data)))


def test_table_4_of_the_paper(paper):
    found = unbuild.evaluate(paper, BEST)
    assert found.expected_cost == pytest.approx(PAPER_OPTIMUM, abs=1e-5)
    assert found.overtime == [70, 170, 0, 0, 0, 0, 0]
    one, two, three = found.parts.values()
    # The table's entries are cut to two decimals, and a few are off by up to 0.05.
    assert one.stock == pytest.approx([0, 7.35, 34.29, 60.66, 12.73, 0, 0], abs=0.05)
    assert one.backlog == pytest.approx([0, 0, 0, 0, 0, 1.05, 0], abs=0.05)
    assert one.arrivals == pytest.approx([0, 7.35, 26.95, 36.37, 22.07, 6.20, 1.06], abs=0.05)
    assert two.stock == pytest.approx([0, 14.70, 68.59, 81.33, 75.47, 87.87, 90], abs=0.1)
    assert three.stock == pytest.approx([0, 7.35, 26.30, 40.66, 12.73, 0, 0], abs=0.05)
    assert three.backlog == pytest.approx([0, 0, 2.00, 0, 0, 1.05, 0], abs=0.05)


@pytest.mark.parametrize("name", [name for name, answer in ANSWERS.items() if "plan" in answer])
def test_reference_plans(name):
    answer = ANSWERS[name]
    found = unbuild.evaluate(unbuild.read(CASES / f"{name}.json"), answer)
    assert found.expected_cost == pytest.approx(answer.get("optimum") or answer["best_known"], rel=1e-8)
    assert found.violations == []
    assert sum(vars(found.costs).values()) == pytest.approx(found.expected_cost)


@pytest.mark.parametrize("seed", range(100))
def test_cost_rules_and_outlook_match_the_brute_force(seed):
    data, _ = small_problem(seed, mixed_rules(seed))
    problem, rng = unbuild.Problem.from_dict(data), np.random.default_rng(seed)
    plans = rng.choice([0, 0, 1, 2, 2, 4], (4, len(data["products"]), data["periods"]))
    for lots, cost, fine in zip(plans, *brute.judge(data, plans), strict=True):
        found = unbuild.evaluate(problem, brute.plan_from(data, lots))
        assert found.expected_cost == pytest.approx(cost, rel=1e-10)
        assert (not found.violations) == fine
        check_outlook(data, lots, found)


def check_outlook(data, lots, found):
    for part in data["parts"]:
        outlook = found.parts[part["name"]]
        positions, odds = map(np.array, zip(*brute.positions(data, part, lots[None].astype(float)), strict=True))
        positions = positions[:, 0].round(9)
        assert outlook.stock == pytest.approx(odds @ np.maximum(positions, 0), rel=1e-9, abs=1e-7)
        assert outlook.shortage_chance == pytest.approx(odds @ (positions < 0), abs=1e-9)
        assert outlook.late == pytest.approx(odds @ np.clip(-positions, 0, outlook.demand), rel=1e-9, abs=1e-6)
        for level, value in ((0.05, outlook.position_p05), (0.5, outlook.position_p50), (0.95, outlook.position_p95)):
            assert (odds @ (positions <= value + 1e-6) >= level - 1e-9).all()
            assert (odds @ (positions < value - 1e-6) < level + 1e-9).all()


def cut_values(cost, point, plans):
    """The tangent plane at a point, at each plan."""
    slopes = np.empty(cost.entry_count)
    value = cost.cut(point, slopes).sum()
    return np.array(
        [
            value + slopes @ (cost.shop.layout.point(lots) - point)[cost.terms.entries["column"]]
            for lots in plans.astype(float)
        ]
    )


@pytest.mark.parametrize("seed", range(60))
def test_cuts_never_pass_the_true_cost(seed):
    data, _ = small_problem(seed, mixed_rules(seed))
    cost, rng = cost_of(data), np.random.default_rng(seed)
    plans = rng.integers(0, 6, (60, *cost.shop.shape))
    stock_costs = brute.judge(data, plans)[0] - [sum(cost.shop.sure_costs(lots)) for lots in plans]
    for at in (plans[0].astype(float), rng.uniform(0, 5, cost.shop.shape) * rng.integers(0, 2, cost.shop.shape)):
        assert (
            cut_values(cost, cost.shop.layout.point(at), plans) <= stock_costs + 1e-8 * (1 + stock_costs.max())
        ).all()
    assert cut_values(cost, cost.shop.layout.point(plans[0].astype(float)), plans[:1])[0] == pytest.approx(
        stock_costs[0], abs=1e-6
    )


def many_lots_under_way(volume, share):
    lead_time = {"0": 0.4, "30": 0.6}
    return {
        "format": 1,
        "periods": 5,
        "products": [
            {"name": "one", "yields": {"a": 1}, "lead_time": lead_time},
            {"name": "two", "yields": {"a": share}, "lead_time": lead_time},
        ],
        "parts": [{"name": "a", "holding_cost": 1, "backlog_cost": 9, "demand": 3.3 * volume}],
    }


@pytest.mark.parametrize(("volume", "share"), [*itertools.product([1, 300, 10**7], [1, 0.85, 2**0.5])])
@pytest.mark.parametrize("cells", [np.inf, 64])
def test_every_way_of_summing_lots(volume, share, cells):
    data = many_lots_under_way(volume, share)
    cost = cost_of(data).coarsened(cells)
    plans = np.random.default_rng(volume).integers(1, 9 * volume, (8, 2, 5))
    true = brute.judge(data, plans)[0]
    cuts = cut_values(cost, cost.shop.layout.point(plans[0].astype(float)), plans)
    assert (cuts <= true * (1 + 1e-9)).all()
    if cells == np.inf:
        found = unbuild.evaluate(cost.shop.problem, brute.plan_from(data, plans[0]))
        assert (cuts[0], cost.total(plans[0].astype(float)), found.expected_cost) == pytest.approx([true[0]] * 3)
        check_outlook(data, plans[0], found)
    else:
        found = evaluation(cost, plans[0].astype(float))
        assert found.expected_cost - found.cost_error <= true[0] * (1 + 1e-9) <= found.expected_cost * (1 + 2e-9)
        assert found.cost_error == 0 or any("too high by up to" in warning for warning in found.warnings)


@pytest.mark.parametrize("seed", range(30))
def test_sampled_cost_is_the_mean_over_its_scenarios(seed):
    data, _ = small_problem(seed, mixed_rules(seed))
    rng = np.random.default_rng(seed)
    cost = cost_of(data).sampled(50, rng)
    plans = rng.integers(0, 5, (20, *cost.shop.shape)).astype(float)
    means = np.array([scenario_costs(cost.shop, lots, cost.sample).mean() for lots in plans])
    assert [cost.total(lots) for lots in plans] == pytest.approx(means, rel=1e-9, abs=1e-7)
    cuts = cut_values(cost, cost.shop.layout.point(plans[0] * 0.7), plans) + [
        sum(cost.shop.sure_costs(lots)) for lots in plans
    ]
    assert (cuts <= means + 1e-8 * (1 + means.max())).all()


@pytest.mark.parametrize("name", ["paper-example", "shop-everything", "shop-open-orders", "shop-part-lead-times"])
def test_simulation_agrees_with_the_exact_cost(name):
    found = unbuild.evaluate(unbuild.read(CASES / f"{name}.json"), ANSWERS[name]["plan"], simulate=40_000, seed=1)
    run = found.simulation
    assert abs(run.mean - found.expected_cost) < run.mean_high - run.mean_low
    assert run.median <= run.p95
