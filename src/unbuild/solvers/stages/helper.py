"""Looks for better plans on a second thread, for as long as a proof takes."""

import itertools
import math
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np

from unbuild import team
from unbuild.problem.arrays import Floats
from unbuild.problem.rules import violations
from unbuild.run import Stopped
from unbuild.solvers.chain.sweeps import Sweeps
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.task import Task


class Helper:
    """The thread starts at once. Each plan is stamped with the work done before it, and is taken in by that stamp.

    So the proof sees the same plans at the same points, however the threads are timed.
    """

    def __init__(self, task: Task, best: Incumbent) -> None:
        self.task, self.best, self.tuning = task, best, task.tuning.helper
        cost, has_sweeps = task.cost.coarsened(math.inf), len(task.shop.decisions) > 1
        self.pace, self.is_held_back = self.tuning.pace, False
        """A proof that can use all the threads holds this one back, so that it keeps just ahead of its pace."""
        self._cost, self._is_slow, self._is_alone = cost, cost.is_slow, team.threads() == 1
        self._lots, self._value = best.lots, self._judged(best.lots)
        self._due, self._lead, self._woken = 0.0, 0.0, threading.Event()
        self._local = LocalSearch(cost, task.ranges, self._tick)
        self._sweeps = Sweeps(cost, task.ranges, self._tick, task.tuning) if has_sweeps else None
        self._rng = np.random.default_rng([task.seed, 1])
        self._found: deque[tuple[float, Floats]] = deque()
        self._clock, self._ended, self._unwanted = 0.0, threading.Event(), not task.tuning.uses("helper")
        self._thread = ThreadPoolExecutor(1)
        self._future = self._thread.submit(self._run)

    def end(self, takes_all: bool) -> None:
        """A proof that ends keeps to the plans that it took in. One that is cut short `takes_all`."""
        self._unwanted = True
        self._woken.set()
        self._thread.shutdown()
        if self._found and takes_all:
            self.best.offer(self._found[-1][1])
        self._future.result()

    def hand_over(self, work: float) -> bool:
        """Takes in the plans that are due once the proof has done this much more. Returns whether one was better."""
        self._due, self._lead = self._due + self.pace * work, max(self._lead, 2 * self.pace * work)
        due, lots = self._due, None
        self._woken.set()
        while self._clock < due and not self._ended.wait(0.002):
            self.task.run.raise_if_stopped()
        self.task.run.raise_if_stopped()
        while self._found and self._found[0][0] < due:
            lots = self._found.popleft()[1]
        return lots is not None and self.best.offer(lots)

    @property
    def _work(self) -> float:
        return sum(each.work for each in (self._local, self._sweeps) if each)

    def _tick(self) -> None:
        self._clock = self._work
        while not self._unwanted and self._must_wait():
            self._woken.wait(0.05)
            self._woken.clear()
        if self._unwanted:
            raise Stopped
        self.task.run.raise_if_stopped()

    def _must_wait(self) -> bool:
        """With one thread in all, the two take turns."""
        return self._clock >= self._due + (0 if self._is_alone else self._lead if self.is_held_back else math.inf)

    def _judged(self, lots: Floats) -> float:
        return self._cost.steering.convex_total(lots) if self._is_slow else self._cost.total(lots)

    def _offer(self, lots: Floats) -> None:
        value = self._value if np.array_equal(lots, self._lots) else self._judged(lots)
        if value < self._value - 1e-13 * abs(value) and not violations(self.task.shop, lots):
            self._lots, self._value = lots.copy(), value
            self._found.append((self._work, self._lots))

    def _run(self) -> None:
        try:
            # The proof can go on without better plans.
            with suppress(Stopped, MemoryError), team.using(1):
                for turn in itertools.count():
                    self._turn(turn)
        finally:
            self._ended.set()

    def _turn(self, turn: int) -> None:
        """A run of sweeps, longer each time, and now and then some kicks to the best plan."""
        self._tick()
        tuning, work, size = self.tuning, self._work, self._lots.size
        if self._sweeps:
            most = min(tuning.sweeps_a_decision * len(self._lots), tuning.most_sweeps)
            count = min(tuning.first_sweeps << min(turn, 10), most)
            self._sweep(
                self._sweeps, self._lots, count, tuning.heats[turn % len(tuning.heats)] if count == most else 1.0
            )
        if turn % 3 == 2 or not self._sweeps:
            self._descend(self._lots, max(self._work - work, 1e8), 20 * size)

    def _sweep(self, sweeps: Sweeps, start: Floats, count: int, heat: float) -> None:
        wish, work = start, self._work
        try:
            for plan in sweeps.run(start, self._value, count, heat, self._rng):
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
