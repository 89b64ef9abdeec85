"""A part's position is zero or more in every outcome.

With `no_backlog` that holds in every period. For a sub-assembly it holds in each period in which it is taken apart.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted
from unbuild.problem.fractions import ROUNDING, common_step
from unbuild.problem.rules.forms import LotRanges, Rows, Violation, broken_by_lot
from unbuild.problem.rules.lot_sizes import rounded_down
from unbuild.problem.shop import Shop
from unbuild.problem.streams import Stream

NAMES = SUB_ASSEMBLY, NO_BACKLOG = "sub_assembly", "no_backlog"


class Guard(NamedTuple):
    part: int
    decision: int | None
    """The rule holds only where this one has a lot; or always, if it is None."""


def guards(shop: Shop) -> list[Guard]:
    return [*(Guard(part, d) for d, part in shop.sub_assemblies.items()), *(Guard(i, None) for i in shop.no_backlog)]


def _sure_flows(shop: Shop, part: int) -> list[tuple[int, float]]:
    """A lot with a recovery chance may give no usable piece at all."""
    return [(k, amount) for k, amount in shop.flows[part] if shop.recovery(k, part) == 1]


def _surely_arrived(stream: Stream, lots: Floats) -> Floats:
    """By period, how much of the stream's lots and open orders is in, if every lead time is at its longest."""
    periods = stream.arrival.periods
    arriving = np.bincount(np.minimum(stream.arrival.latest, periods), lots[stream.decision], periods + 1)
    for started, quantity in stream.ordered.items():
        arriving[min(stream.arrival.remaining(started)[-1][0], periods)] += quantity
    return np.cumsum(arriving[:-1], dtype=float)


def sure_position(shop: Shop, part: int, lots: Floats) -> Floats:
    """A part's position in the worst outcome, plus the rounding error that it may have."""
    position = -shop.net_sure_demand[part] + (shop.returns[part].assured(1) if part in shop.returns else 0)
    size = np.abs(position) + np.abs(shop.net_sure_demand[part]) * (part in shop.returns)
    for k, amount in _sure_flows(shop, part):
        moved = amount * _surely_arrived(shop.streams[k], lots)
        position, size = position + moved, size + np.maximum(moved, 0)
    with_error: Floats = position + ROUNDING * size
    return with_error


def violations(shop: Shop, lots: Floats) -> Iterator[Violation]:
    for d, part in shop.sub_assemblies.items():
        left = sure_position(shop, part, lots)
        for t in np.flatnonzero((lots[d] > 0) & (left < 0)).tolist():
            there = max(0.0, np.floor(left[t] + lots[d, t]))
            cause = f"takes apart a sub-assembly of which only {there:,.0f} are sure to be in stock"
            yield broken_by_lot(shop, lots, SUB_ASSEMBLY, d, t, cause)
    for part in shop.no_backlog:
        left, name = sure_position(shop, part, lots), shop.parts[part]
        for t in np.flatnonzero(left < 0).tolist():
            cause = f"it can be {-left[t]:,.6g} short, but has no_backlog"
            yield Violation(NO_BACKLOG, None, t + 1, f"{quoted(name)}, {shop.period(t)}: {cause}", name)


def caps(shop: Shop, ranges: LotRanges) -> Floats:
    """The stock if all that feeds it is at its most, and nothing else takes any."""
    upper, always = ranges.upper.copy(), set(shop.no_backlog)
    for d in shop.parents_first if guards(shop) else ():
        for part, amount in (flow for stream in shop.streams_by_decision[d] for flow in stream.yields.items()):
            if amount < 0 and (part in always or shop.sub_assemblies.get(d) == part):
                feeding, sources = np.zeros(shop.shape), [shop.streams[k].decision for k, _ in shop.sources[part]]
                feeding[sources] = upper[sources]
                upper[d] = np.minimum(upper[d], sure_position(shop, part, feeding) / -amount)
                upper = rounded_down(shop, ranges, upper)
    return upper


def stock_rows(shop: Shop, guard: Guard) -> Rows:
    """For each period, the row over running totals that must hold where the guard does.

    It counts in the common step of the part's yields. Where lots move the stock by whole steps only, rounding the
    right side up to one cuts off no plan.
    """
    part, layout, periods, flows = guard.part, shop.layout, np.arange(shop.periods), _sure_flows(shop, guard.part)
    steps = common_step([amount for _, amount in flows])
    needed = -sure_position(shop, part, np.zeros(shop.shape)) / steps.step
    # `violations` allows rounding error on what arrives too, which is at least the need.
    needed -= ROUNDING * np.maximum(needed, 0)
    cells: list[tuple[Any, ...]] = [(periods[:0], periods[:0], np.zeros(0))]
    for (k, _), weight in zip(flows, steps.weights, strict=True):
        stream = shop.streams[k]
        on_totals = -np.diff((stream.arrival.latest <= periods[:, None]).astype(np.int8), axis=1, append=0)
        t, s = np.nonzero(on_totals)
        cells.append((t, layout.columns(layout.totals)[stream.decision, s], weight * on_totals[t, s]))
    row, column, value = map(np.concatenate, zip(*cells, strict=True))
    name = f"{NO_BACKLOG}_{part + 1}" if guard.decision is None else f"{SUB_ASSEMBLY}_{guard.decision + 1}"
    return Rows(name, np.ceil(needed) if steps.whole else needed, row, column, value)


def standing_rows(shop: Shop, guard: Guard) -> Rows:
    """Rows that hold in every period, whatever the setups.

    Without the other takers in it, a sub-assembly's row of a period with a lot holds in every later one too.
    """
    rows, layout = stock_rows(shop, guard), shop.layout
    if guard.decision is None:
        return rows
    kept = (rows.value > 0) | (rows.column % layout.lot_count // shop.periods == guard.decision)
    least = np.minimum(np.minimum.accumulate(rows.lower), 0)
    return Rows(rows.name, least, rows.row[kept], rows.column[kept], rows.value[kept])


def rows(shop: Shop, ranges: LotRanges, periods: int | None = None) -> Iterator[Rows]:
    """The stock rows of the first so many `periods`; by default, of all. Setups switch those of a sub-assembly on.

    Without a lot, the left side is still at least what it was after the last one, or 0, less what other decisions
    have taken since.
    """
    layout, every = shop.layout, np.arange(shop.periods)
    for guard in guards(shop):
        stock, flows, d = stock_rows(shop, guard), _sure_flows(shop, guard.part), guard.decision
        if d is None:
            yield stock._replace(lower=np.where(every < (periods or shop.periods), stock.lower, -np.inf))
            continue
        floor = np.full(shop.periods, min(0.0, stock.lower.min()))
        weights = common_step([amount for _, amount in flows]).weights
        for (k, _), weight in zip(flows, weights, strict=True):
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
