"""Assembly bills, routes and successors, each of which is a process with inputs and yields."""

import numpy as np

from unbuild.files.cells.text import key_of
from unbuild.files.tables.flags import read_flags
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.files.tables.yields import Line, read_bill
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
