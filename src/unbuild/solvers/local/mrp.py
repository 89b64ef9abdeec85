"""Reverse MRP: start what each period's demand needs, one planned lead time ahead."""

import numpy as np

from unbuild.problem.arrays import Flags, Floats, least_from_here
from unbuild.problem.lead_times import nearest_period
from unbuild.problem.processes import USE_AS
from unbuild.problem.shop import Shop
from unbuild.solvers.local.sourcing import (
    OWN_WORK_FIRST,
    Sourcing,
    alike,
    kind_of,
    mean_sources,
    own_parts,
    planning_order,
)


def planned_lead_times(shop: Shop, k: int, safety: int) -> Floats:
    """A stream's mean lead time for each start, to the nearest period, plus the safety lead time."""
    planned: Floats = nearest_period(shop.streams[k].arrival.mean) + safety
    return planned


def _within_lot_rules(shop: Shop, p: int, total: Floats, open_periods: Flags, most: Floats) -> Floats:
    lots, started, multiple = np.zeros(shop.periods), 0.0, shop.decisions.multiple[p]
    for t in np.flatnonzero(open_periods):
        if total[t] > started:
            wish = np.ceil(max(total[t] - started, shop.decisions.min_lot[p]) / multiple)
            lot = min(wish, np.floor(most[t] / multiple)) * multiple
            lots[t] = lot if lot >= shop.decisions.min_lot[p] else 0
            started += lots[t]
    return lots


def _receipts(shop: Shop, k: int, lots: Floats, safety: int) -> Floats:
    """The lots that are due by each period. A safety lead time moves none past the horizon."""
    due = np.arange(shop.periods) + planned_lead_times(shop, k, 0)
    due = np.where(due < shop.periods, np.minimum(due + safety, shop.periods - 1), shop.periods)
    return np.cumsum(np.bincount(due.astype(int), lots, shop.periods + 1), dtype=float)[:-1]


def _use_up(shop: Shop, part: int, owner: int, need: Floats, lots: Floats) -> set[int]:
    """Meets the part's first needs from what other parts have to spare and can be used as it.

    Returns those decisions.
    """
    used = set()
    for k, amount in shop.sources[part]:
        d = shop.streams[k].decision
        if d != owner and kind_of(shop, d) == USE_AS and d in shop.inputs and not lots[d].any():
            spare = np.min([least_from_here(-need[i]) / taken for i, taken in shop.inputs[d].items()], axis=0)
            wish = np.floor(np.minimum(np.ceil(np.maximum.accumulate(need[part]) / amount), spare)).clip(0)
            lots[d] = _within_lot_rules(shop, d, wish, shop.decisions.max_lot[d] > 0, shop.decisions.max_lot[d])
            need[part] -= amount * _receipts(shop, k, lots[d], 0)
            for i, taken in shop.inputs[d].items():
                need[i] += taken * np.cumsum(lots[d])
            used.add(d)
    return used


def lot_for_lot(
    shop: Shop, safety: int = 0, share: float = 1.0, rounded: bool = False, sourcing: Sourcing = OWN_WORK_FIRST
) -> Floats:
    """Wished lots, blind to capacity and supply. Each part is planned on one product, and inputs add to needs.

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
    owned = own_parts(shop, sourcing)
    fed: list[list[tuple[int, float]]] = [[] for _ in shop.streams]
    streams_of: list[list[int]] = [[] for _ in range(len(lots))]
    for k, stream in enumerate(shop.streams):
        streams_of[stream.decision] += [k] * (min(stream.yields.values()) > 0)
    for i, sources in enumerate(delivering):
        for k, amount in sources:
            fed[k].append((i, amount))
    used_up: set[int] = set()
    for p in (p for p in planning_order(shop, owned) if p not in used_up):
        if p in shop.trades and not (lots[p].any() or any(owned[k] for k in streams_of[p])):
            continue
        streams, others = streams_of[p], alike(shop, p)
        for i in (i for k in streams for i, _ in owned[k]):
            used_up |= _use_up(shop, i, p, need, lots)
        most = shop.decisions.max_lot[[p, *others]].max(axis=0) if others else shop.decisions.max_lot[p]
        most = np.where(shop.decisions.max_lot[p] > 0, shop.decisions.max_lot[p], most)
        open_periods = (most > 0) & np.isnan(shop.decisions.fixed[p])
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
            total = np.ceil((stacked.max(axis=0) if share == 1 else np.quantile(stacked, share, axis=0)) - 1e-9)
            total = np.maximum.accumulate(np.where(open_periods, np.maximum(total, 0), 0))
            lots[p] += _within_lot_rules(shop, p, total, open_periods, most) if rounded else np.diff(total, prepend=0)
        for other in others:
            moves = (shop.decisions.max_lot[p] == 0) & (shop.decisions.max_lot[other] > 0)
            lots[other], lots[p] = lots[other] + lots[p] * moves, lots[p] * ~moves
        for k in streams:
            fed_parts, amounts = zip(*fed[k], strict=True)
            need[list(fed_parts)] -= np.outer(amounts, _receipts(shop, k, lots[p], 0))
        for i, amount in shop.inputs.get(p, {}).items():
            need[i] += amount * np.cumsum(lots[p])
    return lots
