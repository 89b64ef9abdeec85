"""The answers beside a plan, at ten products."""

import time
from argparse import Namespace
from collections.abc import Callable
from statistics import median
from typing import Any

import unbuild
from benchmarks.common import Rows, apart, met
from benchmarks.invented import remanufacturer, shop
from unbuild.compiling import compile_here

SEEDS, SOLVE_SECONDS = 3, 10
EXPLAIN_SECONDS, WORTH_TIMES, OUTLOOK_SECONDS = 2, 3, 60


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    found = work()
    return time.perf_counter() - began, found


def _answered(problem: unbuild.Problem) -> tuple[float, ...]:
    compile_here()
    solving, result = _timed(lambda: unbuild.solve(problem, time_limit=SOLVE_SECONDS))
    explaining = _timed(lambda: unbuild.explain(result))[0]
    valuing, worth = _timed(lambda: unbuild.worth(problem, time_limit=SOLVE_SECONDS))
    living, outlook = _timed(lambda: unbuild.outlook(result))
    settled = sum(one.saving.settled for one in worth.limits) / len(worth.limits)
    margin = (outlook.cost.high - outlook.cost.mean) / outlook.cost.mean
    return explaining, valuing / solving, 100 * settled, living, outlook.runs, 100 * margin


def answers(args: Namespace) -> Rows:
    """After a solve of ten seconds, in one process: the median and the worst of three seeds."""
    for make in (shop, remanufacturer):
        runs = [apart(_answered, make(10, 100, 26, seed)) for seed in range(args.seed, args.seed + SEEDS)]
        explaining, times, settled, living, count, margin = zip(*runs, strict=True)
        yield {
            "10 × 100 × 26": make.__name__.capitalize(),
            "`explain`, s": f"{median(explaining):.2f} ({max(explaining):.2f})",
            "`worth`, times one solve": f"{median(times):.2f} ({max(times):.2f})",
            "Values settled": f"{median(settled):.0f} % ({min(settled):.0f} %)",
            "`outlook`, s": f"{median(living):.0f} ({max(living):.0f})",
            "Its runs": f"{median(count):.0f} ({min(count):.0f})",
            "Its cost, ±": f"{median(margin):.1f} % ({max(margin):.1f} %)",
            "Target": met(
                max(explaining) <= EXPLAIN_SECONDS and max(times) <= WORTH_TIMES and max(living) <= OUTLOOK_SECONDS
            ),
        }
