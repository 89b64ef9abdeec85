"""Reverse MRP: start what each period's demand needs, one planned lead time ahead."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.lead_times import nearest_period
from unbuild.problem.shop import Shop


def planned_lead_times(shop: Shop, k: int, safety: int) -> Floats:
    """A stream's mean lead time for each start, to the nearest period, plus the safety lead time."""
    planned: Floats = nearest_period(shop.streams[k].arrival.mean) + safety
    return planned


def mean_sources(shop: Shop) -> list[list[tuple[int, float]]]:
    """For each part, the streams that deliver it, with the mean of their usable pieces."""
    return [[(k, amount * shop.recovery(k, i)) for k, amount in sources] for i, sources in enumerate(shop.sources)]


def own_parts(shop: Shop) -> list[list[tuple[int, float]]]:
    """For each stream, the parts that it yields more of than any other does, with their mean yields.

    A purchase has only the parts that no product yields.
    """
    owned: list[list[tuple[int, float]]] = [[] for _ in shop.streams]
    for i, sources in enumerate(mean_sources(shop)):
        if sources:
            k, amount = max(sources, key=lambda source: (shop.streams[source[0]].is_drawn, source[1]))
            owned[k].append((i, amount))
    return owned


def _within_lot_rules(shop: Shop, p: int, total: Floats, open_periods: Flags) -> Floats:
    lots, started, multiple = np.zeros(shop.periods), 0.0, shop.decisions.multiple[p]
    for t in np.flatnonzero(open_periods):
        if total[t] > started:
            wish = np.ceil(max(total[t] - started, shop.decisions.min_lot[p]) / multiple)
            lot = min(wish, np.floor(shop.decisions.max_lot[p, t] / multiple)) * multiple
            lots[t] = lot if lot >= shop.decisions.min_lot[p] else 0
            started += lots[t]
    return lots


def _receipts(shop: Shop, k: int, lots: Floats, safety: int) -> Floats:
    """The lots that are due by each period. A safety lead time moves none past the horizon."""
    due = np.arange(shop.periods) + planned_lead_times(shop, k, 0)
    due = np.where(due < shop.periods, np.minimum(due + safety, shop.periods - 1), shop.periods)
    return np.cumsum(np.bincount(due.astype(int), lots, shop.periods + 1), dtype=float)[:-1]


def lot_for_lot(shop: Shop, safety: int = 0, share: float = 1.0, rounded: bool = False) -> Floats:
    """Wished lots, blind to capacity and supply. Each part is planned on the product that yields most of it.

    With `share` below 1, a product covers only that quantile of its parts' needs, not the largest. With
    `rounded`, lots are rounded up to their minimum and multiple, and what passes the maximum waits a period.
    """
    periods = np.arange(shop.periods)
    lots = np.nan_to_num(shop.decisions.fixed)
    need, delivering = shop.net_cumulative_demand + shop.safety_stock, mean_sources(shop)
    for i, sources in enumerate(delivering):
        for k, amount in sources:
            for started, quantity in shop.streams[k].ordered.items():
                landed = max(started - 1 + int(planned_lead_times(shop, k, 0)[0]), 0)
                need[i, landed:] -= amount * quantity
    owned = own_parts(shop)
    fed: list[list[tuple[int, float]]] = [[] for _ in shop.streams]
    streams_of: list[list[int]] = [[] for _ in range(len(lots))]
    for k, stream in enumerate(shop.streams):
        streams_of[stream.decision] += [k] * (min(stream.yields.values()) > 0)
    for i, sources in enumerate(delivering):
        for k, amount in sources:
            fed[k].append((i, amount))
    for p in reversed(shop.parents_first):
        streams = streams_of[p]
        open_periods = (shop.decisions.max_lot[p] > 0) & np.isnan(shop.decisions.fixed[p])
        totals = [np.zeros((0, shop.periods))]
        for k in streams:
            # A lot covers demand until the next possible lot is due.
            due = np.where(open_periods, periods + planned_lead_times(shop, k, safety), np.inf)
            next_due = np.append(np.minimum.accumulate(due[::-1])[::-1][1:], np.inf)
            until = np.minimum(next_due - 1, shop.periods - 1).astype(int)
            useful = open_periods & (periods + planned_lead_times(shop, k, 0) < shop.periods)
            net = np.array([need[i] / amount for i, amount in owned[k]]).reshape(-1, shop.periods)
            # Fixed lots are scheduled receipts. A free lot must bridge the time until they are due.
            net -= _receipts(shop, k, lots[p], safety)
            covered = net[:, until]
            for t in np.flatnonzero(useful & (due < until)) if lots[p].any() else ():
                covered[:, t] = net[:, int(due[t]) : until[t] + 1].max(axis=1)
            totals.append(np.where(useful, covered, 0))
        stacked = np.concatenate(totals)
        if len(stacked):
            total = np.ceil(np.quantile(stacked, share, axis=0) - 1e-9)
            total = np.maximum.accumulate(np.where(open_periods, np.maximum(total, 0), 0))
            lots[p] += _within_lot_rules(shop, p, total, open_periods) if rounded else np.diff(total, prepend=0)
        for k in streams:
            arrived = _receipts(shop, k, lots[p], 0)
            for i, amount in fed[k]:
                need[i] -= amount * arrived
        if p in shop.sub_assemblies:
            need[shop.sub_assemblies[p]] += np.cumsum(lots[p])
    return lots
