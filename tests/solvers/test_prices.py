import math
from dataclasses import replace

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.cases import ANSWERS, CASES
from tests.support.random_problems import mixed_rules, narrow_problem, small_problem
from tests.support.shortcuts import check_against_brute_force, setting, tuned
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.chain import planner
from unbuild.solvers.lagrangian.decomposition import Decomposition
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task


def priced(data, rounds=3, *settings):
    task = Task(Shop(unbuild.Problem.from_dict(data)), Run(), 0.0, 0)
    prices = decomposition(task.cost, task.ranges, task.ranges.lower, task.run.raise_if_stopped, tuned(*settings))
    for _ in range(rounds):
        prices.improve_prices()
    return task, prices


def proven(prices):
    while prices.tighten(1e-6):
        pass
    return prices.bound


@pytest.mark.parametrize("seed", range(400, 460))
def test_the_bound_by_products_is_valid(seed):
    rules = ["shared_parts", *(rule for rule in mixed_rules(seed) if rule != "fixed_lots")]
    data, most = small_problem(seed, rules)
    for p, product in enumerate(data["products"][: seed % 3]):
        product["yields"][f"own {p}"] = 1
        data["parts"].append({"name": f"own {p}", "holding_cost": 1, "backlog_cost": 12, "demand": 1})
    assert -math.inf < proven(priced(data)[1]) <= brute.optimum(data, most) * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_the_bound_by_ranks_is_valid(seed):
    data = narrow_problem(seed, 3, 2, 3) if seed % 2 else narrow_problem(seed, 2, 3, 4)
    _, prices = priced(data, 10)
    assert prices.shared.by_rank
    assert -math.inf < proven(prices) <= brute.optimum(data, 4) * (1 + 1e-10)


@pytest.mark.parametrize("seed", range(20))
def test_no_plan_costs_less_than_it_is_priced(seed):
    task, prices = priced(narrow_problem(seed, 2 + seed % 3, 6, 30), 10)
    for _ in range(30):
        lots = np.clip(prices.lots + task.rng.integers(-3, 4, task.shop.shape) * task.rng.integers(3), 0, 30)
        rows = np.array([prices.blocks[d].row(row) for d, row in enumerate(lots)])
        assert prices.constant + (rows * prices.prices).sum() <= task.cost.total(lots) * (1 + 1e-11)


@pytest.mark.parametrize("seed", range(16))
def test_coarse_grids_with_ranks_never_pass_the_cheapest_plan(seed):
    _, prices = priced(
        narrow_problem(seed, 2, 5, 40), 3, ("chain", "small_refund", 0), ("chain", "coarse_lots", 1e9 * (seed % 2))
    )
    block, asked, lots = prices.blocks[0], prices.prices_of(0), prices.lots[0]
    known, bounds = block.row(lots) @ prices.prices[0] + 1, []
    for effort, arcs in enumerate(4.0 ** np.arange(4, 14)):
        block.planner.tuning = replace(block.planner.tuning, first_arcs=arcs)
        bound, best = block.lower_bound(asked, lots, known, 0.0, effort % 2)
        bounds.append(bound)
    least = block.row(best) @ prices.prices[0]
    assert bounds[-1] == pytest.approx(least, abs=1e-7)
    assert max(bounds) <= least + 1e-7


@pytest.mark.parametrize("seed", range(40))
def test_caps_on_useless_lots_lose_no_plan(seed, monkeypatch):
    """The shared parts need far more than the product's own, so at some prices any amount pays."""
    data = narrow_problem(seed, 2, 6, 24)
    data["parts"][0]["demand"] = [amount / 8 for amount in data["parts"][0]["demand"]]
    _, prices = priced(data, 1 + seed % 5)
    block, asked, lots = prices.blocks[0], prices.prices_of(0), prices.lots[0]
    asked = asked._replace(unit=asked.unit + 10 * (seed % 3))
    block.planner.tuning = replace(block.planner.tuning, first_arcs=1e8, small_refund=0)
    surcharged, capped = (block.lower_bound(asked, lots, 1e5, 0.0, effort)[0] for effort in (0, 1))
    monkeypatch.setattr(planner, "cap_lots", lambda chain, _: chain.stages["enough_alone"].fill(np.inf))
    assert capped == pytest.approx(block.lower_bound(asked, lots, 1e5, 0.0, 1)[0], abs=1e-7)
    assert surcharged <= capped + 1e-7


def test_prices_that_only_near_the_optimum_hand_over_to_the_tree(monkeypatch):
    improve = Decomposition.improve_prices

    def counted(prices):
        assert prices.rounds < 100
        improve(prices)

    monkeypatch.setattr(Decomposition, "improve_prices", counted)
    check_against_brute_force(6609, mixed_rules(6609), "by_products")


def test_a_large_line_gets_a_bound_that_the_tree_confirms():
    problem = unbuild.read(CASES / "line-3x20x13.json")
    with setting(("lagrangian", "large_line", 0)):
        result = unbuild.solve(problem, gap=0.03, time_limit=None)
    assert result.gap <= 0.03
    assert result.lower_bound <= ANSWERS["line-3x20x13"]["best_known"]
