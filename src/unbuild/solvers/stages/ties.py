"""Where making or scrapping more costs nothing, a search can end at any amount. This goes back to a sensible one."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.resale import span_of
from unbuild.problem.results import NO_GAP
from unbuild.problem.rules import violations
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.task import Task
from unbuild.solvers.trading.nets import Trader

GROWTH = 4.0


def without_ties(task: Task, best: Incumbent) -> Floats:
    """The plan, under the lowest cap on its amounts that leaves its cost as it is."""
    shop, lots = task.shop, best.lots
    if not shop.trades:
        return lots
    cap = np.ceil(max(span_of(shop, part) for part in range(len(shop.parts))) + shop.decisions.smallest.max())
    multiple, trader = shop.decisions.multiple[:, None], Trader(task.cost, task.ranges, lambda: None)
    while GROWTH * cap < lots.max():
        capped: Floats = np.maximum(np.minimum(lots, cap // multiple * multiple), task.ranges.lower)
        traded = capped.copy()
        traded[len(shop.products) :] = 0
        trader.trade(traded)
        for plan in (traded, capped):
            if not violations(shop, plan) and task.cost.total(plan) <= best.value + NO_GAP / 10 * abs(best.value):
                return plan
        cap *= GROWTH
    return lots
