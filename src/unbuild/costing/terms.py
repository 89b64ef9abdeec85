"""Builds the terms of a problem's expected cost: one for each group of parts and period."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from unbuild.costing.curve_kernels import SEGMENT, build_curves
from unbuild.costing.groups import TAKEN_APART, Groups
from unbuild.costing.jit import Records
from unbuild.costing.term_kernels import ENTRY, Terms
from unbuild.problem import limits
from unbuild.problem.faults import refusal
from unbuild.problem.lead_times import cumulative
from unbuild.problem.shop import Floats, Ints, Shop

EXACT_EFFORT = float(1 << 24)
# Shared between the terms of a very large problem, so that costing one plan stays within seconds.
TOTAL_EFFORT = float(1 << 33)
LEAST_EFFORT = float(1 << 13)


class Entries(NamedTuple):
    period: Ints
    column: Ints
    weight: Floats
    chance: Floats
    draw: Ints


def first_draws(shop: Shop) -> Ints:
    """Each stream has one random draw for each period's lot, then one for each open order."""
    return np.cumsum([0, *(shop.periods + len(stream.orders) for stream in shop.streams)])


def build_terms(shop: Shop, groups: Groups) -> Terms:
    _refuse_too_many(shop, groups)
    draws = first_draws(shop)
    by_stream = [_delivered(shop, k, int(draws[k])) for k in range(len(shop.streams))]
    pieces = []
    for g, feed in enumerate(groups.feeds):
        for k, weight in feed.weights:
            piece = _taken_apart(shop, feed.taken_by or 0) if k == TAKEN_APART else by_stream[k]
            pieces.append(piece._replace(period=piece.period + g * shop.periods, weight=piece.weight * weight))
    entries = _joined(pieces)
    order = np.argsort(entries.period, kind="stable")
    count = len(groups.feeds) * shop.periods
    first = np.zeros((2, count + 1), dtype=np.int64)
    first[0, 1:] = np.cumsum(np.bincount(entries.period, minlength=count))
    records = np.empty(len(order), dtype=ENTRY)
    for name in ("column", "draw", "weight", "chance"):
        records[name] = getattr(entries, name)[order]
    effort = min(EXACT_EFFORT, max(LEAST_EFFORT, TOTAL_EFFORT / count))
    return Terms(first, records, _curves(shop, groups, first[1]), effort)


def _refuse_too_many(shop: Shop, groups: Groups) -> None:
    sizes = []
    for stream in shop.streams:
        arrival = stream.arrival
        lots = np.maximum(np.minimum(np.arange(shop.periods) + arrival.longest, shop.periods) - arrival.earliest, 0)
        sizes.append(shop.periods + int(lots.sum()) + len(stream.orders) * min(arrival.longest, shop.periods))
    total = sum(sizes[k] for feed in groups.feeds for k, _ in feed.weights if k != TAKEN_APART)
    if total > limits.LOTS_UNDER_WAY:
        raise refusal(
            "products",
            f"over all periods and groups of parts, {total:,} lots can be under way; the limit is "
            f"{limits.LOTS_UNDER_WAY:,}. Use longer periods, a shorter horizon, or fewer shared parts",
        )


def _entries(
    period: Ints, column: Ints | int, weight: Floats | float, chance: Floats | float, draw: Ints | int
) -> Entries:
    return Entries(*np.broadcast_arrays(period, column, weight, chance, draw))


def _joined(pieces: list[Entries]) -> Entries:
    nothing = _entries(np.zeros(0, dtype=np.int64), 0, 0.0, 0.0, 0)
    return Entries(*map(np.concatenate, zip(nothing, *pieces, strict=True)))


def _taken_apart(shop: Shop, product: int) -> Entries:
    t = np.arange(shop.periods)
    return _entries(t, (len(shop.products) + product) * shop.periods + t, -1.0, 1.0, 0)


def _delivered(shop: Shop, k: int, first_draw: int) -> Entries:
    """A stream's lots that are surely in (as one running total), those under way, and its open orders."""
    stream, periods = shop.streams[k], shop.periods
    arrival, lots = stream.arrival, len(shop.products) * periods
    column = stream.product * periods
    sure = np.arange(arrival.longest, periods)
    start, lag = np.nonzero(arrival.arrived[:, : arrival.longest])
    start, lag = start[start + lag < periods], lag[start + lag < periods]
    pieces = [
        _entries(sure, lots + column + sure - arrival.longest, 1.0, 1.0, 0),
        _entries(start + lag, column + start, 1.0, arrival.arrived[start, lag], first_draw + start),
    ]
    chances = {start: cumulative(arrival.remaining(start), periods) for start in {s for _, s in stream.orders}}
    totals: Counter[int] = Counter()
    for o, (quantity, started) in enumerate(stream.orders):
        t = np.flatnonzero((chances[started] > 0) & (chances[started] < 1))
        pieces.append(_entries(t, 2 * lots, float(quantity), chances[started][t], first_draw + periods + o))
        totals[started] += quantity
    landed = sum((total * (chances[started] == 1) for started, total in totals.items()), np.zeros(periods))
    pieces.append(_entries(np.flatnonzero(landed), 2 * lots, landed[landed > 0], 1.0, 0))
    return _joined(pieces)


def _curves(shop: Shop, groups: Groups, first: Ints) -> Records:
    order = np.empty((shop.periods, len(shop.parts)), dtype=np.int64)
    order[:] = groups.parts
    for g in np.flatnonzero(np.diff(groups.first) > 1):
        members = groups.members(int(g))
        order[:, groups.first[g] : groups.first[g + 1]] = members[np.argsort(groups.kinks[members].T, axis=1)]
    segments = np.empty(2 * order.size + len(first), dtype=SEGMENT)
    slopes = np.stack([shop.holding_cost, shop.backlog_cost])
    slopes *= groups.scale[:, None]
    build_curves(first, segments, groups.first, order, groups.kinks, slopes, groups.whole)
    return segments[: first[-1]]
