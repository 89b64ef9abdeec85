"""What a problem must be like for the classic search."""

import numpy as np

from unbuild.problem import limits
from unbuild.problem.rules import supply, work_centres
from unbuild.problem.shop import Shop
from unbuild.solvers.classic.items import limited_centres, useful_totals
from unbuild.solvers.task import Task

MOST_ROWS = 400
"""The linear program has no more rows than this, since its inverse is dense."""
MOST_CELLS = 5_000_000
"""The table of costs by decision, period and level has no more cells than this."""
MOST_TOTAL = 1e9
"""Past this many steps, the linear program cannot tell a whole total from a fraction."""


def suits(task: Task) -> bool:
    """Whether the cost is a sum over decisions that only work centres tie together, and the tables fit."""
    shop = task.shop
    return (
        all(_is_sure_and_in_order(shop, k) for k in range(len(shop.streams)))
        and all(len(flows) <= 1 and all(amount > 0 for _, amount in flows) for flows in shop.flows)
        and not shop.sub_assemblies
        and _nothing_pays(shop)
        and _fits(shop)
        and _sizes_are_free(task)
    )


def _is_sure_and_in_order(shop: Shop, stream: int) -> bool:
    """Where no lot overtakes another, what has arrived is one running total."""
    arrival = shop.streams[stream].arrival
    sure = all(len(outcomes) == 1 for outcomes in arrival.by_start)
    return sure and bool((np.diff(np.minimum(arrival.latest, shop.periods)) >= 0).all())


def _nothing_pays(shop: Shop) -> bool:
    """So an empty setup, or a total past all demand, is never better than doing without."""
    table = shop.decisions
    costs = table.setup_cost, table.unit_cost, shop.holding_cost, shop.backlog_cost, shop.centres.overtime_cost
    return all((cost >= 0).all() for cost in costs)


def _fits(shop: Shop) -> bool:
    count, periods = shop.shape
    parts = max(sum(len(stream.yields) for stream in streams) for streams in shop.streams_by_decision)
    rows = count + len(limited_centres(shop)) * periods
    return rows <= MOST_ROWS and count * periods * periods * (2 * parts + 3) <= MOST_CELLS


def _sizes_are_free(task: Task) -> bool:
    """The search limits totals and loads, but not single lots: `min_lot` and `max_lot` must add nothing."""
    shop, ranges, table = task.shop, task.ranges, task.shop.decisions
    steps = useful_totals(shop, ranges)
    useful = (steps * table.multiple)[:, None]
    most = np.minimum(useful, np.minimum(work_centres.caps(shop, ranges), supply.caps(shop, ranges)))
    free = (table.smallest == table.multiple)[:, None] & (np.floor(most) <= np.minimum(table.max_lot, limits.QUANTITY))
    return bool(steps.max() <= MOST_TOTAL and (free | (ranges.lower >= ranges.upper)).all())
