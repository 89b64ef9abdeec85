"""A planner's terms for what a problem holds by period: firm orders, last buys, days off, days of cover."""

from collections.abc import Callable
from typing import Any

import numpy as np

from unbuild.files.cells.dates import moment_of
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.flags import read_flags
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import fields, limits
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.fields import Field
from unbuild.problem.moments import Moments
from unbuild.problem.notices import Notice

_TIME = Field("safety_time", "", most=limits.PERIODS)


def fix_firm_orders(table: Table, products: Listed, horizon: Horizon) -> None:
    """An open order that is to start within the periods is a fixed lot."""
    if horizon.calendar is None:
        return
    order = table.date_order(table.cells("started"))
    periods = [
        -1 if day is None else horizon.period_of(day.day)
        for day in table.read("started", lambda x: moment_of(x, order))
    ]
    if max(periods, default=-1) < 0:
        return
    firm = table.part_of([t >= 0 for t in periods])
    names = firm.names("product", resolve=products.items.resolve)
    convert(firm, products.items, names, ["quantity"])
    totals: dict[tuple[str, int], int] = {}
    for name, t, lot in zip(
        names, (t for t in periods if t >= 0), firm.numbers("quantity", fields.LOT, True), strict=True
    ):
        if name in products.records and lot and t < horizon.count:
            totals[name, t] = totals.get((name, t), 0) + lot
    for (name, t), lot in totals.items():
        fixed = products.records[name].setdefault("fixed_lots", [None] * horizon.count)
        if fixed[t] not in (None, lot):
            products.fault(name, f"has fixed_lots of {fixed[t]:,} in {horizon.labels[t]}, but open orders for {lot:,}")
        fixed[t] = lot
        # It is in the ERP, so it is not to be released again.
        products.records[name] |= {"already_started": lot} if t == 0 else {}
    if inside := [i for i, t in enumerate(periods) if 0 <= t < horizon.count]:
        table.note_rows(
            "assumed", f"Read {counted(len(inside), 'open order')} with a later start as fixed lots", inside
        )
    table.leave_out([i for i, t in enumerate(periods) if t >= horizon.count], "starting after the last period")
    table.leave_out(
        [i for i, t in enumerate(t for t in periods if t < horizon.count) if t >= 0], "a fixed lot", quietly=True
    )


def end_purchases(parts: Listed, horizon: Horizon) -> None:
    """After the period of its last buy, a part cannot be bought."""
    if (table := parts.table) is None or "last_buy" not in table:
        return
    if "buy_cost" not in table:
        table.release("last_buy")
        return
    without_placeholders(table, "last_buy")
    for _, record, last in parts.by_row(horizon.indices(table, "last_buy", required=False, inside=False)):
        if last < 0 and "buy_cost" in record:
            for name in ("buy_cost", "buy_lead_time", "max_buy"):
                record.pop(name, None)
        elif last < horizon.count - 1 and "buy_cost" in record:
            most = np.broadcast_to(record.get("max_buy", limits.QUANTITY), horizon.count)
            record["max_buy"] = (most * (np.arange(horizon.count) <= last)).tolist()


def close_days_off(table: Table, line: dict[str, Any], periods: list[int | None], horizon: Horizon) -> None:
    off = {t for t, works in zip(periods, read_flags(table, "working"), strict=True) if works is False}
    if off - {None}:
        closed = np.broadcast_to(line.get("closed", False), horizon.count)
        line["closed"] = [bool(closed[t]) or t in off for t in range(horizon.count)]


def stock_for_safety_time(parts: Listed, known: Callable[[], dict[str, dict[int, float]]], horizon: Horizon) -> None:
    """So many periods of the part's mean demand, on top of any safety stock."""
    if (table := parts.table) is None or "safety_time" not in table:
        return
    sure, count, changed = known(), horizon.count, []
    for _, record, time in parts.by_row(table.numbers("safety_time", _TIME)):
        total = sum(x for t, x in sure.get(record["name"], {}).items() if t < count)
        total += Moments.of(law, count).mean[:count].sum() if (law := record.get("uncertain_demand")) else 0
        if stock := round(float(time * total / count), 6):
            record["safety_stock"] = np.add(record.get("safety_stock", 0), stock).tolist()
            changed.append(f"{stock:,.4g} of {quoted(record['name'])}")
    if changed:
        text = f"{quoted(table.title('safety_time'))} was read as a safety stock at the mean demand: {some(changed)}."
        table.log.notes.append(Notice("converted", text))
