"""A linear program that takes new rows and bounds, forgets idle cuts, and proves each bound it returns."""

import math
from collections.abc import Callable

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.lp import row_kernels as k
from unbuild.solvers.lp.dense import Dense
from unbuild.solvers.lp.highs import Highs

MOST_DENSE_FAILURES = 20
"""HiGHS takes over for good once the dense simplex has stalled so often."""
LOOSE = 0.01
"""A solution guides the search while its bound loses under this share of the way to the cutoff."""


class Program:
    """Columns lie between 0 and `upper`, and are about `scale` in size; the objective is about `cost_scale`."""

    def __init__(
        self,
        cost: Floats,
        upper: Floats,
        scale: Floats,
        cost_scale: float,
        raise_if_stopped: Callable[[], None],
        is_dense: bool,
    ) -> None:
        n = len(cost)
        self.cost, self.upper, self.scale = cost.copy(), upper.copy(), scale.copy()
        self.lower, self.value, self.reduced = np.zeros((3, n))
        columns = self.cost, self.lower, self.upper, self.scale, self.value, self.reduced, upper.copy()
        rows, cells = np.zeros(2 * n, dtype=k.ROW), np.zeros(2 * n, dtype=k.CELL)
        rows["start"], rows["stop"], rows["kind"] = np.arange(2 * n), np.arange(2 * n) + 1, k.RULE
        cells["column"], cells["value"] = np.tile(np.arange(n), 2), np.concatenate([1 / scale, -1 / scale])
        self.table = k.Table(*columns, rows, cells, np.array([2 * n, 2 * n, 0]), np.full(n, -1))
        self.cost_scale, self.raise_if_stopped = cost_scale, raise_if_stopped
        self.solver = Dense(self.table, cost_scale) if is_dense else Highs(self.table, cost_scale, raise_if_stopped)
        self.failures = 0
        self.solved = False
        """Whether `value` is the optimum. The bound holds either way."""
        self.on_forget: Callable[[Flags], None] | None = None
        """Is told which rows are kept, by whoever moves some."""
        self._rules = 2 * n

    @property
    def rows(self) -> int:
        return int(self.table.size[k.ROWS])

    def reserve(self, rows: int, cells: int) -> None:
        """Makes room for so many more, first by forgetting the cuts that have been idle longest."""
        table, dense = self.table, isinstance(self.solver, Dense)
        most = len(self.cost) * (4 if dense else 2)
        if self.rows > self._rules + most:
            self._forget(most * 2 // 3)
        for name, needed in (("rows", self.rows + rows), ("cells", table.size[k.CELLS] + cells)):
            old = getattr(table, name)
            if needed > len(old):
                grown = np.zeros(needed * 3 // 2, dtype=old.dtype)
                grown[: len(old)] = old
                self.table = self.table._replace(**{name: grown})

    def _forget(self, cuts_kept: int) -> None:
        table, n = self.table, len(self.cost)
        rows = table.rows[: self.rows]
        kept = (rows["kind"] != k.CUT) | (rows["basic"] > 0) | (rows["used"] >= table.size[k.SOLVES] - 1)
        if isinstance(self.solver, Highs):
            active = self.solver.active()
            kept[2 * n : 2 * n + len(active)] |= active
        cuts = np.flatnonzero(rows["kind"] == k.CUT)
        kept[cuts[np.argsort(rows["used"][cuts], kind="stable")[-cuts_kept:]]] = True
        lengths = rows["stop"] - rows["start"]
        cells = table.cells[: table.size[k.CELLS]].view(np.complex128)[np.repeat(kept, lengths)]
        table.cells.view(np.complex128)[: len(cells)] = cells
        count = int(kept.sum())
        rows[:count] = rows[kept]
        rows["stop"][:count] = np.cumsum(lengths[kept])
        rows["start"][:count] = rows["stop"][:count] - lengths[kept]
        table.size[k.ROWS], table.size[k.CELLS] = count, len(cells)
        self._rules = count - cuts_kept
        self.solver.keep(kept)
        if self.on_forget is not None:
            self.on_forget(kept)

    def move_rows(self, rows: Ints, rhs: Floats) -> None:
        """Gives some cuts a new right side, in the units of their scaled rows."""
        self.table.rows["rhs"][rows] = rhs
        if isinstance(self.solver, Highs):
            self.solver.move_rows(rows, rhs)

    def add(self, row: Ints, column: Ints, value: Floats, rhs: Floats, kind: int = k.RULE) -> Floats:
        """Adds rows, from their coefficients in any order, and returns what each was divided by.

        No column may come twice in a row.
        """
        order = np.flatnonzero(value)
        order = order[np.argsort(row[order], kind="stable")]
        row, column, value = row[order], column[order], value[order]
        self.reserve(len(rhs), len(row))
        size = self.table.size
        rows = self.table.rows[size[k.ROWS] :][: len(rhs)]
        cells = self.table.cells[size[k.CELLS] :][: len(row)]
        length: Floats = np.sqrt(np.bincount(row, (value * self.scale[column]) ** 2, len(rhs)) + 1e-300)
        counts = np.bincount(row, minlength=len(rhs))
        rows["stop"] = size[k.CELLS] + np.cumsum(counts)
        rows["start"] = rows["stop"] - counts
        rows["rhs"] = np.where(counts > 0, rhs / length, np.sign(rhs))
        rows["kind"], rows["used"], rows["dual"], rows["basic"] = kind, size[k.SOLVES], 0, 0
        cells["column"], cells["value"] = column, value / length[row]
        size[: k.SOLVES] += len(rhs), len(row)
        if kind != k.CUT:
            self._rules += len(rhs)
        return length

    def add_rows_of(self, other: "Program") -> None:
        """All but the bounds, and the equations, which both must have already. Cuts that move are not shared."""
        rows = other.table.rows[2 * len(other.cost) : other.rows]
        for kind in (k.RULE,) if other.on_forget else (k.RULE, k.CUT):
            some = rows[rows["kind"] == kind]
            cells = np.concatenate(
                [other.table.cells[row["start"] : row["stop"]] for row in some] or [other.table.cells[:0]]
            )
            row = np.repeat(np.arange(len(some)), some["stop"] - some["start"])
            self.add(row, cells["column"].astype(np.int64), cells["value"], some["rhs"], kind)

    def solve(self, cutoff: float) -> float:
        """A proven lower bound. It need not be the best one once it reaches `cutoff`."""
        beyond = cutoff + 1e-10 * self.cost_scale
        bound = self._attempt(self.solver, beyond, cutoff)
        if not self.solved and bound < cutoff and isinstance(self.solver, Dense):
            self.solver.restart(self.table)
            bound = self._attempt(self.solver, beyond, cutoff)
            if not self.solved and bound < cutoff:
                self.solver.restart(self.table)
                highs = Highs(self.table, self.cost_scale, self.raise_if_stopped)
                self.failures += 1
                if self.failures > MOST_DENSE_FAILURES:
                    highs.work, self.solver = self.solver.work, highs
                bound = self._attempt(highs, beyond, cutoff)
        return bound

    def _attempt(self, solver: Dense | Highs, beyond: float, cutoff: float) -> float:
        finished = solver.solve(self.table, beyond)
        bound = k.proven_bound(self.table)
        if math.isnan(bound):
            self.solved, self.reduced[:] = False, 0
            return -math.inf
        # Lots without a cap make the rounding error of the bound large, but it only matters close to the cutoff.
        allowed = max(1e-7 * self.cost_scale, LOOSE * min(cutoff - bound, self.cost_scale))
        self.solved = finished and (bound >= cutoff or abs(float(self.cost @ self.value) - bound) <= allowed)
        return bound
