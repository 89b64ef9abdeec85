"""Solves large or numerically hard programs with the simplex method of HiGHS."""

from collections.abc import Callable

import highspy
import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.lp.row_kernels import CELLS, EQUAL, ROWS, Table

_STATUS = highspy.HighsModelStatus
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    # Steepest-edge weights are computed afresh after every change of rows, which costs more than it saves.
    "simplex_dual_edge_weight_strategy": 1,
}


class Highs:
    """`raise_if_stopped` is called between slices of iterations, and raises to stop the solve."""

    def __init__(self, table: Table, cost_scale: float, raise_if_stopped: Callable[[], None]) -> None:
        self.n = n = len(table.cost)
        self.cost_scale, self.raise_if_stopped = cost_scale, raise_if_stopped
        self.passed = 2 * n
        self.work = 0.0
        self.highs = highspy.Highs()
        for name, value in OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self.all = np.arange(n, dtype=np.int32)
        self.highs.addVars(n, np.zeros(n), np.zeros(n))
        self.restart(table)

    def restart(self, table: Table) -> None:
        """Takes in new costs."""
        self.highs.changeColsCost(self.n, self.all, table.cost * table.scale / self.cost_scale)

    def _pass_rows(self, table: Table) -> None:
        rows = table.rows[self.passed : table.size[ROWS]]
        if len(rows):
            cells = table.cells[rows["start"][0] : table.size[CELLS]]
            upper = np.where(rows["kind"] == EQUAL, rows["rhs"], np.inf)
            starts, index = (
                (rows["start"] - rows["start"][0]).astype(np.int32),
                cells["column"].astype(np.int32),
            )
            values = cells["value"] * table.scale[index]
            self.highs.addRows(len(rows), rows["rhs"].copy(), upper, len(cells), starts, index, values)
            self.passed += len(rows)

    def solve(self, table: Table, cutoff: float) -> bool:
        """Fills in values and duals. False if it failed."""
        highs, cells = self.highs, int(table.size[CELLS])
        self._pass_rows(table)
        highs.changeColsBounds(self.n, self.all, table.lower / table.scale, table.upper / table.scale)
        highs.setOptionValue("simplex_iteration_limit", max(20, 200_000_000 // (cells + 10 * self.passed)))
        iterations = 0
        while True:
            highs.run()
            iterations += max(highs.getInfo().simplex_iteration_count, 1)
            if highs.getModelStatus() != _STATUS.kIterationLimit or iterations > 20 * self.passed:
                break
            self.raise_if_stopped()
        self.work += 3e5 + 100 * cells + iterations * (cells + 10 * self.passed) / 2
        duals = table.rows["dual"][2 * self.n : self.passed]
        if highs.getModelStatus() == _STATUS.kInfeasible:
            _, found, ray = highs.getDualRay()
            duals[:] = ray * (1e9 * (self.cost_scale + abs(cutoff)) / max(np.abs(ray).max(), 1e-30)) if found else 0
            return False
        solution = highs.getSolution()
        if solution.value_valid and solution.dual_valid:
            table.value[:] = np.array(solution.col_value) * table.scale
            duals[:] = np.array(solution.row_dual) * self.cost_scale
        solved: bool = highs.getModelStatus() == _STATUS.kOptimal
        if not solved:
            highs.clearSolver()
        return solved

    def move_rows(self, rows: Ints, rhs: Floats) -> None:
        passed = rows < self.passed
        for row, lower in zip((rows[passed] - 2 * self.n).tolist(), rhs[passed].tolist(), strict=True):
            self.highs.changeRowBounds(row, lower, np.inf)

    def keep(self, kept: Flags) -> None:
        gone = np.flatnonzero(~kept[2 * self.n : self.passed]).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.passed -= len(gone)

    def active(self) -> Flags:
        """For each row passed so far, whether it is in use."""
        status = self.highs.getBasis().row_status
        basic = int(highspy.HighsBasisStatus.kBasic)
        return np.array([int(row) != basic for row in status], dtype=bool)
