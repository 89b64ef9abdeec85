"""Live through years of planning again each period, with unbuild and with MRP, and say what it saves."""

from argparse import ArgumentParser, Namespace

from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import ticking
from unbuild.cli.statuses import INTERRUPTED
from unbuild.interrupts import catching
from unbuild.report.weekly import show_summary
from unbuild.weekly.simulation.years import simulate
from unbuild.writing import TABLE_FORMATS


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument("--years", type=int, default=10, metavar="N", help="how many to live through (default 10)")
    parser.add_argument(
        "--year-length", type=int, metavar="N", help="periods in a year (default: by their dates, or 52)"
    )
    parser.add_argument(
        "--min-saving", type=float, metavar="COST", help="keep the last plan unless a change saves more"
    )
    parser.add_argument(
        "--gap", type=float, help="prove each period's plan within this share (default: a quick search)"
    )
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="for each proof (default 60)")
    parser.add_argument("--seed", type=int, default=0, help="fixes all random choices (default 0)")
    settings.add_threads(parser)
    outputs.add_outputs(parser, TABLE_FORMATS)
    places.add_places(parser, "years")


def run(args: Namespace) -> int:
    problem = inputs.problem_of(args)
    outputs.check_outputs(args, inputs.files_of(args, args.problem))
    with places.shared_out(args, problem) as executor, ticking("starting") as show:
        found = simulate(
            problem,
            years=args.years,
            year_length=args.year_length,
            min_saving=args.min_saving,
            gap=args.gap,
            time_limit=args.time_limit,
            seed=args.seed,
            executor=executor,
            progress=lambda stage, done, total: show(f"{stage}: {done} of {total} years"),
        )
    with catching():
        status = outputs.deliver(args, found, show_summary, found.warnings)
    return INTERRUPTED if found.interrupted else status
