"""The spread of an uneven part's usable pieces, in a bound by prices.

A plan whose total so far is at a `floor` or above has at least the spread of the floor's pieces, so the part's curve
may hold that spread. For a total under the floor, the curve is too high by at most a `rebate` for each unit that is
missing, which the product's own cost gives back.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from unbuild.costing.kinks import Noise
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats, typical_lots

MARGIN = 0.5
"""In typical lots, how far the floors are under a good plan's totals."""


class Floors(NamedTuple):
    """By product and period."""

    noise: Noise
    floor: Floats
    rebate: Floats

    @classmethod
    def under(cls, cost: CostModel, lots: Floats, allowed: Flags) -> Self:
        """For the products that are `allowed` a rebate, from a good plan's `lots`."""
        shop, noise = cost.shop, Noise()
        typical = typical_lots(lots)[:, None]
        floor = np.maximum(np.floor(np.cumsum(lots, axis=1) - MARGIN * typical), 0)
        rebate = np.zeros(lots.shape)
        for part in cost.groups.uneven:
            for k, pieces in shop.flows[part]:
                d, chance, lag = shop.streams[k].decision, shop.recovery(k, part), shop.streams[k].arrival.longest
                for t in range(lag, shop.periods if chance < 1 and allowed[d] else 0):
                    if count := pieces * floor[d, t - lag]:
                        noise.setdefault((part, t), []).append((count, chance))
                        # A slope that varies within a range has a covariance of at most half of that times the sd.
                        slopes = shop.holding_cost[part, t] + shop.backlog_cost[part, t]
                        rebate[d, t - lag] += slopes * math.sqrt(count * chance * (1 - chance)) / 2 / floor[d, t - lag]
        return cls(noise, floor, rebate)
