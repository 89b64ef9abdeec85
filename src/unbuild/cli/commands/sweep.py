"""Scale capacity, demand, supply, recovery, a price or a spread, and solve again at each step."""

from argparse import ArgumentParser, Namespace

from unbuild.analysis.sweeps import sweep
from unbuild.analysis.variation import SCALABLE
from unbuild.cli import inputs, outputs, places, settings
from unbuild.cli.live import ticking
from unbuild.cli.statuses import BAD_INPUT, INTERRUPTED, NOT_SAVED
from unbuild.interrupts import catching
from unbuild.report.what_if import show_sweep
from unbuild.writing import WHAT_IF_FORMATS


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument(
        "scaled", type=lambda word: word.replace("-", "_"), choices=SCALABLE, metavar="WHAT", help=", ".join(SCALABLE)
    )
    text = "what to multiply by, such as 0.5 1 2 (default: five steps around 1)"
    parser.add_argument("--factors", nargs="+", type=float, metavar="X", help=text)
    parser.add_argument("--of", metavar="NAME", help="only for this work centre, product or part, or for the line")
    settings.add_start(parser)
    settings.add_limits(parser, ", for each step")
    outputs.add_outputs(parser, WHAT_IF_FORMATS)
    places.add_places(parser)
    settings.add_method(parser)


def run(args: Namespace) -> int:
    method, problem = settings.method_of(args), inputs.problem_of(args)
    start = inputs.plan_of(args, args.from_plan, problem)
    outputs.check_outputs(args, inputs.files_of(args, args.problem, args.from_plan))
    with places.executor_of(args) as executor, catching():
        with ticking("solving (Ctrl-C keeps the best plans)") as show:
            found = sweep(
                problem,
                args.scaled,
                args.factors,
                method=method,
                gap=args.gap,
                time_limit=args.time_limit,
                seed=args.seed,
                executor=executor,
                start=start,
                freeze=args.freeze,
                of=args.of,
                progress=lambda done, total: show(f"{done} of {total} steps (Ctrl-C keeps the best plans)"),
            )
        status = outputs.deliver(args, found, show_sweep, found.warnings or problem.warnings)
    if found.interrupted:
        return INTERRUPTED
    if found.failed:
        return NOT_SAVED
    return status if any(step.result for step in found.steps) else BAD_INPUT
