"""Find the plan with the least expected cost."""

import time
from argparse import ArgumentParser, Namespace

from unbuild.api import solve
from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import showing_stages, solve_status
from unbuild.cli.statuses import INTERRUPTED
from unbuild.interrupts import catching
from unbuild.problem.faults import refusal
from unbuild.report.terminal import show_result


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    settings.add_limits(parser)
    settings.add_start(parser)
    parser.add_argument("--min-saving", type=float, metavar="COST", help="keep it unless a change saves more than this")
    parser.add_argument("--verbose", action="store_true", help="show each stage of the exact method as it ends")
    outputs.add_outputs(parser)
    places.add_places(parser, "replications of saa")
    settings.add_method(parser)


def run(args: Namespace) -> int:
    entered = time.monotonic()
    method = settings.method_of(args)
    if args.method != "saa" and (args.workers is not None or args.cluster is not None):
        raise refusal(
            "workers" if args.cluster is None else "cluster", "only shares out the replications of --method saa"
        )
    if args.verbose and args.method != "exact":
        raise refusal("verbose", f"shows the stages of --method exact, and {args.method} has none")
    problem = inputs.problem_of(args)
    start = inputs.plan_of(args, args.from_plan, problem)
    outputs.check_outputs(args, inputs.files_of(args, args.problem, args.from_plan))
    with places.executor_of(args) as executor, catching():
        with solve_status() as show, showing_stages(args.verbose):
            result = solve(
                problem,
                method=method,
                gap=args.gap,
                time_limit=settings.time_left(args, entered),
                seed=args.seed,
                start=start,
                executor=executor,
                freeze=args.freeze,
                min_saving=args.min_saving,
                progress=show,
            )
        status = outputs.deliver(args, result, show_result, result.warnings)
    return INTERRUPTED if result.status == "interrupted" else status
