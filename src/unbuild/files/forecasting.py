"""A forecast from files: the tables of a whole problem, or its sales alone."""

from collections.abc import Iterable
from dataclasses import replace

from unbuild.files.books import book_at
from unbuild.files.disk import AnyPath
from unbuild.files.options import TableOptions
from unbuild.files.reading import NO_OPTIONS, paths_of
from unbuild.files.sheets.sources import TEXTS, is_tables
from unbuild.files.tables import layouts
from unbuild.files.tables.assembly import Assembly
from unbuild.files.tables.book import Book
from unbuild.files.tables.items import Items
from unbuild.files.tables.learning import Learning
from unbuild.files.tables.lives import Lives
from unbuild.files.tables.sales import horizon_after, read_sales
from unbuild.problem.faults import refusal
from unbuild.problem.forecasts import Forecast


def forecast(path: AnyPath | Iterable[AnyPath], options: TableOptions = NO_OPTIONS) -> Forecast:
    """What past sales and returns say of the periods to come. It is what `read` plans with.

    Args:
        path: The tables of a problem, as for `read`; or a table of sales alone.
        options: Settles what is ambiguous in tables. Sales alone are forecast from where they end, for 6 months,
            13 weeks or 28 days, unless `start`, `period` and `periods` say otherwise.
    """
    paths = paths_of(path)
    for other in (other for other in paths if not is_tables(other)):
        raise refusal("", "holds no past sales; name the workbook, folder or CSV file that does", str(other))
    book = book_at(paths, options, "sales" if len(paths) == 1 and paths[0].suffix.lower() in TEXTS else None)
    if book.has(layouts.PRODUCTS):
        problem = Assembly(book).problem()
        found, warnings = problem.provenance.forecast, problem.warnings
    else:
        found, warnings = _of_sales_alone(book), tuple(dict.fromkeys(book.log.notes))
    if found is None:
        raise refusal("", " ".join(["has no sales or returns to forecast from.", *warnings[:2]]), book.source)
    return replace(found, warnings=warnings)


def _of_sales_alone(book: Book) -> Forecast | None:
    table = book.table(layouts.SALES, required=True, only_sheet=True)
    book.log.finish()
    assert table is not None
    table.drop_totals("part")
    horizon = horizon_after(table)
    sales = read_sales(table, horizon, Items("part", None), {}) if horizon else None
    book.log.finish()
    assert horizon is not None and sales is not None
    book.used_options.add("learn")
    learning = Learning(table, sales, horizon, Lives())
    book.account_for_the_rest()
    book.log.finish()
    parts = learning.forecasts()
    return Forecast(tuple(horizon.labels), parts, backtest=learning.backtest) if parts else None
