"""Solves the root's program, and rules out the totals that the best known plan shows to be useless."""

from collections.abc import Callable

import numpy as np

from unbuild.problem.arrays import Floats, least_from_here
from unbuild.solvers.classic.state_kernels import Lane
from unbuild.solvers.classic.tree_kernels import bound_root

SLICE = 2e7
"""The work between two chances to stop."""
PIVOTS_A_LOT = 100


class Root:
    """Slot 0 of a lane. `bound` holds for every plan that the lane has not accounted for as closed."""

    def __init__(self, lane: Lane, between: Callable[[], None]) -> None:
        self.lane, self.between = lane, between
        self.bound = -np.inf
        self.setups = np.zeros(lane.best.shape)
        """Their shares in the program's solution."""
        self._is_new = True
        self._through = np.zeros(lane.grid.curves.shape)

    def tighten(self) -> None:
        """Solves the program, narrows the totals for the lane's cutoff, and solves it again."""
        self._solve()
        if self.bound < self.lane.tally[0]["cutoff"] and self._narrow():
            self._solve()

    def _solve(self) -> None:
        lane, count = self.lane, len(self.lane.best)
        low, high = lane.nodes.limits[0, :, :, :, None].transpose(2, 0, 1, 3)
        levels = lane.items.levels[:, None]
        cells = ((levels > low) & (levels <= high)).sum() + 7 * lane.best.size
        lane.tally["pivot_work"] = work = cells * (1 + 6 / count) + lane.nodes.inverse[0].size / 2
        pivots = int(SLICE / work) + 1
        for _ in range(PIVOTS_A_LOT * lane.best.size // pivots + 1):
            self._through[:] = -np.inf
            bound, done = bound_root(lane, self._is_new, pivots, self._through)
            self._is_new = False
            self.bound, self.setups = max(self.bound, bound), lane.room.mix[:, :, 1].copy()
            self.between()
            if done:
                return

    def _narrow(self) -> bool:
        """False if that leaves no plan, which lifts the bound to the cutoff."""
        grid, tally, limits = self.lane.grid, self.lane.tally[0], self.lane.nodes.limits[0]
        k = np.arange(grid.levels.shape[1])
        through = np.where((k >= grid.bands[:, :, :1]) & (k < grid.bands[:, :, 1:]), self._through, np.inf)
        levels = np.broadcast_to(grid.levels[:, None], through.shape)
        low = _first_useful(levels, through, tally["cutoff"])
        high = _first_useful(levels[:, :, ::-1], through[:, :, ::-1], tally["cutoff"])
        low = np.maximum.accumulate(np.maximum(low, limits[:, :, 0]), axis=1)
        high = least_from_here(np.minimum(high, limits[:, :, 1]))
        tally["closed"] = min(tally["closed"], tally["cutoff"])
        if (low > high).any() or (through >= tally["cutoff"]).all(axis=2).any():
            self.bound = float(tally["cutoff"])
            self.between()
            return False
        limits[:, :, 0], limits[:, :, 1] = low, high
        return True


def _first_useful(levels: Floats, through: Floats, cutoff: float) -> Floats:
    """By item and period, the level before which no whole total has a bound under the cutoff.

    From one level to the next, the bound is the least of some lines, so it lies above its chord.
    """
    first = (through < cutoff).argmax(axis=2)[:, :, None]
    sides = np.concatenate([np.maximum(first - 1, 0), first], axis=2)
    (outer, inner), (beyond, within) = (np.take_along_axis(a, sides, 2).transpose(2, 0, 1) for a in (levels, through))
    steps = np.maximum(np.abs(inner - outer), 1)
    with np.errstate(invalid="ignore"):
        useful: Floats = np.where((beyond == np.inf) | (within + (beyond - within) / steps >= cutoff), inner, outer)
    return useful
