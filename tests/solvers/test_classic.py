import dataclasses
import math
import threading
from unittest.mock import Mock, patch

import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.classic_problems import RULES, classic_problem, mixed_rules, optimum
from tests.support.shortcuts import setting
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.run import Run, Stopped
from unbuild.solvers.classic import lanes, method, needs, open_nodes, root
from unbuild.solvers.classic.method import solve_classic
from unbuild.solvers.classic.needs import suits
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.milp.model import scenario_model
from unbuild.solvers.task import Task

TIGHT = ("hard_capacity", "setup_time")
SHORT_ROUNDS = [("classic", "first_round", 1.0), ("classic", "longest_round", 3e3), (lanes, "PIVOTS_A_DIVE", 1)]
TREE_ONLY = [(method.Neighbourhoods, "search", lambda *_: None)]
SHORTCUTS = {
    "tree_only": TREE_ONLY,
    "none": [],
    "short_rounds": [*SHORT_ROUNDS, (open_nodes, "BATCH", 2)],
    "depth_first": [*SHORT_ROUNDS, (open_nodes, "MOST_BYTES", 200)],
    "short_stack": [*SHORT_ROUNDS, (lanes, "MOST_SLOTS", 3), (lanes, "MOST_LEFT", 2)],
    "root_in_slices": [(root, "SLICE", 0)],
    "unsolved_programs": [(lanes, "PIVOTS_A_ROW", 0.2), (root, "SLICE", 0), (root, "PIVOTS_A_LOT", 0)],
}


def task_for(data, gap=0.0, run=None):
    return Task(Shop(unbuild.Problem.from_dict(data)), run or Run(), gap, 0)


def searched(task, settings=()):
    """From the plan with no free lots, so that the search has everything to find. Also says if it ended its proof."""
    assert suits(task)
    best = Incumbent(task.cost, task.ranges.lower, task.show)
    best.prove(min(task.floor, best.value))
    with setting(*settings) as task.tuning:
        return best, solve_classic(task, best)


def check(data, reference=optimum, settings=(), gap=0.0, noise=1e-12):
    task = task_for(data, gap)
    if violations(task.shop, task.ranges.lower):
        assert math.isinf(reference(data)), "the fixed lots alone break a rule, so no plan can obey them all"
        with pytest.raises(unbuild.InputError, match="rule: "):
            unbuild.solve(task.shop.problem)
        return
    (best, done), least = searched(task, settings), reference(data)
    (cost,), (fine,) = brute.judge(data, best.lots[None])
    assert fine
    assert best.value == pytest.approx(cost, rel=1e-10)
    assert best.bound <= least * (1 + noise)
    assert done
    assert cost <= least * (1 + noise) / (1 - max(gap, 1e-9))


