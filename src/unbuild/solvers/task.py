"""What every method is given, and what it gives back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem import limits
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.lot_ranges import lot_ranges
from unbuild.problem.notices import Notice
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.run import Run
from unbuild.solvers.fields import fields_in_use
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.mean_flow import mean_flow
from unbuild.solvers.open_lots import ranges_of
from unbuild.solvers.surplus import surplus_plane
from unbuild.solvers.tuning import TUNED, Tuning
from unbuild.solvers.worth import with_deterrents


class Task:
    def __init__(self, shop: Shop, run: Run, gap: float, seed: int, tuning: Tuning = TUNED) -> None:
        self._given, shop = shop, with_deterrents(shop)
        self.shop, self.run, self.gap, self.seed, self.tuning = shop, run, gap, seed, tuning
        self.rng = np.random.default_rng(seed)
        self.cost = CostModel(shop)
        self.ranges = ranges_of(shop, self.cost, run.raise_if_stopped)
        self._flow_bound, self.least_seen = -np.inf, np.inf
        """The exact cost of the cheapest plan that was shown."""
        self.traded: Floats | float = 0.0
        """The purchases and scrap that are held, and so are no part of this shop's plans."""
        self._reserve()

    def _reserve(self) -> None:
        """The last plan is costed after the search, and the result's figures take time that grows with the problem."""
        figures = 1e-7 * (3 * self.shop.net_cumulative_demand.size + 4 * self.cost.entry_count)
        self.run.reserved = min(figures + 1.3 * self.cost.seconds_a_plan, self.run.time_limit / 2)

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.cost, self.ranges, self.run.raise_if_stopped)

    @cached_property
    def priced_cost(self) -> CostModel:
        """For the bound by prices.

        That prices the rule on sure stock itself, and steep deterrents would unsettle it.
        """
        shop = with_deterrents(self._given, traded_only=True)
        return self.cost if np.array_equal(shop.backlog_cost, self.shop.backlog_cost) else CostModel(shop)

    @cached_property
    def fields(self) -> frozenset[str]:
        """The optional fields that the problem sets."""
        return fields_in_use(self.shop.problem)

    @cached_property
    def is_free(self) -> Flags:
        """By decision and period, whether there is a choice."""
        return self.ranges.lower < self.ranges.upper

    def narrow(self, lots: Floats) -> None:
        """Caps each lot by what this plan or MRP's costs, where processes or lost sales leave the other bounds weak."""
        shop, flow = self.shop, None
        with self.run.until_stopped():
            if shop.has_processes or (shop.is_lost.any() and not self.cost.is_large):
                flow = mean_flow(shop, self.ranges, self.run.raise_if_stopped)
        if flow is not None:
            plans = [lots]
            if not self.cost.is_large and not violations(shop, usual := self.local.repaired(lot_for_lot(shop))):
                plans += [usual] * shop.has_processes
            known = min(map(self.cost.total, plans))
            room = max(known - flow.bound, 1e-9 * abs(known), 1e-30) * (1 + 1e-9)
            most = np.minimum(
                self.ranges.lower + room / np.maximum(flow.reduced, room / limits.QUANTITY), self.ranges.upper
            )
            # Some best plan lies within these caps, so the caps on useless lots may take them for rules.
            self.ranges = lot_ranges(shop.varied(decisions=replace(shop.decisions, max_lot=most)))
            self._flow_bound = flow.bound + self.cost.curve_error
            for name in ("local", "is_free", "floor"):
                vars(self).pop(name, None)

    def worth_showing(self, bound: float, cost: float) -> float | None:
        """A bound that leaves a gap of over 100 % says nothing, unless income and costs nearly cancel."""
        near = 0 if abs(cost) > self.shop.price_scale else 10 * self.shop.price_scale
        return bound if bound >= cost - abs(cost) - near else None

    def show(self, best: Incumbent) -> None:
        """Passes an incumbent on to the progress reports."""
        self._reserve()
        self.run.cost, self.run.lots = best.value, best.lots + self.traded
        self.least_seen = min(self.least_seen, best.value)
        self.run.bound = self.worth_showing(min(best.bound - self.cost.curve_error, best.value), best.value)

    @cached_property
    def floor(self) -> float:
        """A bound that takes no search: each cost at its least."""
        shop, (lower, upper), made = self.shop, (self.ranges.lower, self.ranges.upper), len(self.shop.products)
        bounds = [float(self.cost.least_by_term().sum()) + shop.least_sure_cost(lower, upper), self._flow_bound]
        if any(trade.sign < 0 for trade in shop.trades.values()) and not self.cost.is_large:
            # Otherwise every scrap would count at its limit, as if the parts were there.
            prices, height = surplus_plane(self.cost, self.ranges, np.ones(len(self.cost.groups), bool))
            unit = np.pad(shop.decisions.unit_cost[:made] + prices, ((0, len(shop.trades)), (0, 0)))
            sums = height, shop.varied(decisions=replace(shop.decisions, unit_cost=unit)).least_sure_cost(lower, upper)
            bounds.append(sum(sums) - 1e-11 * sum(map(abs, sums)))
        return max(bounds)


class StageRecord(NamedTuple):
    """A stage of the exact method that ran, and the best cost and bound after it."""

    name: str
    seconds: float
    cost: float
    bound: float | None


@dataclass(frozen=True)
class Outcome:
    """A plan that obeys the rules, and a bound on the exact cost if the method proves one."""

    lots: Floats
    bound: float | None = None
    details: dict[str, Any] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    stages: list[StageRecord] = field(default_factory=list)
