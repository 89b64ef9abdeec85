"""The dense simplex beside HiGHS, as the solver of the exact method's linear programs."""

from argparse import Namespace
from pathlib import Path
from unittest.mock import patch

import unbuild
from benchmarks.common import Rows, Solved, apart, case, solved_here
from benchmarks.invented import shop
from unbuild.solvers.lp import program

LIMIT = 30


def _with_columns(most: int, problem: unbuild.Problem, gap: float) -> Solved:
    with patch.object(program, "MOST_DENSE_COLUMNS", most):
        return solved_here(problem, gap=gap, time_limit=LIMIT)


def simplex(args: Namespace) -> Rows:
    """Seconds to the same gap, with each."""
    for name, problem, gap in (
        ("size-15x20", case("size-15x20"), 1e-4),
        ("size-40x30", case("size-40x30"), 1e-4),
        ("hard-dear-setups", case("hard-dear-setups"), 1e-4),
        ("The engines example", unbuild.read(Path(__file__).parents[1] / "examples/engines.json"), 1e-4),
        ("3 × 20 × 13, to 1 %", shop(3, 20, 13, args.seed), 1e-2),
    ):
        dense, highs = (apart(_with_columns, most, problem, gap) for most in (program.MOST_DENSE_COLUMNS, 0))
        faster = "over " * (highs.status != "optimal") + f"{highs.seconds / dense.seconds:.1f}"
        yield {"Problem": name, "Dense, s": dense.time, "HiGHS, s": highs.time, "Times faster": faster}
