"""Runs the paper's experiments, and saves each table and figure as it is finished."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from unbuild.files.disk import AnyPath, check_writable, make_folder
from unbuild.files.sheets.csv_out import rows_of, write_csv
from unbuild.paper import random_sets, worked_example
from unbuild.paper.lab import PROFILES, Lab, Table
from unbuild.problem.faults import one_of
from unbuild.solvers.methods import SEED, checked

EXPERIMENTS: dict[str, Callable[[Lab], Table]] = {
    experiment.__name__: experiment
    for experiment in (
        worked_example.methods,
        worked_example.solution,
        worked_example.convergence,
        worked_example.growth,
        worked_example.replications,
        worked_example.variance,
        worked_example.factors,
        random_sets.ga_convergence,
        random_sets.set_1,
        random_sets.set_2,
    )
}


def study(
    folder: AnyPath,
    *,
    profile: str = "quick",
    only: Sequence[str] | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Callable[[str, int, int], object] | None = None,
) -> dict[str, Table]:
    """Writes a CSV table for each experiment, and a PNG figure for most. Returns the tables' rows by name.

    Ctrl-C raises `KeyboardInterrupt`; the experiments that were finished are saved by then.

    Args:
        folder: Where to write. It is made if need be.
        profile: "quick", which takes minutes, or "full", which takes hours.
        only: The names of the experiments to run. None runs all.
        seed: A whole number that fixes the problems and the samples.
        executor: Runs the solves. None runs them here, one by one.
        progress: Called with the experiment's name, and how many of how many solves of its current step are done.
    """
    names = [one_of(name, EXPERIMENTS, "only") for name in only or EXPERIMENTS]
    lab = Lab(PROFILES[one_of(profile, PROFILES, "profile")], checked({"seed": seed}, SEED)["seed"], executor)
    target = Path(folder)
    make_folder(target)
    check_writable(target / f"{names[0]}.csv")
    from unbuild.paper.figures import FIGURES, save_figure

    tables = {}
    for name in names:
        if progress is not None:
            lab.progress = partial(progress, name)
        tables[name] = EXPERIMENTS[name](lab)
        write_csv(target / f"{name}.csv", rows_of(tables[name]))
        if name in FIGURES:
            save_figure(name, tables[name], target / f"{name}.png")
    return tables
