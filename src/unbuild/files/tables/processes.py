"""Assembly bills, routes and successors, each of which is a process with inputs and yields."""

import copy
from typing import Any

import numpy as np

from unbuild.files.cells.text import key_of
from unbuild.files.tables.flags import read_flags
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.files.tables.yields import Line, read_bill
from unbuild.problem import limits
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice
from unbuild.problem.processes import MAKE, USE_AS


def read_inputs(table: Table, products: Listed, parts: Listed) -> dict[int, Line]:
    """A product that has a part's name, inputs and no yields builds that part."""
    found, lines = read_bill(table, products.items, parts.items, exact=False)
    for name, inputs in found.items():
        record = products.records.get(name, {})
        record["inputs"] = inputs
        if inputs and not record.get("yields") and (unit := parts.items.find(name)):
            record |= {"yields": {unit: 1}, "kind": MAKE}
    for i, (product, part, _) in lines.items():
        table.mark(("products", product, "inputs", part), i, "quantity")
    return lines


def _parts_named(listed: Listed, column: str, parts: Listed) -> list[str | None]:
    """A column that names no part at all is about something else, and is listed as ignored."""
    table = listed.table
    if table is None or column not in table:
        return [None] * len(table or ())
    names = set(filter(None, map(key_of, table.cells(column))))
    if (
        names
        and column not in table.given
        and table.title(column) != column
        and names.isdisjoint(map(key_of, parts.records))
    ):
        table.release(column)
    return table.names(column, required=False, resolve=parts.items.resolve)


def read_routes(products: Listed, parts: Listed) -> None:
    """Each unit of a route takes one of its core."""
    for _, record, core in products.by_row(_parts_named(products, "input", parts)):
        record["inputs"] = {core: 1} | record.get("inputs", {})


def add_substitutes(products: Listed, parts: Listed, ordered: set[str]) -> None:
    """A part may be used as its `use_as`. It may also be used up as its `successor`, unless it is itself still wanted.

    In that case the successor may be used as that part. `ordered` holds the parts that have orders.
    """
    wanted = ordered.union(*(record.get("inputs") or () for record in products.records.values()))
    for column in ("successor", "use_as"):
        for i, record, other in parts.by_row(_parts_named(parts, column, parts)):
            assert parts.table is not None
            is_wanted = record["name"] in wanted or "uncertain_demand" in record or np.any(record.get("demand", 0))
            taken, made = (other, record["name"]) if column == "successor" and is_wanted else (record["name"], other)
            process = {"name": f"{taken} as {made}", "kind": USE_AS, "inputs": {taken: 1}, "yields": {made: 1}}
            products.add(process | {"lead_time": 0}, parts.table, i, column)


def read_waiting(parts: Listed) -> None:
    """Where customers do not wait, a shortage is a lost sale. Its cost is the price, unless another is given."""
    table, priced, idle = parts.table, [], []
    for i, record, waits in parts.by_row(read_flags(table, "customers_wait")) if table is not None else ():
        assert table is not None
        if record.pop("lost_sale_cost" if waits else "backlog_cost", None) is not None:
            idle.append(f"the {'lost_sale_cost' if waits else 'backlog_cost'} of {quoted(record['name'])}")
        if not waits and "lost_sale_cost" not in record and "price" in record:
            record["lost_sale_cost"] = record["price"]
            priced.append(quoted(record["name"]))
        elif not waits and "lost_sale_cost" not in record:
            table.fault(i, "customers_wait", "says that sales are lost, so the part needs a lost_sale_cost or a price")
            record["lost_sale_cost"] = 0
    if table is not None and priced:
        table.log.notes.append(Notice("assumed", f"A lost sale is taken to cost its price for {some(priced)}."))
    if table is not None and idle:
        table.log.notes.append(Notice("no_effect", f"Given whether customers wait, these are not used: {some(idle)}."))


def split_changing_bills(table: Table, lines: dict[int, Line], products: Listed, horizon: Horizon) -> None:
    """Each later version of a bill is a process of its own.

    A line counts in the periods on whose first day it is valid.
    """
    if horizon.calendar is None or not ("valid_from" in table or "valid_to" in table):
        return
    order = table.date_order([*table.cells("valid_from"), *table.cells("valid_to")])
    first, last = (table.moments(column, order) for column in ("valid_from", "valid_to"))
    for name in dict.fromkeys(product for product, _, _ in lines.values() if product in products.records):
        bills: list[dict[str, float]] = [{} for _ in horizon.labels]
        rows = [i for i, line in lines.items() if line[0] == name]
        for i in rows:
            (_, part, amount), start, end = lines[i], first[i], last[i]
            for bill, day in zip(bills, horizon.calendar.starts, strict=True):
                if (start is None or int(start.day) <= day) and (end is None or day <= end.day):
                    bill[part] = bill.get(part, 0) + amount
        routed = products.records[name]["inputs"].keys() - {lines[i][1] for i in rows}
        _add_versions(
            table, rows[0], products, name, [bill and bill | dict.fromkeys(routed, 1) for bill in bills], horizon
        )


def _add_versions(
    table: Table, i: int, products: Listed, name: str, bills: list[dict[str, float]], horizon: Horizon
) -> None:
    """The first version keeps the name, and so the open orders. Nothing is built while no bill is valid."""
    record, versions = products.records[name], [bill for t, bill in enumerate(bills) if bill and bill not in bills[:t]]
    if len(versions) > 1 and not record.keys().isdisjoint(("supply", "initial_supply", "uncertain_supply")):
        table.fault(
            i, "product", "has a bill that changes and a supply, which its versions cannot share; make it a part"
        )
    whole = copy.deepcopy(record)
    for n, bill in enumerate(versions or [record["inputs"]]):
        changes: dict[str, Any] = {"inputs": bill}
        if any(other != bill for other in bills):
            most = whole.get("max_lot", limits.QUANTITY)
            each = zip(bills, most if isinstance(most, list) else [most] * len(bills), strict=True)
            changes["max_lot"] = [size if other == bill else 0 for other, size in each]
        if "fixed_lots" in whole and versions:
            each = zip(bills, whole["fixed_lots"], strict=True)
            changes["fixed_lots"] = [lot if (other or versions[0]) == bill else None for other, lot in each]
        if n:
            changes |= {"name": f"{name} from {horizon.labels[bills.index(bill)]}", "already_started": 0}
            products.add(whole | changes, table, i, "product")
        else:
            record |= changes
