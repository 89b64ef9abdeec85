"""Walks from the best plan to better ones: at each step most setups stay, and a small tree searches the rest."""

import math

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.classic.lanes import Explorer
from unbuild.solvers.classic.state_kernels import FREE
from unbuild.solvers.tuning.bounds import ClassicTuning

KINDS = 4
"""A neighbourhood is some periods, some products, a block of both, or the setups that the root disputes."""
WORK_A_CALL = 5e4
"""A neighbourhood takes this work in Python, beside that of its tree."""


class Neighbourhoods:
    """Each kind frees more setups after a tree that was searched to its end, and fewer after one that was not."""

    def __init__(self, explorer: Explorer, rng: np.random.Generator, tuning: ClassicTuning) -> None:
        self.explorer, self.rng, self.tuning = explorer, rng, tuning
        self._sizes = [self.tuning.first_size] * KINDS
        self._turn, self._is_first = 0, True
        self._failures, self._record = 0, math.inf
        self._value, self._totals = math.inf, np.zeros(0)
        """The plan that the walk is at."""

    def search(self, totals: Floats, shares: Floats, bound: float, work: float) -> None:
        """`totals` are the best plan's. `shares` are the root's setups, and `bound` is its bound."""
        tally = self.explorer.tally
        end, undecided = tally["work"] + work, self.explorer.lane.nodes.setups[0] == FREE
        if tally["best"] < self._record:
            self._value, self._totals, self._failures = float(tally["best"]), totals, 0
        if self._is_first:
            # The root's whole setups are a better start than a plan that knows no prices.
            self._is_first, setups = False, shares > 0.5
            self._try(np.flatnonzero(undecided & (np.abs(setups - shares) < 1e-6)), setups, self._value, dives=2)
        while tally["work"] < end and not tally["stop"]:
            setups, limit = np.diff(self._totals, prepend=0) > 0, self._value
            kind = self._turn = (self._turn + 1) % KINDS
            distance = np.where(undecided, self._distances(kind, np.abs(setups - shares) > 0.01), np.inf)
            order = np.argsort(distance, axis=None, kind="stable")[: undecided.sum()]
            freed, kept = np.split(order, [int(self._sizes[kind])])
            if self._failures >= self.tuning.failures and len(started := freed[setups.flat[freed]]):
                kept = np.append(kept, self.rng.choice(started))
                setups.flat[kept[-1]], limit = (
                    False,
                    tally["best"] + self.tuning.climb * (tally["best"] - max(bound, 0)),
                )
            growth = self.tuning.growth if self._try(kept, setups, limit, dives=1) else 1 / self.tuning.growth
            self._sizes[kind] = min(max(self._sizes[kind] * growth, 5), undecided.size)
        self._record = float(tally["best"])

    def _try(self, kept: Ints, setups: Flags, limit: float, dives: float) -> bool:
        """Walks to the best plan under `limit` that has the `kept` lots' setups. True if the search got to its end."""
        lane, tally, path = self.explorer.lane, self.explorer.tally, (4 * kept + setups.flat[kept]).tobytes()
        closed, value, totals = tally["closed"], tally["best"], lane.best.copy()
        tally["best"], tally["cutoff"] = limit, limit * (1 - tally["gap"])
        left = self.explorer.explore([(-math.inf, path)], dives * self.explorer.dive_work, math.inf, 0)
        self._failures += 1
        if tally["best"] < limit:
            self._value, self._totals, self._failures = float(tally["best"]), lane.best.copy(), 0
        if not tally["best"] < min(value, limit):
            tally["best"], tally["cutoff"], lane.best[:] = value, value * (1 - tally["gap"]), totals
        # What was closed here is still a part of the main tree.
        tally["closed"] = closed
        tally["work"] += WORK_A_CALL
        return not left

    def _distances(self, kind: int, disputed: Flags) -> Floats:
        """By item and period. The setups at the least distance are freed."""
        rng, (count, periods) = self.rng, disputed.shape
        in_time = np.abs(np.arange(periods) - rng.uniform(0, periods - 1)) / periods + np.zeros((count, 1))
        by_item = rng.permutation(count)[:, None] / count + np.zeros(periods)
        noise = rng.random(disputed.shape)
        mixed = np.maximum(2 * in_time, by_item)
        near_dispute = (in_time + 0.1 * noise) * np.where(disputed, 0.25, 1)
        distances: Floats = (in_time + 1e-3 * noise, by_item + 1e-3 * in_time, mixed, near_dispute)[kind]
        return distances
