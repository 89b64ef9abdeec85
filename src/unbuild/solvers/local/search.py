"""Repairs plans and improves them by iterated local search."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats, Ints, typical_lots
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.local.descent_kernels import REACH, SearchState, descend
from unbuild.solvers.local.move_kernels import MOST_CHANGES
from unbuild.solvers.local.packed_rules import packed_rules
from unbuild.solvers.local.plan_kernels import CHANGE, Plan
from unbuild.solvers.local.repair_kernels import TALLY, repair

SEARCH_CELLS = float(1 << 15)
SLICE = 5e7


class LocalSearch:
    """Budgets are in work (see `CostModel.work`), so that a seed fixes the outcome at any speed.

    Where `raise_if_stopped` raises, `lots` is still the best plan found.
    """

    def __init__(self, cost: CostModel, ranges: LotRanges, raise_if_stopped: Callable[[], None]) -> None:
        self._true_cost, self.ranges, self.raise_if_stopped = cost, ranges, raise_if_stopped
        self.shop = cost.shop
        self.rules = packed_rules(cost, ranges)
        self.lots = ranges.lower
        self.work = 0.0

    @cached_property
    def cost(self) -> CostModel:
        return self._true_cost.steering.coarsened(SEARCH_CELLS)

    @cached_property
    def _free(self) -> Ints:
        return np.argwhere(self.ranges.lower < self.ranges.upper)

    def points(self, wishes: Floats, carry: bool) -> Floats:
        """For each of a stack of wished plans, the point of a plan near it that obeys the rules."""
        shop = self.shop
        wishes = np.array(wishes, dtype=float, order="C").reshape(-1, *shop.shape)
        points = np.zeros((len(wishes), shop.layout.point_size))
        repair(self.rules, wishes, carry, points, np.empty(shop.shape[0], TALLY), np.empty(len(shop.centres)))
        return points

    def repaired(self, wish: Floats) -> Floats:
        return self._lots(self.points(wish, True)[0])

    def _lots(self, point: Floats) -> Floats:
        return self.shop.layout.lots_in(point).copy()

    def improve(self, lots: Floats, budget: float, rng: np.random.Generator | None = None, kicks: int = 0) -> Floats:
        """Descends from a plan that obeys the rules; then tries to leave that valley up to `kicks` times."""
        self.lots, limit = lots, self.work + budget
        point = self.shop.layout.point(lots)
        multiple = self.shop.decisions.multiple
        grain = np.maximum(np.floor(typical_lots(lots) / 40 / multiple), 1) * multiple
        costs = self.cost.estimates(point)
        plan, awake = Plan(point, self.shop.centres.load(lots)), np.ones(lots.shape, bool)
        room = np.zeros(MOST_CHANGES, CHANGE), np.zeros(len(self.rules.feeds), REACH)
        state = SearchState(plan, costs, costs.copy(), awake, grain, *room)
        self._settle(state, limit)
        if rng is not None and kicks and len(self._free):
            self._iterate(state, limit, rng, kicks)
            self._settle(state, limit + budget / 10)
        while (grain > multiple).any() and self.work < limit:
            grain[:] = np.maximum(np.floor(grain / 4 / multiple), 1) * multiple
            self._settle(state, limit)
        return self.lots

    def _descend(self, state: SearchState, forced: int, limit: float) -> float:
        self.raise_if_stopped()
        budget = min(SLICE, limit - self.work)
        change, work = descend(self.cost.terms, self.rules, state, self.cost.scratch, forced, budget)
        self.work += work + 20_000
        return change

    def _settle(self, state: SearchState, limit: float) -> None:
        change = -math.inf
        while change < 0 and self.work < limit:
            if not state.awake.any():
                state.awake[:] = True
            before = self.work
            change = self._descend(state, 0, limit)
            self.lots = self._lots(state.plan.point)
            if state.awake.any() and self.work > before:
                change = -math.inf

    def _iterate(self, state: SearchState, limit: float, rng: np.random.Generator, kicks: int) -> None:
        arrays = (state.kept, state.tried, *state.plan)
        saved = [array.copy() for array in arrays]
        idle = 0
        while idle < kicks and self.work < limit:
            idle += 1
            changes = self._kick(state, rng)
            state.move[: len(changes)] = changes
            state.awake[:] = False
            better = self._descend(state, len(changes), limit) < -1e-11 * abs(saved[0].sum())
            for array, copy in zip(arrays, saved, strict=True):
                np.copyto(*((copy, array) if better else (array, copy)))
            if better:
                self.lots, idle = self._lots(state.plan.point), 0

    def _kick(self, state: SearchState, rng: np.random.Generator) -> list[tuple[int, int, float]]:
        """Opens, closes or moves one lot, and spreads the difference over the lots on either side."""
        p, t = self._free[rng.integers(len(self._free))]
        periods, multiple = self.shop.periods, self.shop.decisions.multiple[p]
        lots = state.plan.point[p * periods : (p + 1) * periods]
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
