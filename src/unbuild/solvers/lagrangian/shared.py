"""The cost of the parts that several decisions move, as a plane that is nowhere above it.

Their purchases and scrap are chosen inside that cost, so the plane is in the products' lots alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from unbuild import team
from unbuild.costing.model import CostModel
from unbuild.costing.term_model import NO_SLOPES
from unbuild.problem.arrays import Floats, Ints, dot
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.streams import Stream
from unbuild.solvers.lagrangian.rank_kernels import MOST_SOURCES, SHARED_GROUP, Ranked, probe_ranks, rank_plane
from unbuild.solvers.lagrangian.ranks import BANDS
from unbuild.solvers.trading.nets import Nets
from unbuild.solvers.trading.trade_kernels import add_term_planes, probe_terms
from unbuild.solvers.windows.lags import main_stream, window
from unbuild.solvers.windows.outcome_kernels import MOST_LISTED, OUTCOME

SHARED = -1
TANGENT_CELLS = float(1 << 9)
THINNING = (0.01, 0.01, 0.04, 0.08)
"""By the count of products that feed a group, which its plane's work grows with: see `CostModel.thinned`."""
MERGING = (1, 1, 1, 2)
"""By that count too, how many bands are taken as one."""
FEW_SEGMENTS, LOTS_IN_DOUBT = 6, 4
BATCH_TERMS, MOST_BATCHES = 700, 32
_MERGED_BANDS = np.array([np.resize(BANDS.reshape(-1, n).sum(axis=1), len(BANDS)) for n in (1, 2, 3)])


def owners(cost: CostModel) -> Ints:
    """For each group of parts, the one product that moves it, or SHARED. A chain follows no inputs or lost sales."""
    shop, found = cost.shop, []
    for feed in cost.groups.feeds:
        decisions = {shop.streams[k].decision for k, _ in feed.weights}
        d = decisions.pop() if len(decisions) == 1 and not decisions <= shop.trades.keys() else SHARED
        is_lost = feed.uneven is not None and shop.is_lost[feed.uneven]
        found.append(SHARED if is_lost or (d != SHARED and feed.weights[0][1] < 0 and main_stream(shop, d)) else d)
    return np.array(found)


class Piece(NamedTuple):
    """Some groups' part of the plane."""

    on_point: Floats
    on_means: Floats | float
    height: float
    work: float


class Tangents:
    def __init__(self, cost: CostModel, nets: Nets) -> None:
        self.cost, self.nets = cost, nets

    def plane(self, point: Floats, means: Floats) -> Piece:
        cost, nets, works = self.cost, self.nets, []
        given = cost.terms, nets.groups, point, nets.probes, nets.searches, cost.scratch, np.empty(cost.entry_count + 1)
        traded, on_point = nets.least_beside_planes(lambda: works.append(probe_terms(*given))), np.zeros(len(point))
        value, work = add_term_planes(*given, on_point)
        return Piece(on_point, 0.0, value + traded - dot(on_point[:-1], point[:-1]), work + sum(works))


class ByRank:
    """Groups with up to three sources that are priced by rank. Their other flows have a certain lead time."""

    def __init__(self, cost: CostModel, nets: Nets, sources: Sequence[list[tuple[Stream, float]]]) -> None:
        self.cost, self.nets, (layout, entries) = cost, nets, (cost.shop.layout, cost.bare.entries)
        rows, places, numbers = [], [], []
        for n, ((g, per_part), own) in enumerate(zip(nets.groups.tolist(), sources, strict=True)):
            each = [(0, 0, 0.0)] * (MOST_SOURCES - len(own)) + [(s.decision, window(s.arrival), w) for s, w in own]
            rows.append((g, per_part, MERGING[len(own)], *zip(*each, strict=True)))
            every = np.arange(*cost.bare.entry_start[[g * layout.periods, (g + 1) * layout.periods]])
            columns = entries["column"][every]
            movers = columns % layout.lot_count // layout.periods
            is_sure = (columns != layout.one) & (movers < len(cost.shop.products))
            numbers.append(every[is_sure & ~np.isin(movers, [stream.decision for stream, _ in own])])
            places.append(cost.term_of[numbers[-1]] + (n - g) * layout.periods)
        self.groups, self._places = np.array(rows, SHARED_GROUP), np.concatenate(places)
        self._entries = entries[np.concatenate(numbers)]
        self.is_alone = (self.groups["weight"][:, -2] == 0) & [not len(each) for each in numbers]
        """By group, whether one product feeds it, and no other moves it."""
        self._idle = layout.point(np.zeros(cost.shop.shape))
        self._room = np.empty((2 * MOST_SOURCES + 1, len(BANDS))), np.empty(2 << MOST_LISTED, OUTCOME)
        self._sure = np.zeros((len(rows), layout.periods))
        self.slopes = np.zeros((*self._sure.shape, len(BANDS)))
        """Those of the last plane, in each group's last source."""

    def ranked(self, means: Floats) -> Ranked:
        return Ranked(self.groups, means, _MERGED_BANDS, self._sure, self._idle, *self._room)

    def plane(self, point: Floats, means: Floats) -> Piece:
        nets, weights, columns, works = (
            self.nets,
            self._entries["weight"] * self._entries["chance"],
            self._entries["column"],
            [],
        )
        self._sure[:] = np.bincount(self._places, weights * point[columns], self._sure.size).reshape(self._sure.shape)
        given = self.cost.terms, self.ranked(means), nets.probes, nets.searches
        traded = nets.least_beside_planes(lambda: works.append(probe_ranks(*given)))
        on_means, self.slopes = np.zeros(means.shape), np.zeros(self.slopes.shape)
        height, work = rank_plane(*given, on_means, self.slopes)
        on_sure = self.slopes.reshape(-1, len(BANDS))[self._places].sum(axis=1)
        return Piece(
            np.bincount(columns, weights * on_sure, len(point)).astype(float),
            on_means,
            height + traded,
            work + sum(works),
        )


