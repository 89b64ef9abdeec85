"""The cost of the parts that several decisions move, as a plane that is nowhere above it.

Their purchases and scrap are chosen inside that cost, so the plane is in the products' lots alone.
"""

import numpy as np

from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.lagrangian.rank_kernels import MOST_SOURCES, SHARED_GROUP, Ranked, probe_ranks, rank_plane
from unbuild.solvers.lagrangian.ranks import BANDS
from unbuild.solvers.trading.nets import Nets
from unbuild.solvers.trading.trade_kernels import add_term_planes, probe_terms
from unbuild.solvers.windows.lags import window
from unbuild.solvers.windows.outcome_kernels import MOST_LISTED, OUTCOME

SHARED = -1
TANGENT_CELLS = float(1 << 13)
THINNING = (0.01, 0.01, 0.04, 0.15)
"""By the count of products that feed a group, which its plane's work grows with: see `CostModel.thinned`."""


def owners(cost: CostModel) -> Ints:
    """For each group of parts, the one product that moves it, or SHARED."""
    found = []
    for feed in cost.groups.feeds:
        decisions = {cost.shop.streams[k].decision for k, _ in feed.weights}
        found.append(decisions.pop() if len(decisions) == 1 and not decisions <= cost.shop.trades.keys() else SHARED)
    return np.array(found)


class SharedParts:
    """A group that up to three `ranked` products feed is priced by their ranks, and any other by a tangent."""

    def __init__(self, cost: CostModel, ranges: LotRanges, ranked: Flags, lots: Floats, grain: float) -> None:
        """`lots` is a good plan, whose trades are started from."""
        shop, pooled = cost.shop, {term // cost.shop.periods for term in cost.pools}
        by_rank, by_tangent, shares = {}, [], np.zeros(len(cost.groups))
        for g in np.flatnonzero(owners(cost) == SHARED).tolist():
            flows = [(shop.streams[k], weight) for k, weight in cost.groups.feeds[g].weights]
            sources = [(stream, weight) for stream, weight in flows if stream.decision not in shop.trades]
            by_ranks = all(ranked[stream.decision] and weight > 0 for stream, weight in sources)
            shares[g] = THINNING[min(len(sources), MOST_SOURCES)]
            if by_ranks and 0 < len(sources) <= MOST_SOURCES and g not in pooled:
                rows = [(0, 0, 0.0)] * (MOST_SOURCES - len(sources))
                rows += [(stream.decision, window(stream.arrival), weight) for stream, weight in sources]
                by_rank[g] = (g, 1 / cost.groups.scale[cost.groups.members(g)[0]], *zip(*rows, strict=True))
            else:
                by_tangent.append(g)
        thin = cost.thinned(np.repeat(shares, shop.periods)) if cost.groups.is_noisy.any() else cost
        self.cost, self.groups = thin.coarsened(TANGENT_CELLS), np.array(list(by_rank.values()), dtype=SHARED_GROUP)
        self.ranked_nets, self._other_nets = Nets(cost, ranges, list(by_rank)), Nets(cost, ranges, by_tangent)
        for nets in (self.ranked_nets, self._other_nets):
            nets.coarsen(grain)
            nets.take(lots)
        self._idle, self._on_entries = shop.layout.point(np.zeros(shop.shape)), np.empty(cost.entry_count + 1)
        self._room = np.empty((2 * MOST_SOURCES + 1, len(BANDS))), np.empty(2 << MOST_LISTED, OUTCOME)
        self.slopes = np.zeros((len(self.groups), shop.periods, len(BANDS)))
        """Those of the last plane by rank, in each group's last source."""
        self.work = 0.0

    def tangent(self, lots: Floats) -> tuple[Floats, float]:
        """Prices on the products' lots, and the height at no lots."""
        cost, nets, layout = self.cost, self._other_nets, self.cost.shop.layout
        every = np.concatenate([lots, np.zeros((layout.decisions - len(lots), layout.periods))])
        point, on_point = layout.point(every), np.zeros(layout.point_size)
        given = cost.terms, nets.groups, point, nets.probes, nets.searches

        def probe() -> None:
            self.work += probe_terms(*given, cost.scratch, self._on_entries)

        traded = nets.least_beside_planes(probe)
        value, work = add_term_planes(*given, cost.scratch, self._on_entries, on_point)
        prices = layout.on_lots(on_point)[: len(lots)]
        self.work += work
        return prices, value + traded - float((prices * lots).sum()) - cost.curve_error

    def ranked(self, means: Floats) -> Ranked:
        return Ranked(self.groups, means, BANDS, self._idle, *self._room)

    def by_rank(self, means: Floats) -> tuple[Floats, float]:
        """Prices on the means, which are by product, stage and band, and the height where those are 0."""
        prices, nets = np.zeros(means.shape), self.ranked_nets
        if not len(self.groups):
            return prices, 0.0
        ranked, self.slopes = self.ranked(means), np.zeros(self.slopes.shape)

        def probe() -> None:
            self.work += probe_ranks(self.cost.terms, ranked, nets.probes, nets.searches)

        traded = nets.least_beside_planes(probe)
        height, work = rank_plane(self.cost.terms, ranked, nets.probes, nets.searches, prices, self.slopes)
        self.work += work
        return prices, height + traded
