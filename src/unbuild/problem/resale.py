"""Caps on the lots of a product whose parts can be scrapped without limit, where all that moves them is certain."""

import math

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.fractions import ROUNDING, as_fraction
from unbuild.problem.shop import Shop


def span_of(shop: Shop, part: int) -> float:
    """From the net arrivals under which the part is always short, to those over which it never is."""
    law = shop.laws.get(part)
    least = (shop.net_sure_demand[part] + (law.least_so_far() if law else 0)).min()
    least -= shop.returns[part].most_so_far()[-1] if part in shop.returns else 0
    return float(max(shop.most_needed[part], 0) + max(-least, 0))


def certain_caps(shop: Shop, d: int) -> Floats:
    """By period; infinity where none is known.

    A lot that spans a part's whole range leaves it surely in stock until the next scrap, or finds it surely short
    since the last. So the lot and that scrap can be cut together, which loses at most the part's resale worth.
    """
    table, centres, none = shop.decisions, shop.centres, np.full(shop.periods, math.inf)
    flows = [(stream, i, y) for stream in shop.streams_by_decision[d] for i, y in stream.yields.items()]
    if not all(y > 0 and _is_certain(shop, i) for _, i, y in flows):
        return none
    step = math.lcm(int(table.multiple[d]), *(as_fraction(y).denominator for _, _, y in flows))
    busy = np.isfinite(centres.capacity) & (centres.time_per_unit[:, d, None] > 0)
    cost = table.unit_cost[d] + centres.time_per_unit[:, d] @ (centres.overtime_cost * busy)
    full = np.where(busy, centres.capacity / np.maximum(centres.time_per_unit[:, d, None], 1e-100), 0).max(axis=0)
    worth, size = np.zeros(shop.periods), table.smallest[d]
    for stream, i, y in flows:
        worths, limited = _resale_worth(shop, i)
        worth += y * worths[np.minimum(stream.arrival.latest, shop.periods)]
        size = max(size, (span_of(shop, i) + limited + 2) / y)
    pays = worth > cost + ROUNDING * np.abs(worth)
    # Overtime is only saved above a centre's capacity.
    full *= worth > table.unit_cost[d] + ROUNDING * np.abs(worth)
    return np.where(pays, none, np.maximum(size, full) + 3 * min(step, limits.QUANTITY))


def _is_certain(shop: Shop, part: int) -> bool:
    sure = all(len(outcomes) == 1 for k, _ in shop.flows[part] for outcomes in shop.streams[k].arrival.by_start)
    is_plain = not (shop.is_lost[part] or part in shop.no_backlog or part in shop.recovered)
    return sure and is_plain and not any(part in taken for taken in shop.inputs.values())


def _resale_worth(shop: Shop, part: int) -> tuple[Floats, float]:
    """By period and one more, the most that a surplus part brings; and the scrap of all periods that have a limit."""
    worth, limited = np.append(np.full(shop.periods, -math.inf), 0), 0.0
    for d in (shop.streams[k].decision for k, amount in shop.flows[part] if amount < 0):
        is_free = shop.decisions.max_lot[d] >= limits.QUANTITY
        worth[:-1][is_free], limited = -shop.decisions.unit_cost[d, is_free], shop.decisions.max_lot[d, ~is_free].sum()
    for t in reversed(range(shop.periods)):
        worth[t] = max(worth[t], worth[t + 1] - shop.holding_cost[part, t])
    for t in range(1, shop.periods):
        worth[t] = max(worth[t], worth[t - 1] - shop.backlog_cost[part, t - 1])
    return worth, float(limited)
