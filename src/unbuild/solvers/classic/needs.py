"""What a problem must be like for the classic search."""

from dataclasses import MISSING, fields
from typing import Any

import numpy as np

from unbuild.problem import limits
from unbuild.problem.rules import RULES, lot_sizes, sub_assemblies, supply, work_centres
from unbuild.problem.shop import Shop
from unbuild.solvers.classic.items import limited_centres, useful_totals
from unbuild.solvers.task import Task

KNOWN_RULES = (lot_sizes, supply, work_centres, sub_assemblies)
KNOWN_FIELDS = {
    "Problem": "periods products parts capacity overtime_cost max_overtime open_orders warnings work_centres orders "
    "service_target look_ahead later_demand later_receipts filled_in",
    "Product": "name yields lead_time time_per_unit setup_cost unit_cost setup_time part_lead_times "
    "min_lot lot_multiple max_lot supply fixed_lots uses initial_supply uncertain_supply supply_confidence "
    "already_started",
    "Part": "name holding_cost backlog_cost demand initial_stock service_target usual_demand usual_orders",
    "OpenOrder": "product quantity started",
}
"""Each is either read by `items.items_of` or tested below. A problem that sets any other field does not suit."""

MOST_ROWS = 400
"""Of the linear program, whose inverse is dense."""
MOST_CELLS = 5_000_000
"""Of the table of costs by decision, period and level."""
MOST_TOTAL = 1e9
"""Past this many steps, the linear program cannot tell a whole total from a fraction."""


def suits(task: Task) -> bool:
    """Whether the cost is a sum over decisions that only work centres tie together, and the tables fit."""
    shop = task.shop
    return (
        all(_is_sure_and_in_order(shop, k) for k in range(len(shop.streams)))
        and all(len(flows) <= 1 and all(amount > 0 for _, amount in flows) for flows in shop.flows)
        and not shop.sub_assemblies
        and _is_known(shop)
        and _nothing_pays(shop)
        and _fits(shop)
        and _sizes_are_free(task)
    )


def _is_sure_and_in_order(shop: Shop, stream: int) -> bool:
    """Where no lot overtakes another, what has arrived is one running total."""
    arrival = shop.streams[stream].arrival
    sure = all(len(outcomes) == 1 for outcomes in arrival.by_start)
    return sure and bool((np.diff(np.minimum(arrival.latest, shop.periods)) >= 0).all())


def _is_known(shop: Shop) -> bool:
    problem = shop.problem
    entries = (problem, *problem.products, *problem.parts, *problem.open_orders)
    return all(rule in KNOWN_RULES for rule in RULES) and all(map(_sets_only_known_fields, entries))


def _sets_only_known_fields(entry: Any) -> bool:
    known = KNOWN_FIELDS.get(type(entry).__name__, "").split()
    for field in fields(entry):
        if field.name not in known:
            default = field.default if field.default_factory is MISSING else field.default_factory()
            if getattr(entry, field.name) != default:
                return False
    return True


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
