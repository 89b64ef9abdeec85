"""Solves small programs with the dense dual simplex."""

import numpy as np

from unbuild.problem.arrays import Flags, Ints
from unbuild.solvers.lp.row_kernels import ROWS, Table
from unbuild.solvers.lp.simplex_kernels import STALLED, TO_REPLACE, WATCH, Basis, dual_simplex

NO_ROWS = np.zeros(0, dtype=np.int64)


class Dense:
    def __init__(self, table: Table, cost_scale: float) -> None:
        n = len(table.cost)
        self.slack = 1e-13 * cost_scale
        self.basis = Basis(np.arange(n), np.zeros((n, n)), np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(0, WATCH))
        self.wanted = NO_ROWS
        self.age = 0
        self.work = 0.0
        self.restart(table)

    def restart(self, table: Table, active: Ints = NO_ROWS) -> None:
        """Forgets the inverse, which the next solve builds again for the `active` rows."""
        basis, n = self.basis, len(self.basis.rows)
        self.wanted, self.age = np.sort(active), 0
        basis.rows[:] = np.arange(n)
        basis.edges[:] = np.diag(table.scale)
        basis.duals[:] = table.value[:] = 0
        table.rows["basic"] = 0
        table.rows["basic"][:n] = TO_REPLACE

    def solve(self, table: Table, cutoff: float) -> bool:
        """Fills in values and duals. False if it stalled."""
        n = len(self.basis.rows)
        if len(self.basis.watched) < len(table.rows):
            self.basis = self.basis._replace(watched=np.empty(len(table.rows), WATCH))
        if self.age > 15 * n:
            self.restart(table, self.basis.rows)
        status, pivots = dual_simplex(table, self.basis, self.wanted, cutoff, self.slack)
        self.wanted = NO_ROWS
        self.age += pivots
        self.work += (pivots + 4) * n * n / 2 + 100 * int(table.size[ROWS])
        return status != STALLED

    def keep(self, kept: Flags) -> None:
        self.basis.rows[:] = (np.cumsum(kept) - 1)[self.basis.rows]
