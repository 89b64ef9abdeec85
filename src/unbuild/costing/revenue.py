"""What customers pay, and what is left of it."""

import numpy as np

from unbuild.costing.figures import Figures
from unbuild.problem.arrays import by_period
from unbuild.problem.look_ahead import planned
from unbuild.problem.shop import Shop


def takings(shop: Shop, figures: Figures, cost: float) -> tuple[float | None, float | None]:
    """The expected revenue and profit, if any part has a price.

    A piece is paid for when it is delivered, at that period's price, so one that is still owed at the end brings
    nothing. A lost sale brings nothing either, and so its cost is not taken off again. That of a rush piece is.
    """
    prices = [part.price for part in planned(shop.problem).parts]
    if all(price is None for price in prices):
        return None, None
    lost = figures.late * shop.is_lost[:, None]
    wanted = np.cumsum(shop.demand, axis=1) + np.maximum(-shop.initial_stock, 0)[:, None]
    served = np.diff(np.maximum(wanted - figures.backlog, 0), prepend=0)
    sold = np.where(shop.is_lost[:, None], shop.demand - lost, served)
    revenue = float((by_period(prices, shop.periods) * sold).sum())
    return revenue, revenue - cost + float((shop.backlog_cost * lost).sum())
