"""The whole loop: the reference cases, the example, and small rebuilders and counters."""

from argparse import Namespace
from statistics import median

import unbuild
from benchmarks.common import ANSWERS, Rows, apart, case, peak_megabytes, percent
from benchmarks.invented import counter, rebuilder, with_returns
from unbuild.compiling import compile_here

SEEDS = 3


def _solved(problems: list[unbuild.Problem], gap: float, limit: float) -> list[tuple[float, float, float]]:
    compile_here()
    results = (unbuild.solve(problem, gap=gap, time_limit=limit, seed=n) for n, problem in enumerate(problems))
    return [(result.seconds, result.gap, peak_megabytes()) for result in results]


def loops(args: Namespace) -> Rows:
    """Each to its gap or its time limit: the median and the worst."""
    seeds = range(args.seed, args.seed + SEEDS)
    for name, problems, gap, limit in (
        ("8 reference cases", [case(name) for name in ANSWERS if name.startswith(("flow", "lost"))], 0, 5),
        ("The rebuilder example, to 1 %", [unbuild.example("rebuilder")] * SEEDS, 0.01, 10),
        ("Rebuilder, 1 × 10 × 13, to 1 %", [rebuilder(1, 10, 13, seed) for seed in seeds], 0.01, 10),
        ("Counter, 1 × 10 × 13, to 1 %", [counter(1, 10, 13, seed) for seed in seeds], 0.01, 10),
        ("Lot sizing with returns, 52 periods", [with_returns(52, seed) for seed in seeds], 1e-4, 10),
    ):
        seconds, gaps, megabytes = zip(*apart(_solved, problems, gap, limit), strict=True)
        yield {
            "Problem": name,
            "Seconds": f"{median(seconds):.2f} ({max(seconds):.2f})",
            "Proven": f"{percent(median(gaps), 1)} ({percent(max(gaps), 1)})",
            "MB": f"{max(megabytes):.0f}",
        }
