"""Reads problems, plans, results and histories from files."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from unbuild.api import evaluate
from unbuild.files import json_text, saved
from unbuild.files.books import book_at, book_of
from unbuild.files.disk import AnyPath, naming, read_bytes
from unbuild.files.embedded import embedded_in
from unbuild.files.options import TableOptions
from unbuild.files.problem_json import doubts_of
from unbuild.files.provenance import of_file
from unbuild.files.sheets.csv_in import read_csv
from unbuild.files.sheets.frames import sheets_of_frames
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.sheets.sources import BUNDLES, TEXTS, is_tables, sheets_in
from unbuild.files.steps.accounting import account_for_columns
from unbuild.files.tables import layouts
from unbuild.files.tables.assembly import Assembly
from unbuild.files.tables.book import Book
from unbuild.files.tables.history import History, read_history
from unbuild.files.tables.items import Items
from unbuild.files.tables.plan import plan_in
from unbuild.files.unused import only, without_effect
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.model import Problem, as_read
from unbuild.problem.plans import FullPlan, full_plan
from unbuild.problem.results import Evaluation
from unbuild.problem.shop import Shop

NO_OPTIONS = TableOptions()


def paths_of(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    each = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    found = []
    for path in each:
        if not isinstance(path, str | os.PathLike):
            raise refusal("path", f"must be a path or a list of paths, but holds {quoted(path)}")
        found.append(Path(path))
    if not found:
        raise refusal("path", "must name at least one file")
    return list({os.path.realpath(path): path for path in found}.values())


def check_tables(paths: list[Path]) -> None:
    if len(paths) == 1 and paths[0].suffix.lower() in TEXTS and not paths[0].is_dir():
        cause = "is one table, but a problem has several; name them all, or the folder that holds them"
        raise refusal("", cause, str(paths[0]))
    for path in paths:
        if not is_tables(path) and (path.suffix.lower() != ".toml" or len(paths) == 1):
            raise refusal(
                "", "is not a workbook, a CSV file, a zip file or a folder, so it cannot join others", str(path)
            )
        if not path.exists():
            read_bytes(path)


def assembly_at(paths: list[Path], options: TableOptions) -> Assembly:
    check_tables(paths)
    return Assembly(book_at(paths, options))


def read(path: AnyPath | Iterable[AnyPath] | Mapping[str, Any], options: TableOptions = NO_OPTIONS) -> Problem:
    """The problem in a JSON file, a saved result, a workbook (xlsx, xls, ods), or a folder or zip file of tables.

    Raises `InputError` with every fault. What was ignored or assumed is in the problem's `warnings`.

    Args:
        path: The file or folder; or a list of several, whose tables make one problem. Or a dict of pandas or
            Polars frames, each under the name that its file would have.
        options: Settles what is ambiguous in tables.
    """
    if isinstance(path, Mapping):
        sheets = sheets_of_frames(path)
        return Assembly(book_of(lambda _: sheets, "the frames", options)).problem()
    paths = paths_of(path)
    if len(paths) > 1 or is_tables(paths[0]):
        return problem_of(assembly_at(paths, options), options)
    return problem_in(read_bytes(paths[0]), str(paths[0]), options)


def problem_of(assembly: Assembly, options: TableOptions) -> Problem:
    if (inside := embedded_in(assembly.book.sheets)) is None:
        return assembly.problem()
    with naming(assembly.book.source):
        return _saved_problem(inside["problem"], assembly.book.source, options)


def _saved_problem(data: Any, source: str, options: TableOptions, in_result: bool = True) -> Problem:
    problem, origin = Problem.from_dict(data), of_file(source)
    where = f"the problem in {origin.source}, which is not read from tables"
    notes = without_effect(options, where, "To move its periods on, use unbuild roll on its result.")
    return as_read(problem, notes + ([] if in_result else doubts_of(problem, data)), origin)


def _plan_in_tables(book: Book, shop: Shop) -> FullPlan:
    plan = plan_in(book, shop)
    if shop.targets and (inside := embedded_in(book.sheets)):
        plan.backlog_prices = inside.get("backlog_prices") or {}
    return plan


def problem_in(data: bytes, name: str, options: TableOptions) -> Problem:
    """The same from the content of a JSON file, a workbook or a zip file. `name` is never opened."""
    if name.lower().endswith(BUNDLES):
        return problem_of(Assembly(book_of(partial(sheets_in, data, name), name, options)), options)
    with naming(name):
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise refusal("", "is a workbook or a zip file, not JSON; give it the extension .xlsx, .xls, .ods or .zip")
        found = json_text.parse(data)
        is_result = isinstance(found, dict) and {"plan", "problem"} <= set(found)
        return _saved_problem(found["problem"] if is_result else found, name, options, is_result)


def read_plan(path: AnyPath, problem: Problem, options: TableOptions = NO_OPTIONS) -> FullPlan:
    """A plan: by product, how many to start in each period. It carries its `purchases` and `scrapped` parts.

    Args:
        path: A saved result, any JSON object with a `plan` key, or a table.
        problem: The problem that it is to fit. Where both have dates or labels, periods are matched by those.
        options: Settles what is ambiguous in tables.
    """
    shop = Shop(problem)
    if is_tables(Path(path)):
        plan = _plan_in_tables(book_at([Path(path)], options, "plan"), shop)
    with naming(path):
        if not is_tables(Path(path)):
            plan = saved.plan_in(json_text.parse(read_bytes(Path(path))), problem)
        return full_plan(shop, plan)


def plan_from(data: bytes, name: str, problem: Problem) -> FullPlan:
    """The same from a file's content."""
    shop, text = Shop(problem), Sheet(name, Path(name).stem, lambda judge: read_csv(data, name, None, judge))
    with naming(name):
        if not name.lower().endswith((*BUNDLES, *TEXTS)):
            return full_plan(shop, saved.plan_in(json_text.parse(data), problem))
        sheets = [text] if name.lower().endswith(TEXTS) else sheets_in(data, name, None)
        return full_plan(shop, _plan_in_tables(Book(sheets, name, NO_OPTIONS), shop))


