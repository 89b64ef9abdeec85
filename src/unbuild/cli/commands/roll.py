"""Write next period's problem from a result: the horizon moves, and lots that were started are open or in stock."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.cli import inputs, outputs
from unbuild.files.counts import read_count, read_open_orders
from unbuild.files.options import TableOptions
from unbuild.files.unused import OF_THE_HORIZON, only, without_effect
from unbuild.problem.faults import counted
from unbuild.problem.fields import FORMAT
from unbuild.problem.notices import Notice
from unbuild.report.console import console, say
from unbuild.weekly.rolling import roll, rolled_labels
from unbuild.writing import PROBLEM_FORMATS, check_target, is_folder, write


def add(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT", help=inputs.RESULT_HELP)
    text = "a .json or .xlsx file, or a new folder for CSV files"
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="NEXT", help=text)
    parser.add_argument("--periods", type=int, default=1, metavar="N", help="how many have passed (default 1)")
    parser.add_argument("--stock", type=Path, metavar="FILE", help="a count: part or product, quantity")
    text = "those really open: product, quantity, started; all else has arrived"
    parser.add_argument("--open-orders", type=Path, metavar="FILE", help=text)
    parser.add_argument("--keep-end", action="store_true", help="add no periods, so that the horizon gets shorter")
    parser.add_argument("--problem", type=Path, metavar="FILE", help="for a plan that does not hold its problem")
    parser.add_argument("--json", action="store_true", help="print what was assumed as one JSON object")
    inputs.add_table_options(parser, horizon=False)


def _idle_options(args: Namespace, options: TableOptions) -> list[Notice]:
    """A problem in a file of its own has warned of them already."""
    if args.problem:
        return []
    idle = only(options, OF_THE_HORIZON) if args.stock or args.open_orders else options
    source = f"{args.result.name}, which holds its own problem"
    return without_effect(idle, source, "--periods says how many periods have passed.")


def run(args: Namespace) -> int:
    options = inputs.options_of(args)
    result = inputs.result_of(args.result, options, args.problem, args.stock, args.open_orders)
    if not is_folder(args.output):
        given = args.result, args.problem, args.stock, args.open_orders
        check_target(args.output, PROBLEM_FORMATS, inputs.files_of(args, *given))
    labels = rolled_labels(result.problem, args.periods, args.keep_end)
    stock, notes = read_count(args.stock, result.problem, options) if args.stock else (None, [])
    orders, more = (
        read_open_orders(args.open_orders, result.problem, labels, options) if args.open_orders else (None, [])
    )
    warnings = [*result.problem.warnings, *_idle_options(args, options), *notes, *more]
    problem = roll(result, args.periods, stock=stock, open_orders=orders, keep_end=args.keep_end)
    write(problem, args.output)
    if args.json:
        outputs.print_json(
            {"format": FORMAT, "periods": labels, "assumed": list(problem.warnings), "warnings": warnings}
        )
    else:
        say(console(), f"{counted(len(labels), 'period')} from {labels[0]} to {labels[-1]}. Assumed:", "bold")
        for assumption in problem.warnings:
            say(console(), f"- {assumption}")
    outputs.warn(
        [
            *warnings,
            *(Notice("rule_broken", f"The plan breaks a rule: {violation}.") for violation in result.violations[:3]),
        ]
    )
    outputs.note(f"Saved {args.output}", "dim")
    return 0
