import numpy as np
import pytest

import unbuild
from tests.support import brute
from tests.support.random_problems import mixed_rules, small_problem
from tests.support.shortcuts import forced, setting
from unbuild.analysis.variation import scaled
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.branch_and_cut.box_kernels import narrow, settle
from unbuild.solvers.relaxation import newton
from unbuild.solvers.relaxation.master import Master
from unbuild.solvers.task import Task


def one_product(seed):
    left_out = ("shared_parts", "sub_assembly", "supply", "fixed_lots")
    return small_problem(seed, [rule for rule in mixed_rules(seed) if rule not in left_out])


@pytest.mark.parametrize("seed", range(500, 560))
def test_bounds_and_narrowed_boxes_keep_every_better_plan(seed):
    data, most = one_product(seed)
    plans = brute.all_plans(data, most)
    costs, fine = brute.judge(data, plans)
    task, rng = Task(Shop(unbuild.Problem.from_dict(data)), Run(), 0.0, seed), np.random.default_rng(seed)
    master = Master(task.cost, task.ranges, task.ranges.lower, costs.max(), task.run.raise_if_stopped)
    quick, count = newton.Newton(task.cost, master, task.run.raise_if_stopped), master.count

    def inside(box):
        return fine & ((box[0, :count] <= plans[:, 0]) & (plans[:, 0] <= box[1, :count])).all(axis=1)

    for step in (0.05, 0.3, 1.0, 2.5) * 3:
        box = master.box.copy()
        box[0, :count] = np.minimum(rng.choice([0, 0, 0, 1, 3], count), box[1, :count])
        box[1, :count] = np.minimum(box[0, :count] + rng.choice([0, 2, 9, 9], count), box[1, :count])
        if settle(master, box) and (before := inside(box)).any():
            bound = quick._run(box, step, np.inf, 0.0, int(rng.integers(1, 12)))
            assert bound <= costs[before].min() + 1e-9
            cutoff = np.quantile(costs[before], 0.02) * (1 + 1e-9) + 1e-9
            assert narrow(master, box, cutoff - bound)
            assert inside(box)[before & (costs < cutoff)].all()


@pytest.mark.parametrize("seed", range(600, 660))
def test_the_search_on_newtons_bounds_finds_the_optimum(seed):
    data, most = one_product(seed)
    with forced("newton", "no_heuristics"):
        result = unbuild.solve(unbuild.Problem.from_dict(data), gap=0)
    assert result.expected_cost == pytest.approx(brute.optimum(data, most), rel=2e-9, abs=1e-9)
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_cuts_where_the_cost_is_smooth(seed, monkeypatch):
    problem = scaled(unbuild.generate(12, 12, seed=seed, lead_times=(0, 8)), "setup_cost", 1 + 3 * seed)
    used, bound = [], newton.Newton.bound
    monkeypatch.setattr(newton.Newton, "bound", lambda *args: used.append(bound(*args)) or used[-1])
    with forced("no_heuristics"):
        quick = unbuild.solve(problem, gap=0)
    assert any(used)
    with setting(("off", "newton", True)):
        assert quick.expected_cost == pytest.approx(unbuild.solve(problem, gap=0).expected_cost, rel=2e-9)
