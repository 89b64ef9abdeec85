"""Time to a proven answer."""

from argparse import Namespace
from statistics import median

import unbuild
from benchmarks.common import ANSWERS, SIZES, Rows, Solved, apart, case, met, percent, solved
from unbuild.analysis.variation import at_mean_lead_times


def _row(problem: unbuild.Problem, name: str) -> tuple[dict[str, str], Solved]:
    rough, fine = solved(problem, gap=1e-3), solved(problem)
    known = ANSWERS.get(name, {}).get("best_known", fine.cost)
    if max(rough.bound, fine.bound) > min(known, rough.cost, fine.cost) * (1 + 1e-9):
        raise AssertionError(f"{name}: a bound is above the cost of a plan")
    times = {"Problem": name, "To 0.1 %, s": rough.time, "To 0.01 %, s": fine.time}
    return times | {"Cost": f"{fine.cost:,.2f}", "Bound": f"{fine.bound:,.2f}", "MB": f"{fine.megabytes:.0f}"}, fine


def sizes(_args: Namespace) -> Rows:
    """The reference case of each of the paper's sizes. Target: 0.01 % in 5 s and 500 MB."""
    for parts, periods in SIZES:
        row, fine = _row(case(name := f"size-{parts}x{periods}"), name)
        yield row | {"Target": met(fine.seconds <= 5 and fine.megabytes <= 500)}


def seeds(args: Namespace) -> Rows:
    """Five seeds of each size: median (worst) times, mean cost and bound. Target: a median of 1 s, the worst 5 s."""
    for size in SIZES:
        problems = [unbuild.generate(*size, seed=args.seed + n) for n in range(5)]
        rough, fine = ([solved(problem, gap=gap) for problem in problems] for gap in (1e-3, 1e-4))
        times = [[run.seconds for run in runs] for runs in (rough, fine)]
        yield {
            "Parts × periods": "{} × {}".format(*size),
            "To 0.1 %, s": f"{median(times[0]):.2f} ({max(times[0]):.2f})",
            "To 0.01 %, s": f"{median(times[1]):.2f} ({max(times[1]):.2f})",
            "Cost": f"{sum(run.cost for run in fine) / 5:,.0f}",
            "Bound": f"{sum(run.bound for run in fine) / 5:,.0f}",
            "MB": f"{max(run.megabytes for run in fine):.0f}",
            "Target": met(median(times[1]) <= 1 and max(times[1]) <= 5),
        }


def hard(args: Namespace) -> Rows:
    """Target: 0.01 % in 5 s; for 1,000 times the volume, 0.1 % in 60 s and 2 GB."""
    problems = {name: case(name) for name in ANSWERS if name.startswith("hard-")}
    for name, problem in (problems | {path.stem: unbuild.read(path) for path in args.also}).items():
        row, fine = _row(problem, name)
        yield row | {"Target": met(fine.seconds <= 5)}
    data = case("size-40x30").to_dict()
    for item, key in ((data, "capacity"), (data["products"][0], "setup_cost"), *((p, "demand") for p in data["parts"])):
        item[key] = [1000 * value for value in item[key]]
    row, fine = _row(unbuild.Problem.from_dict(data), "size-40x30, volume × 1,000")
    yield row | {"Target": met(fine.gap <= 1e-3 and fine.megabytes <= 2000)}


def _on_the_mean(problem: unbuild.Problem, safety: int) -> float:
    """The true cost of what the MILP with certain lead times finds in 30 s."""
    plan = unbuild.solve(at_mean_lead_times(problem, safety), method="milp", time_limit=30).plan
    return unbuild.evaluate(problem, plan).expected_cost


def lines(_args: Namespace) -> Rows:
    """The plan after 5 s, beside the true cost of a MILP's plan for mean lead times."""
    for name in ("line-3x20x13", "line-10x100x26"):
        plain, safe = (apart(_on_the_mean, case(name), safety) for safety in (0, 1))
        yield {
            "Problem": name,
            "exact": f"{solved(case(name), time_limit=5).cost:,.0f}",
            "Mean-lead-time MILP": f"{plain:,.0f}",
            "With a safety period": f"{safe:,.0f}",
        }


def growth(args: Namespace) -> Rows:
    """From 40 parts, 30 periods and lead times 1 to 20: median (worst) of five seeds. A gap stands for 10 s or more."""
    usual = {"parts": 40, "periods": 30, "longest": 20, "volume": 1}
    for name, grown in {
        "Periods": ["periods"],
        "Parts": ["parts"],
        "Lead-time range": ["longest"],
        "Periods and range": ["periods", "longest"],
        "Volume": ["volume"],
    }.items():
        row, megabytes = {"Grows": name}, 0.0
        for times in (2, 3, 5, 10):
            size = usual | {key: usual[key] * times for key in grown}
            lead_times = 1, size.pop("longest")
            problems = (unbuild.generate(**size, lead_times=lead_times, seed=args.seed + n) for n in range(5))
            runs = [solved(problem, time_limit=10) for problem in problems]
            runs.sort(key=lambda run: (max(run.gap, 1e-4), run.seconds))
            cells = (f"{run.time} s" if run.status == "optimal" else percent(run.gap) for run in (runs[2], runs[4]))
            row[f"× {times}"], megabytes = "{} ({})".format(*cells), max(megabytes, *(run.megabytes for run in runs))
        yield row | {"Most MB": f"{megabytes:.0f}"}
