"""A bound for many products, by Lagrangian decomposition.

A plane takes the place of the shared parts' cost, and a price that of each work centre's time. The decisions then
fall apart, and their least costs add up to a bound. Any such prices give a valid one; good ones are found by
proximal gradient steps over mixes of the decisions' known plans.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unbuild import team
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats, typical_lots
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.shop import Shop
from unbuild.solvers.lagrangian.blocks import Block, Prices, Share
from unbuild.solvers.lagrangian.pauses import Pauses
from unbuild.solvers.lagrangian.pool import Pool
from unbuild.solvers.lagrangian.ranks import BANDS
from unbuild.solvers.lagrangian.shared import SHARED, SharedParts, owners
from unbuild.solvers.lagrangian.sure_stock import StockPrices
from unbuild.solvers.surplus import surplus_plane
from unbuild.solvers.tuning import Tuning

SAFE_SHARES = (0.0, *np.geomspace(0.002, 1, 25).tolist())


class Plane(NamedTuple):
    """Prices on each product's row, and the height at none. A mean of planes is one too."""

    prices: Floats
    height: Floats
    slopes: Floats
    """With the `rewards` that are in the prices, they give the cost of pauses."""
    rewards: Floats


def has_ranks(shop: Shop, tuning: Tuning) -> bool:
    return len(shop.products) * shop.periods <= tuning.lagrangian.most_ranked_lots and tuning.uses("ranks")


