"""Looks for better plans near the best one: most of its setups stay, and a small tree searches the rest."""

import math

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.classic.lanes import Explorer
from unbuild.solvers.classic.state_kernels import FREE

KINDS = 4
FIRST_SIZE = 40.0
GROWTH = 1.15
FIRST_DIVES, MOST_DIVES = 2, 12
PATIENCE = 20
"""After so many trees without a better plan, each may take one more dive's work, and so free more setups."""
WORK_A_CALL = 5e4


class Neighbourhoods:
    """Each kind frees more setups after a tree that was searched to its end, and fewer after one that was not."""

    def __init__(self, explorer: Explorer, rng: np.random.Generator) -> None:
        self.explorer, self.rng = explorer, rng
        self._sizes = [FIRST_SIZE] * KINDS
        self._turn, self._is_first = 0, True
        self._failures, self._value = 0, math.inf

    @property
    def _dives(self) -> float:
        return min(1 + self._failures / PATIENCE, MOST_DIVES)

    def search(self, totals: Floats, shares: Floats, work: float) -> None:
        """`totals` are the best plan's, and `shares` the root's setups."""
        lane, tally = self.explorer.lane, self.explorer.tally
        known, end = tally["best"], tally["work"] + work
        undecided = lane.nodes.setups[0] == FREE
        if self._is_first:
            # The root's whole setups are a better start than a plan that knows no prices.
            self._is_first, setups = False, shares > 0.5
            self._try(np.flatnonzero(undecided & (np.abs(setups - shares) < 1e-6)), setups, FIRST_DIVES)
        while tally["work"] < end and not tally["stop"]:
            setups = np.diff(lane.best if tally["best"] < known else totals, prepend=0) > 0
            kind = self._turn = (self._turn + 1) % KINDS
            distance = np.where(undecided, self._distances(kind, np.abs(setups - shares) > 0.01), np.inf)
            kept = np.argsort(distance, axis=None, kind="stable")[int(self._sizes[kind]) : undecided.sum()]
            self._failures = 0 if tally["best"] < self._value else self._failures + 1
            self._value = float(tally["best"])
            growth = GROWTH if self._try(kept, setups, self._dives) else 1 / GROWTH
            self._sizes[kind] = min(max(self._sizes[kind] * growth, 5), undecided.size)

    def _try(self, kept: Ints, setups: Flags, dives: float) -> bool:
        """Searches with the `kept` lots' setups as given. True if it got to the end."""
        explorer, path = self.explorer, (4 * kept + setups.flat[kept]).tobytes()
        closed = explorer.tally["closed"]
        left = explorer.explore([(-math.inf, path)], dives * explorer.dive_work, math.inf, 0)
        # What was closed here is still a part of the main tree.
        explorer.tally["closed"] = closed
        explorer.tally["work"] += WORK_A_CALL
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
