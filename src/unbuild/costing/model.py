"""The true cost of a plan: the convex terms, with each `PartCost` in the place of its own."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.lost_sales import LostSales
from unbuild.costing.part_costs import PartCost
from unbuild.costing.term_model import NO_SLOPES, TermModel
from unbuild.costing.uneven import UnevenParts
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import InputError
from unbuild.problem.shop import Shop

STEERING_SHARE = 0.01
"""A curve may be thinned by this share of its least value for a search that only steers."""
MANY_NOISY_TERMS = 1_000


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
        self._cheapest: tuple[float, Floats, Figures] | None = None
        self.seconds_a_plan = 0.0
        """The longest that the figures of a plan have taken, which a solve must keep back at its end."""
        noisy = int(self.groups.is_noisy.sum()) * shop.periods
        self.is_large = noisy > MANY_NOISY_TERMS

    @property
    def is_slow(self) -> bool:
        """Whether a search should judge plans by `steering`, and ask for the true cost of its best alone."""
        return bool(self.lost_parts) or not self.is_exact or self.is_large

    def of_varied(self, shop: Shop) -> Self:
        """The model for a shop that differs only in its sure costs and its rules."""
        return self._varied(shop=shop, _steering=[], _cheapest=None)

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

    def sketch(self, raise_if_stopped: Callable[[], None]) -> None:
        """Draws the curves and the steering model now, so that it can be stopped.

        They are otherwise drawn when needed.
        """
        usual, self._check = self._check, raise_if_stopped
        try:
            _ = self.steering.curves
        finally:
            self._check = usual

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
        low = high
        if figures.coarse:
            low = self.sharpen()._true_cost(point, np.empty(self.entry_count))[0] - self.curves.error
        return Bracket(min(low, high) - figures.lost_error, high)

    def bracket(self, lots: Floats) -> Bracket:
        """A plan with too many pieces under way to cost is known only by its convex part."""
        point, sure = self.shop.layout.point(lots), float(self.shop.sure_costs(lots).sum())
        high, rounded = self._true_cost(point, NO_SLOPES) if self._goes_by_terms else (0.0, True)
        if rounded and high < math.inf and (figures := self._figures_if_any(point, sure)):
            low, high = self.stock_cost(point, figures)
        elif rounded or high == math.inf:
            low, high = float(self.cut(point, np.empty(self.entry_count)).sum()), math.inf
        else:
            low = high
        return Bracket(low + sure, high + sure)

    def least(self, lots: Floats) -> float:
        """What the plan is sure to cost at least."""
        point = self.shop.layout.point(lots)
        return self.bracket(lots).low - sum(parts.error(self, point) for parts in self.part_costs)

    def total(self, lots: Floats) -> float:
        """The plan's cost: exact wherever that can be had, and never too low."""
        if self._goes_by_terms:
            return self.bracket(lots).high
        sure = float(self.shop.sure_costs(lots).sum())
        figures = self._figures_if_any(self.shop.layout.point(lots), sure)
        return math.inf if figures is None else sum(figures.costs) + sure

    @property
    def _goes_by_terms(self) -> bool:
        return self.sample is not None or (self.is_exact and not self.is_large)

    def figures(self, point: Floats, in_full: bool = True) -> Figures:
        """Those of the cheapest plan that was costed by its figures are at hand, as a result is likely to need them."""
        if self._cheapest is not None and np.array_equal(point, self._cheapest[1]):
            return self._cheapest[2]
        return Figures(self, point, in_full)

    def _figures_if_any(self, point: Floats, sure: float) -> Figures | None:
        """None where too many pieces are under way."""
        began = time.monotonic()
        try:
            figures = self.figures(point, self.is_large)
        except InputError:
            return None
        cost, self.work = sum(figures.costs), self.work + figures.work
        if self.is_large:
            self.seconds_a_plan = max(self.seconds_a_plan, time.monotonic() - began)
            if self._cheapest is None or cost + sure < self._cheapest[0]:
                self._cheapest = cost + sure, point, figures
        return figures