class Decomposition:
    """`prices` are on each decision's row, and `constant` is the rest of the bound."""

    def __init__(
        self,
        cost: CostModel,
        ranges: LotRanges,
        lots: Floats,
        raise_if_stopped: Callable[[], None],
        block_of: Callable[[Share], Block],
        tuning: Tuning,
    ) -> None:
        self.tuning, self._most_effort = tuning.lagrangian, tuning.chain.most_effort
        whole, made = cost.shop, np.arange(len(cost.shop.products))
        self.shop = shop = whole.varied(decisions=whole.decisions.subset(made), centres=whole.centres.subset(made))
        """Only the products' tables count. Trades are settled within the shared parts' cost."""
        self.raise_if_stopped, owner, (count, periods) = raise_if_stopped, owners(cost), shop.shape
        by_rank, worth = has_ranks(whole, tuning), abs(cost.convex_total(lots))
        self.shared = SharedParts(cost, ranges, by_rank, lots, self.tuning.grain)

        def block(d: int) -> Block:
            raise_if_stopped()
            return block_of(Share(cost, ranges, d, owner == d, len(BANDS) if self.shared.by_rank else 0))

        self.blocks = [block(d) for d in range(count)]
        on_lots, height = surplus_plane(cost, ranges, owner == SHARED)
        lots, ranges = lots[made], ranges.subset(made)
        typical = np.maximum(typical_lots(lots), [max(cost.groups.period_need(d), 1) for d in range(count)])[:, None]
        self.pool = Pool(self.blocks, ranges, most_totals(shop), lots, typical, bool(shop.trades), worth, tuning.mix)
        table, means = shop.decisions, np.zeros((count, self.mix.shape[1] - 2 * periods - 1))
        self._surplus = np.column_stack([table.unit_cost + on_lots, table.setup_cost, np.ones(count), means]), height
        most = shop.centres.load(ranges.upper)
        self.capacity = np.minimum(shop.centres.free_time, most)
        self.overtime = np.minimum(shop.centres.available, most) - self.capacity
        # A centre that the plan leaves idle goes by the time of the smallest lot that could use it.
        least = (shop.centres.time_per_unit * shop.decisions.smallest + shop.centres.setup_time).max(axis=1) / periods
        load = np.maximum(np.maximum(shop.centres.load(lots).mean(axis=1), least), 1e-30)[:, None]
        self._stiffness = worth / periods / load**2
        self.rounds = 0
        self._worth, self._caution = worth, np.full((count, 1), self.tuning.trading_caution * bool(shop.trades))
        self.time_price = np.zeros(self.capacity.shape)
        self._stock = StockPrices(whole, lots, self.tuning.stock_stiffness * worth / lots.size)
        self.pauses = Pauses(self.shared, tuning.uses("pauses"))
        self._plane = self._plane_at_mix()
        self._take_plane()
        self._cheapest = self.mix.copy()
        self._bounds, self._efforts = np.full(count, -np.inf), np.zeros(count, dtype=int)

    @property
    def work(self) -> float:
        return self.pool.work + self.shared.work + self.pauses.work + sum(block.work for block in self.blocks)

    @property
    def mix(self) -> Floats:
        return self.pool.mix.row

    def learn(self, lots: Floats) -> None:
        for d, row in enumerate(lots[: len(self.blocks)]):
            self._add(d, row)

    def _add(self, d: int, lots: Floats) -> None:
        self.pool.add(d, lots)
        self._cheapest[d] = self.pool.plans[d, (self.pool.plans[d] * self.prices[d]).sum(axis=1).argmin()]

    def _take_plane(self) -> None:
        plane = self._plane
        self.prices, self.constant = (
            plane.prices,
            float(plane.height) + self.pauses.constant(plane.slopes, plane.rewards),
        )

    def _plane_at_mix(self) -> Plane:
        table, centres, (count, periods) = self.shop.decisions, self.shop.centres, self.shop.shape
        lots, setups, _, means = np.split(self.mix, [periods, 2 * periods, 2 * periods + 1], axis=1)
        tangent, on_means, height = self.shared.plane(lots, np.ascontiguousarray(means).reshape(count, periods, -1))
        # The step of an augmented Lagrangian: the price of time rests at 0 or at the cost of overtime.
        beyond = centres.time_per_unit @ lots + centres.setup_time @ setups - self.capacity
        pushed = self.time_price + self._stiffness * beyond
        time = np.maximum(np.clip(pushed, 0, centres.overtime_cost), pushed - self._stiffness * self.overtime)
        self.time_price += self.tuning.time_price_step / self.tuning.steps * (time - self.time_price)
        on_stock, stock_height = self._stock.plane(lots, self.tuning.time_price_step / self.tuning.steps)
        unit = table.unit_cost + tangent + on_stock + centres.time_per_unit.T @ time
        setup = table.setup_cost + centres.setup_time.T @ time
        free_time = (time * self.capacity + np.maximum(time - centres.overtime_cost, 0) * self.overtime).sum()
        self.pauses.follow(setups, setup)
        prices = np.column_stack([unit, setup - self.pauses.rewards, np.ones(count), on_means.reshape(count, -1)])
        return Plane(
            prices, np.array(height + stock_height - free_time), self.shared.slopes, self.pauses.rewards.copy()
        )

    def prices_of(self, d: int) -> Prices:
        periods = self.shop.periods
        unit, setup, _, means = np.split(self.prices[d], [periods, 2 * periods, 2 * periods + 1])
        return Prices(unit, setup, means.reshape(periods, -1))

    def improve_prices(self) -> None:
        """One round: the mix moves towards the plans that are cheapest at its prices, and new plans are sought."""
        self.rounds, tuning = self.rounds + 1, self.tuning
        # Where the chain could not bound a product, its cost was too flat. Dearer rays mend that.
        is_flat = (self._efforts > self._most_effort) & (
            self._unproven() > self.tuning.flat * self._worth / len(self.blocks)
        )
        caution = self._caution = np.minimum(self._caution * (1 + 1.5 * is_flat[:, None]), tuning.caution)
        totals = [np.zeros_like(each) for each in self._plane]
        for _ in range(self.tuning.steps):
            self.raise_if_stopped()
            plane = self._plane_at_mix()
            self.pool.step(plane.prices, np.maximum(tuning.caution / self.rounds, caution))
            for total, each in zip(totals, plane, strict=True):
                total += each
        share = min(1, tuning.recent / self.rounds)
        for mean, total in zip(self._plane, totals, strict=True):
            mean += share * (total / self.tuning.steps - mean)
        self._take_plane()
        self._bounds[:], self._efforts[:], self._cheapest = -np.inf, 0, self.pool.cheapest(self.prices)
        for d, lots in enumerate(team.each(self._search, range(len(self.blocks)))):
            self._add(d, lots)

    def make_safe(self) -> None:
        """Where a ray pays, the bound is lost. So the prices move towards those of parts in surplus until none does."""
        (safe, height), prices, constant = self._surplus, self.prices, self.constant

        def hope(share: float) -> float:
            mixed = prices + share * (safe - prices)
            rays = self.pool.ray_gain(mixed, self.tuning.ray_margin * bool(self.shared.by_rank and self.shop.trades))
            return constant + share * (height - constant) + self.pool.least(mixed) - rays

        share = max(SAFE_SHARES, key=hope)
        self.prices, self.constant = prices + share * (safe - prices), constant + share * (height - constant)
        self._bounds[:], self._efforts[:], self._cheapest = -np.inf, 0, self.pool.cheapest(self.prices)

    def _search(self, d: int) -> Floats:
        self.raise_if_stopped()
        return self.blocks[d].search(self.prices_of(d), self.lots[d])

    @property
    def lots(self) -> Floats:
        """Each decision's best known plan at the prices. Together they may break rules."""
        return self._cheapest[:, : self.shop.periods]

    @property
    def estimate(self) -> float:
        """What the bound would be if no decision had a better plan than those known."""
        return self.constant + float((self._cheapest * self.prices).sum())

    @property
    def bound(self) -> float:
        """What is proven at the present prices, less rounding error."""
        size = abs(self.constant) + float(np.abs(self._bounds).sum())
        return self.constant + float(self._bounds.sum()) - 1e-11 * size

    def _unproven(self) -> Floats:
        unproven: Floats = (self._cheapest * self.prices).sum(axis=1) - self._bounds
        return unproven

    def tighten(self, margin: float) -> bool:
        """Bounds the products with most unproven for the effort, each with more effort than last time.

        Each is to come within its share of `margin` of its best plan. False if no effort can help.
        """
        costs, share = (self._cheapest * self.prices).sum(axis=1), margin / len(self.blocks)
        unproven = costs - self._bounds - 1.001 * share
        worth = np.where(self._efforts <= self._most_effort, unproven / 4.0**self._efforts, 0)
        loosest = np.argsort(-worth, kind="stable")[: min(max(len(worth) // 3, 2), self.tuning.bounds_at_once)]
        loosest = loosest[(worth[loosest] > 0) & (worth[loosest] >= worth.max() / self.tuning.bounds_at_once)].tolist()

        def bound(d: int) -> tuple[float, Floats]:
            self.raise_if_stopped()
            given = float(costs[d]), share, int(self._efforts[d]), float(self._bounds[d])
            return self.blocks[d].lower_bound(self.prices_of(d), self.lots[d], *given)

        for d, (least, lots) in zip(loosest, team.each(bound, loosest), strict=True):
            self._bounds[d], self._efforts[d] = max(self._bounds[d], least), self._efforts[d] + 1
            self._add(d, lots)
        return bool(loosest)
