"""The arguments that name a problem, and say how to read its tables."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

from unbuild.files.options import DATE_ORDERS, TableOptions
from unbuild.files.reading import read, read_plan
from unbuild.files.sheets.sources import files_in
from unbuild.files.tables import layouts
from unbuild.files.tables.book import is_named_for
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan

PROBLEM_HELP = "a JSON file, a workbook, or a folder of CSV files"
PLAN_HELP = "a saved result (JSON, workbook or CSV), a table of lots, or JSON with a plan key"


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} has no =")
    return key, value


def add_table_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading tables (needed only where they are ambiguous)")
    group.add_argument("--start", metavar="DATE", help="the first period's start, such as 2027-01-04")
    group.add_argument("--period", choices=DAYS, help="the length of a period")
    group.add_argument("--periods", type=int, metavar="N", help="how many (default: up to the last demand)")
    group.add_argument("--decimal", choices=".,", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 3/4/27")
    group.add_argument("--encoding", metavar="NAME", help="of CSV files that are not Unicode, such as cp1250")
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": _pair}
    group.add_argument("--column", metavar="TABLE.FIELD=HEADER", help="such as demand.quantity=Menge", **pairs)
    group.add_argument("--table", metavar="TABLE=NAME", help="the sheet or file of a table; none to skip it", **pairs)
    group.add_argument("--as-of", metavar="DATE", help="the day on which the history or sales were exported")


def add_problem(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, metavar="PROBLEM", help=PROBLEM_HELP)
    add_table_options(parser)


def options_of(args: Namespace) -> TableOptions:
    names = "start", "period", "periods", "decimal", "date_order", "encoding", "as_of"
    return TableOptions(
        **{name: getattr(args, name) for name in names}, columns=dict(args.column), tables=dict(args.table)
    )


def problem_of(args: Namespace) -> Problem:
    return read(args.problem, options_of(args))


def plan_of(args: Namespace, path: Path | None, problem: Problem) -> FullPlan | None:
    return None if path is None else read_plan(path, problem, options_of(args))


def files_of(args: Namespace, *paths: Path | None) -> list[Path]:
    """Every file that these inputs stand for, so that none is written over."""
    found = [path for path in paths if path is not None]
    named = set(dict(args.table).values())
    for folder in [path for path in found if path.is_dir()]:
        found += [
            file
            for file in files_in(folder)
            if named & {file.name, file.stem} or any(is_named_for(file.stem, layout) for layout in layouts.PROBLEM)
        ]
    return found


def refuse_to_replace(path: Path) -> None:
    if path.exists():
        raise refusal("", "is there already; move it, or choose another name", str(path))
