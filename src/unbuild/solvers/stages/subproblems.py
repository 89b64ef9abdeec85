"""Gives the Lagrangian decomposition its subproblems: by dynamic programming, or else by branch-and-cut."""

import math
from collections.abc import Callable

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.lead_times import Arrival
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.chain.planner import NO_RANKS, Planner
from unbuild.solvers.incumbent import Incumbent
from unbuild.solvers.lagrangian.blocks import Block, Prices, Share
from unbuild.solvers.lagrangian.decomposition import Decomposition
from unbuild.solvers.lagrangian.ranks import Ranks
from unbuild.solvers.local.search import LocalSearch
from unbuild.solvers.tuning import TUNED, Tuning
from unbuild.solvers.windows.lags import main_stream


def decomposition(
    cost: CostModel, ranges: LotRanges, lots: Floats, raise_if_stopped: Callable[[], None], tuning: Tuning = TUNED
) -> Decomposition:
    def block(share: Share) -> Block:
        if (stream := main_stream(cost.shop, share.d)) is None:
            return TreeBlock(share, raise_if_stopped, tuning)
        return ChainBlock(share, stream.arrival, raise_if_stopped, tuning)

    return Decomposition(cost, ranges, lots, raise_if_stopped, block, tuning)


class ChainBlock(Block):
    def __init__(self, share: Share, arrival: Arrival, raise_if_stopped: Callable[[], None], tuning: Tuning) -> None:
        super().__init__(share)
        self.planner = Planner(self.cost, self.ranges, 0, raise_if_stopped, tuning.chain, arrival)
        self.ranks = Ranks(self.planner.stages) if share.bands else None
        self._idle = self.shop.layout.point(np.zeros(self.shop.shape))

    @property
    def work(self) -> float:
        return self.planner.work

    def _means(self, lots: Floats) -> Floats:
        return super()._means(lots) if self.ranks is None else self.ranks.means(lots)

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
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int, proven: float = -math.inf
    ) -> tuple[float, Floats]:
        self._price(prices)
        found = self.planner.bound(self._idle, lots, cost - margin, effort, proven)
        return found.cost - self.cost.curve_error, lots if found.lots is None else found.lots


class TreeBlock(Block):
    """It takes any lead time, and is given no bands."""

    def __init__(self, share: Share, raise_if_stopped: Callable[[], None], tuning: Tuning) -> None:
        super().__init__(share)
        self.tuning = tuning
        self.rng, self.raise_if_stopped = np.random.default_rng(share.d), raise_if_stopped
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
        found: Floats = self.local.improve(lots[None], 2e6 * len(lots), self.rng, self.tuning.lagrangian.block_kicks)[0]
        return found

    def lower_bound(
        self, prices: Prices, lots: Floats, cost: float, margin: float, effort: int, proven: float = -math.inf
    ) -> tuple[float, Floats]:
        self._price(prices)
        best, nodes = Incumbent(self.cost, lots[None].copy()), self.tuning.lagrangian.block_nodes * 3**effort
        search = BranchAndCut(best, self.local, self.raise_if_stopped, 0.0, max(margin, 1e-300), self.tuning)
        if not search.start() and effort and not search.prepare():
            search.grow(2 * nodes)
        self._proof_work += search.relaxation.work
        return best.bound - self.cost.curve_error, best.lots[0]
