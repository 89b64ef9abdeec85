"""Sales as a ledger of stock movements shows them, where what leaves the shelf is negative."""

from unbuild.files.tables.table import Table
from unbuild.problem.notices import Notice


def turn_signs(table: Table) -> None:
    """It follows the step that keeps the table's own kind of row."""
    if table.layout.like != "sales" or "date" not in table or "quantity" not in table:
        return
    amounts = table.amounts("quantity")
    negative = [i for i, amount in enumerate(amounts) if amount and amount < 0]
    positive = sum(map(bool, amounts)) - len(negative)
    if len(negative) <= positive:
        return
    if positive and not table.columns_that("filter"):
        cause = "is negative, like most rows, so this looks like a ledger of all movements; name the column that tells "
        table.fault(negative[0], "quantity", cause + f"them apart with --column {table.name}.row_kind=HEADER")
        return
    table.scale("quantity", [-1] * len(table))
    table.log.notes.append(
        Notice("converted", f"The {table.name} are negative, as in a ledger, so their signs were turned.")
    )
