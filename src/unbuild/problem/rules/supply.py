"""No more is started than has come in so far."""

from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Floats, least_from_here
from unbuild.problem.fractions import ROUNDING
from unbuild.problem.rules.forms import LotRanges, Rows, Violation, broken_by_lot
from unbuild.problem.shop import Shop


def most_totals(shop: Shop) -> Floats:
    """The most that each decision's lots may add up to by each period."""
    return np.floor(shop.decisions.supplied * (1 + ROUNDING))


def violations(shop: Shop, lots: Floats) -> Iterator[Violation]:
    started, supply = np.cumsum(lots, axis=1), most_totals(shop)
    for d, t in np.argwhere((lots > 0) & (started > supply)):
        cause = f"brings the total started to {started[d, t]:,.0f}, but the supply so far is {supply[d, t]:,.0f}"
        yield broken_by_lot(shop, lots, "supply", d, t, cause)


def caps(shop: Shop, ranges: LotRanges) -> Floats:
    """What the fixed lots, later ones too, leave of the supply."""
    return least_from_here(most_totals(shop) - np.cumsum(ranges.lower, axis=1))


def rows(shop: Shop, ranges: LotRanges) -> Iterator[Rows]:
    supply, totals = most_totals(shop), shop.layout.columns(shop.layout.totals)
    for d in np.flatnonzero(np.isfinite(supply).all(axis=1)):
        yield Rows.of(f"supply_{d + 1}", -supply[d], (totals[d], -1))
