"""Load past a work centre's capacity is overtime, which has a limit."""

from collections.abc import Iterator

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted
from unbuild.problem.rules.forms import LotRanges, Rows, Violation
from unbuild.problem.shop import Shop


def violations(shop: Shop, lots: Floats) -> Iterator[Violation]:
    centres = shop.centres
    load = centres.load(lots)
    for c, t in np.argwhere(load > centres.available).tolist():
        there = lots[:, t] * (centres.time_per_unit[c] + centres.setup_time[c] if c else 1)
        names = ", ".join(quoted(name) for name, lot in zip(shop.products, there, strict=False) if lot)
        where = "" if centres.names[c] is None else f" at {quoted(centres.names[c])}"
        message = f"{shop.period(t)}: starting {names} needs {load[c, t]:,.10g} units of time{where}, "
        message += f"above the capacity of {centres.capacity[c, t]:,.10g}"
        if centres.has_overtime[c]:
            message += f" plus the max_overtime of {centres.max_overtime[c, t]:,.10g}"
            yield Violation("max_overtime", None, t + 1, message)
        else:
            yield Violation("capacity", None, t + 1, message + " (a hard limit, as there is no overtime_cost)")


def caps(shop: Shop, ranges: LotRanges) -> Floats:
    """What fits in the time that the fixed lots leave at every centre."""
    centres = shop.centres
    time = (centres.available - centres.load(ranges.lower))[:, None] - centres.setup_time[:, :, None]
    per_unit = centres.time_per_unit[:, :, None]
    fitting = np.divide(time, per_unit, out=np.full(time.shape, np.inf), where=per_unit > 0)
    most: Floats = np.where(time < 0, 0, fitting).min(axis=0)
    return most


def most_overtime(shop: Shop, ranges: LotRanges) -> Floats:
    """By centre and period, the upper bound of the overtime column: 0 where capacity cannot be passed."""
    centres = shop.centres
    most: Floats = np.maximum(np.minimum(centres.available, centres.load(ranges.upper)) - centres.free_time, 0)
    return most


def rows(shop: Shop, ranges: LotRanges) -> Iterator[Rows]:
    """Where one product has a centre to itself, a part of a setup gets only that part of the free time.

    That is kept for problems with trades. The others have Newton's method and arrival inequalities to do as much.
    """
    centres, layout = shop.centres, shop.layout
    overtime, most = layout.overtime_columns(len(centres)), np.minimum(centres.capacity, centres.load(ranges.upper))
    for c in np.flatnonzero(np.isfinite(centres.capacity).all(axis=1)):
        users = centres.time_per_unit[c] + centres.setup_time[c] > 0
        is_own = bool(shop.trades and users.sum() == 1 and shop.decisions.setup_cost[users].any())
        yield Rows.of(
            f"capacity_{c + 1}" if c else "capacity",
            centres.capacity[c] * is_own - centres.free_time[c],
            (layout.columns(layout.lots), -centres.time_per_unit[c, :, None]),
            (layout.columns(layout.setups), np.outer(users * is_own, most[c]) - centres.setup_time[c, :, None]),
            (overtime[c], 1),
        )
