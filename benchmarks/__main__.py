"""Prints the tables of docs/performance.md."""

import argparse
from pathlib import Path

from benchmarks import (
    ablation,
    answers,
    classic,
    forecasts,
    large,
    loading,
    loops,
    methods,
    page,
    peers,
    proofs,
    shops,
    start,
    weekly,
    yards,
)
from benchmarks.common import machine, markdown

SECTIONS = {
    "sizes": proofs.sizes,
    "seeds": proofs.seeds,
    "peers": peers.peers,
    "hard": proofs.hard,
    "shops": shops.shops,
    "lines": proofs.lines,
    "yard_cases": yards.yard_cases,
    "yards": yards.yards,
    "loops": loops.loops,
    "large": large.large,
    "large_growth": large.large_growth,
    "simulating": large.simulating,
    "targets": weekly.targets,
    "savings": weekly.savings,
    "answers": answers.answers,
    "accuracy": forecasts.accuracy,
    "service": forecasts.service,
    "forecasting": forecasts.forecasting,
    "classic": classic.classic,
    "ablation": ablation.ablation,
    "growth": proofs.growth,
    "methods": methods.methods,
    "fitness": methods.fitness,
    "start": start.start,
    "loading": loading.loading,
    "page": page.page,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--seed", type=int, default=2001, help="the first of the five seeds (default 2001)")
    parser.add_argument("--cap", type=float, default=240, help="most seconds for a MILP (default 240)")
    parser.add_argument(
        "--also", nargs="+", type=Path, default=[], metavar="PROBLEM", help="more for hard, yards and classic"
    )
    parser.add_argument(
        "--longer", type=float, default=0, help="seconds for a second run in shops and large (default: none)"
    )
    parser.add_argument(
        "--only", nargs="+", metavar="WORD", help="the rows of large that have one of these in their name"
    )
    parser.add_argument("--sales", nargs="+", type=Path, default=[], metavar="CSV", help="monthly sales, for accuracy")
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="where the shops section draws cost and bound")
    parser.add_argument(
        "--pieces", nargs="+", metavar="NAME", help="the stages and shortcuts for ablation (default: all)"
    )
    args = parser.parse_args()
    if unknown := set(args.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    print(machine())
    for name in args.sections or SECTIONS:
        print(f"\n## {name}\n\n{SECTIONS[name].__doc__}\n", flush=True)
        for line in markdown(SECTIONS[name](args)):
            print(line, flush=True)


if __name__ == "__main__":
    main()
