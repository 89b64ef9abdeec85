"""Finds the best nets for some groups of parts."""

from collections.abc import Callable, Sequence

import numpy as np

from unbuild import team
from unbuild.costing.jit import records_of
from unbuild.costing.model import CostModel
from unbuild.costing.term_model import NO_SLOPES
from unbuild.problem.arrays import Floats
from unbuild.problem.rules.forms import LotRanges
from unbuild.solvers.trading.trade_kernels import (
    MIDDLE,
    OFFER,
    PROBE,
    SEARCH,
    probe_terms,
    share_planes,
    shift_nets,
)

MOST_ROUNDS = 400
ROUNDS_TO_GROW = 3
"""In every so many rounds, a step that pays is doubled."""
CELLS = float(1 << 12)
BATCH_TERMS = 2_500


def traded_groups(cost: CostModel) -> list[int]:
    """A part that is traded is alone in its group, as no other has its trades."""
    return sorted({int(cost.groups.of_part[trade.part]) for trade in cost.shop.trades.values()})


class Nets:
    """A row for each of the `groups`. One that is not traded keeps a net of 0."""

    def __init__(self, cost: CostModel, ranges: LotRanges, groups: Sequence[int]) -> None:
        self.shop = shop = cost.shop
        parts = cost.groups.parts[cost.groups.part_start[list(groups)]]
        self.groups = records_of(group=np.array(groups, dtype=np.int64), per_part=1 / cost.groups.scale[parts])
        row = {part: n for n, part in enumerate(parts.tolist())}
        self._trades = [(d, row[trade.part], trade) for d, trade in shop.trades.items() if trade.part in row]
        self.offers, self.probes = (np.zeros((len(groups), shop.periods), kind) for kind in (OFFER, PROBE))
        self.searches, self._is_traded = np.zeros(len(groups), SEARCH), np.zeros(len(groups), bool)
        for d, n, trade in self._trades:
            price, most = ("price", "most_bought") if trade.sign > 0 else ("value", "most_scrapped")
            arriving = self.offers[n, trade.lead_time :]
            arriving[price] = trade.sign * shop.decisions.unit_cost[d, : len(arriving)]
            arriving[most], self._is_traded[n] = ranges.upper[d, : len(arriving)], True
        self.searches["grain"], self._flows = 1, np.maximum(shop.demand[parts].mean(axis=1), 1)
        self._room = np.empty((shop.periods, 6))

    def coarsen(self, share: float) -> None:
        """From now on, nets move by about this share of a period's demand, or by well under their limits."""
        limits = np.concatenate([self.offers["most_bought"], self.offers["most_scrapped"]], axis=1)
        least = np.where(limits > 0, limits, np.inf).min(axis=1)
        self.searches["grain"] = 2 ** np.floor(np.log2(np.maximum(share * np.minimum(self._flows, least), 1)))

    def take(self, lots: Floats) -> None:
        """Starts from a plan's trades, which must be within their ranges. They are rounded down to the grain."""
        self.probes["net"] = 0
        for d, n, trade in self._trades:
            arriving = self.probes["net"][n, trade.lead_time :]
            grain = self.searches["grain"][n]
            arriving += trade.sign * np.cumsum(lots[d, : len(arriving)] // grain * grain)

    def give(self, lots: Floats) -> None:
        """Writes the cheapest trades that have these nets into a plan."""
        offers, change = self.offers, np.diff(self.probes["net"], prepend=0)
        resold = np.minimum(offers["most_scrapped"], offers["most_bought"] - change)
        scrapped = np.where(offers["value"] > offers["price"], resold, np.maximum(-change, 0))
        for d, n, trade in self._trades:
            amounts = (scrapped[n] + change[n] * (trade.sign > 0))[trade.lead_time :]
            lots[d] = np.append(amounts, np.zeros(self.shop.periods - len(amounts)))

    def settle(self, probe: Callable[[], None], grains: float) -> None:
        """From a step of so many grains down to one. `probe` fills in the probes of the open searches."""
        searches = self.searches
        searches["step"], searches["is_open"], searches["has_middle"] = (
            grains * searches["grain"],
            self._is_traded,
            False,
        )
        for done in range(1, MOST_ROUNDS + 1):
            probe()
            if not shift_nets(self.offers, self.probes, self.searches, done % ROUNDS_TO_GROW == 0, self._room):
                return
        searches["step"], searches["has_middle"] = searches["grain"], False
        probe()

    def least_beside_planes(self, probe: Callable[[], None]) -> float:
        """Settles, and gives the probes their shares. Returns the least cost of the trades beside those planes."""
        least = 0.0
        if self._trades:
            self.settle(probe, 1.0)
            least = share_planes(self.offers, self.probes, self.searches, self._room)
        self.probes["share"][~self._is_traded] = np.eye(3)[MIDDLE]
        return least


class Trader:
    """Gives a plan the best purchases and scrap for its lots, as far as the steering cost can tell."""

    def __init__(self, cost: CostModel, ranges: LotRanges, raise_if_stopped: Callable[[], None]) -> None:
        self.cost, self.raise_if_stopped = cost.steering.coarsened(CELLS), raise_if_stopped
        self._nets = [
            Nets(cost, ranges, some) for some in team.batches(traded_groups(cost), BATCH_TERMS / cost.shop.periods)
        ]
        self.work = 0.0

    def trade(self, lots: Floats) -> None:
        """Changes the plan's trades in place. It does not know the rule on sub-assemblies."""
        shop, cost = self.cost.shop, self.cost
        untraded = lots.copy()
        untraded[len(shop.products) :] = 0
        point = shop.layout.point(untraded)

        def settle(nets: Nets) -> float:
            works = []

            def probe() -> None:
                self.raise_if_stopped()
                given = nets.groups, point, nets.probes, nets.searches
                works.append(50_000 + probe_terms(cost.terms, *given, cost.scratch, NO_SLOPES))

            nets.take(lots)
            nets.settle(probe, 4.0)
            nets.give(lots)
            return sum(works)

        self.work += sum(team.each(settle, self._nets))
