"""The plans that are known for each decision, as rows, and the mix of them."""

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.lagrangian.blocks import Block
from unbuild.solvers.lagrangian.mix import Mix
from unbuild.solvers.tuning.bounds import MixTuning

MOST_PLANS = 40
MOST_RAYS = 60
RAY_LOTS = 10.0
"""How far a ray goes, in typical lots."""
RUNS = (1, 2, 3, 5, 9, 20)
"""In a flat problem with ranks, a ray is spread over one of these runs of periods."""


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
        self,
        blocks: list[Block],
        ranges: LotRanges,
        most_totals: Floats,
        lots: Floats,
        typical: Floats,
        is_flat: bool,
        worth: float,
        tuning: MixTuning,
    ) -> None:
        """`typical` is a column with the size of each decision's lots."""
        self.blocks, self.periods = blocks, lots.shape[1]
        first = np.array([block.row(row) for block, row in zip(blocks, lots, strict=True)])
        self._last_used, self._clock = np.zeros((len(blocks), MOST_PLANS)), 0
        self._every = np.arange(len(blocks))
        room = np.minimum(ranges.upper - lots, (most_totals - np.cumsum(lots, axis=1))[:, -1:])
        starts, every = np.arange(0, self.periods, -(-self.periods // MOST_RAYS)), np.arange(self.periods)
        runs = RUNS if is_flat and blocks[0].bands else RUNS[:1]
        within = np.concatenate([(every >= starts[:, None]) & (every < starts[:, None] + run) for run in runs])
        directions = within / within.sum(axis=1, keepdims=True)
        reach = RAY_LOTS * typical
        least_room = np.where(within, room[:, None], np.inf).min(axis=2)
        room = least_room * within.sum(axis=1)
        lengths = np.where(least_room > 3 * typical, reach if is_flat else np.minimum(room, reach), 0)
        rays = np.array([block.rays(directions) for block in blocks]) * lengths[:, :, None]
        if not is_flat:
            rays[:, :, self.periods : 2 * self.periods] = within * (lengths[:, :, None] > 0)
        self._rows = np.concatenate([np.repeat(first[:, None], MOST_PLANS, axis=1), rays, 0 * rays[:, :1]], axis=1)
        self.plans, self._rays = self._rows[:, :MOST_PLANS], self._rows[:, MOST_PLANS:-1]
        self._ray_room = (np.maximum(room / reach, 1) / within.sum(axis=1)).reshape(len(blocks), len(runs), -1)
        unit_costs = np.array([directions @ block.shop.decisions.unit_cost[0] for block in blocks])
        self._ray_costs = np.abs(unit_costs * lengths) + np.abs(self._rays[:, :, 2 * self.periods])
        self.mix, self.work = Mix(self._rows, MOST_PLANS, typical, self.periods, worth, tuning), 0.0

    def add(self, d: int, lots: Floats) -> None:
        """The plan takes the place of the one with least weight that has been idle longest."""
        if not (self.plans[d, :, : self.periods] == lots).all(axis=1).any():
            n = int(np.lexsort((self._last_used[d], self.mix.weights[d, :MOST_PLANS]))[0])
            self.plans[d, n], self._last_used[d, n] = self.blocks[d].row(lots), self._clock + 0.5
            self.mix.renew(d, n)
        self.work += 400_000

    def step(self, prices: Floats, caution: Floats) -> None:
        """Moves the mix towards what is cheap at the prices. A `caution` takes that share off the rays' own costs."""
        costs = _priced(self._rows, prices)
        costs[:, MOST_PLANS:-1] -= caution * self._ray_costs
        self.mix.step(costs)
        self._clock += 1
        self._last_used[self.mix.weights[:, :MOST_PLANS] > 0] = self._clock
        self.work += 150_000 + self._rows.size + 100 * costs.size

    def cheapest(self, prices: Floats) -> Floats:
        """By decision, the row that costs least."""
        best = _priced(self.plans, prices).argmin(axis=1)
        self._clock += 1
        self._last_used[self._every, best] = self._clock
        self.work += 100_000 + 0.5 * self.plans.size
        rows: Floats = self.plans[self._every, best]
        return rows

    def least(self, prices: Floats) -> float:
        """What the cheapest plans cost together."""
        return float(_priced(self.plans, prices).min(axis=1).sum())

    def ray_gain(self, prices: Floats, caution: float) -> float:
        """About what the rays would take off a bound, if they were followed as far as the rules allow."""
        gains = np.maximum(caution * self._ray_costs - _priced(self._rays, prices), 0).reshape(self._ray_room.shape)
        return float((gains * self._ray_room).sum(axis=2).max(axis=1).sum())
