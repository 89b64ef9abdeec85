"""A shop in which some decisions are already made."""

from dataclasses import replace

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.shop import Shop


class Held:
    """`fixed` has the amount of each decision and period that is made, and NaN for the others.

    Lots become fixed lots. A purchase or a scrap moves its part for certain, so it becomes a receipt, of either sign,
    and a cost that every plan pays. The two shops then give each plan the same positions, and costs that differ by
    `paid`; so a bound for one, plus that, is a bound for the other.
    """

    def __init__(self, shop: Shop, fixed: Floats | None) -> None:
        self.shop, self.paid = shop, 0.0
        self.traded = np.zeros(shop.shape)
        self._is_made = np.zeros(shop.shape, dtype=bool)
        if fixed is None:
            return
        table, count = shop.decisions, len(shop.products)
        self._is_made[count:] = ~np.isnan(fixed[count:])
        self.traded[count:] = np.nan_to_num(fixed[count:])
        lots = np.where(np.isnan(fixed) | self._is_made, table.fixed, fixed)
        moved = np.zeros(shop.receipts.shape)
        for d, trade in shop.trades.items():
            in_time = self.traded[d, : max(shop.periods - trade.lead_time, 0)]
            moved[trade.part, trade.lead_time :] += trade.sign * in_time
        self.paid = float((table.unit_cost * self.traded).sum())
        self.shop = shop.varied(
            decisions=replace(table, fixed=lots, max_lot=np.where(self._is_made, 0, table.max_lot)),
            receipts=shop.receipts + moved,
            net_sure_demand=shop.net_sure_demand - np.cumsum(moved, axis=1),
            net_cumulative_demand=shop.net_cumulative_demand - np.cumsum(moved, axis=1),
        )

    def inner(self, lots: Floats) -> Floats:
        """A plan of the whole shop as one of `shop`."""
        return np.where(self._is_made, 0, lots)

    def outer(self, lots: Floats) -> Floats:
        return lots + self.traded
