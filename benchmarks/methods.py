"""The paper's methods and the hybrid."""

import time
from argparse import Namespace
from unittest.mock import patch

import numpy as np

import unbuild
from benchmarks.common import SIZES, Rows, apart, case, met, percent, solved
from unbuild.problem.arrays import Floats
from unbuild.problem.shop import Shop

TARGETS = {"saa": 3e-3, "ga": 1.1e-2, "hybrid": 5e-4}
TIMED_PLANS = 1000


def methods(_args: Namespace) -> Rows:
    """Exact cost above the proven bound, and seconds. Targets: saa 0.3 % in 60 s, ga 1.1 %, hybrid 0.05 %."""
    for parts, periods in SIZES:
        problem = case(name := f"size-{parts}x{periods}")
        bound = solved(problem, gap=1e-6).bound
        runs = {method: solved(problem, method=method) for method in TARGETS}
        fine = all(run.cost / bound - 1 <= TARGETS[method] and run.seconds < 60 for method, run in runs.items())
        cells = {method: f"{percent(run.cost / bound - 1)} in {run.seconds:.1f} s" for method, run in runs.items()}
        yield {"Problem": name, **cells, "Target": met(fine)}


def _numpy_cost(shop: Shop, arrived: Floats, lots: Floats) -> float:
    """`arrived` is 0 or 1 by lot, scenario and period."""
    yields = np.array([amount for ((_, amount),) in shop.sources])
    position = np.tensordot(lots, arrived, 1)[:, None, :] * yields[:, None] - shop.net_cumulative_demand
    stock_cost = np.maximum(position * shop.holding_cost, -position * shop.backlog_cost).sum() / len(position)
    return float(stock_cost) + sum(shop.sure_costs(lots[None]))


def _race() -> tuple[float, float, int]:
    from unbuild.costing.scenarios import arrival_periods
    from unbuild.solvers.genetic.fitness import Fitness

    problem, calls, usual = case("size-40x30"), [], Fitness.__call__
    unbuild.solve(problem, method=unbuild.Ga(generations=1))

    def noted(fitness: Fitness, points: Floats) -> Floats:
        calls.append((fitness.cost.sample, points, usual(fitness, points)))
        return calls[-1][2]

    with patch.object(Fitness, "__call__", noted):
        ours = unbuild.solve(problem, method="ga", time_limit=None).seconds
    shop, (points, costs) = Shop(problem), (np.concatenate([call[n] for call in calls]) for n in (1, 2))
    arrived = (arrival_periods(shop, 0, calls[0][0])[:, :, None] <= np.arange(shop.periods)).astype(float)
    some = np.linspace(0, len(points) - 1, TIMED_PLANS).astype(int)
    began = time.perf_counter()
    theirs = [_numpy_cost(shop, arrived, point[: shop.periods]) for point in points[some]]
    seconds = time.perf_counter() - began
    np.testing.assert_allclose(theirs, costs[some], rtol=1e-9)
    return ours, seconds * len(points) / TIMED_PLANS, len(points)


def fitness(_args: Namespace) -> Rows:
    """A whole ga run on size-40x30, beside NumPy's time for its plans alone, scaled from 1,000. Target: 5 times."""
    ours, theirs, plans = apart(_race)
    times = {"ga, s": f"{ours:.1f}", "NumPy, s": f"{theirs:.0f}", "Times faster": f"{theirs / ours:.0f}"}
    yield {"Plans costed": f"{plans:,}", **times, "Target": met(theirs >= 5 * ours)}
