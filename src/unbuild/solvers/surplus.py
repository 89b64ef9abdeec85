"""A plane under some parts' cost at which their pieces are worth no more than scrap, so that no lot pays for itself."""

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.rules.forms import LotRanges


def surplus_plane(cost: CostModel, ranges: LotRanges, groups: Flags) -> tuple[Floats, float]:
    """Its prices on the products' lots, and its height at none, which takes in the best trades of these `groups`.

    Any line under a term's curve lies under the term, taken at the mean arrivals. So the worths only choose slopes.
    """
    shop, made, terms = cost.shop, len(cost.shop.products), cost.terms
    worth, start, segments = np.zeros((len(groups), shop.periods + 1)), terms.segment_start, terms.segments
    for d, trade in shop.trades.items():
        if trade.sign < 0:
            sold = -shop.decisions.unit_cost[d] * (ranges.upper[d] > 0) * cost.groups.scale[trade.part]
            worth[cost.groups.of_part[trade.part], :-1] = np.maximum(sold, 0)
    steepest, rising = (segments["slope"][ends].reshape(-1, shop.periods) for ends in (start[:-1], start[1:] - 1))
    for t in reversed(range(shop.periods)):
        worth[:, t] = np.maximum(worth[:, t], worth[:, t + 1] - rising[:, t])
    for t in range(1, shop.periods):
        worth[:, t] = np.maximum(worth[:, t], worth[:, t - 1] + steepest[:, t - 1])
    slopes = (np.clip(np.diff(worth), steepest, rising) * groups[:, None]).ravel()
    kinks = np.where(np.isfinite(segments["end"]), segments["end"], segments["anchor"])
    at_kinks = segments["value"] + segments["slope"] * (kinks - segments["anchor"])
    heights = np.minimum.reduceat(at_kinks - np.repeat(slopes, np.diff(start)) * kinks, start[:-1])
    means = slopes[cost.term_of] * terms.entries["weight"] * terms.entries["chance"]
    on_point = np.bincount(terms.entries["column"], means, shop.layout.point_size).astype(float)
    prices = shop.layout.on_lots(on_point)
    trades = np.minimum(shop.decisions.unit_cost + prices, 0)[made:] * ranges.upper[made:]
    height = heights.reshape(-1, shop.periods)[groups].sum() + on_point[shop.layout.one] + trades.sum()
    return prices[:made], float(height) - cost.curve_error
