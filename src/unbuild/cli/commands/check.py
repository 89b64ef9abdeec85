"""Show what is understood of a problem, and every fault, without solving it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import numpy as np

from unbuild.api import shop_of
from unbuild.cli import inputs, outputs
from unbuild.files.books import beside
from unbuild.files.options import TableOptions
from unbuild.files.reading import assembly_at, paths_of
from unbuild.files.settings import FILE_NAME, is_settings, write_settings
from unbuild.files.sheets.sources import is_tables
from unbuild.problem.faults import counted, refusal
from unbuild.problem.lot_ranges import open_lots
from unbuild.problem.notices import questions_in
from unbuild.problem.rules import refuse_broken_fixed_lots, violations
from unbuild.problem.warnings import problem_warnings
from unbuild.report.console import console, say
from unbuild.report.input_summary import show_accounts, show_problem, show_tables
from unbuild.report.input_yard import show_learnt, show_yard


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument(
        "--save-settings",
        nargs="?",
        const=True,
        type=Path,
        metavar="FILE.csv",
        help=f"remember the options for reading these tables (default: {FILE_NAME} beside them)",
    )


def _save_settings(args: Namespace, options: TableOptions) -> None:
    path = beside(args.problem, FILE_NAME) if args.save_settings is True else args.save_settings
    if path.suffix.lower() != ".csv":
        raise refusal("", "must end in .csv to hold settings", str(path))
    if not is_settings(path.stem) and path != args.settings:
        inputs.refuse_to_replace(path)
    write_settings(path, options)
    outputs.note(f"Saved {path}", "dim")


def run(args: Namespace) -> int:
    out, assembly = console(), None
    if args.more or (is_tables(args.problem) and not inputs.is_a_result(args.problem)):
        assembly = assembly_at(paths_of([args.problem, *args.more]), inputs.options_of(args))
        try:
            problem = assembly.problem()
        finally:
            show_tables(out, assembly.book)
        show_accounts(out, problem.provenance.accounts)
        if args.save_settings and assembly.book.mapping:
            raise refusal(
                "save_settings", "is not for tables that have a mapping; unbuild map puts the options in that"
            )
        if args.save_settings:
            _save_settings(args, assembly.book.options)
    elif args.save_settings:
        raise refusal("save_settings", "is for tables; a JSON file needs no settings")
    else:
        problem = inputs.problem_of(args)
    shop = shop_of(problem)
    show_problem(out, problem, shop)
    show_yard(out, problem, shop)
    if assembly is not None:
        show_learnt(out, assembly)
    out.print()
    outputs.warn(problem_warnings(shop))
    refuse_broken_fixed_lots(shop)
    if violations(shop, np.nan_to_num(shop.decisions.fixed)):
        from unbuild.solvers.feasible import refuse_unfed_lots

        refuse_unfed_lots(shop)
    if open_lots(shop).any():
        from unbuild.solvers.open_lots import refuse_endless_profit

        refuse_endless_profit(shop)
    count = questions_in(problem.warnings)
    say(out, f"It can be planned, but with {counted(count, 'open question')}." if count else "No faults.", "bold")
    return 0
