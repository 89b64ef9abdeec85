"""Say what the plan's periods will cost and serve if the shop plans again in each, beside the fixed plan's figures."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from unbuild.answers.outlooks import outlook
from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import ticking
from unbuild.cli.statuses import INTERRUPTED
from unbuild.interrupts import catching
from unbuild.report.weekly import show_summary
from unbuild.writing import RESULT_FORMATS, check_target, write


def add(parser: ArgumentParser) -> None:
    inputs.add_result(parser)
    parser.add_argument(
        "--runs", type=int, default=400, metavar="N", help="the most times to live through (default 400)"
    )
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for the runs (default 60)")
    text = "find a plan that meets the service targets as they are lived, and save it here"
    parser.add_argument("--lived-targets", type=Path, metavar="PLAN", help=text)
    parser.add_argument("--seed", type=int, default=0, help="fixes all random choices (default 0)")
    settings.add_threads(parser)
    outputs.add_outputs(parser)
    places.add_places(parser, "simulation")


def run(args: Namespace) -> int:
    result, files = inputs.saved_result(args)
    outputs.check_outputs(args, files)
    for path in (plans := [args.lived_targets] * bool(args.lived_targets)):
        check_target(path, RESULT_FORMATS, files)
    with places.shared_out(args, result.problem) as executor, ticking("starting") as show:
        found = outlook(
            result,
            runs=args.runs,
            time_limit=args.time_limit,
            lived_targets=bool(plans),
            seed=args.seed,
            executor=executor,
            progress=lambda stage, done, _: show(f"{stage}: {done} runs (Ctrl-C keeps those)"),
        )
    with catching():
        status = max(
            outputs.save(plans, partial(write, found.plan)), outputs.deliver(args, found, show_summary, found.warnings)
        )
    return INTERRUPTED if found.interrupted else status
