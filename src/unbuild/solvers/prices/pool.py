"""The plans that are known for each decision, as rows."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.prices.blocks import Block

MOST_PLANS = 40
MOST_RAYS = 60
RAY_LOTS = 10.0
"""How far a ray goes, in typical lots."""


class Pool:
    """Where the price of shared parts pays for any amount, a lot is best as large as can be, which no search finds.

    So there are also *rays*: rows to add to a plan for a far larger lot.
    """

    def __init__(self, blocks: list[Block], ranges: LotRanges, most_totals: Floats, lots: Floats) -> None:
        self.blocks, self.periods = blocks, lots.shape[1]
        first = np.array([block.row(row) for block, row in zip(blocks, lots, strict=True)])
        self.plans = np.repeat(first[:, None], MOST_PLANS, axis=1)
        """By decision."""
        self._last_used, self._clock = np.zeros(self.plans.shape[:2]), 0
        self._every = np.arange(len(blocks))
        typical = np.maximum(lots.sum(axis=1) / np.maximum(np.count_nonzero(lots, axis=1), 1), 1)[:, None]
        room = np.minimum(ranges.upper - lots, (most_totals - np.cumsum(lots, axis=1))[:, -1:])
        periods = list(range(0, self.periods, -(-self.periods // MOST_RAYS)))
        lengths = np.where(room > 3 * typical, np.minimum(room, RAY_LOTS * typical), 0)[:, periods, None]
        self._rays = np.array([block.rays(periods) for block in blocks]) * lengths
        self._rays[:, range(len(periods)), self.periods + np.array(periods)] = lengths[:, :, 0] > 0
        self._ray_room = np.maximum(room / (RAY_LOTS * typical), 1)[:, periods]
        unit_costs = np.array([block.shop.decisions.unit_cost[0, periods] for block in blocks])
        self._ray_costs = np.abs(unit_costs * lengths[:, :, 0]) + np.abs(self._rays[:, :, 2 * self.periods])
        self.work = 0.0

    def add(self, d: int, lots: Floats) -> None:
        """The plan takes the place of the one that has been idle longest."""
        if not (self.plans[d, :, : self.periods] == lots).all(axis=1).any():
            place = self._last_used[d].argmin()
            self.plans[d, place], self._last_used[d, place] = self.blocks[d].row(lots), self._clock + 0.5
        self.work += 300_000

    def cheapest(self, prices: Floats) -> Floats:
        """By decision, the row that costs least."""
        best = (self.plans @ prices[:, :, None]).argmin(axis=1)[:, 0]
        self._clock += 1
        self._last_used[self._every, best] = self._clock
        self.work += 100_000 + 0.5 * self.plans.size
        rows: Floats = self.plans[self._every, best]
        return rows

    def paying_rays(self, prices: Floats, caution: float) -> Floats:
        """By decision, the ray that pays most, or a row of zeros. A `caution` takes that share off their own costs."""
        costs = (self._rays @ prices[:, :, None])[:, :, 0] - caution * self._ray_costs
        rows: Floats = self._rays[self._every, costs.argmin(axis=1)] * (costs.min(axis=1, keepdims=True) < 0)
        return rows

    def ray_gain(self, prices: Floats) -> float:
        """About what the rays would take off a bound, if they were followed as far as the rules allow."""
        return float(-(np.minimum((self._rays @ prices[:, :, None])[:, :, 0], 0) * self._ray_room).sum())
