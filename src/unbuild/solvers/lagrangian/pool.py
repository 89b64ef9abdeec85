"""The plans that are known for each decision, as rows."""

import numpy as np

from unbuild.problem.arrays import Floats, typical_lots
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.lagrangian.blocks import Block

MOST_PLANS = 40
MOST_RAYS = 60
RAY_LOTS = 10.0
"""How far a ray goes, in typical lots."""
AIMING = 0.3
RUNS = (1, 2, 3, 5, 9, 20)
STRETCHING, LEAST_STRETCH = 0.04, 0.1
"""In a flat problem, a ray is spread over one of these runs of periods, and it is stretched at this pace until it
pays half the time."""


def _priced(rows: Floats, prices: Floats) -> Floats:
    """By decision and row. It keeps to this thread, as `dot` does."""
    costs: Floats = np.einsum("drk,dk->dr", rows, prices)
    return costs


class Pool:
    """Where the price of shared parts pays for any amount, a lot is best as large as can be, which no search finds.

    So there are also *rays*: rows to add to a plan for a far larger lot. Where parts are traded, a problem is
    *flat*: a product may have no part of its own to hold it back, so rays must be able to make up all of its mix.
    """

    def __init__(
        self, blocks: list[Block], ranges: LotRanges, most_totals: Floats, lots: Floats, is_flat: bool
    ) -> None:
        self.blocks, self.periods = blocks, lots.shape[1]
        first = np.array([block.row(row) for block, row in zip(blocks, lots, strict=True)])
        self.plans = np.repeat(first[:, None], MOST_PLANS, axis=1)
        """By decision."""
        self._last_used, self._clock = np.zeros(self.plans.shape[:2]), 0
        self._every = np.arange(len(blocks))
        typical = np.maximum(typical_lots(lots), 1)[:, None]
        room = np.minimum(ranges.upper - lots, (most_totals - np.cumsum(lots, axis=1))[:, -1:])
        starts, every = np.arange(0, self.periods, -(-self.periods // MOST_RAYS)), np.arange(self.periods)
        runs = RUNS if is_flat else RUNS[:1]
        within = np.concatenate([(every >= starts[:, None]) & (every < starts[:, None] + run) for run in runs])
        directions = within / within.sum(axis=1, keepdims=True)
        reach = RAY_LOTS * typical
        self._bias = np.zeros((len(blocks), 1))
        self._stretch, self._stretching = np.ones((len(blocks), 1)), STRETCHING * is_flat
        least_room = np.where(within, room[:, None], np.inf).min(axis=2)
        room = least_room * within.sum(axis=1)
        lengths = np.where(least_room > 3 * typical, reach if is_flat else np.minimum(room, reach), 0)
        self._rays = np.array([block.rays(directions) for block in blocks]) * lengths[:, :, None]
        if not is_flat:
            self._rays[:, :, self.periods : 2 * self.periods] = within * (lengths[:, :, None] > 0)
        self._ray_room = (np.maximum(room / reach, 1) / within.sum(axis=1)).reshape(len(blocks), len(runs), -1)
        unit_costs = np.array([directions @ block.shop.decisions.unit_cost[0] for block in blocks])
        self._ray_costs = np.abs(unit_costs * lengths) + np.abs(self._rays[:, :, 2 * self.periods])
        self.work = 0.0

    def add(self, d: int, lots: Floats) -> None:
        """The plan takes the place of the one that has been idle longest."""
        if not (self.plans[d, :, : self.periods] == lots).all(axis=1).any():
            place = self._last_used[d].argmin()
            self.plans[d, place], self._last_used[d, place] = self.blocks[d].row(lots), self._clock + 0.5
        self.work += 300_000

    def cheapest(self, prices: Floats) -> Floats:
        """By decision, the row that costs least."""
        best = _priced(self.plans, prices).argmin(axis=1)
        self._clock += 1
        self._last_used[self._every, best] = self._clock
        self.work += 100_000 + 0.5 * self.plans.size
        rows: Floats = self.plans[self._every, best]
        return rows

    def paying_rays(self, prices: Floats, caution: Floats) -> Floats:
        """By decision, the ray that pays most, or a row of zeros. A `caution` takes that share off their own costs."""
        costs = _priced(self._rays, prices) - (caution - self._bias) * self._ray_costs
        pays = costs.min(axis=1, keepdims=True) < 0
        self._stretch = np.clip(
            self._stretch * np.exp(self._stretching * (pays - 0.5)), LEAST_STRETCH, 1 / LEAST_STRETCH
        )
        rows: Floats = self._rays[self._every, costs.argmin(axis=1)] * pays * self._stretch
        return rows

    def aim(self, prices: Floats, caution: Floats) -> None:
        """Rays are taken where prices dip, which leaves their mean too high. This aims that mean at the `caution`."""
        costs, own = _priced(self._rays, prices), self._ray_costs
        least = np.divide(costs, own, out=np.full(own.shape, np.inf), where=own > 0).min(axis=1, keepdims=True)
        self._bias = np.where(
            self._stretch > LEAST_STRETCH * 2, self._bias + AIMING * np.clip(least - caution, -1, 1), 0
        )

    def least(self, prices: Floats) -> float:
        """What the cheapest plans cost together."""
        return float(_priced(self.plans, prices).min(axis=1).sum())

    def ray_gain(self, prices: Floats, caution: float) -> float:
        """About what the rays would take off a bound, if they were followed as far as the rules allow."""
        gains = np.maximum(caution * self._ray_costs - _priced(self._rays, prices), 0).reshape(self._ray_room.shape)
        return float((gains * self._ray_room).sum(axis=2).max(axis=1).sum())
