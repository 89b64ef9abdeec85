"""Yards of a real size: how soon a good plan comes, what is proven, and whether the time limit holds."""

import time
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

import unbuild
from benchmarks.common import Rows, apart, case, met, peak_megabytes, percent
from benchmarks.invented import FEATURES, counter, rebuilder, remanufacturer, shop_with, spares
from unbuild.compiling import compile_here

SEEDS, NEAR = 5, 0.01


class Goal(NamedTuple):
    make: Callable[[int], unbuild.Problem]
    gap: float
    seconds: float
    plan_seconds: float = float("inf")
    """By then the plan is to be `NEAR` the run's last."""
    megabytes: float = float("inf")


def _small_yard(seed: int) -> unbuild.Problem:
    return case(f"small-yard-{1 + seed % 3}")


GOALS = {
    "Remanufacturer, 10 × 100 × 26": Goal(partial(remanufacturer, 10, 100, 26), 0.03, 30),
    "Remanufacturer, 50 × 500 × 26": Goal(partial(remanufacturer, 50, 500, 26), 0.06, 60, 5),
    "Remanufacturer, 200 × 2,000 × 26": Goal(partial(remanufacturer, 200, 2000, 26), 0.12, 60, 30, 1500),
    "Spares, 100 × 2,000 × 52": Goal(partial(spares, 100, 2000, 52), 0.25, 60, 30, 2000),
    "Rebuilder, 10 × 100 × 26": Goal(partial(rebuilder, 10, 100, 26), 0.1, 60, 10),
    "Counter, 10 × 100 × 26": Goal(partial(counter, 10, 100, 26), 0.1, 60, 10),
    "Spares, 3 × 20 × 13": Goal(partial(spares, 3, 20, 13), 0.01, 20),
    "Three small yards with uneven parts": Goal(_small_yard, 0.01, 5),
    **{f"Shop with {text}": Goal(partial(shop_with, name, 10, 100, 26), 0.025, 20) for name, text in FEATURES.items()},
}


def _solved(problem: unbuild.Problem, seconds: float, seed: int = 0) -> tuple[float, float, float, float, float]:
    """When the plan came near the last, the gap, the seconds, the memory and the cost."""
    compile_here()
    seen: list[unbuild.Progress] = []
    result = unbuild.solve(problem, time_limit=seconds, seed=seed, progress=seen.append)
    near = next(now.seconds for now in seen if now.cost is not None and now.cost <= (1 + NEAR) * result.expected_cost)
    return near, 1.0 if result.gap is None else result.gap, result.seconds, peak_megabytes(), result.expected_cost


def _both(values: Sequence[float], text: Callable[[float], str] = "{:.1f}".format) -> str:
    return f"{text(median(values))} ({text(max(values))})"


def large(args: Namespace) -> Rows:
    """Each for its time limit: the median and the worst. `--longer` runs the first seed again, for so many seconds."""
    for name, goal in GOALS.items():
        if args.only and not any(word.casefold() in name.casefold() for word in args.only):
            continue
        runs = [apart(_solved, goal.make(seed), goal.seconds, seed) for seed in range(args.seed, args.seed + SEEDS)]
        near, gaps, seconds, megabytes, costs = zip(*runs, strict=True)
        is_met = max(gaps) <= goal.gap and max(near) <= goal.plan_seconds and max(megabytes) <= goal.megabytes
        row = {
            "Problem": name,
            "Plan within 1 %, s": _both(near),
            "End, s": _both(seconds),
            "Proven": _both(gaps, partial(percent, digits=1)),
            "MB": f"{max(megabytes):,.0f}",
            "Target": met(is_met),
        }
        if args.longer:
            row["A longer run gains"] = percent(1 - apart(_solved, goal.make(args.seed), args.longer)[-1] / costs[0], 2)
        yield row


def _grown(problem: unbuild.Problem) -> tuple[float, float, float]:
    compile_here()
    stages = unbuild.solve(problem, gap=0.3, time_limit=600).details["stages"]
    ends = {stage["name"]: sum(other["seconds"] for other in stages[: n + 1]) for n, stage in enumerate(stages)}
    return ends["mixed_start"], ends["rough_bound"], peak_megabytes()


def large_growth(args: Namespace) -> Rows:
    """From the usual size to ten times that, on one seed: the search's seconds to a good plan and to a first bound."""
    for make, size in ((remanufacturer, (50, 500, 26)), (remanufacturer, (500, 5000, 26)), (spares, (250, 5000, 52))):
        plan, bound, megabytes = apart(_grown, make(*size, args.seed))
        name = "{}, {:,} × {:,} × {}".format(make.__name__.capitalize(), *size)
        yield {"Problem": name, "Plan, s": f"{plan:.1f}", "First bound, s": f"{bound:.1f}", "MB": f"{megabytes:,.0f}"}


def _lived(problem: unbuild.Problem, years: int, seed: int) -> float:
    compile_here()
    began = time.perf_counter()
    unbuild.simulate(problem, years=years, year_length=52, seed=seed)
    return time.perf_counter() - began


def simulating(args: Namespace) -> Rows:
    """With the tuning of MRP, in one process: the median and the worst of three seeds."""
    for name, make, years, most in (
        ("The yard example, ten years", lambda _: unbuild.example("yard"), 10, 60),
        ("Remanufacturer, 10 × 100 × 26, two years", partial(remanufacturer, 10, 100, 26), 2, 120),
    ):
        seconds = [apart(_lived, make(seed), years, seed) for seed in range(args.seed, args.seed + 3)]
        yield {"Problem": name, "Seconds": _both(seconds), "Target": met(max(seconds) <= most)}
