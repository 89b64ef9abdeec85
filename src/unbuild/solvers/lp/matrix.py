"""A mixed-integer program, built from blocks of columns and rows."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from unbuild.problem.arrays import Floats, Ints


@dataclass(frozen=True)
class Arrays:
    """Minimise cost · x, with x from `lower` to `upper` and each row's sum from `row_lower` to `row_upper`.

    `whole` marks the integer columns. `row`, `column` and `value` list the coefficients that are not zero.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    whole: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    row: Ints
    column: Ints
    value: Floats

    @property
    def column_sizes(self) -> Floats:
        """For each column, the largest size that its range allows; perhaps infinity."""
        sizes: Floats = np.maximum(np.abs(self.lower), np.abs(self.upper))
        return sizes

    @property
    def row_sizes(self) -> Floats:
        """For each row, the size of its larger finite limit; 0 if it has none."""
        limits = np.abs([self.row_lower, self.row_upper])
        sizes: Floats = np.where(np.isfinite(limits), limits, 0.0).max(axis=0)
        return sizes

    def highs(self, names: tuple[list[str], list[str]] | None = None) -> Any:
        """A silent HiGHS that holds the program. `names` are those of the columns and of the rows."""
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.cost), len(self.row_lower)
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = self.cost, self.lower, self.upper
        lp.row_lower_, lp.row_upper_ = self.row_lower, self.row_upper
        if names is not None:
            lp.col_names_, lp.row_names_ = names
        order = np.argsort(self.column, kind="stable")
        lp.a_matrix_.start_ = np.append(0, np.cumsum(np.bincount(self.column, minlength=len(self.cost))))
        lp.a_matrix_.index_, lp.a_matrix_.value_ = self.row[order], self.value[order]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(lp)
        integers = np.flatnonzero(self.whole).astype(np.int32)
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
        return highs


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
