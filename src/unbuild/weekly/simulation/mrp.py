"""MRP as a shop would run it each period, with the settings that it would tune."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from unbuild.problem.arrays import Floats, least_from_here
from unbuild.problem.processes import BUY
from unbuild.problem.rules.supply import most_totals
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream
from unbuild.solvers.local.mrp import lot_for_lot
from unbuild.solvers.local.sourcing import Sourcing, alike

Choices = dict[str, tuple[Any, ...]]
CHOICES: Choices = {
    "safety_stock": (0.0, 0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 5.0, 8.0),
    "safety_lead_time": (0, 1, 2, 3, 4, 6),
    "lot_periods": (1, 2, 3, 4, 6),
    "buys": (False, True),
    "cheapest_route": (False, True),
}
_NO_NEED = -1e15
_SHARES = np.linspace(1, 0, 41)[:, None]


def choices_for(shop: Shop) -> Choices:
    """The settings that can make a difference in this shop."""
    can_buy = any(trade.sign > 0 for trade in shop.trades.values()) or any(p.kind == BUY for p in shop.problem.products)
    applies = {"buys": can_buy, "cheapest_route": shop.has_processes}
    return {name: values for name, values in CHOICES.items() if applies.get(name, True)}


@dataclass(frozen=True)
class Mrp:
    safety_stock: float = 0.5
    """In periods of each part's mean demand, where that is more than its own safety stock."""
    safety_lead_time: int = 0
    lot_periods: int = 1
    """A lot covers the needs of so many periods."""
    buys: bool = False
    """Whether parts that can be bought are left to purchasing, and start no lots."""
    cheapest_route: bool = False
    """Whether a part is planned on the route with the least cost for each piece, and not on the one that yields
    most."""

    def neighbours(self, choices: Choices) -> Iterator["Mrp"]:
        """Any other value of one setting; and a step in each of the two safeties, as one stands in for the other."""
        for name, values in choices.items():
            yield from (replace(self, **{name: value}) for value in values if value != getattr(self, name))
        for other in self._steps("safety_lead_time"):
            yield from other._steps("safety_stock")

    def _steps(self, name: str) -> list["Mrp"]:
        values = CHOICES[name]
        at = values.index(getattr(self, name))
        return [replace(self, **{name: values[k]}) for k in (at - 1, at + 1) if 0 <= k < len(values)]

    def __call__(self, shop: Shop, _last: Floats | None) -> Floats:
        safety = np.maximum(shop.safety_stock, self.safety_stock * shop.demand.mean(axis=1, keepdims=True))
        wanted = safety.copy()
        wanted[[trade.part for trade in shop.trades.values() if trade.sign > 0 and self.buys]] = _NO_NEED
        sourcing = Sourcing(self.buys, self.cheapest_route)
        lots = lot_for_lot(shop.varied(safety_stock=wanted), self.safety_lead_time, rounded=True, sourcing=sourcing)
        lots[len(shop.products) :] = 0
        self._merge(shop, lots)
        _take_price_breaks(shop, lots)
        _fit(shop, lots)
        _trade(shop, lots, safety)
        return lots

    def _merge(self, shop: Shop, lots: Floats) -> None:
        table = shop.decisions
        for d, t in np.argwhere(np.isnan(table.fixed[: len(shop.products)]) & (self.lot_periods > 1)).tolist():
            for later in range(t + 1, min(t + self.lot_periods, shop.periods)) if lots[d, t] else ():
                if np.isnan(table.fixed[d, later]) and lots[d, t] + lots[d, later] <= table.max_lot[d, t]:
                    lots[d, t], lots[d, later] = lots[d, t] + lots[d, later], 0


def _take_price_breaks(shop: Shop, lots: Floats) -> None:
    """Each order goes to the cheapest terms for the same goods that are no slower, rounded up if that pays."""
    table, bought = shop.decisions, [d for d, product in enumerate(shop.problem.products) if product.kind == BUY]
    for d in (d for d in bought if shop.streams_by_decision[d]):
        lead = shop.streams_by_decision[d][0].arrival.mean
        for t in np.flatnonzero(lots[d] * np.isnan(table.fixed[d])).tolist():
            offers = []
            for other in (
                other for other in (d, *alike(shop, d)) if other in bought and np.isnan(table.fixed[other, t])
            ):
                size = max(np.ceil(lots[d, t] / table.multiple[other]) * table.multiple[other], table.smallest[other])
                if size <= table.max_lot[other, t] and shop.streams_by_decision[other][0].arrival.mean[t] <= lead[t]:
                    offers.append(
                        (table.setup_cost[other, t] + table.unit_cost[other, t] * size, other != d, other, size)
                    )
            *_, other, size = min(offers, default=(0, False, d, lots[d, t]))
            lots[d, t] = 0
            lots[other, t] += size


def _fit(shop: Shop, lots: Floats) -> None:
    """Cuts each period's lots to the supply and, all in proportion, to the time. What is cut waits a period."""
    table, centres, count = shop.decisions, shop.centres, len(shop.products)
    supply, waiting, started = most_totals(shop)[:count], np.zeros(count), np.zeros(count)
    multiple, smallest, available = table.multiple[:count], table.smallest[:count], centres.available.T
    per_unit, setup_time = centres.time_per_unit[:, :count].T, centres.setup_time[:, :count].T
    for t, fixed in enumerate(table.fixed[:count].T):
        wish = lots[:count, t] + waiting
        most = np.minimum(np.minimum(wish, table.max_lot[:count, t]), supply[:, t] - started)
        cuts = np.floor(_SHARES * most / multiple + 1e-9) * multiple
        cuts = np.where(np.isnan(fixed), cuts * (cuts >= smallest), fixed)
        fits = (cuts @ per_unit + (cuts > 0) @ setup_time <= available[t]).all(axis=1)
        lots[:count, t] = cut = cuts[fits.argmax() if fits.any() else -1]
        waiting, started = np.maximum(wish - cut, 0), started + cut


def _trade(shop: Shop, lots: Floats, safety: Floats) -> None:
    """Buys what the lots will leave short, and scraps what is on hand and will not be needed. Only for this period."""
    arrived = [_arrived(stream, lots) if stream.decision not in shop.trades else None for stream in shop.streams]
    for d, trade in shop.trades.items():
        spare = -shop.net_cumulative_demand[trade.part] - safety[trade.part]
        for k, amount in shop.flows[trade.part]:
            stream, own = shop.streams[k], arrived[k]
            spare += amount * shop.recovery(k, trade.part) * (_arrived(stream, lots) if own is None else own)
        if trade.sign > 0:
            wish = np.ceil(-spare[trade.lead_time] - 1e-9) if trade.lead_time < shop.periods else 0
        else:
            on_hand = -shop.net_cumulative_demand[trade.part, 0] - safety[trade.part, 0]
            pays = shop.decisions.unit_cost[d, 0] < shop.holding_cost[trade.part].sum()
            wish = np.floor(min(least_from_here(spare)[0], on_hand)) * pays
        lots[d, 0] = min(max(wish, 0), shop.decisions.max_lot[d, 0]) // 1


def _arrived(stream: Stream, lots: Floats) -> Floats:
    """By period, on average, of its lots and open orders."""
    own = lots[stream.decision]
    arrived = stream.arrival.mean_arrived(own) if own.any() else np.zeros(len(own))
    for quantity, started in stream.orders:
        for t, chance in stream.arrival.remaining(started):
            arrived[t:] += quantity * chance
    return arrived
