"""Set the best plan beside reverse MRP, the plans for mean values, and your own."""

import time
from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.analysis.comparison import compare
from unbuild.cli import inputs, outputs, settings
from unbuild.cli.live import solve_status
from unbuild.cli.statuses import INTERRUPTED
from unbuild.interrupts import catching
from unbuild.report.what_if import show_comparison
from unbuild.writing import WHAT_IF_FORMATS


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser, several=False)
    parser.add_argument("plan_file", nargs="?", type=Path, metavar="PLAN", help=f"your own plan: {inputs.PLAN_HELP}")
    parser.add_argument("--freeze", type=int, default=0, metavar="N", help="every plan keeps its first N periods")
    settings.add_limits(parser)
    outputs.add_outputs(parser, WHAT_IF_FORMATS)


def run(args: Namespace) -> int:
    entered = time.monotonic()
    problem = inputs.problem_of(args)
    own = inputs.plan_of(args, args.plan_file, problem)
    outputs.check_outputs(args, inputs.files_of(args, args.problem, args.plan_file))
    with catching():
        with solve_status() as show:
            limit = settings.time_left(args, entered)
            found = compare(
                problem, own, gap=args.gap, time_limit=limit, seed=args.seed, progress=show, freeze=args.freeze
            )
        status = outputs.deliver(args, found, show_comparison, found.warnings)
    return INTERRUPTED if found.best.status == "interrupted" else status
