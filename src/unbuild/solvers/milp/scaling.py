"""Restates a program in units that suit HiGHS, whose tolerances are absolute.

Every unit is a power of two, so no number is rounded and the program stays the same one.
"""

import math
from dataclasses import replace

import numpy as np

from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.lp.matrix import Arrays

# A good solution costs about this many units, which makes HiGHS's tolerances a tiny share of it.
AIM = 2.0**17
# Costs are kept between these, in those units. HiGHS takes a reduced cost below 1e-7 for none.
LEAST_COST = 1e-5
MOST_COST = 2.0**36
# HiGHS drops a branch that cannot gain its feasibility tolerance, 1e-6. This is taken off every bound.
MARGIN = 1e-5
# The share of a sum's terms that one rounding may add to it, with room to spare. Over n terms, √n times as much.
ROUNDING = 1e-15


def _power_of_two(sizes: Floats) -> Floats:
    """The power of two nearest to each size, which is above 0."""
    return np.ldexp(1.0, np.rint(np.log2(sizes)).astype(np.int32))


def rescaled(model: Arrays) -> tuple[Arrays, Floats]:
    """The program with coefficients around 1, and each column's unit: x is the new x times that."""
    model = _without_zero_columns(model)
    row_unit, unit = _units(model)
    scaled = replace(
        model,
        cost=model.cost * unit,
        lower=model.lower / unit,
        upper=model.upper / unit,
        row_lower=model.row_lower / row_unit,
        row_upper=model.row_upper / row_unit,
        value=model.value * unit[model.column] / row_unit[model.row],
    )
    return scaled, unit


def _without_zero_columns(model: Arrays) -> Arrays:
    """A column held at 0 adds nothing to a row or to the cost, so its numbers should set no unit."""
    zero = (model.lower == 0) & (model.upper == 0)
    kept = ~zero[model.column]
    cost = np.where(zero, 0.0, model.cost)
    return replace(model, cost=cost, row=model.row[kept], column=model.column[kept], value=model.value[kept])


def _units(model: Arrays) -> tuple[Floats, Floats]:
    """The units of the rows and of the columns.

    An integer column must keep the unit 1. Units spread from those to their rows, from these to their
    other columns, and so on. What they never reach starts from the size of a row's limit.
    """
    sizes = np.abs(model.value)
    row_unit = np.full(len(model.row_lower), np.nan)
    unit = np.where(model.whole, 1.0, np.nan)
    limit = model.row_sizes
    while True:
        cells = np.isnan(row_unit)[model.row] & ~np.isnan(unit)[model.column]
        if cells.any():
            _fill(row_unit, model.row[cells], sizes[cells] * unit[model.column[cells]])
        else:
            unreached = np.isnan(row_unit) & (limit > 0)
            if not unreached.any():
                return np.nan_to_num(row_unit, nan=1.0), np.nan_to_num(unit, nan=1.0)
            row_unit[unreached] = _power_of_two(limit[unreached])
        cells = np.isnan(unit)[model.column] & ~np.isnan(row_unit)[model.row]
        _fill(unit, model.column[cells], row_unit[model.row[cells]] / sizes[cells])


def _fill(units: Floats, places: Ints, sizes: Floats) -> None:
    """Gives each place the unit midway, in ratio, between its least and its greatest size."""
    least, most = np.full(len(units), np.inf), np.zeros(len(units))
    np.minimum.at(least, places, sizes)
    np.maximum.at(most, places, sizes)
    met = most > 0
    units[met] = _power_of_two(np.sqrt(least[met]) * np.sqrt(most[met]))


class Objective:
    """The costs as HiGHS gets them, and what its bound on those proves about the true ones.

    `size` is about what the best solution costs, without its sign; 0 or infinity if that is not known.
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
        # Presolve moves costs into a constant, term by term, and dear ones then cancel.
        self._margin = MARGIN + ROUNDING * math.sqrt(len(kept)) * float(np.abs(kept) @ _reach(model))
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
    return np.minimum(reach, model.column_sizes)
