"""Where each part's backlog price starts, and how far it may go."""

from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.shop import Shop
from unbuild.solvers.worth import worth_of

DIGITS = 3
CHEAPEST, DEAR, DEAREST = 1e-2, 10, 1e3
"""Times the part's holding cost, its first price, and what a piece can cost."""
OUT_OF_REACH = 0.01
"""A target that is out of reach starts at the price of one that allows this share to be late."""


class PriceRange(NamedTuple):
    """By part with a target."""

    least: Floats
    first: Floats
    usual_most: Floats
    """A price passes this only once it is known that more money buys more service."""
    most: Floats


def price_range(shop: Shop, too_early: Floats | float = 0.0) -> PriceRange:
    """A part with no demand meets any target, so its price stays at its least.

    `too_early` is the share of each part's demand that no lot can reach. All the targets that this puts out of reach
    start alike, and so end with the same plan.
    """
    parts = list(shop.targets)
    allowed, demand = 1 - np.array(list(shop.targets.values())), shop.demand[parts].mean(axis=1)
    allowed = np.where(too_early > allowed, OUT_OF_REACH, allowed)
    worth = np.array([worth_of(shop, i) for i in parts])
    holding = np.maximum(shop.holding_cost[parts].mean(axis=1), 1e-4 * worth)
    floors = shop.backlog_cost[parts].min(axis=1)
    least = np.where(floors > 0, floors, [float(f"{CHEAPEST * cost:.1g}") for cost in holding])
    first = holding * (1 - allowed) / np.maximum(allowed, 1e-3)
    most = DEAREST * worth / demand.clip(1e-6, 1)
    each = (np.minimum(prices, most) * (demand > 0) for prices in (first, np.maximum(worth, DEAR * first), most))
    return PriceRange(least, *(np.maximum(rounded(prices), least) for prices in each))


def rounded(prices: Floats, digits: int = DIGITS) -> Floats:
    """To prices that a planner can read, and type again."""
    return np.array([float(f"{price:.{digits}g}") for price in prices])


def guided(shop: Shop) -> Shop:
    """For a quick search, which needs a price to see that a sub-assembly must be there before it is taken apart.

    One with no demand of its own is never short in a plan that keeps the rules, so no such plan's cost changes.
    """
    backlog = shop.backlog_cost.copy()
    for i in shop.sub_assemblies.values():
        if i in shop.targets and not shop.demand[i].any() and shop.problem.parts[i].initial_stock >= 0:
            backlog[i] = np.maximum(backlog[i], DEAREST * worth_of(shop, i))
    return shop.varied(backlog_cost=backlog)
