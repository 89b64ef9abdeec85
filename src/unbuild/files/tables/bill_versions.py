"""Bills that change within the periods. Each later version is a process of its own."""

import copy
from collections.abc import Container
from typing import Any

from unbuild.files.cells.text import text_of
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.files.tables.yields import Line
from unbuild.problem import limits
from unbuild.problem.faults import quoted

Bill = dict[str, float]


def _days(table: Table) -> list[list[float | None]]:
    order = table.date_order([*table.cells("valid_from"), *table.cells("valid_to")])
    return [[m and int(m.day) for m in table.moments(column, order)] for column in ("valid_from", "valid_to")]


def drop_later_lines(table: Table, horizon: Horizon | None) -> None:
    """They may name parts that are not planned yet."""
    if "valid_from" in table and horizon and horizon.calendar:
        last = horizon.calendar.starts[-1]
        table.leave_out(
            [i for i, day in enumerate(_days(table)[0]) if day and day > last], "valid only after the last period"
        )


def split_changing_bills(
    table: Table, lines: dict[int, Line], products: Listed, parts: Container[str], horizon: Horizon
) -> None:
    """A line counts in the periods on whose first day it is valid.

    A version that begins within the periods takes the place of the one before. So does a part's line, where
    none has an end.
    """
    if horizon.calendar is None or not ("valid_from" in table or "valid_to" in table):
        return
    (first, last), starts, field = _days(table), horizon.calendar.starts, table.name
    begun, versions = [max(day or 0, starts[0]) for day in first], list(map(text_of, table.cells("version")))
    by_product: dict[str, list[int]] = {}
    for i, (product, _, _) in lines.items():
        by_product.setdefault(product, []).append(i)
    for name, rows in ((name, rows) for name, rows in by_product.items() if name in products.records):
        bills: list[Bill] = [{} for _ in starts]
        for bill, day in zip(bills, starts, strict=True):
            valid = [i for i in rows if begun[i] <= day <= (last[i] or day)]
            newest = versions[max(valid, key=begun.__getitem__)] if valid and field == "yields" else ""
            since = {lines[i][1]: begun[i] for i in sorted(valid, key=begun.__getitem__)}
            for i in (i for i in valid if not newest or versions[i] in ("", newest)):
                if "valid_to" in table or begun[i] == since[lines[i][1]]:
                    bill[lines[i][1]] = bill.get(lines[i][1], 0) + lines[i][2]
        routed = products.records[name][field].keys() - {lines[i][1] for i in rows}
        _add_versions(
            table, rows[0], products, parts, name, [bill and bill | dict.fromkeys(routed, 1) for bill in bills], horizon
        )


def _add_versions(
    table: Table, i: int, products: Listed, parts: Container[str], name: str, bills: list[Bill], horizon: Horizon
) -> None:
    """The first version keeps the name, and so the open orders. Nothing is started while no bill is valid."""
    record, versions = products.records[name], [bill for t, bill in enumerate(bills) if bill and bill not in bills[:t]]
    is_part = table.name == "yields" and name in parts and "inputs" not in record
    if len(versions) > 1 and not record.keys().isdisjoint(("supply", "initial_supply", "uncertain_supply")):
        dates = quoted(table.title("valid_from" if "valid_from" in table else "valid_to"))
        cause = f"has a bill that changes by {dates} and a supply, which its versions cannot share; make it a part"
        table.fault(i, "product", cause)
    whole = copy.deepcopy(record)
    for n, bill in enumerate(versions or [record[table.name]]):
        changes: dict[str, Any] = {table.name: bill}
        for key in ("recovery", "part_lead_times") if table.name == "yields" else ():
            changes |= {key: {part: x for part, x in whole[key].items() if part in bill}} if key in whole else {}
        if any(other != bill for other in bills):
            most = whole.get("max_lot", limits.QUANTITY)
            each = zip(bills, most if isinstance(most, list) else [most] * len(bills), strict=True)
            changes["max_lot"] = [size if other == bill else 0 for other, size in each]
        if "fixed_lots" in whole and versions:
            each = zip(bills, whole["fixed_lots"], strict=True)
            changes["fixed_lots"] = [lot if (other or versions[0]) == bill else None for other, lot in each]
        if n:
            changes |= {"name": f"{name} from {horizon.labels[bills.index(bill)]}", "already_started": 0}
            products.add(whole | changes | ({"inputs": {name: 1}} if is_part else {}), table, i, "product")
        else:
            record |= changes
