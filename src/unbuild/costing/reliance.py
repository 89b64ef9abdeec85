"""What a plan's figures take for granted, and how they stand if that fails.

The model counts on the cores that come in with a stated confidence, and takes what is overdue to arrive at once.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats, by_period
from unbuild.problem.laws import Law
from unbuild.problem.look_ahead import planned
from unbuild.problem.results import OrderOutlook
from unbuild.problem.shop import Shop


def supply_risk(shop: Shop, lots: Floats) -> dict[str, list[float]]:
    """By product with an uncertain supply, the chance that some lot up to each period finds too few cores."""
    found = {}
    for d, product in enumerate(planned(shop.problem).products):
        if product.uncertain_supply is not None:
            sure = np.cumsum(by_period([product.supply], shop.periods)) + (product.initial_supply or 0)
            needed = np.cumsum(lots[d]) - sure
            found[product.name] = Law(product.uncertain_supply, shop.periods).falls_short(needed).tolist()
    return found


class WithoutOverdue(NamedTuple):
    on_time: float | None
    """None where nothing is overdue."""
    orders: list[OrderOutlook]
    """Those of the figures, with the chance that is left to each order of a part that waits for something."""


def without_overdue(shop: Shop, lots: Floats, figures: Figures) -> WithoutOverdue:
    """If no overdue receipt or open order ever comes. Only the parts that wait for one are worked out again."""
    receipts = np.zeros(shop.receipts.shape)
    receipts[:, 0] = [part.overdue_receipts for part in shop.problem.parts]
    waiting, streams = set(np.flatnonzero(receipts[:, 0]).tolist()), []
    for stream in shop.streams:
        in_time = tuple(order for order in stream.orders if not stream.arrival.overdue(order[1]))
        waiting |= set(stream.yields) if in_time != stream.orders else set()
        streams.append(replace(stream, orders=in_time) if in_time != stream.orders else stream)
    if not waiting:
        return WithoutOverdue(None, figures.orders)
    parts = np.array(sorted(waiting))
    poorer = shop.varied(
        streams=streams,
        receipts=shop.receipts - receipts,
        net_sure_demand=shop.net_sure_demand + receipts[:, :1],
        net_cumulative_demand=shop.net_cumulative_demand + receipts[:, :1],
    ).subset(np.arange(len(lots)), parts)
    again, late = Figures(CostModel(poorer), shop.layout.point(lots), in_full=True), figures.late.copy()
    late[parts] = again.late
    total, names = float(shop.demand[:, : shop.horizon].sum()), set(poorer.parts)
    orders = [
        replace(old, chance_without_overdue=new.on_time_chance) if order.part in names else old
        for order, old, new in zip(shop.problem.orders, figures.orders, again.orders, strict=True)
    ]
    return WithoutOverdue(1 - float(late[:, : shop.horizon].sum()) / total if total else 1.0, orders)
