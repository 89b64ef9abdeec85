"""Repairs plans and improves them by iterated local search."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.lot_ranges import LotRanges
from unbuild.problem.shop import Floats, Ints
from unbuild.solvers.local.descent_kernels import CHANGE, Walk, descend
from unbuild.solvers.local.line import line_of
from unbuild.solvers.local.repair_kernels import repair

SEARCH_EFFORT = float(1 << 15)
SLICE = 5e7


class LocalSearch:
    """Budgets are in work (see `Cost.work`), so that a seed fixes the outcome on any machine.

    Where `check` raises, `lots` is still the best plan of the walk.
    """

    def __init__(self, cost: Cost, ranges: LotRanges, check: Callable[[], None]) -> None:
        self.cost, self.ranges, self.check = cost.copy(SEARCH_EFFORT), ranges, check
        self.shop = cost.shop
        self.line = line_of(cost, ranges)
        self.lots = ranges.lower
        self.work = 0.0

    @cached_property
    def _free(self) -> Ints:
        return np.argwhere(self.ranges.lower < self.ranges.upper)

    def points(self, wishes: Floats, carry: bool) -> Floats:
        """For each row of wished lots, the point of a plan near it that obeys the rules."""
        points = np.zeros((len(wishes), 2 * wishes.shape[1] + 1))
        repair(self.cost.terms, self.line, wishes, carry, points, np.empty((2, self.shop.shape[0])))
        return points

    def repaired(self, wish: Floats) -> Floats:
        return self._lots(self.points(np.array(wish, dtype=float).reshape(1, -1), True)[0])

    def _lots(self, point: Floats) -> Floats:
        return point[: len(point) // 2].reshape(self.shop.shape).copy()

    def improve(self, lots: Floats, budget: float, rng: np.random.Generator | None = None, kicks: int = 0) -> Floats:
        """Descends from a plan that obeys the rules; then tries to leave that valley up to `kicks` times."""
        self.lots, limit = lots, self.work + budget
        point = self.cost.point(lots)
        typical = lots.sum(axis=1) / np.maximum((lots > 0).sum(axis=1), 1)
        multiple = self.shop.multiple
        grain = np.maximum(np.floor(typical / 40 / multiple), 1) * multiple
        costs = np.tile(self.cost.by_term(point), (2, 1))
        walk = Walk(point, costs, self.shop.load(lots), np.ones(lots.size, bool), grain, np.zeros(4, CHANGE))
        self._settle(walk, limit)
        if rng is not None and kicks and len(self._free):
            self._iterate(walk, limit, rng, kicks)
            self._settle(walk, limit + budget / 10)
        while (grain > multiple).any() and self.work < limit:
            grain[:] = np.maximum(np.floor(grain / 4 / multiple), 1) * multiple
            self._settle(walk, limit)
        return self.lots

    def _descend(self, walk: Walk, forced: int, limit: float) -> float:
        self.check()
        budget = min(SLICE, limit - self.work)
        change, work = descend(self.cost.terms, self.line, walk, self.cost.scratch, forced, budget)
        self.work += work + 20_000
        return change

    def _settle(self, walk: Walk, limit: float) -> None:
        change = -math.inf
        while change < 0 and self.work < limit:
            if not walk.awake.any():
                walk.awake[:] = True
            before = self.work
            change = self._descend(walk, 0, limit)
            self.lots = self._lots(walk.point)
            if walk.awake.any() and self.work > before:
                change = -math.inf

    def _iterate(self, walk: Walk, limit: float, rng: np.random.Generator, kicks: int) -> None:
        state = (walk.point, walk.costs, walk.load)
        saved = [array.copy() for array in state]
        idle = 0
        while idle < kicks and self.work < limit:
            idle += 1
            changes = self._kick(walk, rng)
            walk.move[: len(changes)] = changes
            walk.awake[:] = False
            better = self._descend(walk, len(changes), limit) < -1e-11 * saved[1][0].sum()
            for array, copy in zip(state, saved, strict=True):
                np.copyto(*((copy, array) if better else (array, copy)))
            if better:
                self.lots, idle = self._lots(walk.point), 0

    def _kick(self, walk: Walk, rng: np.random.Generator) -> list[tuple[int, int, float]]:
        """Opens, closes or moves one lot, and spreads the difference over the lots on either side."""
        p, t = self._free[rng.integers(len(self._free))]
        periods, multiple = self.shop.periods, self.shop.multiple[p]
        lots = walk.point[p * periods : (p + 1) * periods]
        started = np.flatnonzero(lots)
        sides = [*started[started < t][-1:], *started[started > t][:1]]
        if lots[t] == 0:
            taken = [np.floor(lots[s] * rng.uniform(0.2, 0.5) / multiple) * multiple for s in sides]
            if sides and rng.random() < 0.4:
                whole = rng.integers(len(sides))
                taken[whole] = lots[sides[whole]]
            lot = max(sum(taken), self.ranges.smallest[p, t])
            return [(p, t, lot), *((p, s, -by) for s, by in zip(sides, taken, strict=True))]
        if len(sides) < 2:
            return [(p, t, -lots[t]), *((p, s, lots[t]) for s in sides)]
        early = np.rint(lots[t] * rng.uniform(0.2, 0.9) / multiple) * multiple
        return [(p, t, -lots[t]), (p, sides[0], early), (p, sides[1], lots[t] - early)]