def milp_optimum(data):
    task = task_for(data)
    model = scenario_model(task.shop, task.ranges, None)
    highs = model.matrix.highs()
    for name, value in {"mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9}.items():
        highs.setOptionValue(name, value)
    highs.run()
    (cost,), (fine,) = brute.judge(data, np.rint(model.lots_in(np.array(highs.getSolution().col_value)))[None])
    assert fine
    return cost


@pytest.mark.parametrize("rule", [None, *RULES])
def test_each_rule_alone(rule):
    for seed in range(6):
        check(classic_problem(seed, [rule, *TIGHT * (seed % 2)]))


@pytest.mark.parametrize("shortcut", SHORTCUTS)
def test_mixed_rules(shortcut):
    first = 100 * list(SHORTCUTS).index(shortcut)
    for seed in range(first, first + 15):
        check(classic_problem(seed, mixed_rules(seed)), settings=SHORTCUTS[shortcut])


@pytest.mark.parametrize("seed", range(1, 9))
def test_trees_against_the_milp(seed):
    """These have levels far apart, so they split totals between levels and narrow them at the root."""
    rules = {*TIGHT, *mixed_rules(seed)} - {"fixed_lots"} if seed % 2 else {*TIGHT, "odd_times"}
    data = classic_problem(seed, rules, count=3, periods=5, size=9)
    least = milp_optimum(data)
    for shortcut in sorted(SHORTCUTS.keys() - {"unsolved_programs"}):
        check(data, lambda _: least, SHORTCUTS[shortcut])
    for gap in (1e-4, 0.02, 0.3):
        check(data, lambda _: least, [("classic", "work_after_proof", (0, 5e8)), *SHORTCUTS["short_rounds"]], gap)


@pytest.mark.parametrize("money", [1e-12, 1e6])
@pytest.mark.parametrize("time", [2.0**-20, 2.0**20])
def test_units_do_not_matter(money, time):
    for seed in range(1, 5):
        data = classic_problem(seed, [*TIGHT, "max_overtime", "odd_times"])
        for entry in (data, *data["products"], *data["parts"]):
            for key in entry.keys() & {"holding_cost", "backlog_cost", "setup_cost", "unit_cost", "overtime_cost"}:
                entry[key] = np.multiply(entry[key], money / time if key == "overtime_cost" else money).tolist()
            for key in entry.keys() & {"capacity", "max_overtime", "time_per_unit", "setup_time"}:
                entry[key] = np.multiply(entry[key], time).tolist()
        check(data)


def test_huge_lots():
    """With whole data and unit times, the best plan of a problem ten million times as large is that much larger."""
    for seed in range(1, 5):
        data = classic_problem(seed, ["hard_capacity"]) | {"capacity": 2}
        least = 1e7 * optimum(data)
        for entry in (data, *data["products"], *data["parts"]):
            for key in entry.keys() & {"capacity", "setup_cost", "demand", "initial_stock"}:
                entry[key] = np.multiply(entry[key], 10**7).tolist()
        check(data, lambda _, least=least: least)


@pytest.mark.parametrize(("seed", "size"), [(1062, 10**5), (1024, 10**7)])
def test_plans_that_differ_by_a_few_units_in_many(seed, size):
    """Their columns are nearly parallel, and a pivot on rounding error would leave the search without direction."""
    data = classic_problem(seed, {*TIGHT, *mixed_rules(seed)} - {"closed_periods"}, count=3, periods=5, size=size)
    assert searched(task_for(data, 1e-4, Run(10)))[1]


@pytest.mark.parametrize("array", ["inverse", "duals"])
def test_a_damaged_basis_costs_only_time(array):
    tighten, rng = root.Root.tighten, np.random.default_rng(0)

    def damaging(self):
        tighten(self)
        values = getattr(self.lane.nodes, array)[0]
        values += rng.normal(size=values.shape)

    for seed in range(2, 6):
        check(classic_problem(seed, TIGHT, 3, 4, 9), milp_optimum, [(root.Root, "tighten", damaging)])


def test_fractions_that_fit_exactly():
    """Three lots of 0.1 pass 0.3 in floating point, in time and in parts."""
    product = {"name": "p", "yields": {"a": 0.1}, "lead_time": {"0": 1}, "time_per_unit": 0.1, "setup_cost": 1}
    part = {"name": "a", "demand": [0.1, 0.2], "holding_cost": 1, "backlog_cost": 1e15}
    best, done = searched(
        task_for({"format": 1, "periods": 2, "capacity": 0.3, "products": [product], "parts": [part]})
    )
    assert (best.lots.tolist(), done) == ([[3, 0]], True)
    assert best.bound <= 1.2


def test_a_node_too_deep_to_record_keeps_its_bound():
    data = classic_problem(2, [*TIGHT, "odd_times"], count=3, periods=5, size=9)
    best, done = searched(task_for(data), [(lanes, "SPARE_CHOICES", -13), *TREE_ONLY])
    assert not done
    assert best.bound <= milp_optimum(data)


@pytest.mark.parametrize(
    "change",
    [
        {"lead_time": {"0": 0.5, "1": 0.5}},
        {"lead_time": [{"2": 1}, {"0": 1}, {"0": 1}]},
        {"part_lead_times": {"a0": {"0": 0.5, "1": 0.5}}},
        {"yields": {"a0": 1, "a1": 1}},
        {"name": "a1"},
        {"min_lot": 2},
        {"max_lot": 1},
        {"yields": {"a0": 1e-9}},
    ],
)
def test_what_does_not_suit(change):
    data = classic_problem(1, [])
    data["parts"][0]["demand"] = [5, 5, 5]
    assert suits(task_for(data))
    data["products"][0] |= change
    assert not suits(task_for(data))


@pytest.mark.parametrize("cost", ["setup_cost", "unit_cost"])
def test_costs_below_zero_do_not_suit(cost):
    task = task_for(classic_problem(1, []))
    task.shop = task.shop.varied(decisions=dataclasses.replace(task.shop.decisions, **{cost: -np.ones((2, 3))}))
    assert not suits(task)


@pytest.mark.parametrize("limit", ["MOST_ROWS", "MOST_CELLS"])
def test_large_tables_do_not_suit(limit):
    with patch.object(needs, limit, 4):
        assert not suits(task_for(classic_problem(1, TIGHT)))


def test_a_stop_at_any_point_keeps_a_plan_and_a_valid_bound():
    data = classic_problem(2, [*TIGHT, "odd_times"], count=3, periods=5, size=9)
    least, bounds = milp_optimum(data), set()
    for checks in (0, 1, 2, 4, 6):
        task = task_for(data)
        best = Incumbent(task.cost, task.ranges.lower)
        task.run.raise_if_stopped = Mock(side_effect=[None] * checks + [Stopped])
        with setting(*SHORT_ROUNDS) as task.tuning, pytest.raises(Stopped):
            solve_classic(task, best)
        assert -math.inf < best.bound <= least <= best.value * (1 + 1e-12)
        bounds.add(best.bound)
    assert len(bounds) > 1


def test_a_request_to_stop_is_let_out_and_leaves_no_thread():
    stop, threads = threading.Event(), threading.active_count()
    task = task_for(classic_problem(2, TIGHT, count=8, periods=20, size=50), run=Run(stop=stop))
    best = Incumbent(task.cost, task.ranges.lower, lambda best: best.lots.any() and stop.set())
    with pytest.raises(Stopped):
        solve_classic(task, best)
    assert best.lots.any()
    assert (task.run.status, threading.active_count()) == ("interrupted", threads)


def test_a_stop_in_the_middle_of_a_round_ends_it():
    task = task_for(classic_problem(2, TIGHT, count=12, periods=40, size=50))
    best = Incumbent(task.cost, task.ranges.lower)
    with setting(("classic", "first_round", 1e18)) as task.tuning:
        search = method.Search(task, best)

    def raise_once_searching():
        if search.work:
            raise Stopped

    task.run.raise_if_stopped = raise_once_searching
    with pytest.raises(Stopped):
        search.run()
    assert -math.inf < best.bound < best.value


def test_the_exact_method_uses_it_and_repeats_itself():
    problem = unbuild.Problem.from_dict(classic_problem(6, TIGHT, count=6, periods=14, size=50))
    with patch.object(method.Search, "_round", autospec=True, side_effect=method.Search._round) as rounds:
        first, second = (unbuild.solve(problem, time_limit=None) for _ in range(2))
    assert rounds.call_count > 2
    assert first.status == "optimal"
    assert (first.plan, first.lower_bound) == (second.plan, second.lower_bound)
