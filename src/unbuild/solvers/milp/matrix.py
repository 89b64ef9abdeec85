"""A mixed-integer program, built from blocks of columns and rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.milp.arrays import Arrays


class Matrix:
    """Blocks have any shape, and a name that exported files show with the indices, counted from 1."""

    def __init__(self) -> None:
        self.columns = self.rows = 0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._cells: list[tuple[Ints, Ints, Floats]] = []
        self._names: tuple[list[tuple[str, tuple[int, ...]]], ...] = ([], [])

    def _numbered(self, side: int, name: str, first: int, shape: tuple[int, ...]) -> Ints:
        self._names[side].append((name, shape))
        return first + np.arange(int(np.prod(shape))).reshape(shape)

    def add_columns(
        self, name: str, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = np.inf, whole: bool = False
    ) -> Ints:
        block = np.array(np.broadcast_arrays(cost, lower, upper, whole), dtype=float)
        self._columns.append(block.reshape(4, -1))
        columns = self._numbered(0, name, self.columns, block.shape[1:])
        self.columns += columns.size
        return columns

    def add_rows(self, name: str, lower: ArrayLike, upper: ArrayLike) -> Ints:
        block = np.array(np.broadcast_arrays(lower, upper), dtype=float)
        self._rows.append(block.reshape(2, -1))
        rows = self._numbered(1, name, self.rows, block.shape[1:])
        self.rows += rows.size
        return rows

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Sets coefficients, broadcasting the three. No place may be set twice."""
        row, column, value = np.broadcast_arrays(rows, columns, values)
        used = value != 0
        self._cells.append((row[used].astype(np.int32), column[used].astype(np.int32), value[used].astype(float)))

    def arrays(self) -> Arrays:
        """The whole program, in its own units."""
        cost, lower, upper, whole = np.concatenate(self._columns, axis=1)
        row_lower, row_upper = np.concatenate(self._rows, axis=1)
        row, column, value = map(np.concatenate, zip(*self._cells, strict=True))
        return Arrays(cost, lower, upper, whole != 0, row_lower, row_upper, row, column, value)

    def highs(self, named: bool = False) -> Any:
        """HiGHS holding the program in its own units. Its bound is no proof: `solving.solve_matrix` gives one."""
        return self.arrays().highs((self._spelled(0), self._spelled(1)) if named else None)

    def _spelled(self, side: int) -> list[str]:
        blocks = self._names[side]
        return ["_".join([name, *(str(i + 1) for i in at)]) for name, shape in blocks for at in np.ndindex(shape)]
