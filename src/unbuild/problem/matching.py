"""Lays a plan that was made for other periods onto a problem's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Flags, Floats
from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.faults import counted, quoted, refusal, some
from unbuild.problem.notices import Notice
from unbuild.problem.shop import Shop


class Matched(NamedTuple):
    lots: Floats
    covered: Flags
    """By period, whether the plan says anything of it."""
    warnings: list[str]


def is_by_label(labels: Sequence[str], shop: Shop) -> bool:
    """Periods that are only counted are matched by position, except that a rolled problem counts on."""
    if isinstance(shop.problem.periods, int):
        return False
    is_counted = list(labels) == [str(t + 1) for t in range(len(labels))]
    return not is_counted or all(map(str.isdecimal, shop.labels))


def matched(shop: Shop, lots: Floats, labels: Sequence[str]) -> Matched:
    """`lots` has a column for each of the `labels`."""
    place = {label: t for t, label in enumerate(shop.labels)}
    common = [k for k, label in enumerate(labels) if label in place]
    if not common:
        own, wanted = (f"{quoted(each[0])} to {quoted(each[-1])}" for each in (labels, shop.labels))
        raise refusal("plan", f"is for the periods {own}, and has none in common with the problem's, {wanted}")
    found, covered = np.zeros(shop.shape), np.zeros(shop.periods, dtype=bool)
    at = [place[labels[k]] for k in common]
    found[:, at], covered[at] = lots[:, common], True
    warnings: list[str] = []
    if lacking := [shop.labels[t] for t in np.flatnonzero(~covered[: shop.horizon])]:
        warnings.append(
            Notice(
                "assumed",
                f"The plan lacks {counted(len(lacking), 'period')}, so it has no lots there: {some(lacking)}.",
            )
        )
    later = [label for k, label in enumerate(labels) if k > common[0] and label not in place and lots[:, k].any()]
    if later:
        warnings.append(
            Notice(
                "beyond_horizon",
                f"The plan's lots for periods that the problem does not have are left out: {some(later)}.",
            )
        )
    if at[0] == 0 and (lost := _forgotten(shop, lots[:, : common[0]], labels)):
        warnings.append(
            Notice(
                "suspect_input",
                "The plan started what is most likely still on its way, "
                "but the problem has no open order or receipt for "
                f"it: {some(lost)}. Add it, unless it is in stock or was never started.",
            )
        )
    return Matched(found, covered, warnings)


def _forgotten(shop: Shop, past: Floats, labels: Sequence[str]) -> list[str]:
    """`past` holds the lots of the periods just before the first."""
    found, started = [], {(order.product, order.started) for order in shop.problem.open_orders}
    dates = dates_of(shop.labels)
    for d, k in np.argwhere(past).tolist():
        age = past.shape[1] - 1 - k
        if dates and len(dates) > 1 and (day := dates_of([labels[k]])) and (days := Calendar.of(dates)).unit != "day":
            age = -1 - days.index(day[0].toordinal())
        if trade := shop.trades.get(d):
            due = trade.lead_time - age - 1
            if 0 <= due < shop.periods and not shop.receipts[trade.part, due]:
                found.append(f"{past[d, k]:,.0f} of {quoted(shop.parts[trade.part])} ordered in {labels[k]}")
        elif (shop.products[d], -age) not in started and any(
            sum(chance for lead, chance in stream.arrival.outcomes(0) if lead > age) > 0.5 + 1e-9
            for stream in shop.streams_by_decision[d]
        ):
            found.append(f"{past[d, k]:,.0f} of {quoted(shop.products[d])} in {labels[k]}")
    return found
