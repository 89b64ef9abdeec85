"""What is still to come: ordered less delivered, or planned less produced."""

from unbuild.files import words
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted


def is_what_is_left(table: Table) -> bool:
    """By the quantity's header; or, where an option named it, because with what is done it makes up another column."""
    if bare_key(table.title("quantity")) in words.shared("outstanding"):
        return True
    if "quantity" not in table.given or not any(table.amounts("done")):
        return False
    wholes = [
        round((a or 0) + (b or 0), 6) for a, b in zip(table.amounts("quantity"), table.amounts("done"), strict=True)
    ]
    return any([round(x or 0, 6) for x in table.amounts(c)] == wholes for c in table.spare_columns())


def subtract_done(table: Table) -> None:
    if "quantity" not in table:
        return
    is_outstanding = is_what_is_left(table)
    if "stock_quantity" in table and not is_outstanding:
        # The quantity in the stock unit is of the whole line, so it becomes a factor before anything is taken off.
        pairs = zip(table.amounts("stock_quantity"), table.amounts("quantity"), strict=True)
        table.put("stock_quantity", [stock / own if stock and own else "" for stock, own in pairs])
    elif "stock_quantity" in table:
        table.release("stock_quantity")
    if "done" in table and not is_outstanding:
        _subtract(table)
    elif "done" in table:
        table.idle.add(table.index("done"))
    if table.layout.name == "open_orders" and (is_outstanding or "done" in table):
        table.leave_out([i for i, left in enumerate(table.amounts("quantity")) if left == 0], "done")


def _subtract(table: Table) -> None:
    cells, changed, finished = list(table.cells("quantity")), [], []
    for i, (ordered, done) in enumerate(zip(table.amounts("quantity"), table.signed("done"), strict=True)):
        if ordered is not None and done:
            # Too much delivered on one line is not taken off another.
            left = round(ordered - done, 9)
            cells[i] = max(left, 0) if ordered >= 0 else min(left, 0)
            changed.append(i)
            finished += [i] * (cells[i] == 0)
    table.put("quantity", cells)
    if changed:
        rows = counted(len(changed), f"{table.layout.name} row")
        table.note_rows("converted", f'Took "{table.title("done")}" off "{table.title("quantity")}" in {rows}', changed)
    if table.layout.name != "history":
        table.leave_out(finished, "done")
