from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, CASES
from tests.support.random_problems import mixed_rules, small_problem
from tests.support.shortcuts import SHORTCUTS, check_against_brute_force, check_result, forced
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers import attempt
from unbuild.solvers import solve as solving
from unbuild.solvers.methods import Exact, Milp
from unbuild.solvers.steadiness import Steadiness
from unbuild.solvers.task import Outcome


@pytest.mark.parametrize("seed", range(200, 220))
@pytest.mark.parametrize("shortcut", list(SHORTCUTS)[2:])
def test_each_shortcut_keeps_the_bound_valid(shortcut, seed):
    check_against_brute_force(seed, mixed_rules(seed), shortcut, "no_heuristics")


@pytest.mark.parametrize("shortcut", ["coarse_costs", "blurred_pools"])
def test_the_rough_shortcuts_are_reached_and_owned_up_to(shortcut):
    problems = [unbuild.Problem.from_dict(small_problem(seed, SHORTCUTS[shortcut][0])[0]) for seed in range(20)]
    with forced(shortcut):
        found = [unbuild.evaluate(p, {q.name: [3] * len(p.labels) for q in p.products}) for p in problems]
    rough = [each for each in found if each.cost_error]
    assert rough
    assert all(any("too high by up to" in warning for warning in each.warnings) for each in rough)


@pytest.mark.parametrize("name", ["odd-yields-1", "odd-yields-2", "odd-yields-3"])
def test_yields_with_no_common_step(name):
    result = unbuild.solve(unbuild.read(CASES / f"{name}.json"), gap=0)
    assert result.expected_cost == pytest.approx(ANSWERS[name]["optimum"], rel=1e-7)
    assert result.status == "optimal"


def without_fixed_lots(seed):
    data, most = small_problem(seed, [rule for rule in mixed_rules(seed) if rule != "fixed_lots"])
    for product in data["products"]:
        product.setdefault("max_lot", most)
    return data, most, Shop(unbuild.Problem.from_dict(data))


@pytest.mark.parametrize("seed", range(700, 760))
def test_costs_below_zero(seed):
    (data, most, shop), rng = without_fixed_lots(seed), np.random.default_rng(seed)
    unit = shop.decisions.unit_cost - rng.choice([0, 2, 40], shop.shape)
    setup = shop.decisions.setup_cost - rng.choice([0, 0, 30 * (seed % 2)], shop.shape)
    for product, units, setups in zip(data["products"], unit, setup, strict=True):
        product |= {"unit_cost": units.tolist(), "setup_cost": setups.tolist()}
    shop = shop.varied(decisions=replace(shop.decisions, unit_cost=unit, setup_cost=setup))
    with forced("no_heuristics", "newton") as tuning:
        result = solving.solve(shop, Exact(tuning), Run(), 0.0, seed, Steadiness(), None)
    check_result(result, *brute.judge(data, brute.lots_in(data, result.plan)[None]), brute.optimum(data, most))
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(800, 840))
def test_a_second_work_centre(seed):
    data, most, shop = without_fixed_lots(seed)
    products = [product | {"time_per_unit": 1 + p, "setup_time": 0.5} for p, product in enumerate(data["products"])]
    second = data | {"products": products, "capacity": 2, "overtime_cost": 1.5, "max_overtime": 3}
    other = Shop(unbuild.Problem.from_dict(second)).centres
    both = {name: np.concatenate([rows, getattr(other, name)]) for name, rows in vars(shop.centres).items()}
    shop = shop.varied(centres=replace(other, **both | {"names": (None, "wash")}))

    def judge(plans):
        (costs, fine), (with_second, fits) = brute.judge(data, plans), brute.judge(second, plans)
        return costs + with_second - brute.judge(second | {"capacity": None}, plans)[0], fine & fits

    costs, fine = judge(brute.all_plans(data, most))
    result = solving.solve(shop, Exact() if seed % 8 else Milp(), Run(), 0.0, seed, Steadiness(), None)
    check_result(result, *judge(brute.lots_in(data, result.plan)[None]), costs[fine].min())
    assert result.expected_cost == pytest.approx(costs[fine].min())


def test_a_bound_above_a_plan_is_withdrawn(paper, monkeypatch):
    monkeypatch.setattr(attempt, "solve_exactly", lambda task, first: Outcome(first, task.cost.total(first) + 1))
    result = unbuild.solve(paper)
    assert (result.lower_bound, result.gap, result.status) == (None, None, "finished")
    assert any("No bound is claimed" in warning for warning in result.warnings)
