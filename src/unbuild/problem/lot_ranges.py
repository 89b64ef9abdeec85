"""The range of each lot within which some best plan lies."""

import math
from dataclasses import replace

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.fractions import as_fraction
from unbuild.problem.rules import RULES
from unbuild.problem.rules.forms import LotRanges
from unbuild.problem.rules.lot_sizes import rounded_down
from unbuild.problem.shop import Shop


def lot_ranges(shop: Shop) -> LotRanges:
    """The rules' caps cut off no plan, and the caps on useless lots none that is better than all that are left."""
    fixed = np.nan_to_num(shop.decisions.fixed)
    smallest = np.broadcast_to(shop.decisions.smallest[:, None], shop.shape).copy()
    ranges = LotRanges(fixed, _useful_lots(shop, fixed), smallest)
    for rule in RULES:
        ranges = replace(ranges, upper=rounded_down(shop, ranges, np.minimum(ranges.upper, rule.caps(shop, ranges))))
    return ranges


def _useful_lots(shop: Shop, fixed: Floats) -> Floats:
    """For each lot, a size above which it can be cut at no loss."""
    table = shop.decisions
    useful = np.repeat(_useful_sizes(shop, fixed)[:, None], shop.periods, axis=1)
    for d, streams in enumerate(shop.streams_by_decision):
        # A lot that moves nothing within the horizon is of no use, unless it pays to start it.
        idle = (table.setup_cost[d] >= 0) & (table.unit_cost[d] >= 0)
        for stream in streams:
            idle &= stream.arrival.earliest >= shop.periods
        useful[d, idle] = 0
    # Taking a sub-assembly apart can pay just to be rid of it, so only its stock limits the lot.
    useful[list(shop.sub_assemblies)] = np.inf
    return useful


def _can_be_cut(shop: Shop, d: int) -> bool:
    """What the cap needs: no unit pays, and no decision takes the parts away, other than to take them apart."""
    if (shop.decisions.unit_cost[d] < 0).any():
        return False
    return all(
        amount > 0 or shop.sub_assemblies.get(shop.streams[k].decision) == part
        for stream in shop.streams_by_decision[d]
        for part in stream.yields
        for k, amount in shop.flows[part]
    )


def _useful_sizes(shop: Shop, fixed: Floats) -> Floats:
    """By decision.

    A lot that alone covers all net demand leaves nothing short once it has arrived, so more only adds stock and
    load, which never pay. Where it yields a sub-assembly, it may also have to feed every later lot of that. Such a
    lot is cut by a `step` whose yield the lots below can give up exactly, so that no stock grows.
    """
    multiple, smallest = shop.decisions.multiple, shop.decisions.smallest
    most_demand = shop.net_cumulative_demand.max(axis=1)
    useful = np.full(len(multiple), float(limits.QUANTITY))
    steps = [int(step) for step in multiple]
    taken_by = {part: d for d, part in shop.sub_assemblies.items()}
    for d in reversed(shop.parents_first):
        if not _can_be_cut(shop, d):
            continue
        yields = {i: y for stream in shop.streams_by_decision[d] for i, y in stream.yields.items() if y > 0}
        below = {taken_by[part]: amount for part, amount in yields.items() if part in taken_by}
        for s, amount in below.items():
            steps[d] = min(math.lcm(steps[d], (as_fraction(amount) / steps[s]).denominator), limits.QUANTITY)
        need = max((float(most_demand[part]) / amount for part, amount in yields.items()), default=0.0)
        for s, amount in below.items():
            margin = len(shop.sub_assemblies) * amount * steps[d]
            fed = float(shop.periods * (useful[s] + margin) + fixed[s].sum())
            need = max(need, (max(float(most_demand[shop.sub_assemblies[s]]), 0) + fed) / amount + 2 * steps[d])
        need = min(max(need, smallest[d]), limits.QUANTITY)
        useful[d] = math.ceil(need / multiple[d]) * multiple[d]
    return useful
