"""Saves problems and results, in the format that the file's extension names."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from unbuild.api import shop_of
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, check_writable, naming, new_folder, replacing, write_bytes
from unbuild.files.sheets.csv_out import rows_of, write_csv
from unbuild.files.sheets.xlsx_out import Page, workbook_bytes
from unbuild.files.tables.about import HINTS, about_page
from unbuild.files.tables.problem_out import tables_of
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.report.workbook import plan_rows, result_workbook
from unbuild.solvers.methods import SEED, Milp, checked

RESULT_FORMATS = (".json", ".xlsx", ".csv")
PROBLEM_FORMATS = (".json", ".xlsx")
TABLE_FORMATS = (".json", ".xlsx", ".csv")
MILP_FORMATS = (".mps", ".lp")


def check_target(path: Path, formats: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """Finds what would stop a file from being written, before the work that fills it."""
    if path.suffix.lower() not in formats:
        folder = "; a name without one is a folder of CSV files" * (formats is PROBLEM_FORMATS)
        raise refusal("", f"the extension picks the format, and must be {' or '.join(formats)}{folder}", str(path))
    check_writable(path, inputs)


def is_folder(path: Path) -> bool:
    return path.is_dir() or not path.suffix


def write(item: Problem | Evaluation, path: AnyPath) -> None:
    """Saves a problem or a result, whole or not at all.

    A problem goes to .json, .xlsx, or (with no extension) a new folder of CSV files. A result goes to .json,
    .xlsx, .html, or .csv for the plan alone.
    """
    target = Path(path)
    kind = target.suffix.lower()
    if isinstance(item, Problem) and is_folder(target):
        with new_folder(target) as folder:
            for name, rows in tables_of(item).items():
                write_csv(folder / f"{name}.csv", rows)
        return
    check_target(target, PROBLEM_FORMATS if isinstance(item, Problem) else RESULT_FORMATS)
    if kind == ".csv" and isinstance(item, Evaluation):
        write_csv(target, plan_rows(item))
    else:
        with naming(target):
            write_bytes(target, content(item, kind))


def content(item: Problem | Evaluation, kind: str) -> bytes:
    if kind == ".json":
        return json_text.encoded(item.to_dict())
    if isinstance(item, Problem):
        pages = [Page(name, rows, hints=HINTS, exact=True) for name, rows in tables_of(item).items()]
        return workbook_bytes([about_page(), *pages])
    return result_workbook(item)


def write_table(path: Path, name: str, records: Sequence[Mapping[str, Any]], data: Any) -> None:
    """Saves the records as CSV or a one-sheet workbook, or `data` as JSON."""
    rows, kind = rows_of(records), path.suffix.lower()
    if kind == ".csv":
        write_csv(path, rows)
    else:
        write_bytes(path, workbook_bytes([Page(name, rows)]) if kind == ".xlsx" else json_text.encoded(data))


def write_milp(problem: Problem, path: AnyPath, *, samples: int | None = None, seed: int = 0) -> None:
    """Saves the model that the `milp` method solves with the same `samples` and `seed`, as MPS or LP."""
    target, shop, settings = Path(path), shop_of(problem), Milp(samples=samples)
    seed = checked({"seed": seed}, SEED)["seed"]
    check_target(target, MILP_FORMATS)
    refuse_broken_fixed_lots(shop)
    from unbuild.solvers.milp.model import export

    with replacing(target) as temporary:
        export(shop, settings.samples, seed, temporary)
