"""The order of work in a proof by prices: better prices, and the bounds at them, take ever longer turns."""

import math

from unbuild.problem.arrays import Floats
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.improver import Improver
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.prices.decomposition import Decomposition
from unbuild.solvers.task import Task

QUICK_SWEEPS = 7
FIRST_ROUNDS, GROWTH, SETTLED_ROUNDS = 1, 4, 60
TRADING_ROUNDS, TRADING_TIMES = 7, 1.3
"""With trades a round takes far longer, so turns grow by half, or by so many rounds, and bounds get less of them."""
STALLED = 0.02
"""Settled prices are given up once a turn closes less than this share of the gap."""
LONGEST_TURN = 16
"""In `SETTLED_ROUNDS`. Prices that near the optimum ever more slowly never stall, and only the tree can finish."""
LEAST_SPARE = 0.02
"""Where prices cannot prove the gap that is asked for, their bound may leave this share more than they must."""


def quick_sweeps(task: Task, best: Incumbent) -> tuple[Sweeps, Floats]:
    """Offers the plan after each. Also returns the last, which may break rules."""
    sweeps, wish = Sweeps(task.cost, task.ranges, task.run.raise_if_stopped), best.lots
    start, count = best.lots, QUICK_SWEEPS
    if task.shop.trades:
        # Reverse MRP starts too much. Once the surplus is scrapped, sweeps are slow to see that.
        start, count = task.ranges.lower.copy(), 2 * QUICK_SWEEPS
        sweeps.trader.trade(start)
    for wish in sweeps.run(start, best.value, count, 1.0, task.rng):
        best.offer(task.local.repaired(wish))
    return sweeps, wish


class ProofByPrices:
    """A few sweeps give a good plan soon, and the plan and the price of time to start from."""

    def __init__(self, task: Task, improver: Improver) -> None:
        self.task, self.improver, self.best = task, improver, improver.best
        sweeps, wish = quick_sweeps(task, self.best)
        self.prices = Decomposition(task.cost, task.ranges, wish, task.run.raise_if_stopped)
        self.prices.time_price[:] = sweeps.price
        self._work_before = sweeps.work

    @property
    def work(self) -> float:
        return self._work_before + self.prices.work

    def run(self) -> bool:
        """True if that ends the proof."""
        prices, best, rounds = self.prices, self.best, FIRST_ROUNDS
        while True:
            bound = best.bound
            most = rounds if self.task.shop.trades else 2 * rounds
            while prices.rounds < rounds or (prices.rounds < most and self._has_dear_rays()):
                prices.improve_prices()
                if self._is_proven():
                    return True
            if self._bound():
                return True
            is_stalled = best.bound - bound <= STALLED * (best.value - best.bound)
            if rounds >= SETTLED_ROUNDS * (1 if is_stalled else LONGEST_TURN):
                return False
            rounds = (
                prices.rounds + max(prices.rounds // 2, TRADING_ROUNDS) if self.task.shop.trades else rounds * GROWTH
            )

    def _has_dear_rays(self) -> bool:
        prices = self.prices
        return prices.pool.ray_gain(prices.prices) > 0.2 * abs(self.best.value - prices.estimate)

    def _is_proven(self) -> bool:
        if self.improver.hand_over(self.work):
            self.prices.learn(self.best.lots)
        return self.best.is_within(self.task.gap)

    def _bound(self) -> bool:
        """Bounds at the present prices, for longer where they may do. True if that ends the proof."""
        prices, best, before = self.prices, self.best, self.prices.work
        while not self._is_proven():
            room = prices.estimate - best.cutoff(self.task.gap)
            share = max(1 / prices.rounds, LEAST_SPARE)
            spare = 0.9 * room if room > 0 else share * max(best.value - prices.estimate, 0)
            d = prices.loosest(spare)
            times: float = 8 if prices.rounds >= SETTLED_ROUNDS else 3 if room > 0 else 2
            if self.task.shop.trades and room <= 0:
                times = TRADING_TIMES
            if d is None or (prices.bound > -math.inf and prices.work > times * before):
                return False
            prices.tighten(d, spare)
            best.prove(prices.bound)
        return True
