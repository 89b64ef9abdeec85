"""Only what is certain to be in stock is taken apart."""

from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.fractions import ROUNDING, common_step
from unbuild.problem.rules.forms import LotRanges, Rows, Violation, broken_by_lot
from unbuild.problem.rules.lot_sizes import rounded_down
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream

NAME = "sub_assembly"


def _surely_arrived(stream: Stream, lots: Floats) -> Floats:
    """By period, how much of the stream's lots and open orders is in, if every lead time is at its longest."""
    periods = stream.arrival.periods
    arriving = np.bincount(np.minimum(stream.arrival.latest, periods), lots[stream.decision], periods + 1)
    for started, quantity in stream.ordered.items():
        arriving[min(stream.arrival.remaining(started)[-1][0], periods)] += quantity
    return np.cumsum(arriving[:-1], dtype=float)


def _sure_position(shop: Shop, part: int, lots: Floats) -> Floats:
    """A part's position when every lead time is at its longest, plus the rounding error that it may have."""
    position = -shop.net_cumulative_demand[part]
    size = np.abs(position)
    for k, amount in shop.flows[part]:
        moved = amount * _surely_arrived(shop.streams[k], lots)
        position, size = position + moved, size + np.maximum(moved, 0)
    with_error: Floats = position + ROUNDING * size
    return with_error


def violations(shop: Shop, lots: Floats) -> Iterator[Violation]:
    for d, part in shop.sub_assemblies.items():
        left = _sure_position(shop, part, lots)
        for t in np.flatnonzero((lots[d] > 0) & (left < 0)):
            there = max(0.0, np.floor(left[t] + lots[d, t]))
            cause = f"takes apart a sub-assembly of which only {there:,.0f} are sure to be in stock"
            yield broken_by_lot(shop, lots, NAME, d, int(t), cause)


def caps(shop: Shop, ranges: LotRanges) -> Floats:
    """The stock if all that feeds it is at its most, and nothing else takes any."""
    upper = ranges.upper.copy()
    for d in shop.parents_first:
        if d in shop.sub_assemblies:
            part, feeding = shop.sub_assemblies[d], np.zeros(shop.shape)
            for k, _ in shop.sources[part]:
                feeding[shop.streams[k].decision] = upper[shop.streams[k].decision]
            upper[d] = np.minimum(upper[d], _sure_position(shop, part, feeding))
            upper = rounded_down(shop, ranges, upper)
    return upper


def stock_rows(shop: Shop, d: int) -> Rows:
    """For each period, the row over running totals that must hold if decision d has a lot then.

    It counts in the common step of the part's yields. Where lots move the stock by whole steps only, rounding the
    right side up to one cuts off no plan.
    """
    part, layout, periods = shop.sub_assemblies[d], shop.layout, np.arange(shop.periods)
    steps = common_step([amount for _, amount in shop.flows[part]])
    needed = -_sure_position(shop, part, np.zeros(shop.shape)) / steps.step
    # `violations` allows rounding error on what arrives too, which is at least the need.
    needed -= ROUNDING * np.maximum(needed, 0)
    cells = []
    for (k, _), weight in zip(shop.flows[part], steps.weights, strict=True):
        stream = shop.streams[k]
        on_totals = -np.diff((stream.arrival.latest <= periods[:, None]).astype(np.int8), axis=1, append=0)
        t, s = np.nonzero(on_totals)
        cells.append((t, layout.columns(layout.totals)[stream.decision, s], weight * on_totals[t, s]))
    row, column, value = map(np.concatenate, zip(*cells, strict=True))
    return Rows(f"{NAME}_{d + 1}", np.ceil(needed) if steps.whole else needed, row, column, value)


def rows(shop: Shop, ranges: LotRanges, periods: int | None = None) -> Iterator[Rows]:
    """The stock rows, switched on by the setups of the first so many `periods`; by default, of all.

    Without a lot, the left side is still at least what it was after the last one, or 0, less what other decisions
    have taken since.
    """
    layout, every = shop.layout, np.arange(shop.periods)
    for d, part in shop.sub_assemblies.items():
        stock = stock_rows(shop, d)
        floor = np.full(shop.periods, min(0.0, stock.lower.min()))
        weights = common_step([amount for _, amount in shop.flows[part]]).weights
        for (k, _), weight in zip(shop.flows[part], weights, strict=True):
            if weight < 0 and shop.streams[k].decision != d:
                floor += weight * np.cumsum(ranges.upper[shop.streams[k].decision])
        switched = every[:periods][stock.lower[:periods] > floor[:periods]]
        if periods is not None:
            floor[periods:] = -np.inf
        yield Rows(
            stock.name,
            floor,
            np.append(stock.row, switched),
            np.append(stock.column, layout.columns(layout.setups)[d, switched]),
            np.append(stock.value, floor[switched] - stock.lower[switched]),
        )
