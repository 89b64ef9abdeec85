"""Looks for better plans on a second thread, for as long as a proof takes."""

import itertools
import math
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.run import Stopped
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.lagrangian.decomposition import Decomposition
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.stages.subproblems import decomposition
from unbuild.solvers.task import Task


class Helper:
    """The thread starts at once. Each plan is stamped with the work done before it, and is taken in by that stamp.

    So the proof sees the same plans at the same points, however the threads are timed.
    """

    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best, self.tuning = task, best, task.tuning.helper
        self.proof_work = 0.0
        """The work that the first thread has done since this one began."""
        cost, has_sweeps = task.cost.coarsened(math.inf), len(task.shop.decisions) > 1
        self._own = Incumbent(cost, best.lots)
        self._local = LocalSearch(cost, task.ranges, self._tick)
        self._sweeps = Sweeps(cost, task.ranges, self._tick, task.tuning) if has_sweeps else None
        self._prices: Decomposition | None = None
        self._rng = np.random.default_rng([task.seed, 1])
        self._found: deque[tuple[float, Floats]] = deque()
        self._clock, self._ended, self._unwanted = 0.0, threading.Event(), not task.tuning.uses("helper")
        self._thread = ThreadPoolExecutor(1)
        self._future = self._thread.submit(self._run)

    def end(self, takes_all: bool) -> None:
        """A proof that ends keeps to the plans that it took in. One that is cut short `takes_all`."""
        self._unwanted = True
        self._thread.shutdown()
        if self._found and takes_all:
            self.best.offer(self._found[-1][1])
        self._future.result()

    def hand_over(self, work: float) -> bool:
        """Takes in the plans that are due once the proof has done this much more. Returns whether one was better."""
        self.proof_work += work
        due, lots = self.tuning.pace * self.proof_work, None
        while self._clock < due and not self._ended.wait(0.002):
            self.task.run.raise_if_stopped()
        self.task.run.raise_if_stopped()
        while self._found and self._found[0][0] < due:
            lots = self._found.popleft()[1]
        return lots is not None and self.best.offer(lots)

    @property
    def _work(self) -> float:
        return sum(each.work for each in (self._local, self._sweeps, self._prices) if each)

    def _tick(self) -> None:
        self._clock = self._work
        if self._unwanted:
            raise Stopped
        self.task.run.raise_if_stopped()

    def _offer(self, lots: Floats) -> None:
        if self._own.offer(lots):
            self._found.append((self._work, self._own.lots))

    def _run(self) -> None:
        try:
            # The proof can go on without better plans.
            with suppress(Stopped, MemoryError):
                for turn in itertools.count():
                    self._turn(turn)
        finally:
            self._ended.set()

    def _turn(self, turn: int) -> None:
        """A run of sweeps, longer each time, and now and then some kicks to the best plan."""
        self._tick()
        tuning, work, size = self.tuning, self._work, self._own.lots.size
        if self._sweeps:
            most = min(tuning.sweeps_a_decision * len(self._own.lots), tuning.most_sweeps)
            count = min(tuning.first_sweeps << min(turn, 10), most)
            start = self._from_mix(self._sweeps) if turn == tuning.mix_turn else self._own.lots
            self._sweep(self._sweeps, start, count, tuning.heats[turn % len(tuning.heats)] if count == most else 1.0)
        if turn % 3 == 2 or not self._sweeps:
            self._descend(self._own.lots, max(self._work - work, 1e8), 20 * size)

    def _from_mix(self, sweeps: Sweeps) -> Floats:
        """Sweeps are slow to trade one product for another where purchases and scrap must change with both.

        A few rounds of prices find how much of each is best, in a smooth mix of plans.
        """
        shop, lots = self.task.shop, self._own.lots.copy()
        if not shop.trades or len(shop.products) == 1 or not self.task.tuning.uses("mixed_start"):
            return lots
        self._prices = prices = decomposition(self._own.cost, self.task.ranges, lots, self._tick, self.task.tuning)
        prices.time_price[:] = sweeps.price
        for _ in range(self.tuning.mix_rounds):
            prices.improve_prices()
        lots[: len(shop.products)] = prices.mix[:, : shop.periods]
        lots = self._local.repaired(lots)
        sweeps.trader.trade(lots)
        return lots

    def _sweep(self, sweeps: Sweeps, start: Floats, count: int, heat: float) -> None:
        wish, work = start, self._work
        try:
            for plan in sweeps.run(start, self._own.value, count, heat, self._rng):
                wish = plan
        finally:
            lots = self._local.repaired(wish)
            self._offer(lots)
        self._descend(lots, self._work - work, self.tuning.kicks)

    def _descend(self, lots: Floats, budget: float, kicks: int) -> None:
        with suppress(Stopped):
            self._local.improve(lots, budget, self._rng, kicks)
        self._offer(self._local.lots)
        self._tick()
