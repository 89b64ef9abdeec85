"""The order of work in a proof by prices: better prices, and the bounds at them, take ever longer turns."""

import math

from unbuild.problem.arrays import Floats
from unbuild.solvers.improver import Improver
from unbuild.solvers.prices.decomposition import Decomposition
from unbuild.solvers.task import Task

FIRST_ROUNDS, GROWTH, SETTLED_ROUNDS = 1, 4, 60
STALLED = 0.02
"""Settled prices are given up once a turn closes less than this share of the gap."""
LEAST_SPARE = 0.02
"""Where prices cannot prove the gap that is asked for, their bound may leave this share more than they must."""


class ProofByPrices:
    """It starts from the best plan, and from a price for each work centre's time."""

    def __init__(self, task: Task, improver: Improver, time_price: Floats) -> None:
        self.task, self.improver, self.best = task, improver, improver.best
        self.prices = Decomposition(task.cost, task.ranges, self.best.lots, task.run.raise_if_stopped)
        self.prices.time_price[:] = time_price

    def run(self) -> bool:
        """True if that ends the proof."""
        prices, best, rounds = self.prices, self.best, FIRST_ROUNDS
        while True:
            bound = best.bound
            while prices.rounds < rounds or (prices.rounds < 2 * rounds and self._has_dear_rays()):
                prices.improve_prices()
                if self._is_proven():
                    return True
            if self._bound():
                return True
            if rounds >= SETTLED_ROUNDS and best.bound - bound <= STALLED * (best.value - best.bound):
                return False
            rounds *= GROWTH

    def _has_dear_rays(self) -> bool:
        prices = self.prices
        return prices.pool.ray_gain(prices.prices) > 0.2 * abs(self.best.value - prices.estimate)

    def _is_proven(self) -> bool:
        if self.improver.hand_over(self.prices.work):
            self.prices.learn(self.best.lots)
        return self.best.is_within(self.task.gap)

    def _bound(self) -> bool:
        """Bounds at the present prices, for about as much work as went before. True if that ends the proof."""
        prices, best, before = self.prices, self.best, self.prices.work
        while not self._is_proven():
            room = prices.estimate - best.cutoff(self.task.gap)
            share = max(1 / prices.rounds, LEAST_SPARE)
            spare = 0.9 * room if room > 0 else share * max(best.value - prices.estimate, 0)
            d = prices.loosest(spare)
            if d is None or (prices.bound > -math.inf and prices.work > (3 if room > 0 else 2) * before):
                return False
            prices.tighten(d, spare)
            best.prove(prices.bound)
        return True
