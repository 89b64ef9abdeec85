"""What only large yards get, forced on small ones: its bounds, its threads and its stops."""

import threading

import numpy as np
import pytest

import unbuild
from benchmarks.invented import counter, rebuilder, remanufacturer, shop_with
from tests.support import brute_loop, random_loops
from tests.support.random_yards import MOST_TRADED
from tests.support.shortcuts import forced, setting, stopping_after
from unbuild import team
from unbuild.costing import lost_chain, term_model
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers import portfolio
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.chain.time_ramps import TimeRamps
from unbuild.solvers.feasible import first_plan
from unbuild.solvers.lagrangian import decomposition as turns
from unbuild.solvers.lagrangian import shared
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task
from unbuild.solvers.trading.nets import Trader

KINDS = [remanufacturer, rebuilder, counter, lambda *size: shop_with("levels", *size)]


def started(problem):
    task = Task(Shop(problem), Run(), 0.0, 0)
    return task, first_plan(task, None)[0]


@pytest.mark.parametrize("seed", range(60))
def test_the_bound_by_prices_is_valid_for_the_whole_loop(seed, monkeypatch):
    fields = {*random_loops.mixed_fields(seed), "lost_sale_cost" if seed % 2 else "sub_assembly"} - {"no_caps"}
    data, most = random_loops.small_loop(seed, fields)
    best = brute_loop.optimum(data, most, MOST_TRADED - (data["periods"] > 2))
    if np.isinf(best):
        with pytest.raises(unbuild.InputError):
            unbuild.solve(unbuild.Problem.from_dict(data))
        return
    monkeypatch.setattr(turns, "SAFE_SHARES", (seed % 3 / 2,))
    monkeypatch.setattr(lost_chain, "ROUGH_TAIL", 0.3)
    monkeypatch.setattr(shared, "LOTS_IN_DOUBT", seed % 4)
    task, lots = started(unbuild.Problem.from_dict(data))
    prices = decomposition(task.priced_cost, task.ranges, lots, lambda: None)
    for _ in range(3):
        prices.improve_prices()
    prices.make_safe()
    while prices.tighten(1e-6):
        pass
    assert -np.inf < prices.bound <= best + 1e-9 * (1 + abs(best))
    assert task.floor <= best + 1e-9 * (1 + abs(best))


@pytest.mark.parametrize("seed", range(8))
def test_no_lawful_plan_costs_less_than_it_is_priced(seed):
    problem = KINDS[seed % 4](4, 9, 8, seed)
    task, _ = started(problem)
    best = unbuild.problem.plans.lots_of(task.shop, unbuild.solve(problem, gap=0.5))
    prices, trader = (
        decomposition(task.priced_cost, task.ranges, best, lambda: None),
        Trader(task.cost, task.ranges, lambda: None),
    )
    for _ in range(4):
        prices.improve_prices()
    tried = 0
    for turn in range(12):
        prices.make_safe() if turn == 6 else None
        lots = task.local.repaired(best * task.rng.uniform(1 - turn % 6 / 10, 1 + turn % 6 / 10, best.shape))
        trader.trade(lots)
        if not violations(task.shop, lots := task.local.repaired(lots)):
            rows = np.array([block.row(row) for block, row in zip(prices.blocks, lots, strict=False)])
            priced, true = prices.constant + (rows * prices.prices).sum(), task.cost.total(lots)
            assert (0.6 * true if not turn else -np.inf) <= priced <= true * (1 + 1e-10)
            tried += 1
    assert tried >= 6


@pytest.mark.parametrize("kind", range(3))
def test_any_count_of_threads_gives_one_result(kind, monkeypatch):
    problem, found = KINDS[kind](3 if kind == 1 else 6, 18, 8, 1), []
    monkeypatch.setattr(portfolio, "_is_large_line", lambda _: True)
    with forced("large_yard"), setting(("sweeps", "products_a_turn", 2), ("lagrangian", "longest_turn", 64)):
        for threads in (1, 2, 9):
            result = unbuild.solve(problem, gap=0.3, time_limit=None, threads=threads)
            found.append((result.plan, result.purchases, result.expected_cost, result.lower_bound, result.status))
    assert found[0] == found[1] == found[2]
    assert "rough_bound" in [stage["name"] for stage in result.details["stages"]]


def test_work_keeps_to_its_threads_and_its_order():
    def work(n):
        return n, threading.get_ident(), team.threads()

    for count in (1, 3):
        with team.using(count):
            numbers, names, nested = zip(*team.each(work, range(200)), strict=True)
        assert (numbers, set(nested)) == (tuple(range(200)), {1})
        assert len(set(names)) <= count
    with team.using(3), pytest.raises(ZeroDivisionError):
        team.each(lambda n: 1 / (n - 50), range(200))


def test_threads_are_checked(cli):
    with pytest.raises(unbuild.InputError, match="threads: must be 1 or more"):
        unbuild.solve(unbuild.example("paper"), threads=0)
    cli("examples")
    assert "4,752.44" in cli("solve", "examples/paper.json", "--threads", "5").out


def test_a_stop_before_the_sketch_gives_a_plan_at_its_true_cost_and_no_bound():
    problem, stop = remanufacturer(8, 60, 26, 1), threading.Event()
    stop.set()
    result = unbuild.solve(problem, stop=stop)
    assert (result.status, result.lower_bound, result.gap) == ("interrupted", None, None)
    assert any(map(any, result.plan.values()))
    assert result.expected_cost == pytest.approx(unbuild.evaluate(problem, result).expected_cost, rel=1e-12)


@pytest.mark.parametrize("size", [(2, 8, 6), (8, 60, 26)])
def test_no_bound_is_shown_that_is_under_zero_for_a_cost_above_it(size):
    seen = []
    result = unbuild.solve(remanufacturer(*size, 1), gap=0.3, progress=seen.append)
    bounds = [*(now.lower_bound for now in seen), *(stage["bound"] for stage in result.details["stages"])]
    assert min(bound for bound in bounds if bound is not None) >= 0


def test_curves_that_stay_sketches_still_give_true_costs_and_valid_bounds(monkeypatch):
    problem = remanufacturer(2, 4, 4, 3)
    best = unbuild.solve(problem, gap=1e-3)
    monkeypatch.setattr(term_model, "MOST_KINKS", 0)
    with stopping_after(300) as stop:
        result = unbuild.solve(problem, gap=0, stop=stop)
    assert result.expected_cost == pytest.approx(unbuild.evaluate(problem, result).expected_cost, rel=1e-12)
    assert 0.9 * best.lower_bound <= result.lower_bound <= best.expected_cost


def test_a_first_sweep_that_overloads_an_idle_centre_leaves_a_sane_price():
    task, lots = started(remanufacturer(6, 18, 8, 1))
    sweeps, centres = Sweeps(task.cost, task.ranges, lambda: None), task.shop.centres
    nothing = np.zeros((1, *centres.capacity.shape))
    sweeps._sweep(0 * lots, TimeRamps(nothing - 1, nothing + 1, nothing + 1e15), 0.0, task.rng)
    assert 0 < sweeps.price.max() <= centres.overtime_cost.max()


def test_a_large_yard_is_bounded_by_prices_however_loose_the_gap():
    task = Task(Shop(remanufacturer(50, 500, 26, 1)), Run(), 0.6, 0)
    assert "rough_bound" in [stage.name for stage in portfolio.portfolio(task)]
