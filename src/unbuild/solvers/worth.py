"""Rough prices for a piece, to steer by where the problem gives none."""

import numpy as np

from unbuild.problem.shop import Shop

DETERRENT = 10.0
TRADED_DETERRENT = 0.5
"""For the Lagrangian bound. Any gives a valid one, but a steep kink keeps its prices from settling."""


def with_deterrents(shop: Shop, traded_only: bool = False) -> Shop:
    """Each part that the rules keep from running short gets a backlog cost that outweighs what it could save elsewhere.

    No lawful plan pays it, so no such plan's cost changes. It lets the searches and bounds that know only costs see the
    rule.
    """
    parts = sorted({*shop.no_backlog, *(part for part in shop.sub_assemblies.values() if _has_one_use(shop, part))})
    parts = sorted({trade.part for trade in shop.trades.values()}.intersection(parts)) if traded_only else parts
    if not parts:
        return shop
    backlog, known = shop.backlog_cost.copy(), dict[int, float]()
    dearest = float(np.delete(backlog, parts, axis=0).mean(axis=1).max(initial=0))
    times = TRADED_DETERRENT if traded_only else DETERRENT
    for part in parts:
        backlog[part] = np.maximum(backlog[part], times * (worth_of(shop, part, known) + dearest))
    return shop.varied(backlog_cost=backlog)


def _has_one_use(shop: Shop, part: int) -> bool:
    """Whether nothing but being taken apart can make a sub-assembly's stock fall."""
    falls = np.diff(shop.net_sure_demand[part], prepend=0) > 0
    return not (part in shop.laws or shop.is_lost[part] or falls.any()) and sum(y < 0 for _, y in shop.flows[part]) == 1


def worth_of(shop: Shop, part: int, known: dict[int, float] | None = None) -> float:
    """About the most that one more piece can cost: its lot, its time, and keeping all that comes with it."""
    known = {} if known is None else known
    if part in known:
        return known[part]
    table, centres, found = shop.decisions, shop.centres, float(shop.holding_cost[part].sum())
    pieces = max(float(shop.demand[part].mean()), 1)
    for k, amount in shop.sources[part]:
        stream, dearest = shop.streams[k], centres.overtime_cost.max(axis=1)
        d, kept = stream.decision, sum(y * shop.holding_cost[i].sum() for i, y in stream.yields.items())
        each = abs(table.unit_cost[d]).max() + dearest @ centres.time_per_unit[:, d] + kept
        each += sum(taken * worth_of(shop, i, known) for i, taken in shop.inputs.get(d, {}).items())
        setup = table.setup_cost[d].max() + dearest @ centres.setup_time[:, d] + each * table.smallest[d]
        found = max(found, each / (amount * shop.recovery(k, part)) + setup / pieces)
    known[part] = found or 1.0
    return known[part]
