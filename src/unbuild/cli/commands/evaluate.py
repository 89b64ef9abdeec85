"""Cost a plan of your own exactly, and list the rules that it breaks."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.api import evaluate
from unbuild.cli import inputs, outputs
from unbuild.files.reading import read_plan
from unbuild.report.terminal import show_result


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)
    parser.add_argument("plan_file", type=Path, metavar="PLAN", help=inputs.PLAN_HELP)
    parser.add_argument("--simulate", type=int, metavar="N", help="also estimate the cost from N random scenarios")
    parser.add_argument("--seed", type=int, default=0, help="fixes those scenarios (default 0)")
    outputs.add_outputs(parser)


def run(args: Namespace) -> int:
    problem = inputs.problem_of(args)
    plan = read_plan(args.plan_file, problem, inputs.options_of(args))
    outputs.check_outputs(args, inputs.files_of(args, args.problem, args.plan_file))
    result = evaluate(problem, plan, simulate=args.simulate, seed=args.seed)
    return outputs.deliver(args, result, show_result, result.warnings)
