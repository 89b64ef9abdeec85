"""Rough prices for a piece, to steer by where the problem gives none."""

import numpy as np

from unbuild.problem.shop import Shop

DETERRENT = 10.0


def with_deterrents(shop: Shop) -> Shop:
    """Each part with `no_backlog` gets a backlog cost that outweighs what its pieces could save elsewhere.

    No lawful plan pays it, so no such plan's cost changes. It lets the searches and bounds that know only costs see the
    rule.
    """
    if not shop.no_backlog:
        return shop
    backlog, known = shop.backlog_cost.copy(), dict[int, float]()
    dearest = float(np.delete(backlog, shop.no_backlog, axis=0).mean(axis=1).max(initial=0))
    for part in shop.no_backlog:
        backlog[part] = np.maximum(backlog[part], DETERRENT * (worth_of(shop, part, known) + dearest))
    return shop.varied(backlog_cost=backlog)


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
