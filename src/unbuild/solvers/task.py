"""What every method is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.shop import Floats, Shop
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.run import Run


class Task:
    def __init__(self, shop: Shop, run: Run, gap: float, seed: int) -> None:
        self.shop, self.run, self.gap, self.seed = shop, run, gap, seed
        self.rng = np.random.default_rng(seed)
        self.cost = Cost(shop)
        self.ranges = lot_ranges(shop)
        # The result's figures for each part and period take time that grows with the problem.
        run.reserved = min(1e-7 * (3 * shop.need.size + 4 * len(self.cost.columns)), run.time_limit / 2)

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.cost, self.ranges, self.run.raise_if_stopped)

    def show(self, best: Incumbent) -> None:
        """Passes an incumbent on to the progress reports."""
        self.run.cost = best.value
        self.run.bound = min(max(best.bound, 0.0), best.value) if best.bound > -np.inf else None


@dataclass(frozen=True)
class Outcome:
    """A plan that obeys the rules, and a bound on the exact cost if the method proves one."""

    lots: Floats
    bound: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
