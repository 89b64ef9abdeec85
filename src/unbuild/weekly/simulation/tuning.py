"""What is settled before the years that count, on other draws: the backlog prices, and MRP's settings."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from unbuild.problem.shop import Shop
from unbuild.problem.targets import Prices
from unbuild.solvers.targets.prices import price_range
from unbuild.solvers.targets.steps import Lateness, Steps
from unbuild.weekly.simulation.mrp import Choices, Mrp
from unbuild.weekly.simulation.world import Year, lateness

TUNING_YEARS, MOST_TUNING_ROUNDS = 3, 12
STARTS = (*(Mrp(stock, lead) for stock in (0.0, 0.5, 2.0) for lead in range(3)), Mrp(lot_periods=3))
FAR_BEHIND = 0.15
MARGIN = 0.8
"""Of the lateness that a target allows, what these years may use. The years that count have other luck."""
PRICE_ROUNDS, LOWEST = 6, 0.03
"""A price stays above this share of its first. A few years cannot show that a part would never be short."""


def tuned_prices(shop: Shop, lived: Callable[[Prices], list[Year]]) -> Prices:
    """The prices at which a year that is lived meets the targets most cheaply, or comes nearest.

    Those of today's plan would not do: they depend on today's stock, and on a plan that is never changed.
    """
    parts, allowed, usual = list(shop.targets), 1 - np.array(list(shop.targets.values())), price_range(shop)
    floors = shop.backlog_cost[parts].min(axis=1)
    least = np.where(floors > 0, floors, np.maximum(usual.least, LOWEST * usual.first))
    steps = Steps(usual._replace(least=least), MARGIN * allowed, Lateness(*np.zeros((2, len(parts)))))
    tried, lates, costs = list[Prices](), list[Lateness](), list[float]()
    for n in range(PRICE_ROUNDS):
        levels = np.where(usual.most > usual.least, steps.levels, 0)
        prices = shop.priced(dict(zip(parts, levels.tolist(), strict=True))).backlog_prices
        if prices in tried:
            break
        years = lived(prices)
        late = Lateness(*(each[parts] for each in lateness(years)))
        tried.append(prices)
        lates.append(late)
        costs.append(
            sum(
                year.cost - sum(year.costs[kind] for kind in ("backlog", "safety", "lost_sales", "end_backlog"))
                for year in years
            )
        )
        if steps.meets(late) and steps.tight(late, steps.levels).any():
            break
        steps.step(late, only_up=0.2 * (n >= PRICE_ROUNDS // 2 and not steps.meets(late)))
    return tried[steps.nearest(lates, costs)]


def tuned_mrp(lived: Callable[[Sequence[Mrp], range], list[Year]], choices: Choices) -> Mrp:
    """From the best of a coarse grid, steps to the cheapest neighbouring setting until none is cheaper.

    `lived` goes through some of the tuning years, with each setting in turn. All meet the same luck, so a setting that
    is far behind after the first year is dropped.
    """
    new = [replace(mrp, buys=buys) for buys in choices.get("buys", [False]) for mrp in STARTS]
    first, costs = dict[Mrp, float](), dict[Mrp, float]()
    for _ in range(MOST_TUNING_ROUNDS):
        first |= zip(new, (year.cost for year in lived(new, range(1))), strict=True)
        least = min(first.values())
        near = [mrp for mrp in new if first[mrp] <= least + FAR_BEHIND * abs(least)]
        later = np.reshape([year.cost for year in lived(near, range(1, TUNING_YEARS))], (TUNING_YEARS - 1, len(near)))
        costs |= {mrp: first[mrp] + cost for mrp, cost in zip(near, later.sum(axis=0), strict=True)}
        best = min(costs, key=costs.__getitem__)
        if not (new := [mrp for mrp in best.neighbours(choices) if mrp not in first]):
            break
    return best
