"""The costs as HiGHS gets them, and what its bound on those proves about the true ones."""

import math

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.solvers.milp.arrays import Arrays

# A good solution costs about this many units, which makes HiGHS's tolerances a tiny share of it.
AIM = 2.0**17
# Costs are kept between these, in those units. HiGHS takes a reduced cost below 1e-7 for none.
LEAST_COST = 1e-5
MOST_COST = 2.0**36
# HiGHS drops a branch that cannot gain its feasibility tolerance, 1e-6. This is taken off every bound.
MARGIN = 1e-5
# The share of a sum's terms that rounding may have added to it.
ROUNDING = 1e-15


class Objective:
    """`size` is about what the best solution costs, without its sign; 0 or infinity if that is not known.

    A cost too small for HiGHS to see becomes 0, and one too large is cut down. The bound stays valid because
    each part taken off is charged at the least that it can come to within its column's range.
    """

    def __init__(self, model: Arrays, size: float) -> None:
        if not 0 < size < math.inf:
            size = float(np.abs(model.cost).max()) or 1.0
        self.unit = 2.0 ** round(math.log2(size)) / AIM
        """What one unit of HiGHS's objective is worth."""
        true = model.cost / self.unit
        kept = np.where(np.abs(true) < LEAST_COST, 0.0, np.clip(true, -MOST_COST, MOST_COST))
        self.cost = kept
        """By column, in those units."""
        self._taken_off = _least(model, true - kept)
        self._margin = MARGIN + ROUNDING * float(np.abs(kept) @ _reach(model))
        self._floor = _least(model, true)

    def proven(self, bound: float) -> float:
        """A bound on the true cost, from HiGHS's. The columns' ranges alone give one that needs no margin."""
        return self.unit * max(bound - self._margin - ROUNDING * abs(bound) + self._taken_off, self._floor)


def _least(model: Arrays, cost: Floats) -> float:
    """The least of cost · x within the columns' ranges, rounded down."""
    terms = cost * np.select([cost > 0, cost < 0], [model.lower, model.upper], 0.0)
    return float(terms.sum() - ROUNDING * np.abs(terms).sum())


def _reach(model: Arrays) -> Floats:
    """For each column, the size of the numbers that its value is a difference of: its rows' limits, and at least 1.

    A dear column that should be 0 can come out a rounding error of these above it.
    """
    reach = np.ones(len(model.cost))
    np.maximum.at(reach, model.column, model.row_sizes[model.row] / np.abs(model.value))
    return np.minimum(reach, np.maximum(np.abs(model.lower), np.abs(model.upper)))
