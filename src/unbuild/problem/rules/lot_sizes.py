"""A lot is 0 or obeys `min_lot`, `lot_multiple` and `max_lot`, and a fixed lot stays as it is.

The `max_lot` of a purchase or a scrap is its part's `max_buy` or `max_scrap`.
"""

from collections.abc import Iterator

import numpy as np

from unbuild.problem import limits
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.decisions import closed_for
from unbuild.problem.faults import quoted
from unbuild.problem.layout import Layout
from unbuild.problem.look_ahead import planned
from unbuild.problem.rules.forms import LotRanges, Rows, Violation, broken_by_lot
from unbuild.problem.shop import Shop
from unbuild.problem.trades import LIMIT


def violations(shop: Shop, lots: Floats) -> Iterator[Violation]:
    table = shop.decisions
    least = np.broadcast_to(table.min_lot[:, None], shop.shape)
    multiple = np.broadcast_to(table.multiple[:, None], shop.shape)
    for rule, limit, broken, cause in (
        ("min_lot", least, (lots > 0) & (lots < least), "is below the min_lot of"),
        ("lot_multiple", multiple, lots % multiple != 0, "is not a multiple of the lot_multiple of"),
        ("max_lot", table.max_lot, lots > table.max_lot, "is above the max_lot of"),
        ("fixed_lots", table.fixed, (table.fixed >= 0) & (lots != table.fixed), "differs from fixed_lots, which has"),
    ):
        for d, t in np.argwhere(broken[: len(shop.products)]):
            if rule == "max_lot" and t in closed_for(planned(shop.problem), shop.problem.products[d]):
                yield broken_by_lot(shop, lots, "closed", d, t, "starts while the shop is closed")
                continue
            closed = " (the period is closed)" if rule == "max_lot" and limit[d, t] == 0 else ""
            yield broken_by_lot(shop, lots, rule, d, t, f"{cause} {limit[d, t]:,.0f}{closed}")
    for d, trade in shop.trades.items():
        name, rule = shop.parts[trade.part], LIMIT[trade.kind]
        for t in np.flatnonzero(lots[d] > table.max_lot[d]).tolist():
            cause = f"{lots[d, t]:,.0f} is above the {rule} of {table.max_lot[d, t]:,.10g}"
            yield Violation(rule, None, t + 1, f"{quoted(name)}, {shop.period(t)}: {cause}", name)


def caps(shop: Shop, ranges: LotRanges) -> Floats:
    """A lot past the limit on quantities is no plan at all: it can be neither saved nor costed."""
    return np.minimum(shop.decisions.max_lot, limits.QUANTITY)


def rows(shop: Shop, ranges: LotRanges) -> Iterator[Rows]:
    """A setup takes a lot of the smallest size or more. That matters where it is over one step, or setups pay."""
    table, layout = shop.decisions, shop.layout
    lots = np.flatnonzero((ranges.smallest > table.multiple[:, None]) | (table.setup_cost < 0))
    yield Rows.of("min_lot", np.zeros(len(lots)), (lots, 1), (layout.first_setup + lots, -ranges.smallest.flat[lots]))


def setup_rows(layout: Layout, lots: Ints, upper: Floats) -> Rows:
    """Each of these lots is 0 without its setup, and at most its `upper` with it."""
    return Rows.of("setup", np.zeros(len(lots)), (lots, -1), (layout.first_setup + lots, upper))


def rounded_down(shop: Shop, ranges: LotRanges, most: Floats) -> Floats:
    """The largest lots up to `most` that are allowed. Fixed lots stay."""
    multiple = shop.decisions.multiple[:, None]
    most = np.floor(most / multiple) * multiple
    return np.where(shop.decisions.fixed >= 0, ranges.lower, np.where(most < ranges.smallest, 0, most))
