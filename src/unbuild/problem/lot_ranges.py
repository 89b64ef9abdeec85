"""The range of each lot within which some best plan lies."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.fractions import as_fraction
from unbuild.problem.recovery import pieces_for
from unbuild.problem.resale import certain_caps, span_of
from unbuild.problem.rules import RULES, sure_stock
from unbuild.problem.rules.forms import LotRanges, Rule
from unbuild.problem.rules.lot_sizes import rounded_down
from unbuild.problem.shop import Shop


def lot_ranges(shop: Shop, most: Floats | None = None) -> LotRanges:
    """The rules' caps cut off no plan, and the caps on useless lots none that is better than all that are left.

    Where `most` is finite, it takes the place of the latter.
    """
    useful = _useful_lots(shop)
    ranges = _within(shop, useful if most is None else np.where(np.isfinite(most), most, useful), RULES)
    return _within(shop, _useful_trades(shop, ranges.upper), RULES) if shop.trades else ranges


def open_lots(shop: Shop) -> Flags:
    """The lots that nothing caps, since what they yield can be scrapped or used without limit. Only their cost stops
    them.

    Purchases count as lots where they feed a sub-assembly, and so do the lots that then take it apart. With other
    processes, all decisions do.
    """
    if not shop.trades and not shop.has_processes:
        return np.zeros(shop.shape, bool)
    upper = _within(shop, _useful_lots(shop), [rule for rule in RULES if rule is not sure_stock]).upper
    found: Flags = upper > limits.QUANTITY - shop.decisions.multiple[:, None]
    if shop.has_processes:
        return found & found[: len(shop.products)].any()
    for d, trade in shop.trades.items():
        found[d] &= trade.sign > 0 and trade.part in shop.sub_assemblies.values()
    is_fed = np.delete(found, list(shop.sub_assemblies), axis=0).any()
    return found & (is_fed and np.isinf(_most_scrapped(shop)).any())


def _within(shop: Shop, upper: Floats, rules: Sequence[Rule]) -> LotRanges:
    smallest = np.broadcast_to(shop.decisions.smallest[:, None], shop.shape).copy()
    ranges = LotRanges(np.nan_to_num(shop.decisions.fixed), upper, smallest)
    for rule in rules:
        ranges = replace(ranges, upper=rounded_down(shop, ranges, np.minimum(ranges.upper, rule.caps(shop, ranges))))
    return ranges


def _useful_lots(shop: Shop) -> Floats:
    """For each lot, a size above which it can be cut at no loss."""
    table = shop.decisions
    useful = np.repeat(_useful_sizes(shop, np.nan_to_num(table.fixed))[:, None], shop.periods, axis=1)
    for d, streams in enumerate(shop.streams_by_decision):
        # A lot that moves nothing within the horizon is of no use, unless it pays to start it.
        idle = (table.setup_cost[d] >= 0) & (table.unit_cost[d] >= 0)
        for stream in streams:
            idle &= stream.arrival.earliest >= shop.periods
        if shop.trades and d < len(shop.products) and useful[d, 0] >= limits.QUANTITY:
            useful[d] = np.minimum(useful[d], certain_caps(shop, d))
        useful[d, idle] = 0
    # Taking a sub-assembly apart can pay just to be rid of it, so only its stock limits the lot.
    useful[list(shop.sub_assemblies)] = np.inf
    return useful


def _most_scrapped(shop: Shop) -> Floats:
    """By part, the most that other decisions can take of it, apart from taking it apart."""
    most = np.zeros(len(shop.parts))
    for stream in shop.streams:
        for part, amount in stream.yields.items():
            if amount < 0 and shop.sub_assemblies.get(stream.decision) != part:
                lots = shop.decisions.max_lot[stream.decision]
                most[part] += math.inf if lots.max() >= limits.QUANTITY else -amount * lots.sum()
    return most


def _useful_sizes(shop: Shop, fixed: Floats) -> Floats:
    """By decision. The cap needs that no unit pays, and that the decision takes nothing but its own sub-assembly.

    A lot that alone covers all net demand, and all that can be scrapped, leaves nothing short once it has arrived,
    so more only adds stock and load, which never pay. Where it yields a sub-assembly, it may also have to feed every
    later lot of that. Such a lot is cut by a `step` whose yield the lots below can give up exactly, so that no stock
    grows.
    """
    multiple, smallest = shop.decisions.multiple, shop.decisions.smallest
    most_demand = np.minimum(shop.most_needed + _most_scrapped(shop), 1e100).tolist()
    useful = np.full(len(multiple), float(limits.QUANTITY))
    steps = [int(step) for step in multiple]
    taken_by = {part: d for d, part in shop.sub_assemblies.items()}
    for d in reversed(shop.parents_first):
        flows = [(i, y, s.recovery.get(i, 1)) for s in shop.streams_by_decision[d] for i, y in s.yields.items()]
        if (shop.decisions.unit_cost[d] < 0).any() or any(y < 0 and taken_by.get(i) != d for i, y, _ in flows):
            continue
        below = {taken_by[part]: amount for part, amount, _ in flows if amount > 0 and part in taken_by}
        for s, amount in below.items():
            steps[d] = min(math.lcm(steps[d], (as_fraction(amount) / steps[s]).denominator), limits.QUANTITY)
        need = max((pieces_for(most_demand[i], chance) / y for i, y, chance in flows if y > 0), default=0.0)
        for s, amount in below.items():
            margin = len(shop.sub_assemblies) * amount * steps[d]
            fed = float(shop.periods * (useful[s] + margin) + fixed[s].sum())
            need = max(need, (max(most_demand[shop.sub_assemblies[s]], 0) + fed) / amount + 2 * steps[d])
            need = math.inf if useful[s] >= limits.QUANTITY else need
        need = min(max(need, smallest[d]), limits.QUANTITY)
        useful[d] = math.ceil(need / multiple[d]) * multiple[d]
    return useful


def _useful_trades(shop: Shop, upper: Floats) -> Floats:
    """Caps the purchases and scrap that have no limit, given the caps on all else.

    With net purchases past the most that is ever needed, each more part is only held. With net scrap past the most
    that can ever be there, each is only owed. No such round trip pays, or the problem would have been refused, so
    some best plan stays between the two.
    """
    upper, is_free = upper.copy(), shop.decisions.max_lot >= limits.QUANTITY
    for part in {trade.part for trade in shop.trades.values()}:
        width, trades = span_of(shop, part) + 2, []
        for k, amount in shop.flows[part]:
            d = shop.streams[k].decision
            total = min(
                upper[d, ~is_free[d]].sum() if d in shop.trades else upper[d].sum(), shop.decisions.supplied[d, -1]
            )
            width += abs(amount) * (total + sum(shop.streams[k].ordered.values()))
            trades += [d] * (d in shop.trades)
        upper[trades] = np.where(is_free[trades], np.minimum(upper[trades], width), upper[trades])
    return upper
