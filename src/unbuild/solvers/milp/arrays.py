"""A mixed-integer program as plain arrays, and its hand-over to HiGHS."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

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
