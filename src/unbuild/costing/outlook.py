"""What a plan means for every part and period."""

from dataclasses import dataclass

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.costing.outlook_kernels import BACKLOG, LATE, LEVELS, SHORTAGE, STOCK, fill_figures
from unbuild.problem.shop import Floats


@dataclass(frozen=True)
class Outlook:
    """Arrays by part and period. `cost_error` bounds how far their cost is above the truth."""

    arrivals: Floats
    stock: Floats
    backlog: Floats
    late: Floats
    shortage_chance: Floats
    positions: list[Floats]
    cost_error: float


def outlook(cost: Cost, lots: Floats) -> Outlook:
    shop, groups, terms = cost.shop, cost.groups, cost.terms
    point = cost.point(lots)
    scale = groups.scale[:, None]
    figures = np.empty((4, *shop.need.shape))
    figures[LATE] = shop.demand / scale
    quantiles, coarse = np.empty((cost.count, len(LEVELS))), np.empty(cost.count, bool)
    fill_figures(terms, point, groups.first, groups.parts, groups.kinks, cost.scratch, figures, quantiles, coarse)
    figures[BACKLOG:] *= scale
    stock, backlog = figures[STOCK], figures[BACKLOG]

    def by_part(values: Floats) -> Floats:
        return values.reshape(-1, shop.periods)[groups.of_part]

    delivered = cost.sum_by_term(np.maximum(cost.weights, 0) * terms.entries["chance"] * point[cost.columns])
    arrivals = np.maximum(np.diff(delivered.reshape(-1, shop.periods), prepend=0.0), 0)
    error = 0.0
    if coarse.any():
        # Sharing lots between steps only adds spread, so it is never too low; a cut is never too high.
        high = float((shop.holding_cost * stock + shop.backlog_cost * backlog).sum())
        error = max(high - float(cost.by_term(point, np.empty(len(terms.entries))).sum()), 1e-15 * high)
    positions = [(by_part(quantiles[:, q]) - groups.kinks) * scale for q in range(len(LEVELS))]
    return Outlook(by_part(arrivals) * scale, stock, backlog, figures[LATE], figures[SHORTAGE], positions, error)
