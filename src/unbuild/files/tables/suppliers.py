"""Suppliers' terms, each of which is a product of the kind "buy", and the lateness that their history shows."""

from collections import Counter
from typing import Any

import numpy as np

from unbuild.estimation.survival import kaplan_meier
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import text_of
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.steps.limits import drop_zero_limits
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.history import FEW
from unbuild.files.tables.horizon import NEED_DATES, Horizon
from unbuild.files.tables.items import Items
from unbuild.files.tables.layouts import LISTS
from unbuild.files.tables.lead_times import LEAD_TIME
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice
from unbuild.problem.processes import BUY

_SIZES = ("min_lot", "lot_multiple", "max_lot")
_TERMS = {
    f.name: f
    for f in (*LISTS["products"].columns, LEAD_TIME)
    if f.name in (*_SIZES, "unit_cost", "setup_cost", "lead_time")
}


def add_suppliers(table: Table, products: Listed, parts: Items, horizon: Horizon) -> None:
    """A further row for a part and a supplier is a price break, whose empty cells are those of the first."""
    table.drop_totals("part", parts)
    drop_zero_limits(table)
    keys = list(zip(table.names("part", resolve=parts.resolve), table.names("supplier"), strict=True))
    table.add("pieces", [1] * len(table), table.index("unit" if "unit" in table else "part"))
    convert(table, parts, [part for part, _ in keys], ["pieces", *_SIZES])
    table.scale("unit_cost", [1 / (pieces or 1) for pieces in table.amounts("pieces")])
    table.release("pieces")
    table.set_aside(len(table.header) - 1, "")
    columns = {name: table.numbers(name, field, required=name == "unit_cost") for name, field in _TERMS.items()}
    if "last_buy" in table:
        without_placeholders(table, "last_buy")
    columns["last_buy"] = horizon.indices(table, "last_buy", required=False, inside=False)
    firsts: dict[Any, dict[str, Any]] = {}
    for i, (part, supplier) in ((i, key) for i, key in enumerate(keys) if None not in key):
        own = {name: cells[i] for name, cells in columns.items() if cells[i] is not None}
        terms, name = firsts.setdefault(keys[i], own) | own, f"{part} from {supplier}"
        name += f", {own.get('min_lot', 1):,}+" * (firsts[keys[i]] is not own)
        if "lead_time" not in terms and text_of(table.cells("lead_time")[i]) in EMPTY:
            table.fault(i, "lead_time", "must hold a number; write 0 if it comes in the period in which it is ordered")
        if (last := terms.pop("last_buy", horizon.count)) < horizon.count - 1:
            terms["max_lot"] = [terms.get("max_lot", limits.QUANTITY) * (t <= last) for t in range(horizon.count)]
        elif columns["last_buy"][i] is not None:
            table.note_rows("beyond_horizon", "A last buy in or after the last period does not limit this plan", [i])
        record = {"name": name, "kind": BUY, "supplier": supplier, "yields": {part: 1}, "lead_time": 0}
        products.add(record | terms, table, i, "part")


def learn_lateness(table: Table, products: Listed, horizon: Horizon) -> None:
    """Adds each supplier's lateness, to the nearest period, to its stated lead times.

    What is overdue counts as unfinished.
    """
    if horizon.calendar is None:
        table.complain(f"needs periods with dates, to know their length; {NEED_DATES}")
        return
    bought = [record for record in products.all if record.get("kind") == BUY and "supplier" in record]
    suppliers, as_of = Items("supplier", {record["supplier"] for record in bought}), table.options.day("as_of")
    names = table.names("supplier", required=False, resolve=lambda name: suppliers.find(name) or "")
    without_placeholders(table, "received")
    order, now = table.date_order([*table.cells("due"), *table.cells("received")]), horizon.calendar.starts[0]
    now = as_of.toordinal() if as_of else now
    late, left_out = dict[str, list[tuple[float, bool]]](), Counter[str]()
    for name, due, came, cell in zip(
        names, table.moments("due", order), table.moments("received", order), table.cells("received"), strict=True
    ):
        if not name or due is None or (came is None and text_of(cell) not in EMPTY):
            left_out["no date" if name else "no known supplier"] += 1
        elif came is None and due.day >= now:
            left_out["not yet due"] += 1
        else:
            late.setdefault(name, []).append(
                (((came.day if came else now) - due.day) / horizon.calendar.days, bool(came))
            )
    table.left_out += left_out
    table.log.notes += left_out_note(left_out, "supplier history")
    for record in (
        record for record in bought if record["supplier"] in late and isinstance(record.get("lead_time"), int)
    ):
        lateness, finished = map(np.array, zip(*late[record["supplier"]], strict=True))
        record["lead_time"] = kaplan_meier(np.maximum(record["lead_time"] + lateness + 0.5, 0), finished)
    if few := [f"{quoted(name)} ({len(rows)})" for name, rows in late.items() if len(rows) < FEW]:
        text = f"Few deliveries stand behind the lateness of {some(few)}, so it is rough; {FEW} or more are better."
        table.log.notes.append(Notice("few_records", text))
