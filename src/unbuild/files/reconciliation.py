"""What became of each table's rows, to hold against the system that exported them."""

from unbuild.files.tables.book import Book
from unbuild.files.tables.layouts import ADDING
from unbuild.problem.provenance import Account


def accounts_in(book: Book) -> tuple[Account, ...]:
    found = []
    for name, table in book.tables.items():
        source = ", ".join(sheet.title for sheet in (table.sheet, *(sheet for sheet, _ in table.further)))
        counted = table.total() if table.counted is None else table.counted
        totals = (table.exported, counted) if name in ADDING and "probability" not in table else (None, None)
        if table.size:
            found.append(Account(name, source, table.size, dict((+table.left_out).most_common()), *totals))
    return tuple(found)
