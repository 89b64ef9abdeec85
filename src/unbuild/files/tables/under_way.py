"""What a history says of the orders that are under way: open orders, and lots of the first period."""

from collections import Counter
from typing import Any

from unbuild.files.steps.outstanding import subtract_done
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.history import History, UnderWay, read_history
from unbuild.files.tables.horizon import NEED_DATES, Horizon
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import fields
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice

_ALL_DAY = 1 - 1e-6


def history_in_problem(
    table: Table, horizon: Horizon, products: Listed, orders: list[dict[str, Any]]
) -> tuple[History | None, dict[str, int]]:
    """The estimates, and by product what has begun in the first period, which becomes a fixed lot.

    Adds to the open `orders` of products that have none.
    """
    calendar, notes, begun = horizon.calendar, table.log.notes, Counter[str]()
    if calendar is None:
        table.complain(f"needs periods with dates, to know their length and what is still under way; {NEED_DATES}")
        return None, {}
    first, second = (*calendar.starts, calendar.end)[:2]
    as_of = table.options.day("as_of")
    if as_of is not None and as_of.toordinal() >= second:
        notes.append(
            Notice(
                "assumed",
                f"--as-of {as_of} is after the first period, so the history is read as it stood when that began.",
            )
        )
        as_of = None
    is_midway = as_of is not None and as_of.toordinal() >= first
    now = as_of.toordinal() + _ALL_DAY * is_midway if as_of else first
    opening = (first, second) if as_of is None or is_midway else None
    history, unfinished = read_history(table, products.items, calendar.days, now, horizon.working_days, opening)
    notes += history.warnings
    listed = {order.get("product") for order in orders}
    new = [row for row in unfinished if row.product not in listed or row.start >= first]
    if len(new) < len(unfinished):
        twice = counted(len(unfinished) - len(new), "unfinished history row")
        notes.append(
            Notice("source_used", f"The open_orders table is used for the products that it lists, in place of {twice}.")
        )
    if new and "quantity" not in table:
        notes.append(
            Notice(
                "left_out",
                f"The history has no quantity column, so {counted(len(new), 'unfinished row')} made no open orders.",
            )
        )
    elif new:
        sized = _with_quantities(table, products, new)
        orders += [
            {"product": row.product, "quantity": quantity, "started": horizon.period_of(row.start) + 1}
            for row, quantity in sized
            if row.start < first
        ]
        for row, quantity in (pair for pair in sized if pair[0].start >= first):
            begun[row.product] += quantity or 0
        _fix_first_lots(products, horizon, begun)
    return history, begun


def _with_quantities(table: Table, products: Listed, rows: list[UnderWay]) -> list[tuple[UnderWay, Any]]:
    wanted = {row.row for row in rows}
    table.keep([i in wanted for i in range(len(table))])
    subtract_done(table)
    convert(table, products.items, [row.product for row in rows], ["quantity"])
    pairs = zip(rows, table.numbers("quantity", fields.LOT, required=True), strict=True)
    return [(row, quantity) for row, quantity in pairs if quantity or "done" not in table]


def _fix_first_lots(products: Listed, horizon: Horizon, totals: dict[str, int]) -> None:
    for name, total in totals.items():
        record = products.records.get(name, {})
        record["already_started"], fixed = total, record.setdefault("fixed_lots", [None] * horizon.count)
        if fixed[0] is None:
            fixed[0] = total
        elif fixed[0] < total:
            cause = f"has a fixed lot of {fixed[0]:,} in the first period, but the history shows {total:,} as begun"
            products.fault(name, cause)
    if totals and products.table is not None:
        named = some([f"{total:,} of {quoted(name)}" for name, total in totals.items()])
        products.table.log.notes.append(
            Notice("assumed", f"What the history shows as begun in the first period is a fixed lot: {named}.")
        )
