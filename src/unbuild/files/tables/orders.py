"""Named orders: from their own table, or from a demand table that has order numbers."""

from typing import Any

from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import is_broken, name_of
from unbuild.files.tables.demand import Amounts
from unbuild.problem import limits
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice

Record = dict[str, Any]


def read_orders(amounts: Amounts) -> list[Record]:
    """In the order listed. Their periods count from 1, and may lie before the start or after the end."""
    table = amounts.table
    amounts.note_outside("Orders before the first period are due in it", "Orders after the last period are left out")
    orders = _orders(amounts, table.names("id"))
    if len(orders) > limits.ORDERS:
        table.complain(f"has {len(orders):,} orders; the limit is {limits.ORDERS:,}")
    return orders


def take_orders(demand: Amounts, listed: list[Record]) -> list[Record]:
    """Takes the rows that have an order number out of the demand. They cost the same as orders."""
    table, notes = demand.table, demand.table.log.notes
    if "order" not in table or not demand.entries:
        return []
    quantities = demand.entries[0][1]
    ids = [id_ if quantity else None for id_, quantity in zip(table.read("order", _id_of), quantities, strict=True)]
    orders = _orders(demand, ids)
    if len(orders) + len(listed) > limits.ORDERS:
        notes.append(
            Notice("ignored", f"The order numbers in demand were ignored, since the limit is {limits.ORDERS:,} orders.")
        )
        return []
    demand.leave_out([id_ is not None for id_ in ids])
    if nameless := sum(bool(quantity) and id_ is None for id_, quantity in zip(ids, quantities, strict=True)):
        notes.append(
            Notice("assumed", f"Demand without an order number is served after the orders: {counted(nameless, 'row')}.")
        )
    known = {(order["id"], order["part"]) for order in listed}
    if twice := dict.fromkeys(quoted(order["id"]) for order in orders if (order["id"], order["part"]) in known):
        notes.append(
            Notice(
                "counted_twice",
                f"Orders that are in both the orders and the demand table count twice: {some(list(twice))}.",
            )
        )
    return orders


def _id_of(cell: Any) -> str | None:
    """A row is demand whatever stands here, so nothing is a fault."""
    name = name_of(cell)
    return None if is_broken(cell) or name.strip() in EMPTY or len(name) > limits.NAME_LENGTH else name


def _orders(amounts: Amounts, ids: list[str | None]) -> list[Record]:
    return [
        {"id": id_, "part": part, "period": t + 1, "quantity": quantity}
        for periods, quantities in amounts.entries
        for id_, part, t, quantity in zip(ids, amounts.names, periods, quantities, strict=True)
        if id_ is not None and t is not None and t < amounts.reach
    ]
