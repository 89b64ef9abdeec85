"""Prices on the rule on sure stock, in place of the rule. Any prices of 0 or more give a valid bound."""

import numpy as np

from unbuild.problem.arrays import Floats, dot
from unbuild.problem.rules import sure_stock
from unbuild.problem.shop import Shop


class StockPrices:
    """For the parts that only products move. Where one is traded too, the plane has its backlog cost instead."""

    def __init__(self, shop: Shop, lots: Floats, stiffness: float) -> None:
        """`stiffness` is how much a period's price rises with a shortage of one of the plan's mean `lots`, times that
        lot."""
        traded, none = {trade.part for trade in shop.trades.values()}, np.zeros(0, int)
        each = [sure_stock.standing_rows(shop, guard) for guard in sure_stock.guards(shop) if guard.part not in traded]
        self._row = np.concatenate([none, *(n * shop.periods + rows.row for n, rows in enumerate(each))])
        self._total = np.concatenate([none, *(rows.column for rows in each)]) - shop.layout.first_total
        self._value, self._least = (
            np.concatenate([[], *(getattr(rows, name) for rows in each)]) for name in ("value", "lower")
        )
        moved = np.abs(self._value) * lots.mean(axis=1)[self._total // shop.periods]
        flow = np.bincount(self._row // shop.periods, moved, len(each)) / 2 / shop.periods
        self._stiffness = np.repeat(stiffness / np.maximum(flow, 1) ** 2, shop.periods)
        self._price = np.zeros(len(self._least))

    def plane(self, lots: Floats, step: float) -> tuple[Floats, float]:
        """A step of an augmented Lagrangian at the products' `lots`. Returns prices on them, and the height at none."""
        sums = np.bincount(self._row, self._value * np.cumsum(lots, axis=1).ravel()[self._total], len(self._least))
        price = np.maximum(self._price + self._stiffness * (self._least - sums), 0)
        self._price += step * (price - self._price)
        on_totals = np.bincount(self._total, -self._value * price[self._row], lots.size).reshape(lots.shape)
        return np.cumsum(on_totals[:, ::-1], axis=1, dtype=float)[:, ::-1], dot(price, self._least)
