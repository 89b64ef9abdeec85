"""Many products: how the plan and the proof get on with time."""

from argparse import Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from typing import NamedTuple

from matplotlib.figure import Figure

import unbuild
from benchmarks.common import Rows, apart, load_engine, met, peak_megabytes, percent
from benchmarks.invented import shop

SEEDS = 5


class Goal(NamedTuple):
    """The plan is `above` the best at the `early` time at most. The proof has a median and a worst gap at the end."""

    early: float
    above: float
    limit: float
    median_gap: float
    worst_gap: float
    megabytes: float = 1000


GOALS = {
    (3, 20, 13): Goal(30, 1e-3, 30, 1e-3, 5e-3),
    (10, 100, 26): Goal(3, 5e-3, 60, 1e-2, 1e-2),
    (50, 500, 26): Goal(6, 1e-2, 60, 3e-2, 3e-2),
    (200, 2000, 52): Goal(60, 1e-2, 60, 8e-2, 8e-2, 2000),
    (1, 40, 365): Goal(10, 1e-3, 10, 1e-3, 1e-3),
}


class Course(NamedTuple):
    steps: list[unbuild.Progress]
    best: float
    """The cost of the best plan from any run."""
    megabytes: float

    def at(self, seconds: float) -> unbuild.Progress:
        return [step for step in self.steps if step.seconds <= seconds + 0.5 * (step is self.steps[-1])][-1]


def _course(problem: unbuild.Problem, limit: float, seed: int = 0) -> Course:
    load_engine(problem)
    steps: list[unbuild.Progress] = []
    result = unbuild.solve(problem, time_limit=limit, seed=seed, progress=steps.append)
    return Course(steps, result.expected_cost, peak_megabytes())


def _with_longer_run(problem: unbuild.Problem, limit: float, longer: float) -> Course:
    course = apart(_course, problem, limit)
    if longer and course.steps[-1].gap > 1e-4:
        course = course._replace(best=min(course.best, apart(_course, problem, longer, 1).best))
    if max(step.lower_bound or 0 for step in course.steps) > course.best * (1 + 1e-9):
        raise AssertionError("a bound is above the cost of a plan")
    return course


def _spread(values: Iterable[float], shown: Callable[[float], str] = lambda share: percent(share, 2)) -> str:
    values = list(values)
    return f"{shown(median(values))} ({shown(max(values))})"


def _draw(courses: dict[str, list[Course]], path: Path) -> None:
    figure = Figure(figsize=(9, 6), layout="constrained")
    for axes, (name, runs) in zip(figure.subplots(2, 2).flat, courses.items(), strict=False):
        for run in runs:
            for figure_name, label, colour in (("cost", "Plan", "#1f5fa8"), ("lower_bound", "Bound", "#c2571a")):
                known = [step for step in run.steps if getattr(step, figure_name) is not None]
                shares = [100 * (getattr(step, figure_name) / run.best - 1) for step in known]
                label = label if run is runs[0] else None
                axes.step([step.seconds for step in known], shares, where="post", color=colour, lw=1, label=label)
        axes.set_yscale("symlog", linthresh=1)
        axes.set_yticks([-10, -3, -1, 0, 1, 3, 10], ["−10", "−3", "−1", "0", "1", "3", "10"])
        axes.set(title=name, xlabel="Seconds", ylabel="% from the best plan", xlim=0, ylim=(-20, 20))
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.axes[0].legend()
    figure.savefig(path, dpi=100)


def shops(args: Namespace) -> Rows:
    """Products × parts × periods: median (worst) of five seeds. The plan is held against the best of all runs."""
    courses = {}
    for size, goal in GOALS.items():
        runs = [_with_longer_run(shop(*size, args.seed + n), goal.limit, args.longer) for n in range(SEEDS)]
        courses[name := "{} × {:,} × {}".format(*size)] = runs
        above = [run.at(goal.early).cost / run.best - 1 for run in runs]
        gaps, megabytes = [run.steps[-1].gap for run in runs], max(run.megabytes for run in runs)
        useful = (
            next((s.seconds for s in run.steps if s.gap is not None and s.gap < 0.15), goal.limit) for run in runs
        )
        yield {
            "Problem": name,
            "Plan at, s": f"{goal.early:g}",
            "Above the best": _spread(above),
            "Proven to 15 %, s": _spread(useful, "{:.1f}".format),
            "End, s": _spread((run.steps[-1].seconds for run in runs), "{:.1f}".format),
            "Proven": _spread(gaps),
            "MB": f"{megabytes:.0f}",
            "Plan": met(max(above) <= goal.above),
            "Proof": met(
                median(gaps) <= goal.median_gap and max(gaps) <= goal.worst_gap and megabytes <= goal.megabytes
            ),
        }
    if args.plot:
        _draw(courses, args.plot)
