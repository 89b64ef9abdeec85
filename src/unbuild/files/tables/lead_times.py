"""Lead times from their own table, or from a history with the open orders that it shows."""

from datetime import date
from typing import Any

from unbuild.files.steps.outstanding import subtract_done
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.chances import PROBABILITY, distribution
from unbuild.files.tables.history import History, read_history
from unbuild.files.tables.horizon import NEED_DATES, Horizon
from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.problem import fields, limits
from unbuild.problem.faults import counted, quoted
from unbuild.problem.fields import Field

LEAD_TIME = Field("lead_time", "", whole=True, most=limits.LEAD_TIME)


def read_lead_times(table: Table, horizon: Horizon, products: Items, parts: Items) -> dict[tuple[str, str | None], Any]:
    """By product and part (None for the product's own). Rows without a period hold for all other periods."""
    table.drop_totals("product", products)
    before = len(table.log.faults)
    keys = zip(
        table.names("product", resolve=products.resolve),
        table.names("part", required=False, resolve=parts.resolve),
        horizon.indices(table, "period", required=False),
        strict=True,
    )
    leads, chances = table.numbers("lead_time", LEAD_TIME, True), table.numbers("probability", PROBABILITY, True, True)
    rows: dict[tuple[Any, str | None], dict[int | None, list[int]]] = {}
    for i, (product, part, t) in enumerate(keys):
        rows.setdefault((product, part), {}).setdefault(t, []).append(i)
    if len(table.log.faults) > before:
        return {key: {0: 1} for key in rows}
    found = {}
    for key, by_period in rows.items():
        each = {t: distribution(table, lines, "lead_time", leads, chances, "product") for t, lines in by_period.items()}
        missing = [t for t in range(horizon.count) if t not in each]
        if None not in each and missing:
            cause = f"has lead times for some periods, but none for {horizon.labels[missing[0]]}"
            table.fault(min(map(min, by_period.values())), "product", f"{cause}; add rows with an empty period")
        found[key] = each[None] if list(each) == [None] else [each.get(t, each.get(None)) for t in range(horizon.count)]
    return found


def history_in_problem(
    table: Table, horizon: Horizon, products: Items, listed: set[str]
) -> tuple[History | None, list[dict[str, Any]]]:
    """The estimates as the first period opens, and the open orders of products that have none `listed`."""
    calendar, notes = horizon.calendar, table.log.notes
    if calendar is None:
        table.complain(f"needs periods with dates, to know their length and what is still under way; {NEED_DATES}")
        return None, []
    as_of = min(table.options.day("as_of") or date.max, date.fromordinal(calendar.starts[0]))
    opens = table.options.as_of is None and "quantity" in table
    history, unfinished = read_history(table, products, calendar.days, as_of, horizon.working_days, opens)
    notes += history.warnings
    new = [row for row in unfinished if row[1] not in listed]
    if len(new) < len(unfinished):
        twice = counted(len(unfinished) - len(new), "unfinished history row")
        notes.append(f"The open_orders table is used for the products that it lists, in place of {twice}.")
    if new and "quantity" not in table:
        notes.append(
            f"The history has no quantity column, so {counted(len(new), 'unfinished row')} made no open orders."
        )
    if not new or "quantity" not in table:
        return history, []
    wanted, size = {i for i, _, _ in new}, len(table)
    table.keep([i in wanted for i in range(size)])
    subtract_done(table)
    convert(table, products, [name for _, name, _ in new], ["quantity"])
    quantities = table.numbers("quantity", fields.LOT, required=True)
    orders = [
        {"product": name, "quantity": quantity, "started": horizon.period_of(start) + 1}
        for (_, name, start), quantity in zip(new, quantities, strict=True)
        if quantity or "done" not in table
    ]
    return history, orders


def no_lead_time(name: str) -> str:
    return f"has no lead time; add rows for {quoted(name)} to lead_times, or finished orders to history"
