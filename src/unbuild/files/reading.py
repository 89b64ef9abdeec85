"""Reads problems, plans, results and histories from files."""

from pathlib import Path

from unbuild.files import json_text, saved
from unbuild.files.disk import AnyPath, naming, read_bytes
from unbuild.files.options import TableOptions
from unbuild.files.sheets.sources import TEXTS, WORKBOOKS, is_tables, sheets_of, workbook_sheets
from unbuild.files.tables import layouts
from unbuild.files.tables.assembly import Assembly
from unbuild.files.tables.book import Book
from unbuild.files.tables.history import History, read_history
from unbuild.files.tables.items import Items
from unbuild.files.tables.plan import plan_in
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan, lots_of, plan_of
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop

NO_OPTIONS = TableOptions()


def book_at(path: AnyPath, options: TableOptions) -> Book:
    return Book(sheets_of(Path(path), options.encoding), str(path), options)


def assembly_at(path: AnyPath, options: TableOptions) -> Assembly:
    if Path(path).suffix.lower() in TEXTS and not Path(path).is_dir():
        raise refusal("", "is one table, but a problem has several; name the folder that holds them", str(path))
    return Assembly(book_at(path, options))


def read(path: AnyPath, options: TableOptions = NO_OPTIONS) -> Problem:
    """The problem in a JSON file, a saved result, a workbook (xlsx, xls, ods) or a folder of CSV files.

    Raises `InputError` with every fault. What was ignored or assumed is in the problem's `warnings`.

    Args:
        path: The file or folder.
        options: Settles what is ambiguous in tables.
    """
    if is_tables(Path(path)):
        return assembly_at(path, options).problem()
    return problem_in(read_bytes(Path(path)), str(path), options)


def problem_in(data: bytes, name: str, options: TableOptions) -> Problem:
    """The same from the content of a JSON file or a workbook. `name` is never opened."""
    if name.lower().endswith(WORKBOOKS):
        return Assembly(Book(workbook_sheets(data, name), name, options)).problem()
    with naming(name):
        found = json_text.parse(data)
        return Problem.from_dict(
            found["problem"] if isinstance(found, dict) and {"plan", "problem"} <= set(found) else found
        )


def read_plan(path: AnyPath, problem: Problem, options: TableOptions = NO_OPTIONS) -> FullPlan:
    """A plan: by product, how many to start in each period. It carries its `purchases` and `scrapped` parts.

    Args:
        path: A saved result, any JSON object with a `plan` key, or a table.
        problem: The problem whose products and periods the plan must have.
        options: Settles what is ambiguous in tables.
    """
    shop = Shop(problem)
    if is_tables(Path(path)):
        plan = plan_in(book_at(path, options), problem)
    with naming(path):
        if not is_tables(Path(path)):
            plan = saved.plan_in(json_text.parse(read_bytes(Path(path))), problem)
        return plan_of(shop, lots_of(shop, plan))


def read_result(path: AnyPath) -> Evaluation:
    """What `solve` (a `Result`) or `evaluate` gave. Keys from a later release are left out, with a warning.

    Args:
        path: The JSON file that it was saved in.
    """
    with naming(path):
        return saved.result_in(json_text.parse(read_bytes(Path(path))))


def estimate_lead_times(path: AnyPath, options: TableOptions = NO_OPTIONS) -> History:
    """Each product's lead time from an order history.

    Args:
        path: A table of orders with their product, start and end.
        options: Settles what is ambiguous in tables. Lead times count in its `period`, or else in weeks.
    """
    book = book_at(path, options)
    table = book.table(layouts.HISTORY, required=True, only_sheet=True)
    book.log.finish()
    assert table is not None
    as_of = options.day("as_of") or options.day("start")
    history, _ = read_history(table, Items("product", None), DAYS[options.period or "week"], as_of)
    if not book.log.faults and not any(estimate.finished for estimate in history.products.values()):
        table.complain(" ".join(["has no finished order to estimate from.", *history.warnings[:1]]))
    book.log.finish()
    history.warnings.extend(book.log.notes)
    return history