class Lost:
    """Parts with lost sales, whose terms are far under their cost. The plane is a cut from their Markov chains.

    Their trades are settled by the steering cost, and the cut is bent so that no trade pays beside it.
    """

    def __init__(self, cost: CostModel, nets: Nets, lots: Floats) -> None:
        self.cost, self.nets, shop = cost.steering.coarsened(TANGENT_CELLS), nets, cost.shop
        typical = shop.layout.point(np.repeat(lots.mean(axis=1, keepdims=True) + 1e-9, shop.periods, axis=1))
        self.parts = [
            cost.lost_parts[g - cost.groups.even_count].rough(
                typical,
                LOTS_IN_DOUBT,
                np.where(offers["most_scrapped"] > 0, offers["value"], -np.inf),
                np.where(offers["most_bought"] > 0, offers["price"], np.inf),
            )
            for g, offers in zip(nets.groups["group"].tolist(), nets.offers, strict=True)
        ]

    def plane(self, point: Floats, means: Floats) -> Piece:
        cost, nets, layout, works = self.cost, self.nets, self.cost.shop.layout, []
        given = cost.terms, nets.groups, point, nets.probes, nets.searches, cost.scratch, NO_SLOPES
        nets.settle(lambda: works.append(probe_terms(*given)), 1.0)
        nets.give(layout.lots_in(traded := point.copy()))
        on_point, height = np.zeros(len(point)), 0.0
        for part, offers in zip(self.parts, nets.offers, strict=True):
            passed = part.forward(traded, cost.piece_room.room)
            at_plan, slopes, _ = part.cut(passed)
            slopes, worth = slopes * (part.columns != layout.one), passed.chain.periods["value"]
            on_point += np.bincount(part.columns, slopes, len(point))
            height += (
                at_plan - slopes @ traded[part.columns] + np.minimum(offers["price"] - worth, 0) @ offers["most_bought"]
            )
            height += np.minimum(worth - offers["value"], 0) @ offers["most_scrapped"]
            works.append(3 * passed.work)
        return Piece(on_point, 0.0, float(height), sum(works))


class SharedParts:
    """With `by_rank`, a group is priced by the ranks of its sources where it can be. Any other is by a tangent."""

    def __init__(self, cost: CostModel, ranges: LotRanges, by_rank: bool, lots: Floats, grain: float) -> None:
        """`lots` is a good plan, whose trades are started from."""
        shop, pooled = cost.shop, {term // cost.shop.periods for term in cost.pools}
        mains = {main_stream(shop, d) for d in range(len(shop.products) * by_rank)}
        ranked, by_tangent, shares = {}, [], np.zeros(len(cost.groups))
        lost = cost.groups.of_part[cost.groups.lost].tolist()
        for g in np.setdiff1d(np.flatnonzero(owners(cost) == SHARED), lost).astype(int).tolist():
            flows = [(shop.streams[k], weight) for k, weight in cost.groups.feeds[g].weights]
            flows = [(stream, weight) for stream, weight in flows if stream.decision not in shop.trades]
            sources = [
                (s, weight) for s, weight in flows if len(flows) == 1 or (s.arrival.earliest < s.arrival.latest).any()
            ]
            shares[g] = THINNING[min(len(sources), MOST_SOURCES)]
            if all(stream in mains for stream, _ in sources) and 0 < len(sources) <= MOST_SOURCES and g not in pooled:
                ranked[g] = sources
            else:
                by_tangent.append(g)
        thin = cost.thinned(np.repeat(shares, shop.periods), FEW_SEGMENTS) if cost.groups.is_noisy.any() else cost
        self.cost = thin = thin.coarsened(TANGENT_CELLS)

        def batches(groups: list[int]) -> list[Nets]:
            found = [
                Nets(cost, ranges, some)
                for some in team.batches(groups, max(BATCH_TERMS / shop.periods, len(groups) / MOST_BATCHES))
            ]
            for nets in found:
                nets.coarsen(grain)
                nets.take(lots)
            return found

        self.by_rank = [
            ByRank(thin, nets, [ranked[g] for g in nets.groups["group"].tolist()]) for nets in batches(list(ranked))
        ]
        self._all: list[ByRank | Tangents | Lost] = [
            *self.by_rank,
            *(Tangents(thin, nets) for nets in batches(by_tangent)),
        ]
        self._all += [Lost(cost, nets, lots) for nets in batches(lost)]
        self.work = 0.0

    @property
    def slopes(self) -> Floats:
        return np.concatenate(
            [np.zeros((0, self.cost.shop.periods, len(BANDS))), *(each.slopes for each in self.by_rank)]
        )

    def plane(self, lots: Floats, means: Floats) -> tuple[Floats, Floats, float]:
        """Prices on the products' lots and on their means by stage and band, and the height where all those are 0."""
        layout = self.cost.shop.layout
        point = layout.point(np.concatenate([lots, np.zeros((layout.decisions - len(lots), layout.periods))]))
        on_point, on_means, height = np.zeros(len(point)), np.zeros(means.shape), -self.cost.curve_error
        for piece in team.each(lambda some: some.plane(point, means), self._all):
            on_point += piece.on_point
            on_means += piece.on_means
            height, self.work = height + piece.height, self.work + piece.work + 200_000
        return layout.on_lots(on_point)[: len(lots)], on_means, height
