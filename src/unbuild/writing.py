"""Saves problems and results, in the format that the file's extension names."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from unbuild.analysis.comparison import Comparison
from unbuild.analysis.sweeps import Sweep
from unbuild.answers.limit_values import Worth
from unbuild.answers.outlooks import Outlook
from unbuild.answers.reasons import Explanation
from unbuild.answers.releases import Release
from unbuild.api import shop_of
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, check_writable, naming, new_folder, replacing, write_bytes
from unbuild.files.problem_json import as_saved
from unbuild.files.release_layouts import release_files
from unbuild.files.settings import is_settings
from unbuild.files.sheets.csv_out import csv_bytes, rows_of, write_csv
from unbuild.files.sheets.xlsx_out import MONEY, PERCENT, PLAIN, Page, workbook_bytes
from unbuild.files.tables.about import HINTS, about_page
from unbuild.files.tables.laws_out import forecast_tables
from unbuild.files.tables.problem_out import tables_of
from unbuild.problem.faults import quoted, refusal
from unbuild.problem.forecasts import Forecast
from unbuild.problem.model import Problem
from unbuild.problem.results import Costs, Evaluation
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.report.weekly import Weekly
from unbuild.report.workbook import plan_rows, result_workbook
from unbuild.solvers.methods import SEED, Milp, checked
from unbuild.weekly.changes import Difference
from unbuild.weekly.promises import Promise
from unbuild.weekly.simulation.years import SimulatedYears

Savable = Problem | Evaluation | Comparison | Sweep | Weekly
RESULT_FORMATS = (".json", ".xlsx", ".csv", ".html")
WHAT_IF_FORMATS = (*RESULT_FORMATS, ".png", ".svg", ".pdf")
PROBLEM_FORMATS = (".json", ".xlsx")
TABLE_FORMATS = (".json", ".xlsx", ".csv")
MILP_FORMATS = (".mps", ".lp")
QUICK_FORMATS = (".json", ".csv")
NUMBER_FORMATS = {"on_time": PERCENT, "gap": "0.000%", "seconds": MONEY} | dict.fromkeys(
    ("expected_cost", "extra_cost", "unscaled_cost", "lower_bound", *(kind.name for kind in fields(Costs))), MONEY
)
NUMBER_FORMATS |= dict.fromkeys(
    ("extra_cost_low", "extra_cost_high", "change", "change_low", "change_high", "on_target_cost"), MONEY
)


def check_target(path: Path, formats: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """Finds what would stop a file from being written, before the work that fills it."""
    if path.suffix.lower() not in formats:
        folder = "; a name without one is a folder of CSV files" * (formats is PROBLEM_FORMATS)
        raise refusal("", f"the extension picks the format, and must be {' or '.join(formats)}{folder}", str(path))
    check_writable(path, inputs)
    if is_settings(path.stem) or is_settings(path.resolve().stem):
        raise refusal(
            "", "is the name under which settings for reading tables are looked for; choose another", str(path)
        )


def quickest_first(paths: Iterable[Path]) -> list[Path]:
    """In the order that loses least if the writing is cut short."""
    order = (*QUICK_FORMATS, ".html", ".svg", ".png", ".pdf", ".xlsx")
    return sorted(paths, key=lambda path: order.index(path.suffix.lower()))


def is_folder(path: Path) -> bool:
    return path.is_dir() or not path.suffix


def write(item: Savable | Forecast, path: AnyPath) -> None:
    """Saves a problem, a result, a comparison or a sweep, whole or not at all.

    A problem goes to .json, .xlsx, or (with no extension) a new folder of CSV files. A result goes to .json,
    .xlsx, .html, or .csv for the plan alone. A comparison or a sweep goes to those, or as a plot to .png, .svg
    or .pdf. What `diff`, `promise` and `simulate` give goes to .json, .xlsx or .csv. A forecast goes to .json or
    .html, as a picture to .png, .svg or .pdf, or to .csv or .xlsx as a table that can be edited and given back.
    What `explain`, `worth` and `outlook` give goes to the same as a result, and a release to a table or a new folder.

    Args:
        item: What to save.
        path: Where to. Its extension picks the format, and a file that is there is replaced.
    """
    target = Path(path)
    if isinstance(item, Forecast):
        write_forecast(item, target)
        return
    if isinstance(item, Release) and is_folder(target):
        write_files(release_files(item, "plain", {})[0], target)
        return
    if not isinstance(item, Savable):
        raise refusal(
            "item",
            f"must be a problem, or what solve, compare or the like gave, but is {quoted(item)}",
        )
    if isinstance(item, Problem) and is_folder(target):
        with new_folder(target) as folder:
            for name, rows in tables_of(item).items():
                write_csv(folder / f"{name}.csv", rows)
        return
    others = (
        RESULT_FORMATS
        if isinstance(item, Evaluation | Explanation | Worth | Outlook)
        else TABLE_FORMATS
        if isinstance(item, Weekly)
        else WHAT_IF_FORMATS
    )
    check_target(target, PROBLEM_FORMATS if isinstance(item, Problem) else others)
    with naming(target):
        write_bytes(target, content(item, target.suffix.lower()))


def write_files(files: Mapping[str, bytes], path: Path) -> None:
    with new_folder(path) as folder:
        for name, data in files.items():
            write_bytes(folder / name, data)


def content(item: Savable, kind: str) -> bytes:
    if kind == ".json":
        return json_text.encoded(as_saved(item) if isinstance(item, Problem) else item.to_dict())
    if isinstance(item, Problem):
        pages = [Page(name, rows, hints=HINTS, exact=True) for name, rows in tables_of(item).items()]
        return workbook_bytes([about_page(), *pages])
    if kind == ".html" and not isinstance(item, Difference | Promise | SimulatedYears | Release):
        from unbuild.report.html import document

        return document(item).encode()
    if isinstance(item, Weekly):
        return _table(type(item).__name__.lower(), item.rows() or [{"nothing to list": None}], kind)
    if isinstance(item, Evaluation):
        return csv_bytes(plan_rows(item)) if kind == ".csv" else result_workbook(item)
    if kind in TABLE_FORMATS:
        return _table(type(item).__name__.lower(), item.rows(), kind)
    from unbuild.report.charts.pictures import what_if_picture

    return what_if_picture(item, kind[1:])


def write_forecast(found: Forecast, path: Path, names: Sequence[str] = ()) -> None:
    """`names` picks the parts for a page or a picture."""
    check_target(path, WHAT_IF_FORMATS)
    with naming(path):
        write_bytes(path, _forecast_content(found, path, names))


def _forecast_content(found: Forecast, path: Path, names: Sequence[str]) -> bytes:
    kind = path.suffix.lower()
    if kind == ".json":
        return json_text.encoded(found.to_dict())
    if kind in TABLE_FORMATS:
        tables = forecast_tables(found)
        if kind == ".xlsx":
            return workbook_bytes([Page(name, rows, hints=HINTS, exact=True) for name, rows in tables.items()])
        # A CSV file holds one table: that of demand, unless it is named for the other.
        return csv_bytes(tables[path.stem if path.stem in tables else next(iter(tables))])
    from unbuild.report.charts.pictures import forecast_plots, picture
    from unbuild.report.html import forecast_document

    if kind == ".html":
        return forecast_document(found, names).encode()
    plots = forecast_plots(found, names)
    return picture(plots, 2.2, 2, kind[1:]) if len(plots) > 1 else picture(plots, 3.5, 1, kind[1:])


def _table(name: str, records: Sequence[Mapping[str, Any]], kind: str) -> bytes:
    rows = rows_of(records)
    formats = [NUMBER_FORMATS.get(column, PLAIN) for column in rows[0]]
    return csv_bytes(rows) if kind == ".csv" else workbook_bytes([Page(name, rows, formats=formats)])


def write_table(path: Path, name: str, records: Sequence[Mapping[str, Any]], data: Any) -> None:
    """Saves the records as CSV or a one-sheet workbook, or `data` as JSON."""
    kind = path.suffix.lower()
    write_bytes(path, json_text.encoded(data) if kind == ".json" else _table(name, records, kind))


def write_milp(problem: Problem, path: AnyPath, *, samples: int | None = None, seed: int = 0) -> None:
    """Saves the model that the `milp` method solves with the same `samples` and `seed`, as MPS or LP.

    Args:
        problem: The problem to model.
        path: Where to, ending in .mps or .lp.
        samples: How many scenarios of the lead times to draw. None takes every scenario, with its probability.
        seed: A whole number that fixes the sample.
    """
    target, shop, settings = Path(path), shop_of(problem), Milp(samples=samples)
    seed = checked({"seed": seed}, SEED)["seed"]
    check_target(target, MILP_FORMATS)
    refuse_broken_fixed_lots(shop)
    from unbuild.solvers.feasible import narrowed_ranges
    from unbuild.solvers.milp.export import export

    with replacing(target) as temporary:
        export(shop, narrowed_ranges, settings.samples, seed, temporary)
