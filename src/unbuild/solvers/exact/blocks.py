"""One product planned alone, with prices in place of the line and of the parts that it shares."""

from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.exact.search import BranchAndCut
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch

MOST_PLANS = 300
SHARED = -1


def owners(cost: CostModel) -> Ints:
    """For each group of parts, the one product that moves it, or SHARED."""
    found = []
    for feed in cost.groups.feeds:
        decisions = {cost.shop.streams[k].decision for k, _ in feed.weights}
        found.append(decisions.pop() if len(decisions) == 1 else SHARED)
    return np.array(found)


class Block:
    """It keeps the plans that were good at some prices, each with the cost of its own parts."""

    def __init__(
        self, whole: CostModel, ranges: LotRanges, p: int, own: Ints, seed: int, raise_if_stopped: Callable[[], None]
    ) -> None:
        self.shop = whole.shop.subset(np.array([p]), own)
        self.cost, self.raise_if_stopped = CostModel(self.shop), raise_if_stopped
        self.ranges = ranges.subset(np.array([p]))
        self.local = LocalSearch(self.cost, self.ranges, raise_if_stopped)
        self.rng = np.random.default_rng([seed, p])
        self.plans = np.zeros((0, 2 * self.shop.periods + 1))
        """Each row holds lots, setups, and the cost of the product's own parts."""

    def add(self, lots: Floats, prices: Floats | None = None) -> None:
        row = np.concatenate(
            [lots.ravel(), lots.ravel() > 0, [self.cost.estimates(self.shop.layout.point(lots)).sum()]]
        )
        if prices is not None and len(self.plans) >= MOST_PLANS:
            self.plans = self.plans[np.argsort(self.plans @ prices)[: MOST_PLANS // 2]]
        if not (self.plans == row).all(axis=1).any():
            self.plans = np.vstack([self.plans, row])

    def cheapest(self, prices: Floats) -> Floats:
        """The known plan that is best at prices for lots, for setups, and 1."""
        row: Floats = self.plans[(self.plans @ prices).argmin()]
        return row

    def _priced(self, prices: Floats) -> Floats:
        periods, lots = self.shop.periods, self.local.rules.lots
        self.shop.decisions.unit_cost[0] = lots["unit"][0] = prices[:periods]
        self.shop.decisions.setup_cost[0] = lots["setup"][0] = prices[periods:-1]
        return self.cheapest(prices)[None, :periods].copy()

    def explore(self, prices: Floats, kicks: int) -> None:
        """Looks for a better plan at these prices."""
        self.add(self.local.improve(self._priced(prices), 2e6 * self.shop.periods, self.rng, kicks), prices)

    def lower_bound(self, prices: Floats, margin: float, nodes: int) -> float:
        """A proven bound on the cost at these prices, from trees of so many nodes, at best `margin` short."""
        best = Incumbent(self.cost, self._priced(prices))
        search = BranchAndCut(best, self.local, self.raise_if_stopped, 1e-4 * (not margin), margin)
        if not search.start() and nodes and not search.prepare(nodes):
            search.grow(2 * nodes)
        self.add(best.lots, prices)
        return best.bound - self.cost.pooling_error
