from functools import cache
from itertools import count

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.random_problems import mixed_rules, narrow_problem, small_problem
from tests.support.shortcuts import tuned
from unbuild.problem.shop import Shop
from unbuild.run import Run, Stopped
from unbuild.solvers.chain import planner, workspace
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.chain.time_ramps import TimeRamps
from unbuild.solvers.stages.dynamic_programming import whole_chain
from unbuild.solvers.task import Task


def task_of(data):
    return Task(Shop(unbuild.Problem.from_dict(data)), Run(), 0.0, 0)


def bound_of(task, known, arcs, *settings):
    """With so many arcs a period, which leaves the finer grids out."""
    task.tuning = tuned(("chain", "first_arcs", arcs), *settings)
    lots = task.ranges.lower
    chain = whole_chain(task)
    return chain.bound(task.shop.layout.point(lots), lots[0], known, 0)


@pytest.mark.parametrize("seed", range(24))
def test_the_finest_grid_gives_the_optimum(seed):
    data = narrow_problem(seed, 1, 5, 4) if seed % 2 else narrow_problem(seed, 1, 4, 9)
    best = brute.optimum(data, 9)
    found = bound_of(task_of(data), best + 1, 1e6)
    assert found.cost == pytest.approx(best, rel=1e-11)
    assert brute.judge(data, found.lots[None, None])[0] == pytest.approx(best, rel=1e-11)


@cache
def solved_by_the_tree(seed):
    data = narrow_problem(seed, 1, 6, 40)
    return data, unbuild.solve(unbuild.Problem.from_dict(data), gap=0).expected_cost


@pytest.mark.parametrize("coarse_lots", [0.0, 1e9], ids=["to the least value", "by the bends"])
@pytest.mark.parametrize("seed", range(40))
def test_coarse_grids_never_pass_the_optimum(seed, coarse_lots):
    coarse = "chain", "coarse_lots", coarse_lots
    data, best = solved_by_the_tree(seed)
    known = best * (1 + 10.0 ** -(seed % 7))
    bounds = [bound_of(task_of(data), known, arcs, coarse).cost for arcs in 4.0 ** np.arange(4, 13)]
    assert max(bounds) <= best * (1 + 1e-11)
    assert bounds[-1] == pytest.approx(best, rel=2e-9)


def test_a_coarse_grid_is_reached():
    task = task_of(narrow_problem(1, 1, 7, 45))
    assert -np.inf < bound_of(task, 1e9, 1e4).cost < bound_of(task, 1e9, 1e8).cost


@pytest.mark.parametrize("room", ["MOST_STATES", "MOST_ROWS", "MOST_CELLS", "MOST_KINKS"])
@pytest.mark.parametrize("size", [3, 100, 1000])
def test_a_lack_of_room_only_weakens_the_bound(room, size, monkeypatch):
    task = task_of(narrow_problem(1, 1, 7, 45))
    best = bound_of(task, 1e9, 1e8).cost
    monkeypatch.setattr(workspace, "_thread", type("Fresh", (), {})())
    monkeypatch.setattr(workspace, room, size)
    assert bound_of(task, 1e9, 1e8).cost <= best


def test_a_long_pass_can_be_stopped_and_leaves_the_workspace_usable(monkeypatch):
    task, large = task_of(narrow_problem(1, 1, 7, 45)), task_of(narrow_problem(1, 1, 7, 20_000))
    before = bound_of(task, 1e9, 1e8).cost
    large.run.interrupted = True
    monkeypatch.setattr(planner, "cheapest", lambda _, room, *__: next(True for _ in count() if room.halt[0]))
    with pytest.raises(Stopped):
        bound_of(large, 1e12, 1e12)
    monkeypatch.undo()
    assert bound_of(task, 1e9, 1e8).cost == before


@pytest.mark.parametrize("seed", range(20))
def test_ramps_charge_a_lot_what_it_adds_to_the_cost_of_time(seed):
    rng, shop = np.random.default_rng(seed), task_of(narrow_problem(seed, 2, 4, 20)).shop
    centres, others = shop.centres, rng.uniform(0, 40, (1, 4))
    ramps = TimeRamps.soft(centres, rng.uniform(0, 8, (1, 4)), np.ones((1, 1)), rng.uniform(0.1, 1, (1, 4)))
    seen, setups = ramps.seen(others, centres.time_per_unit[:, 0], centres.setup_time[:, 0])
    lots = np.array([rng.integers(1, 20, 4), np.zeros(4)])
    past = np.maximum(lots[0][:, None] - seen["start"], 0)
    within = np.minimum(past, seen["width"])
    charged = setups + (seen["slope"] * (within**2 / 2 / seen["width"] + past - within)).sum(axis=1)
    assert charged == pytest.approx((ramps.cost(others + centres.load(lots)) - ramps.cost(others))[0])


@pytest.mark.parametrize("seed", range(60))
def test_sweeps_keep_each_lot_within_its_own_rules(seed):
    rules = [rule for rule in mixed_rules(seed) if rule != "fixed_lots"]
    task = task_of(small_problem(seed, rules)[0])
    ranges, sweeps = task.ranges, Sweeps(task.cost, task.ranges, lambda: None)
    *_, lots = sweeps.run(ranges.lower, task.cost.total(ranges.lower), 4, 1.0, task.rng)
    assert ((ranges.lower <= lots) & (lots <= ranges.upper) & ((lots == 0) | (lots >= ranges.smallest))).all()
    assert not (lots % task.shop.decisions.multiple[:, None]).any()


@pytest.mark.parametrize("min_lot", [70, 90, 110, 150])
def test_a_search_finds_a_better_plan_where_every_lot_is_held_up_by_min_lot(min_lot):
    product = {"name": "core", "yields": {"part": 1}, "lead_time": {"0": 0.5, "1": 0.5}, "min_lot": min_lot}
    part = {"name": "part", "demand": 23, "holding_cost": 1, "backlog_cost": 9}
    task = task_of({"format": 1, "periods": 26, "products": [product], "parts": [part]})
    chain, start = whole_chain(task), np.where(np.arange(26) % 7 == 0, 200.0, 0)
    lots = start
    for _ in range(3):
        lots = chain.search(task.shop.layout.point(lots[None]), lots)
    assert lots[lots > 0].min() >= min_lot
    assert task.cost.total(lots[None]) < task.cost.total(start[None])


def test_sweeps_trade_a_full_period_between_products():
    """Each product alone is stuck: the one whose stock is dear needs the period that the other fills."""
    data = {
        "format": 1,
        "periods": 2,
        "capacity": 10,
        "products": [
            {"name": name, "yields": {name + " part": 1}, "lead_time": {"0": 1}, "time_per_unit": 1, "setup_cost": 20}
            for name in ("cheap", "dear")
        ],
        "parts": [
            {"name": name + " part", "holding_cost": cost, "backlog_cost": 99, "demand": [0, 10]}
            for name, cost in (("cheap", 1), ("dear", 5))
        ],
    }
    task, stuck = task_of(data), np.array([[0.0, 10], [10, 0]])
    *_, lots = Sweeps(task.cost, task.ranges, lambda: None).run(stuck, 90.0, 30, 1.0, task.rng)
    assert lots.tolist() == [[10, 0], [0, 10]]
