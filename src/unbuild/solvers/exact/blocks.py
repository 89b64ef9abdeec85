"""One product planned alone, with prices in place of the line and of the parts that it shares."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from unbuild.costing.cost import Cost
from unbuild.problem.lot_ranges import LotRanges
from unbuild.problem.model import Part, Problem
from unbuild.problem.shop import Floats, Ints, Shop
from unbuild.solvers.exact.search import Search
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch

MOST_PLANS = 300
SHARED = -1


def owners(cost: Cost) -> Ints:
    """For each group of parts, the one product that moves it, or SHARED."""
    found = []
    for feed in cost.groups.feeds:
        products = {cost.shop.streams[k].product for k, _ in feed.weights} if feed.taken_by is None else set()
        found.append(products.pop() if len(products) == 1 else SHARED)
    return np.array(found)


def _alone(shop: Shop, p: int, parts: list[Part]) -> Problem:
    product = shop.problem.products[p]
    parts = parts or [Part("nothing" if product.name != "nothing" else "none", holding_cost=0, backlog_cost=0)]
    yields = {part.name: product.yields.get(part.name, 1) for part in parts}
    own = {name: lead_time for name, lead_time in product.part_lead_times.items() if name in yields}
    return Problem(
        periods=shop.periods,
        products=[replace(product, yields=yields, part_lead_times=own)],
        parts=parts,
        open_orders=[order for order in shop.problem.open_orders if order.product == product.name],
    )


class Block:
    """It keeps the plans that were good at some prices, each with the cost of its own parts."""

    def __init__(self, whole: Cost, ranges: LotRanges, p: int, own: Ints, seed: int, check: Callable[[], None]) -> None:
        self.shop = Shop(_alone(whole.shop, p, [whole.shop.problem.parts[i] for i in own]))
        self.cost, self.check = Cost(self.shop), check
        self.ranges = LotRanges(*(array[p : p + 1] for array in vars(ranges).values()))
        self.local = LocalSearch(self.cost, self.ranges, check)
        self.rng = np.random.default_rng([seed, p])
        self.plans = np.zeros((0, 2 * self.shop.periods + 1))
        """Each row holds lots, setups, and the cost of the product's own parts."""

    def add(self, lots: Floats, prices: Floats | None = None) -> None:
        row = np.concatenate([lots.ravel(), lots.ravel() > 0, [self.cost.by_term(self.cost.point(lots)).sum()]])
        if prices is not None and len(self.plans) >= MOST_PLANS:
            self.plans = self.plans[np.argsort(self.plans @ prices)[: MOST_PLANS // 2]]
        if not (self.plans == row).all(axis=1).any():
            self.plans = np.vstack([self.plans, row])

    def cheapest(self, prices: Floats) -> Floats:
        """The known plan that is best at prices for lots, for setups, and 1."""
        row: Floats = self.plans[(self.plans @ prices).argmin()]
        return row

    def _priced(self, prices: Floats) -> Floats:
        periods, lots = self.shop.periods, self.local.line.lots
        self.shop.unit_cost[0] = lots["unit"][0] = prices[:periods]
        self.shop.setup_cost[0] = lots["setup"][0] = prices[periods:-1]
        return self.cheapest(prices)[None, :periods].copy()

    def explore(self, prices: Floats, kicks: int) -> None:
        """Looks for a better plan at these prices."""
        self.add(self.local.improve(self._priced(prices), 2e6 * self.shop.periods, self.rng, kicks), prices)

    def least(self, prices: Floats, margin: float, nodes: int) -> float:
        """A proven bound on the cost at these prices, from trees of so many nodes, at best `margin` short."""
        best = Incumbent(self.cost, self._priced(prices))
        search = Search(best, self.local, self.check, 1e-4 * (not margin), margin)
        if not search.start() and nodes and not search.prepare(nodes):
            search.grow(2 * nodes)
        self.add(best.lots, prices)
        return best.bound
