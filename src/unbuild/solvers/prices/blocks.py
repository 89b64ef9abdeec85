"""One decision planned alone, with prices in place of the work centres and of the parts that it shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.chain.planner import NO_RANKS, Planner
from unbuild.solvers.exact.search import BranchAndCut
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.prices.ranks import Ranks

KICKS = 10
FIRST_NODES = 30


class Prices(NamedTuple):
    """By period, on a decision's lots, its setups, and its means in each band of ranks."""

    unit: Floats
    setup: Floats
    means: Floats


class Block(ABC):
    """Decision d with its `own` groups of parts, which no other moves.

    A plan is a *row*: its lots, its setups, the cost of its own parts, and its means in so many `bands` of ranks.
    """

    def __init__(self, whole: CostModel, ranges: LotRanges, d: int, own: Flags, bands: int) -> None:
        self.shop = whole.shop.subset(np.array([d]), np.flatnonzero(own[whole.groups.of_part]))
        self.cost, self.ranges, self.bands = CostModel(self.shop), ranges.subset(np.array([d])), bands

    def row(self, lots: Floats) -> Floats:
        stock_cost = self.cost.estimates(self.shop.layout.point(lots[None])).sum() - self._rebate(lots)
        return np.concatenate([lots, lots > 0, stock_cost, self._means(lots)], axis=None)

    def rays(self, directions: Floats) -> Floats:
        """What each of these rows of lots adds to a row, on top of very large lots."""
        holding = self.cost.plane(self.ranges.upper)[0][0]
        rows = [(lots, 0 * lots, holding @ lots, self._means(lots)) for lots in directions]
        return np.array([np.concatenate(row, axis=None) for row in rows])

    def _rebate(self, lots: Floats) -> float:
        return 0.0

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


class ChainBlock(Block):
    """By dynamic programming."""

    def __init__(
        self, whole: CostModel, ranges: LotRanges, d: int, own: Flags, bands: int, raise_if_stopped: Callable[[], None]
    ) -> None:
        super().__init__(whole, ranges, d, own, bands)
        self.planner = Planner(
            self.cost, self.ranges, 0, raise_if_stopped, whole.shop.streams_by_decision[d][0].arrival
        )
        self.ranks = Ranks(self.planner.stages) if bands else None
        self._idle = self.shop.layout.point(np.zeros(self.shop.shape))

    @property
    def work(self) -> float:
        return self.planner.work

    def _means(self, lots: Floats) -> Floats:
        return super()._means(lots) if self.ranks is None else self.ranks.means(lots)

    def give_rebate(self, floor: Floats, rebate: Floats) -> None:
        """By period, for each unit that the total is under the floor."""
        stages, multiple = self.planner.stages, self.planner.multiple
        stages["floor"], stages["rebate"] = floor / multiple, rebate * multiple

    def _rebate(self, lots: Floats) -> float:
        stages = self.planner.stages
        return float(stages["rebate"] @ np.maximum(stages["floor"] - np.cumsum(lots) / self.planner.multiple, 0))

    def _price(self, prices: Prices) -> None:
        planner, unit = self.planner, prices.unit
        planner.ranks, planner.stages["rank_error"] = NO_RANKS, 0
        if self.ranks is not None and prices.means.any():
            on_lots, ranks, error = self.ranks.slopes(prices.means)
            planner.ranks, planner.stages["rank_error"] = ranks * planner.multiple, error * planner.multiple
            unit = unit + on_lots
        planner.price(unit, prices.setup)

    def search(self, prices: Prices, lots: Floats) -> Floats:
        self._price(prices)
        found = self.planner.search(self._idle, lots)
        return lots if found is None else found

    def lower_bound(
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int
    ) -> tuple[float, Floats]:
        self._price(prices)
        found = self.planner.bound(self._idle, lots, cost - margin, effort)
        return found.cost - self.cost.curve_error, lots if found.lots is None else found.lots


class TreeBlock(Block):
    """By branch-and-cut, for any lead time."""

    def __init__(
        self, whole: CostModel, ranges: LotRanges, d: int, own: Flags, bands: int, raise_if_stopped: Callable[[], None]
    ) -> None:
        super().__init__(whole, ranges, d, own, bands)
        self.rng, self.raise_if_stopped = np.random.default_rng(d), raise_if_stopped
        self.local = LocalSearch(self.cost, self.ranges, raise_if_stopped)
        self._proof_work = 0.0

    @property
    def work(self) -> float:
        return self.local.work + self._proof_work

    def _price(self, prices: Prices) -> None:
        table, packed = self.shop.decisions, self.local.rules.lots
        table.unit_cost[0] = packed["unit"][0] = prices.unit
        table.setup_cost[0] = packed["setup"][0] = prices.setup

    def search(self, prices: Prices, lots: Floats) -> Floats:
        self._price(prices)
        found: Floats = self.local.improve(lots[None], 2e6 * len(lots), self.rng, KICKS)[0]
        return found

    def lower_bound(
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int
    ) -> tuple[float, Floats]:
        self._price(prices)
        best, nodes = Incumbent(self.cost, lots[None].copy()), FIRST_NODES * 3**effort
        search = BranchAndCut(best, self.local, self.raise_if_stopped, 0.0, max(margin, 1e-300))
        if not search.start() and effort and not search.prepare(nodes):
            search.grow(2 * nodes)
        self._proof_work += search.relaxation.work
        return best.bound - self.cost.curve_error, best.lots[0]
