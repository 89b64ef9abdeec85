"""A bound for large lines, by Lagrangian decomposition into products.

A tangent takes the place of the shared parts' cost, and a price that of capacity. The products then fall
apart, and their least costs add up to a bound. Any such prices give a valid one; good ones are found by
Frank-Wolfe steps over mixes of the products' known plans.
"""

from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.exact.blocks import SHARED, Block, owners
from unbuild.solvers.exact.relaxation import FIRST_CELLS

TIME_PRICE_STEP = 0.02
STEPS_A_ROUND = 60
KICKS = 10
FIRST_NODES = 100


class Decomposition:
    def __init__(
        self, cost: CostModel, ranges: LotRanges, lots: Floats, seed: int, raise_if_stopped: Callable[[], None]
    ) -> None:
        self.shop = shop = cost.shop
        self.cost, self.raise_if_stopped = cost.coarsened(FIRST_CELLS), raise_if_stopped
        owner = owners(cost)
        parts = [np.flatnonzero(owner[cost.groups.of_part] == p) for p in range(len(shop.decisions))]
        self.blocks = [Block(cost, ranges, p, own, seed, raise_if_stopped) for p, own in enumerate(parts)]
        self.shared = np.repeat(owner == SHARED, shop.periods)
        self._shared_entries = np.flatnonzero(self.shared[cost.term_of])
        self._slopes = np.empty(cost.entry_count)
        self.learn(lots)
        self.mix = np.array([block.plans[0] for block in self.blocks])
        most = shop.centres.load(ranges.upper)
        self.capacity = np.minimum(shop.centres.free_time, most)
        self.overtime = np.minimum(shop.centres.available, most) - self.capacity
        load = max(float(shop.centres.load(lots).mean()), 1e-30)
        self._stiffness = abs(cost.total(lots)) / shop.periods / load**2
        self.rounds = 0
        self._bounds, self._nodes = np.full(len(parts), -np.inf), np.full(len(parts), FIRST_NODES)
        self.time_price = np.zeros(self.capacity.shape)
        self.prices, self.constant = self._prices_at_mix()

    def learn(self, lots: Floats) -> None:
        for block, row in zip(self.blocks, lots, strict=True):
            block.add(row[None])

    def _prices_at_mix(self) -> tuple[Floats, float]:
        """By product, the prices of lots and setups, and 1; and the rest of the bound."""
        shop, cost, periods = self.shop, self.cost, self.shop.periods
        lots, setups = self.mix[:, :periods], self.mix[:, periods:-1]
        point = shop.layout.point(lots)
        shared_cost = cost.cut(point, self._slopes)[self.shared].sum()
        slopes = np.bincount(
            cost.terms.entries["column"][self._shared_entries], self._slopes[self._shared_entries], len(point)
        )
        tangent = shop.layout.on_lots(slopes.astype(float))
        # The step of an augmented Lagrangian: the price of time rests at 0 or at the cost of overtime.
        pushed = self.time_price + self._stiffness * (
            shop.centres.time_per_unit @ lots + shop.centres.setup_time @ setups - self.capacity
        )
        time = np.maximum(np.clip(pushed, 0, shop.centres.overtime_cost), pushed - self._stiffness * self.overtime)
        self.time_price += TIME_PRICE_STEP * (time - self.time_price)
        prices = np.column_stack(
            [
                shop.decisions.unit_cost + tangent + shop.centres.time_per_unit.T @ time,
                shop.decisions.setup_cost + shop.centres.setup_time.T @ time,
                np.ones(len(lots)),
            ]
        )
        free_time = (time * self.capacity + np.maximum(time - shop.centres.overtime_cost, 0) * self.overtime).sum()
        return prices, float(shared_cost - (tangent * lots).sum() - free_time)

    def improve_prices(self) -> None:
        """One round: the mix moves towards the plans that are cheapest at its prices, and new plans are sought."""
        self.rounds += 1
        steps, size = STEPS_A_ROUND, 1 / (5 * self.rounds + 10)
        total, constant = np.zeros_like(self.prices), 0.0
        for _ in range(steps):
            self.raise_if_stopped()
            prices, rest = self._prices_at_mix()
            self.mix += size * (self._cheapest(prices) - self.mix)
            total += prices
            constant += rest
        self.prices, self.constant = total / steps, constant / steps
        for block, row in zip(self.blocks, self.prices, strict=True):
            block.explore(row, KICKS)

    def _cheapest(self, prices: Floats) -> Floats:
        return np.array([block.cheapest(row) for block, row in zip(self.blocks, prices, strict=True)])

    @property
    def estimate(self) -> float:
        """What the bound would be if no product had a better plan than those known."""
        return self.constant + float((self._cheapest(self.prices) * self.prices).sum())

    @property
    def lots(self) -> Floats:
        """Each product's best known plan at the prices. Together they may break rules."""
        return self._cheapest(self.prices)[:, : self.shop.periods]

    def fix_prices(self) -> None:
        """From here on, `tighten` proves bounds at the present prices."""
        self._bounds = np.array(
            [block.lower_bound(row, 0.0, 0) for block, row in zip(self.blocks, self.prices, strict=True)]
        )

    @property
    def bound(self) -> float:
        return self.constant + float(self._bounds.sum())

    def tighten(self, margin: float) -> None:
        """Searches again, for longer, where most is unproven for the effort. All may end `margin` short."""
        share = margin / len(self.blocks)
        unproven = (self._cheapest(self.prices) * self.prices).sum(axis=1) - self._bounds
        p = int(((unproven - 0.8 * share) / self._nodes).argmax())
        self._bounds[p] = max(
            self._bounds[p], self.blocks[p].lower_bound(self.prices[p], 0.7 * share, int(self._nodes[p]))
        )
        self._nodes[p] *= 3
