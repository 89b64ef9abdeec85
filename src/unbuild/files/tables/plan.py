"""A plan from a table: a row for each lot, or a grid of periods and products either way round."""

from collections.abc import Iterator
from typing import Any

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import name_of
from unbuild.files.tables import layouts
from unbuild.files.tables.book import Book
from unbuild.files.tables.demand import wide_columns
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted
from unbuild.problem.fields import LOT
from unbuild.problem.model import Problem


def plan_in(book: Book, problem: Problem) -> dict[str, list[int]]:
    """Lots that the table leaves out are 0, and rows add up."""
    horizon = Horizon(problem.periods if isinstance(problem.periods, int) else problem.labels)
    plan = {product.name: [0] * horizon.count for product in problem.products}
    table = book.table(layouts.PLAN, required=True, only_sheet=True)
    for names, periods, lots in () if table is None else _entries(table, horizon, Items("product", plan)):
        for name, t, lot in zip(names, periods, lots, strict=True):
            if name is not None and t is not None and lot:
                plan[name][t] += lot
    book.log.finish()
    return plan


def _entries(table: Table, horizon: Horizon, products: Items) -> Iterator[tuple[list[Any], list[Any], list[Any]]]:
    if "period" not in table:
        if "product" in table or table.require("period"):
            table.drop_totals("product", products)
            names = table.names("product", resolve=products.resolve)
            for c, t in list(wide_columns(table, horizon)):
                if not 0 <= t < horizon.count:
                    table.header_fault(c, "is outside the periods")
                else:
                    yield names, [t] * len(table), table.numbers(c, LOT)
        return
    table.drop_totals("period", horizon.labels)
    table.drop_totals("product", products)
    rows, periods, columns = len(table), horizon.indices(table, "period"), _product_columns(table, products)
    if "quantity" in table and len(columns) < len(products.names or ()) + (
        "product" in table and table.index("quantity") not in columns.values()
    ):
        only = list(products.names or ())
        if "product" in table or len(only) == 1 or table.require("product"):
            names = table.names("product", resolve=products.resolve) if "product" in table else [only[0]] * rows
            yield names, periods, table.numbers("quantity", LOT)
        return
    for name in products.names or ():
        if name in columns:
            yield [name] * rows, periods, table.numbers(columns[name], LOT)
        else:
            table.complain(f"has no column for the product {quoted(name)}; add one, empty if none is started")


def _product_columns(table: Table, products: Items) -> dict[str, int]:
    found: dict[str, int] = {}
    for c, cell in enumerate(table.header):
        try:
            name = products.find(name_of(cell)) if c != table.index("period") else None
            if name in found:
                raise Unreadable("is given more than once")
        except Unreadable as error:
            table.header_fault(c, str(error))
        else:
            found |= {name: c} if name else {}
    return found
