"""A mixed-integer program, built from blocks of columns and rows."""

from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from unbuild.problem.arrays import Floats, Ints


class Matrix:
    """Blocks have any shape, and a name that exported files show with the indices, counted from 1."""

    def __init__(self) -> None:
        self.columns = self.rows = 0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._cells: list[tuple[Ints, Ints, Floats]] = []
        self._names: tuple[list[Callable[[], Iterable[str]]], ...] = ([], [])

    def _numbered(self, side: int, name: str, first: int, shape: tuple[int, ...]) -> Ints:
        self._names[side].append(lambda: ("_".join([name, *(str(i + 1) for i in at)]) for at in np.ndindex(shape)))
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

    def highs(self, named: bool = False) -> Any:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = self.columns, self.rows
        lp.col_cost_, lp.col_lower_, lp.col_upper_, whole = np.concatenate(self._columns, axis=1)
        lp.row_lower_, lp.row_upper_ = np.concatenate(self._rows, axis=1)
        if named:
            lp.col_names_, lp.row_names_ = ([name for block in side for name in block()] for side in self._names)
        row, column, value = map(np.concatenate, zip(*self._cells, strict=True))
        order = np.argsort(column, kind="stable")
        lp.a_matrix_.start_ = np.append(0, np.cumsum(np.bincount(column, minlength=self.columns)))
        lp.a_matrix_.index_, lp.a_matrix_.value_ = row[order], value[order]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(lp)
        integers = np.flatnonzero(whole).astype(np.int32)
        highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), dtype=np.uint8))
        return highs
