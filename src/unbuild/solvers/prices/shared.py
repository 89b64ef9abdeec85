"""The cost of the parts that several decisions move, as a plane that is nowhere above it."""

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.chain.needs import window
from unbuild.solvers.chain.view_kernels import MOST_LISTED, OUTCOME
from unbuild.solvers.prices.rank_kernels import MOST_SOURCES, SHARED_GROUP, rank_plane
from unbuild.solvers.prices.ranks import BANDS

SHARED = -1
TANGENT_CELLS = float(1 << 13)


def owners(cost: CostModel) -> Ints:
    """For each group of parts, the one decision that moves it, or SHARED."""
    found = []
    for feed in cost.groups.feeds:
        decisions = {cost.shop.streams[k].decision for k, _ in feed.weights}
        found.append(decisions.pop() if len(decisions) == 1 else SHARED)
    return np.array(found)


class SharedParts:
    """A group that two or three `ranked` decisions feed is priced by their ranks, and any other by a tangent."""

    def __init__(self, cost: CostModel, ranked: Flags) -> None:
        self.cost, shop = cost, cost.shop
        pooled = {term // shop.periods for term in cost.pools}
        by_rank, by_tangent = [], []
        for g in np.flatnonzero(owners(cost) == SHARED).tolist():
            sources = [(shop.streams[k], weight) for k, weight in cost.groups.feeds[g].weights]
            by_ranks = all(ranked[stream.decision] and weight > 0 for stream, weight in sources)
            if by_ranks and 0 < len(sources) <= MOST_SOURCES and g not in pooled:
                rows = [(0, 0, 0.0)] * (MOST_SOURCES - len(sources))
                rows += [(stream.decision, window(stream.arrival), weight) for stream, weight in sources]
                by_rank.append((g, *zip(*rows, strict=True)))
            else:
                by_tangent.append(g)
        self.groups = np.array(by_rank, dtype=SHARED_GROUP)
        rest = np.flatnonzero(np.isin(cost.groups.of_part, by_tangent))
        self.rest = CostModel(shop.subset(np.arange(shop.shape[0]), rest)).coarsened(TANGENT_CELLS)
        self._idle = shop.layout.point(np.zeros(shop.shape))
        self._room = np.empty((2 * MOST_SOURCES + 1, len(BANDS))), np.empty(2 << MOST_LISTED, OUTCOME)
        self._rank_work = 0.0

    @property
    def work(self) -> float:
        return self._rank_work + self.rest.work

    def tangent(self, lots: Floats) -> tuple[Floats, float]:
        """Prices on the lots, and the height at no lots."""
        prices, height = self.rest.plane(lots)
        return prices, height - self.rest.curve_error

    def by_rank(self, means: Floats) -> tuple[Floats, float]:
        """Prices on the means, which are by decision, stage and band, and the height where those are 0."""
        prices = np.zeros(means.shape)
        if not len(self.groups):
            return prices, 0.0
        self._rank_work += 400 * len(self.groups) * self.cost.shop.periods
        return prices, rank_plane(self.cost.terms, self.groups, means, BANDS, self._idle, *self._room, prices)
