"""What a plan means for every part and period."""

from dataclasses import dataclass

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats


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


def outlook(cost: CostModel, lots: Floats) -> Outlook:
    shop, groups = cost.shop, cost.groups
    point, scale = shop.layout.point(lots), groups.scale[:, None]
    figures, quantiles, coarse = cost.figures(point, with_quantiles=True)
    low, high = cost.stock_cost(point, figures, coarse)

    def by_part(by_term: Floats) -> Floats:
        return by_term.reshape(-1, shop.periods)[groups.of_part]

    return Outlook(
        arrivals=np.maximum(np.diff(by_part(_mean_delivered(cost, point)), prepend=0.0), 0) * scale,
        stock=figures["stock"] * scale,
        backlog=figures["backlog"] * scale,
        late=figures["late"] * scale,
        shortage_chance=figures["shortage_chance"].copy(),
        positions=[(by_part(level) - groups.kinks) * scale for level in quantiles.T],
        cost_error=(max(high - low, 1e-15 * high) if coarse else 0.0) + cost.pooling_error,
    )


def _mean_delivered(cost: CostModel, point: Floats) -> Floats:
    entries = cost.terms.entries
    means = np.maximum(entries["weight"], 0) * entries["chance"] * point[entries["column"]]
    delivered = np.bincount(cost.term_of, means, cost.term_count).astype(float)
    for k, pool in cost.pools.items():
        delivered[k] += pool.odds @ pool.amounts
    return delivered
