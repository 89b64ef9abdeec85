"""Builds the terms of a problem's expected cost: one for each group of parts and period."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.curve_kernels import SEGMENT
from unbuild.costing.groups import Groups
from unbuild.costing.pools import Pool, is_pooled
from unbuild.costing.scenarios import first_draws
from unbuild.costing.term_kernels import ENTRY, Terms
from unbuild.problem import limits
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.faults import refusal
from unbuild.problem.lead_times import Arrival, cumulative
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream

EXACT_CELLS = float(1 << 24)
# Shared between the terms of a very large problem, so that costing one plan stays within seconds.
TOTAL_CELLS = float(1 << 33)
LEAST_CELLS = float(1 << 13)


class Entries(NamedTuple):
    period: Ints
    column: Ints
    weight: Floats
    chance: Floats
    draw: Ints


class Built(NamedTuple):
    terms: Terms
    """They have no curves yet."""
    usable: Floats
    """By entry, its recovery chance if its term is uneven, or else 1. Empty where the shop has no such chance."""


def build_terms(shop: Shop, groups: Groups, pools: dict[int, Pool] | None) -> Built:
    """Without `pools`, every open order has entries of its own, as a sample needs."""
    loose = [pools is None or not is_pooled(shop, groups, g) for g in range(len(groups))]
    _refuse_too_many(shop, groups, loose)
    draws = first_draws(shop).tolist()
    known: dict[tuple[int, bool], Entries] = {}
    first: dict[Arrival, Entries] = {}
    pieces, usable = [], [np.zeros(0)]
    for g, feed in enumerate(groups.feeds):
        for k, weight in feed.weights:
            if (k, loose[g]) not in known:
                stream = shop.streams[k]
                if stream.arrival not in first:
                    first[stream.arrival] = _lots_moved(shop, stream.arrival)
                own = first[stream.arrival]
                own = own._replace(column=own.column + stream.decision * shop.periods, draw=own.draw + draws[k])
                known[k, loose[g]] = (
                    _joined([own, *_ordered(shop, stream, draws[k], loose[g])]) if stream.orders else own
                )
            piece = known[k, loose[g]]
            pieces.append(piece._replace(period=piece.period + g * shop.periods, weight=piece.weight * weight))
            if shop.recovered:
                usable.append(np.full(len(piece.period), 1 if feed.uneven is None else shop.recovery(k, feed.uneven)))
    entries = _joined(pieces)
    order = np.argsort(entries.period, kind="stable")
    count = len(groups) * shop.periods
    entry_start = np.append(0, np.cumsum(np.bincount(entries.period, minlength=count)))
    records = np.empty(len(order), dtype=ENTRY)
    for name in ("column", "draw", "weight", "chance"):
        records[name] = getattr(entries, name)[order]
    whole = np.repeat(groups.whole, shop.periods)
    cells = min(EXACT_CELLS, max(LEAST_CELLS, TOTAL_CELLS / max(count, 1)))
    terms = Terms(shop.layout, entry_start, records, np.zeros(0, np.int64), np.zeros(0, SEGMENT), whole, cells)
    return Built(terms, np.concatenate(usable)[order] if shop.recovered else usable[0])


def _refuse_too_many(shop: Shop, groups: Groups, loose: list[bool]) -> None:
    lots, orders = [], []
    for stream in shop.streams:
        arrival = stream.arrival
        unsure = np.minimum(np.arange(shop.periods) + arrival.longest, shop.periods) - arrival.earliest
        lots.append(shop.periods + int(np.maximum(unsure, 0).sum()))
        orders.append(len(stream.orders) * min(arrival.longest, shop.periods))
    total = sum(
        lots[k] + (orders[k] if loose[g] else 0) for g, feed in enumerate(groups.feeds) for k, _ in feed.weights
    )
    if total > limits.LOTS_UNDER_WAY:
        raise refusal(
            "products",
            f"over all periods and groups of parts, {total:,} lots can be under way; the limit is "
            f"{limits.LOTS_UNDER_WAY:,}. Use longer periods, a shorter horizon, or fewer shared parts",
        )


def _entries(
    period: Ints, column: Ints | int, weight: Floats | float, chance: Floats | float, draw: Ints | int
) -> Entries:
    return Entries(*(array.ravel() for array in np.broadcast_arrays(period, column, weight, chance, draw)))


def _joined(pieces: list[Entries]) -> Entries:
    nothing = _entries(np.zeros(0, dtype=np.int64), 0, 0.0, 0.0, 0)
    return Entries(*map(np.concatenate, zip(nothing, *pieces, strict=True)))


def _lots_moved(shop: Shop, arrival: Arrival) -> Entries:
    """The first decision's lots that are surely in (as one running total), and those under way."""
    sure = np.arange(arrival.longest, shop.periods)
    start, lag = np.nonzero(arrival.arrived[:, : arrival.longest])
    start, lag = start[start + lag < shop.periods], lag[start + lag < shop.periods]
    totals = _entries(sure, shop.layout.first_total + sure - arrival.longest, 1.0, 1.0, 0)
    return _joined([totals, _entries(start + lag, start, 1.0, arrival.arrived[start, lag], start)])


def _ordered(shop: Shop, stream: Stream, first_draw: int, loose: bool) -> list[Entries]:
    """A stream's open orders."""
    periods, layout, arrival, pieces = shop.periods, shop.layout, stream.arrival, []
    quantities, starts = np.array(stream.orders, dtype=float).reshape(-1, 2).T
    landed = np.zeros(periods)
    for started, total in stream.ordered.items():
        chances = cumulative(arrival.remaining(started), periods)
        landed[chances == 1] += total
        if loose:
            t, orders = np.flatnonzero((chances > 0) & (chances < 1)), np.flatnonzero(starts == started)[:, None]
            pieces.append(_entries(t, layout.one, quantities[orders], chances[t], first_draw + periods + orders))
    pieces.append(_entries(np.flatnonzero(landed), layout.one, landed[landed > 0], 1.0, 0))
    return pieces
