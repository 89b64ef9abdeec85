"""What a plan means for every part and period."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats


class Outlook(NamedTuple):
    figures: Figures
    arrivals: Floats
    """By part and period."""
    cost_error: float
    """At most how far the figures' cost is above the truth."""


def outlook(cost: CostModel, lots: Floats, figures: Figures | None = None) -> Outlook:
    shop, groups, point = cost.shop, cost.groups, cost.shop.layout.point(lots)
    figures = figures or cost.figures(point)
    low, high = cost.stock_cost(point, figures)
    delivered = _mean_delivered(cost, point).reshape(-1, shop.periods)[groups.of_part]
    arrivals = np.maximum(np.diff(delivered, prepend=0.0), 0) * groups.worth[:, None] + shop.receipts
    for part, law in shop.returns.items():
        arrivals[part] += law.mean
    error = max(high - low, 1e-15 * high) if figures.coarse else figures.lost_error
    return Outlook(figures, arrivals, error + cost.pooling_error)


def _mean_delivered(cost: CostModel, point: Floats) -> Floats:
    entries = cost.bare.entries
    means = np.maximum(entries["weight"], 0) * entries["chance"] * point[entries["column"]]
    delivered = np.bincount(cost.term_of, means, cost.term_count).astype(float)
    for k, pool in cost.pools.items():
        delivered[k] += pool.odds @ pool.amounts
    return delivered
