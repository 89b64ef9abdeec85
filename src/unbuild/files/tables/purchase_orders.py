"""Open purchase orders with a supplier whose lead time varies. They are lots under way, and no sure receipts."""

from datetime import date
from typing import Any

from unbuild.answers.releases import REFERENCE, reference_of
from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.tables.demand import Amounts
from unbuild.problem import limits
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.processes import BUY, VERBS

Record = dict[str, Any]


def take_open_lots(amounts: Amounts, products: list[Record]) -> list[Record]:
    """Takes those rows out of the receipts, and returns the open orders. Rows that may be such get a warning."""
    table, horizon, sources = amounts.table, amounts.horizon, dict[str | None, list[Record]]()
    for product in (product for product in products if product.get("kind") == BUY):
        for part in product.get("yields", ()):
            sources.setdefault(part, []).append(product)
    sources = {part: each for part, each in sources.items() if any(_varies(one, part) for one in each)}
    # Bare quantities by period, as unbuild writes them, are the problem's sure receipts.
    lists_orders = any(field in table for field in ("document", "supplier", "ordered_on"))
    if not sources:
        return []
    order = table.date_order([*table.cells("ordered_on"), *table.cells("period")])
    is_long = "period" in table and len(amounts.entries) == 1
    orders, taken, unsure = [], [False] * len(table), []
    for i, part in enumerate(amounts.names):
        coming = [(t[i], q[i]) for t, q in amounts.entries if q[i] and t[i] is not None]
        if part not in sources or not coming:
            continue
        (due, quantity), cells = coming[0], " ".join(map(text_of, table.rows[i]))
        reference = next(iter(REFERENCE.findall(cells)), "")
        released = _day(reference[3:7] + "-" + reference[7:9] + "-" + reference[9:-9], None)
        named = [one for one in sources[part] if _is_reference(reference, released, one["name"])]
        named = named or _of_supplier(sources[part], key_of(table.cells("supplier")[i]), quantity)
        if _is_reference(reference, released, part) or (named and not _varies(named[0], part)):
            continue
        day = _day(table.cells("ordered_on")[i], order) or released
        if named and day and is_long and horizon.calendar:
            product, started = named[0], horizon.period_of(day)
            taken[i] = _is_a_lot(product, part, lot := quantity / (product["yields"][part] or 1), started, due)
            if taken[i] and started < 0:
                orders.append({"product": product["name"], "quantity": int(lot), "started": started + 1})
            elif taken[i]:
                product["already_started"] = product.get("already_started", 0) + int(lot)
        unsure += [i] * (
            not taken[i] and (lists_orders or bool(reference)) and any(t < amounts.reach for t, _ in coming)
        )
    amounts.leave_out(taken)
    if rows := [i for i, is_taken in enumerate(taken) if is_taken]:
        text = f"Read {counted(len(rows), 'purchase order')} as under way with the supplier's lead time, which varies"
        table.note_rows("assumed", text, rows)
    if unsure:
        parts = some(list(dict.fromkeys(quoted(amounts.names[i]) for i in unsure)))
        text = f"Receipts of {parts} are taken as certain, though a supplier's lead time varies"
        advice = " To plan with that risk, give each its supplier and an ordered_on date that fits the lead time."
        table.note_rows("assumed", text, unsure, advice)
    return orders


def _lead_times(product: Record, part: str | None) -> list[list[int]]:
    """Those that can happen, in each of its distributions."""
    given = product.get("part_lead_times", {}).get(part, product.get("lead_time"))
    laws = given if isinstance(given, list) else [given]
    return [[lead for lead, chance in law.items() if chance] for law in laws if isinstance(law, dict)]


def _varies(product: Record, part: str | None) -> bool:
    return any(len(leads) > 1 for leads in _lead_times(product, part))


def _day(cell: Any, order: str | None) -> int | None:
    try:
        moment = moment_of(cell, order)
    except Unreadable:
        return None
    return int(moment.day) if moment else None


def _is_reference(reference: str, day: int | None, name: str | None) -> bool:
    return bool(day and name and reference == reference_of(date.fromordinal(day).isoformat(), VERBS[BUY], name, 0))


def _of_supplier(products: list[Record], supplier: str, quantity: float) -> list[Record]:
    """The price break that the quantity reaches comes first."""
    own = [product for product in products if supplier and key_of(product.get("supplier", "")) == supplier]
    return sorted(own, key=lambda one: (one.get("min_lot", 0) > quantity, abs(quantity - one.get("min_lot", 0))))


def _is_a_lot(product: Record, part: str | None, lot: float, started: int, due: int) -> bool:
    """A due date past the longest lead time was agreed, as for a call-off. A lot of period 1 must keep its rules."""
    longest = max(max(leads, default=0) for leads in _lead_times(product, part))
    if lot != int(lot) or len(product["yields"]) > 1 or not -limits.LEAD_TIME <= started <= 0:
        return False
    most = product.get("max_lot", limits.QUANTITY)
    keeps_rules = (
        product.get("fixed_lots", [None])[0] is None
        and product.get("min_lot", 0) <= lot + product.get("already_started", 0)
        and lot + product.get("already_started", 0) <= (most[0] if isinstance(most, list) else most)
        and not lot % (product.get("lot_multiple") or 1)
    )
    return due <= max(started + longest, -1) and (started < 0 or keeps_rules)
