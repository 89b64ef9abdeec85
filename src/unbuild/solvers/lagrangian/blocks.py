"""One decision planned alone, with prices in place of the work centres and of the parts that it shares."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.rules.forms import LotRanges


class Prices(NamedTuple):
    """By period, on a decision's lots, its setups, and its means in each band of ranks."""

    unit: Floats
    setup: Floats
    means: Floats


class Share(NamedTuple):
    """Decision d of the `whole` problem, with its `own` groups of parts, which no other moves."""

    whole: CostModel
    ranges: LotRanges
    d: int
    own: Flags
    bands: int


class Block(ABC):
    """A Lagrangian subproblem.

    A plan is a *row*: its lots, its setups, the cost of its own parts, and its means in so many `bands` of ranks.
    """

    def __init__(self, share: Share) -> None:
        whole, ranges, d, own, bands = share
        self.shop = whole.shop.subset(np.array([d]), np.flatnonzero(own[whole.groups.of_part]))
        self.cost, self.ranges, self.bands = CostModel(self.shop), ranges.subset(np.array([d])), bands

    def row(self, lots: Floats) -> Floats:
        stock_cost = self.cost.estimates(self.shop.layout.point(lots[None])).sum()
        return np.concatenate([lots, lots > 0, stock_cost, self._means(lots)], axis=None)

    def rays(self, directions: Floats) -> Floats:
        """What each of these rows of lots adds to a row, on top of very large lots."""
        holding = self.cost.plane(self.ranges.upper)[0][0]
        rows = [(lots, 0 * lots, holding @ lots, self._means(lots)) for lots in directions]
        return np.array([np.concatenate(row, axis=None) for row in rows])

    def _means(self, lots: Floats) -> Floats:
        return np.zeros((len(lots), self.bands))

    @property
    @abstractmethod
    def work(self) -> float: ...

    @abstractmethod
    def search(self, prices: Prices, lots: Floats) -> Floats:
        """A good plan at these prices, from `lots` on."""

    @abstractmethod
    def lower_bound(
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int
    ) -> tuple[float, Floats]:
        """A proven bound, at best `margin` under the `cost` of `lots`, and a good plan. `effort` counts from 0."""