def read_result(path: AnyPath) -> Evaluation:
    """What `solve` (a `Result`) or `evaluate` gave. Keys from a later release are left out, with a warning.

    Args:
        path: The JSON file that it was saved in. Or its workbook, whose plan is costed as it now stands.
    """
    found = result_in(read_bytes(Path(path)), os.fspath(path))
    if found is None:
        raise refusal(
            "", "does not hold its problem; give the result's JSON file or workbook, or --problem", os.fspath(path)
        )
    return found


def result_in(data: bytes, name: str) -> Evaluation | None:
    """The same from a file's content. None for tables that are not those of a result."""
    with naming(name):
        if not name.lower().endswith((*BUNDLES, *TEXTS)):
            return saved.result_in(json_text.parse(data))
        sheets = sheets_in(data, name, None) if name.lower().endswith(BUNDLES) else []
        if (inside := embedded_in(sheets)) is None:
            return None
        problem = Problem.from_dict(inside["problem"])
        return evaluate(problem, _plan_in_tables(Book(sheets, name, NO_OPTIONS), Shop(problem)))


def estimate_lead_times(path: AnyPath, options: TableOptions = NO_OPTIONS) -> History:
    """Each product's lead time from an order history.

    Args:
        path: A table of orders with their product, start and end.
        options: Settles what is ambiguous in tables. Lead times count in its `period`, or else in weeks.
    """
    idle = without_effect(
        only(options, ["periods", "forecast", "learn", "spread"]), "lead times", "The length of a period is --period."
    )
    book = book_at([Path(path)], options, "history")
    table = book.table(layouts.HISTORY, required=True, only_sheet=True)
    book.log.finish()
    assert table is not None
    options = book.options
    as_of = options.day("as_of") or options.day("start")
    now = as_of.toordinal() if as_of else None
    history, _ = read_history(table, Items("product", None), DAYS[options.period or "week"], now)
    account_for_columns(table)
    if not book.log.faults and not any(estimate.finished for estimate in history.products.values()):
        table.complain(" ".join(["has no finished order to estimate from.", *history.warnings[:1]]))
    book.log.finish()
    history.warnings.extend(book.log.notes + idle)
    return history
