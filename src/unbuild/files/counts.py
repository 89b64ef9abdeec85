"""A stock count, or a list of open orders, that comes alone in a file."""

from dataclasses import replace
from pathlib import Path

from unbuild.files.books import book_at
from unbuild.files.options import TableOptions
from unbuild.files.steps.accounting import account_for_columns
from unbuild.files.tables import layouts
from unbuild.files.tables.book import Book
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.items import Items
from unbuild.files.tables.layouts import Layout
from unbuild.files.tables.records import Listed
from unbuild.files.tables.stock import stock_rows
from unbuild.files.tables.table import Table
from unbuild.problem.model import OpenOrder, Problem
from unbuild.problem.notices import Notice


def _table(path: Path, layout: Layout, problem: Problem, options: TableOptions) -> tuple[Book, Table, dict[str, Items]]:
    book = book_at([path], replace(options, start=None, periods=None), layout.name)
    items = {"products": Items("product", [product.name for product in problem.products])}
    items["parts"] = Items("part", [part.name for part in problem.parts])
    book.frame.names = {name for each in items.values() for name in each.names or ()}
    table = book.table(layout, required=True, only_sheet=True)
    book.log.finish()
    assert table is not None
    return book, table, items


def _finish(book: Book, table: Table) -> list[Notice]:
    account_for_columns(table)
    book.log.finish()
    return book.log.notes


def read_count(path: Path, problem: Problem, options: TableOptions) -> tuple[dict[str, float], list[Notice]]:
    """The quantity of each part and product, and warnings."""
    book, table, items = _table(path, layouts.STOCK, problem, options)
    rows = stock_rows(table, items["products"], items["parts"], is_recount=True)
    return {name: total for name, (_, total) in rows.items()}, _finish(book, table)


def read_open_orders(
    path: Path, problem: Problem, labels: list[str], options: TableOptions
) -> tuple[list[OpenOrder], list[Notice]]:
    """The orders, as they stand when the first of these periods opens, and warnings."""
    layout = layouts.LISTS["open_orders"]
    book, table, items = _table(path, layout.main, problem, options)
    listed = Listed(layout, table, set(), broken=False)
    listed.finish(book, Horizon(labels), items)
    notes = _finish(book, table)
    return [OpenOrder(**record) for record in listed.all], notes
