"""The arguments that name a problem, and say how to read its tables."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from unbuild.api import evaluate
from unbuild.files.books import beside, book_at
from unbuild.files.embedded import embedded_in
from unbuild.files.options import DATE_ORDERS, FORECASTS, LEARNING, NUMBERINGS, TableOptions
from unbuild.files.reading import read, read_plan, read_result
from unbuild.files.settings import FILE_NAME, SINGLE
from unbuild.files.sheets.sources import MAPPING, WORKBOOKS, is_tables, sheets_of
from unbuild.files.tables.choice import input_sheets
from unbuild.files.unused import OF_THE_HORIZON, given, only
from unbuild.problem.calendar import DAYS
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.plans import FullPlan
from unbuild.problem.results import Evaluation

PROBLEM_HELP = "a JSON file, a workbook, a folder or zip file of tables, or several exports"
RESULT_HELP = "a saved result, as JSON or as a workbook that you may have edited"
PLAN_HELP = "a saved result (JSON, workbook or CSV), a table of lots, or JSON with a plan key"


def pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} has no =")
    return key, value


def add_table_options(parser: ArgumentParser, horizon: bool = True) -> None:
    group = parser.add_argument_group("reading tables (needed only where they are ambiguous)")
    group.add_argument("--start", metavar="DATE", help="the first period's start, such as 2027-01-04")
    group.add_argument("--period", choices=DAYS, help="the length of a period")
    if horizon:
        group.add_argument("--periods", type=int, metavar="N", help="how many (default: up to the last demand)")
    parser.set_defaults(is_horizon=horizon)
    group.add_argument("--decimal", choices=".,", metavar="MARK", help="the decimal mark, . or ,")
    group.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 3/4/27")
    group.add_argument("--encoding", metavar="NAME", help="of CSV files that are not Unicode, such as cp1250")
    pairs: dict[str, Any] = {"action": "append", "default": [], "type": pair}
    group.add_argument("--column", metavar="TABLE.FIELD=HEADER", help="such as demand.quantity=Menge", **pairs)
    group.add_argument("--table", metavar="TABLE=NAME", help="the sheet or file of a table; none to skip it", **pairs)
    group.add_argument("--as-of", metavar="DATE", help="the day on which the history or sales were exported")
    group.add_argument(
        "--status", metavar="WORD=MEANING", help="open, done, draft or cancelled; such as Z4=open", **pairs
    )
    group.add_argument("--unit", metavar="[ITEM.]UNIT=N", help="how many it holds, such as rotor.box=12", **pairs)
    group.add_argument(
        "--ignore", metavar="TABLE.HEADER", action="append", default=[], help="a column that changes nothing"
    )
    group.add_argument("--numbering", choices=NUMBERINGS, help="what numbers of weeks and months count")
    group.add_argument("--forecast", choices=FORECASTS, help="whether orders use it up (total) or add to it (extra)")
    group.add_argument("--learn", choices=LEARNING, help="from sales: level, trend and season (default), or one law")
    group.add_argument("--spread", metavar="SHARE", help="the sd of a forecast without a law, such as 30%%")
    group.add_argument("--since", metavar="DATE", help="learn recovery and lead times from this day on")
    group.add_argument(
        "--settings", type=Path, metavar="FILE", help=f"saved options (default: {FILE_NAME} beside the tables)"
    )
    group.add_argument(
        "--mapping", metavar="FILE", help=f'from unbuild map (default: {MAPPING} beside the tables; "" for none)'
    )
    group.add_argument("--strict", action="store_true", help="refuse the files while any question about them is open")


class _Problem(Action):
    """The first path is `problem`, and the others go with those of --with."""

    def __call__(self, parser: ArgumentParser, args: Namespace, values: Any, option: str | None = None) -> None:
        args.problem, args.more = values[0], [*args.more, *values[1:]]


def add_problem(parser: ArgumentParser, several: bool = True) -> None:
    """A command whose next argument is optional cannot tell it from `several` paths."""
    if several:
        parser.add_argument("problem", type=Path, nargs="+", action=_Problem, metavar="PROBLEM", help=PROBLEM_HELP)
    else:
        parser.add_argument("problem", type=Path, metavar="PROBLEM", help=PROBLEM_HELP.partition(", or several")[0])
    more: dict[str, Any] = {"dest": "more", "action": "append", "default": [], "type": Path}
    parser.add_argument("--with", metavar="FILE", help="a further export of the same problem", **more)
    add_table_options(parser)


def options_of(args: Namespace) -> TableOptions:
    names = (*SINGLE, "ignore", "settings", "mapping", "strict")
    return TableOptions(
        **{name: getattr(args, name) for name in names if name != "periods" or args.is_horizon},
        columns=dict(args.column),
        tables=dict(args.table),
        statuses=dict(args.status),
        units=dict(args.unit),
    )


def problem_of(args: Namespace) -> Problem:
    plans = getattr(args, "from_plan", None), getattr(args, "plan_file", None)
    return _problem_at([args.problem, *args.more], options_of(args), plans)


def _problem_at(paths: list[Path], options: TableOptions, others: Iterable[Path | None]) -> Problem:
    """Options that the `others` are read with are not idle, though the problem may have no use for them."""
    is_shared = given(options) and len(paths) == 1 and any(path and is_tables(path) for path in others)
    if is_shared and (not is_tables(paths[0]) or is_a_result(paths[0])):
        options = only(options, OF_THE_HORIZON)
    return read(paths, options)


def add_result(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT", help=RESULT_HELP)
    parser.add_argument("--problem", type=Path, metavar="FILE", help="for a plan that does not hold its problem")


def saved_result(args: Namespace) -> tuple[Evaluation, list[Path]]:
    """With the files that it was read from."""
    return result_of(args.result, TableOptions(), args.problem), [path for path in (args.result, args.problem) if path]


def plan_of(args: Namespace, path: Path | None, problem: Problem) -> FullPlan | None:
    return None if path is None else read_plan(path, problem, options_of(args))


def result_of(path: Path, options: TableOptions, problem: Path | None = None, *others: Path | None) -> Evaluation:
    """The `others` are further files that the options are for."""
    if problem is None:
        return read_result(path)
    found = _problem_at([problem], options, (path, *others))
    return evaluate(found, read_plan(path, found, options))


def is_a_result(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOKS and embedded_in(sheets_of([path], None)) is not None


def saved_options(args: Namespace, path: Path, table: str | None = None) -> TableOptions:
    """With those that are saved for the tables at `path`."""
    return book_at([path], options_of(args), table).options


def files_of(args: Namespace, *paths: Path | None) -> list[Path]:
    """Every file that these inputs stand for, so that none is written over."""
    found = [path for path in (*paths, *getattr(args, "more", ())) if path is not None]
    settings = [args.settings or beside(path, FILE_NAME) for path in found]
    together = [args.problem, *args.more] if getattr(args, "more", None) else []
    for folder in [path for path in found if path.is_dir()]:
        options = book_at(together if folder in together else [folder], options_of(args)).options
        found += [Path(sheet.file) for sheet in input_sheets(sheets_of([folder], None), options)]
    return [*found, *settings]


def refuse_to_replace(path: Path) -> None:
    if path.exists():
        raise refusal("", "is there already; move it, or choose another name", str(path))
