"""The whole yard: the reference cases, and remanufacturers beside their plan for mean values."""

from argparse import Namespace
from statistics import median

import unbuild
from benchmarks.common import ANSWERS, Rows, apart, case, load_engine, met, peak_megabytes, percent
from benchmarks.invented import remanufacturer
from unbuild.analysis.variation import at_means

SEEDS = 5
CASE_SECONDS, MEGABYTES = 5, 1000
GOALS = {(1, 30, 26): (0.005, 15), (10, 100, 26): (0.1, 15)}
"""By size, the gap and the seconds."""
MEAN_SECONDS = 15


def _load() -> None:
    load_engine()
    unbuild.solve(case("uneven-buy"))
    unbuild.solve(remanufacturer(5, 10, 14, 0), gap=0.2)


def _cases() -> list[float]:
    _load()
    seconds = []
    for name in (name for name in ANSWERS if name.startswith(("yard", "uneven"))):
        result = unbuild.solve(case(name), gap=0)
        if result.status != "optimal" or abs(result.expected_cost / ANSWERS[name]["optimum"] - 1) > 1e-7:
            raise AssertionError(f"{name} is not solved")
        seconds.append(result.seconds)
    return [*seconds, unbuild.solve(unbuild.example("yard")).seconds]


def yard_cases(_args: Namespace) -> Rows:
    """The reference cases, each proven outright, and the yard example to the default gap."""
    *seconds, example = apart(_cases)
    times = f"{median(seconds):.2f} ({max(seconds):.2f})"
    yield {"Problems": f"{len(seconds)} reference cases", "Seconds": times, "Target": met(max(seconds) <= CASE_SECONDS)}
    yield {"Problems": "The yard example", "Seconds": f"{example:.2f}", "Target": met(example <= 2.5)}


def _solved(problem: unbuild.Problem, gap: float, seconds: float) -> tuple[float, ...]:
    _load()
    result, megabytes = unbuild.solve(problem, gap=gap, time_limit=seconds), peak_megabytes()
    for_means = unbuild.solve(at_means(problem), gap=0.005, time_limit=MEAN_SECONDS)
    return (
        result.seconds,
        result.gap,
        megabytes,
        result.expected_cost,
        unbuild.evaluate(problem, for_means).expected_cost,
    )


def yards(args: Namespace) -> Rows:
    """Invented remanufacturers of products × parts × periods, or those that --also names, seed by seed."""
    invented = (
        (size, str(args.seed + n), remanufacturer(*size, args.seed + n)) for size in GOALS for n in range(SEEDS)
    )
    named = [((len(p.products), len(p.parts), len(p.labels)), f.stem, p) for f in args.also for p in [unbuild.read(f)]]
    for size, name, problem in [each for each in named if each[0] in GOALS] or invented:
        gap, limit = GOALS[size]
        seconds, proven, megabytes, cost, for_means = apart(_solved, problem, gap, limit)
        yield {
            "Problem": "{} × {} × {}".format(*size),
            "Seed": name,
            "Seconds": f"{seconds:.1f}",
            "Proven": percent(proven, 2),
            "MB": f"{megabytes:.0f}",
            "Cost": f"{cost:,.0f}",
            "Plan for mean values": f"{for_means:,.0f} (+{percent(for_means / cost - 1, 0)})",
            "Target": met(proven <= gap and megabytes <= MEGABYTES),
        }
