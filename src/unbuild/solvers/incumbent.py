"""The best plan so far, and what is proven about it."""

import math
from collections.abc import Callable

from unbuild.costing.cost import Cost
from unbuild.problem.results import NO_GAP
from unbuild.problem.rules import violations
from unbuild.problem.shop import Floats


class Incumbent:
    """`changed` is told of each better plan or bound."""

    def __init__(self, cost: Cost, lots: Floats, changed: Callable[["Incumbent"], None] = lambda _: None) -> None:
        self.cost, self.lots, self.changed = cost, lots, changed
        self.value = cost.total(lots)
        self.bound = -math.inf
        changed(self)

    def offer(self, lots: Floats) -> bool:
        """Keeps the plan if it is cheaper and obeys every rule."""
        value = self.cost.total(lots)
        if not value < self.value - 1e-13 * abs(self.value) or violations(self.cost.shop, lots):
            return False
        self.lots, self.value = lots.copy(), value
        self.changed(self)
        return True

    def is_within(self, gap: float) -> bool:
        return self.value - self.bound <= max(0.999 * gap, NO_GAP / 2) * self.value

    def prove(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self.changed(self)
