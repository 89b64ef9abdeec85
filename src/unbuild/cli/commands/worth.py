"""Rank what an hour of each work centre, a core, a point of recovery and a period of lead time would save."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.answers.limit_values import worth
from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import ticking
from unbuild.cli.statuses import INTERRUPTED
from unbuild.interrupts import catching
from unbuild.report.weekly import show_summary


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument("--from-plan", type=Path, metavar="PLAN", help="begin from this plan or saved result")
    settings.add_limits(parser, "; the limits take up to twice as long again", gap=1e-6)
    outputs.add_outputs(parser)
    places.add_places(parser)


def run(args: Namespace) -> int:
    problem = inputs.problem_of(args)
    start = inputs.plan_of(args, args.from_plan, problem)
    outputs.check_outputs(args, inputs.files_of(args, args.problem, args.from_plan))
    with places.executor_of(args) as executor, catching():
        with ticking("solving it as it is") as show:
            found = worth(
                problem,
                start=start,
                gap=args.gap,
                time_limit=args.time_limit,
                seed=args.seed,
                executor=executor,
                progress=lambda done, total: show(f"{done} of {total} limits (Ctrl-C keeps those)"),
            )
        status = outputs.deliver(args, found, show_summary, found.warnings)
    return INTERRUPTED if found.interrupted else status
