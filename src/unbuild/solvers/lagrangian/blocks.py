"""One decision planned alone, with prices in place of the work centres and of the parts that it shares."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.rules.forms import LotRanges

SPACING = 0.2
"""Of the tangents that sketch a product's own parts, in standard deviations."""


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
        self.cost = CostModel(self.shop).sketched(SPACING)
        self.ranges, self.bands = ranges.subset(np.array([d])), bands

    def row(self, lots: Floats) -> Floats:
        stock_cost = self.cost.estimates(self.shop.layout.point(lots[None])).sum()
        return np.concatenate([lots, lots > 0, stock_cost, self._means(lots)], axis=None)

    def rays(self, directions: Floats) -> Floats:
        """What each of these rows of lots adds to a row, on top of very large lots."""
        holding = self.cost.plane(self.ranges.upper)[0][0]
        means = self._means(directions).reshape(len(directions), -1)
        return np.column_stack([directions, 0 * directions, directions @ holding, means])

    def _means(self, lots: Floats) -> Floats:
        return np.zeros((*lots.shape, self.bands))

    @property
    @abstractmethod
    def work(self) -> float: ...

    @abstractmethod
    def search(self, prices: Prices, lots: Floats) -> Floats:
        """A good plan at these prices, from `lots` on."""

    @abstractmethod
    def lower_bound(
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int, proven: float = -math.inf
    ) -> tuple[float, Floats]:
        """A proven bound, at best `margin` under the `cost` of `lots`, and a good plan.

        `effort` counts from 0, and less effort has `proven` so much.
        """
