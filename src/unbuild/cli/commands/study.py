"""Run the experiments of Slama et al. (2021), and write their tables and figures."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.cli import outputs, places
from unbuild.cli.live import status_line
from unbuild.paper.lab import PROFILES
from unbuild.paper.study import EXPERIMENTS, study
from unbuild.report.console import console, say


def add(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=Path("study"), metavar="FOLDER", help="default: study")
    parser.add_argument("--profile", choices=PROFILES, default="quick", help="quick takes minutes, full hours")
    parser.add_argument("--only", nargs="+", choices=EXPERIMENTS, metavar="NAME", help=", ".join(EXPERIMENTS))
    parser.add_argument("--seed", type=int, default=0, help="fixes the problems and the samples (default 0)")
    places.add_places(parser)


def run(args: Namespace) -> int:
    begun: list[str] = []
    with places.executor_of(args) as executor, status_line() as show:

        def progress(name: str, done: int, total: int) -> None:
            if name not in begun:
                begun.append(name)
                outputs.note(f"[{len(begun)}/{len(args.only or EXPERIMENTS)}] {name}")
            show(f"{name}: {done} of {total} solves in this step")

        study(args.output, profile=args.profile, only=args.only, seed=args.seed, executor=executor, progress=progress)
    say(console(), f"The tables and figures are in {args.output}.")
    return 0
