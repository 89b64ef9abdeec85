"""Halves the wait of the first solve: a second process compiles the kernels that are needed last."""

import atexit
import subprocess
import sys
from contextlib import suppress

import numpy as np

from unbuild.costing.curve_kernels import SEGMENT
from unbuild.costing.jit import cache_folder
from unbuild.costing.outlook_kernels import fill_figures
from unbuild.costing.spread_kernels import LOT, OUTCOME
from unbuild.costing.term_kernels import ENTRY, Scratch, Terms
from unbuild.solvers.exact.cut_kernels import add_arrival_cuts, add_tangents
from unbuild.solvers.lp.program import Program
from unbuild.solvers.workers import cores


def share_compiling() -> None:
    """Starts the second process, unless some solve has already. If it fails, this one compiles everything."""
    folder = cache_folder()
    if folder is not None and cores() > 1:
        with suppress(OSError):
            (folder / "shared").touch(exist_ok=False)
            quiet = subprocess.DEVNULL
            helper = subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=quiet, stdout=quiet, stderr=quiet)
            atexit.register(helper.wait)
            atexit.register(helper.kill)


def compile_late_kernels() -> None:
    """Calls each on nothing, with the types that a solve gives it."""
    none, whole, grid, cube = np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 0)), np.zeros((4, 0, 0))
    terms = Terms(np.zeros((2, 1), np.int64), np.zeros(0, ENTRY), np.zeros(0, SEGMENT), 1.0)
    program = Program(np.ones(1), np.ones(1), np.ones(1), 1.0, lambda: None)
    add_tangents(program.table, terms, 1, none, none, none, 0.0, 1.0)
    program.solve(1.0)
    add_arrival_cuts(program.table, terms, none, 0, 0, cube, 0.0, grid, whole)
    scratch = Scratch(np.zeros(0, LOT), none, np.zeros(0, OUTCOME))
    fill_figures(terms, none, whole, whole, grid, scratch, cube, grid, np.zeros(0, bool))


if __name__ == "__main__":
    compile_late_kernels()
