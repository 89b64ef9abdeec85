"""The true cost of a plan: the convex terms, with each `PartCost` in the place of its own."""

import math
from typing import NamedTuple, Self

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.lost_sales import LostSales
from unbuild.costing.part_costs import PartCost
from unbuild.costing.term_model import NO_SLOPES, TermModel
from unbuild.costing.uneven import UnevenParts
from unbuild.problem.arrays import Floats
from unbuild.problem.shop import Shop

STEERING_SHARE = 0.01
"""A curve may be thinned by this share of its least value for a search that only steers."""


class Bracket(NamedTuple):
    """A plan's cost lies from `low` to `high`. They differ only where too many lots are under way to list."""

    low: float
    high: float


class CostModel(TermModel):
    def __init__(self, shop: Shop) -> None:
        super().__init__(shop)
        self.part_costs: list[PartCost] = [UnevenParts(self)] if self.groups.uneven else []
        self.part_costs += [LostSales(self)] if self.groups.lost else []
        self._steering: list[Self] = []
        """It is made once, for this model and all its variants."""

    def of_varied(self, shop: Shop) -> Self:
        """The model for a shop that differs only in its sure costs and its rules."""
        return self._varied(shop=shop, _steering=[])

    @property
    def steering(self) -> Self:
        """A quick convex model near the truth, for the local search and the sweeps. It proves nothing."""
        if not (self.groups.is_noisy.any() or self.part_costs):
            return self
        if not self._steering:
            model = self
            for parts in self.part_costs:
                model = parts.stand_in(model)
            self._steering.append(model.thinned(STEERING_SHARE))
        return self._steering[0]

    def put_true_costs(self, point: Floats, by_term: Floats) -> Floats:
        """Shares each `PartCost` of a plan out over its terms, in place of what `by_term` has there."""
        for parts in self.part_costs:
            by_term[parts.terms] = parts.costs(self, point)[:, None] / parts.terms.shape[1]
        return by_term

    def _true_cost(self, point: Floats, slopes: Floats) -> tuple[float, bool]:
        costs, rounded = self.costs_up_to(point, slopes, self.first_replaced)
        return float(self.put_true_costs(point, costs).sum()), rounded

    def stock_cost(self, point: Floats, figures: Figures) -> Bracket:
        """The holding, backlog and safety cost, from the point's `figures`."""
        high = sum(figures.costs)
        low = self._true_cost(point, np.empty(self.entry_count))[0] - self._lattice_error if figures.coarse else high
        return Bracket(min(low, high) - figures.lost_error, high)

    def bracket(self, lots: Floats) -> Bracket:
        """A plan with too many pieces under way to cost is known only by its convex part."""
        point, sure = self.shop.layout.point(lots), float(self.shop.sure_costs(lots).sum())
        high, rounded = self._true_cost(point, NO_SLOPES)
        low = float(self.cut(point, np.empty(self.entry_count)).sum()) if high == math.inf else high
        if rounded and high < math.inf:
            low, high = self.stock_cost(point, Figures(self, point, in_full=False))
        return Bracket(low + sure, high + sure)

    def least(self, lots: Floats) -> float:
        """What the plan is sure to cost at least."""
        point = self.shop.layout.point(lots)
        return self.bracket(lots).low - sum(parts.error(self, point) for parts in self.part_costs)

    def total(self, lots: Floats) -> float:
        """The plan's cost: exact wherever that can be had, and never too low."""
        return self.bracket(lots).high
