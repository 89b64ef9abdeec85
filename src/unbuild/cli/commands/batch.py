"""Solve many problems into one folder: a result for each, and a summary."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from unbuild.batches.folder import FORMATS
from unbuild.batches.running import batch
from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import ticking
from unbuild.cli.statuses import BAD_INPUT, DONE, INTERRUPTED, NOT_SAVED
from unbuild.interrupts import catching
from unbuild.problem.fields import FORMAT
from unbuild.report.console import console
from unbuild.report.terminal import show_batch


def add(parser: ArgumentParser) -> None:
    text = f"{inputs.PROBLEM_HELP}; or a folder of these"
    parser.add_argument("inputs", nargs="+", type=Path, metavar="PROBLEM", help=text)
    parser.add_argument("-o", "--output", type=Path, default=Path("results"), metavar="FOLDER", help="default: results")
    text = f"save each result as {', '.join(FORMATS)} too; may be given more than once"
    parser.add_argument("--format", action="append", default=[], choices=FORMATS, metavar="KIND", help=text)
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    settings.add_limits(parser, ", for each problem")
    places.add_places(parser)
    inputs.add_table_options(parser)
    settings.add_method(parser)


def run(args: Namespace) -> int:
    method, options = settings.method_of(args), inputs.options_of(args)
    with places.executor_of(args) as executor, catching() as interrupt:
        with ticking("solving and saving (Ctrl-C keeps the best plans)") as show:
            rows = batch(
                args.inputs,
                args.output,
                method=method,
                gap=args.gap,
                time_limit=args.time_limit,
                seed=args.seed,
                formats=args.format,
                options=options,
                executor=executor,
                progress=lambda done, total: show(f"{done} of {total} problems (Ctrl-C keeps the best plans)"),
            )
        status = _report(args, rows)
    return INTERRUPTED if interrupt.is_set() else status


def _report(args: Namespace, rows: list[dict[str, Any]]) -> int:
    if args.json:
        outputs.print_json({"format": FORMAT, "problems": rows})
    else:
        show_batch(console(), rows)
    statuses = {row["status"] for row in rows}
    errors = [row for row in rows if row["error"] and row["status"] != "not_reached"]
    for row in errors:
        outputs.note(f"Error in {row['name']}: {row['error']}", "red")
    outputs.note(f"Saved {args.output / 'summary.csv'}", "dim")
    if statuses & {"interrupted", "not_reached"}:
        outputs.note("Interrupted. The same command goes on from here.")
        return INTERRUPTED
    if "bad_input" in statuses:
        return BAD_INPUT
    return NOT_SAVED if errors else DONE
