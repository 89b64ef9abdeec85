import numpy as np
import pytest

from benchmarks.invented import rebuilder
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.feasible import first_plan
from unbuild.solvers.lagrangian.mix_kernels import move_weights
from unbuild.solvers.portfolio import quick_plan
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task


@pytest.mark.parametrize("seed", range(10))
def test_a_step_meets_the_conditions_for_the_least_of_its_quadratic_program(seed):
    rng = np.random.default_rng(seed)
    places, costs = rng.normal(size=(2, 9, 5)), rng.normal(size=(2, 9))
    grams, before = places @ places.transpose(0, 2, 1), np.tile([1.0, 0, 0, 0, 0, 0, 0, 0, 3], (2, 1))
    weights, slopes = before.copy(), costs.copy()
    move_weights(grams, slopes, weights, 4, 5_000)
    assert slopes == pytest.approx(costs + np.einsum("dij,dj->di", grams, weights - before))
    assert weights.min() >= 0
    for kind, total in ((slice(4), 1), (slice(4, 9), 3)):
        assert weights[:, kind].sum(axis=1) == pytest.approx([total, total])
        above_least = slopes[:, kind] - slopes[:, kind].min(axis=1, keepdims=True)
        assert (weights[:, kind] * above_least).max() < 1e-6


@pytest.mark.parametrize("seed", range(2))
def test_prices_settle_where_products_have_no_part_of_their_own(seed):
    """At settled prices, no known plan is much cheaper than the mix, even of a route that was idle at first."""
    task = Task(Shop(rebuilder(2, 12, 10, seed)), Run(), 0.0, 0)
    task.narrow(lots := first_plan(task, None)[0])
    lots = quick_plan(task, lots, is_near=False)
    lots[1] = 0
    prices = decomposition(task.priced_cost, task.ranges, lots, lambda: None)
    for _ in range(60):
        prices.improve_prices()
    assert prices.estimate >= 0.97 * (prices.constant + (prices.mix * prices.prices).sum())
    assert prices.pool.mix.weights[:, : prices.pool.plans.shape[1]].sum(axis=1) == pytest.approx(1)
