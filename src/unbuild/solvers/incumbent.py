"""The best plan so far, and what is proven about it."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.results import NO_GAP
from unbuild.problem.rules import violations

NO_COST = 1e-11
"""As a share of the `price_scale`, a difference this small is rounding error."""


class Incumbent:
    """`value` is never under the plan's true cost. `changed` is told of each better plan or bound."""

    def __init__(self, cost: CostModel, lots: Floats, changed: Callable[["Incumbent"], None] = lambda _: None) -> None:
        self.cost, self.lots, self.changed = cost, lots, changed
        self.value = cost.total(lots)
        self.bound = -math.inf
        changed(self)

    def offer(self, lots: Floats) -> bool:
        """Keeps the plan if it is cheaper and obeys every rule."""
        if (self.cost.part_costs or self.cost.is_slow) and (
            np.array_equal(lots, self.lots) or self.cost.convex_total(lots) >= self.value
        ):
            return False
        value = self.cost.total(lots)
        if not value < self.value - 1e-13 * abs(self.value) or violations(self.cost.shop, lots):
            return False
        self.lots, self.value = lots.copy(), value
        self.changed(self)
        return True

    def offer_each(self, plans: Iterable[Floats]) -> None:
        """Where plans are slow to cost, only the plan that steers best is offered, even after a stop."""
        cost, least, kept = self.cost, math.inf, None
        try:
            for lots in plans:
                if not cost.is_slow:
                    self.offer(lots)
                elif (value := cost.steering.convex_total(lots)) < least and not violations(cost.shop, lots):
                    least, kept = value, lots
        finally:
            if kept is not None:
                self.offer(kept)

    def examine(self, lots: Floats) -> float:
        """Offers the plan, and returns what it is sure to cost at least: infinity if it breaks a rule."""
        if violations(self.cost.shop, lots):
            return math.inf
        self.offer(lots)
        return self.cost.least(lots)

    def cutoff(self, gap: float, margin: float = 0.0) -> float:
        """A bound of this or more proves the plan to within `gap` of its cost, or `margin`. It falls with the cost."""
        rounding = NO_COST / 2 * self.cost.shop.price_scale
        return self.value - max(min(max(0.999 * gap, NO_GAP / 2), 1) * abs(self.value), margin, rounding)

    def is_within(self, gap: float) -> bool:
        return self.bound >= self.cutoff(gap)

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.changed(self)
