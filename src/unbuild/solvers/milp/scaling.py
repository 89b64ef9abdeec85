"""Restates a program in units that suit HiGHS, whose tolerances are absolute.

Every unit is a power of two, so no number is rounded and the program stays the same one.
"""

from dataclasses import replace

import numpy as np

from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.milp.arrays import Arrays


def power_of_two(sizes: Floats) -> Floats:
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
            row_unit[unreached] = power_of_two(limit[unreached])
        cells = np.isnan(unit)[model.column] & ~np.isnan(row_unit)[model.row]
        _fill(unit, model.column[cells], row_unit[model.row[cells]] / sizes[cells])


def _fill(units: Floats, places: Ints, sizes: Floats) -> None:
    """Gives each place the unit midway, in ratio, between its least and its greatest size."""
    least, most = np.full(len(units), np.inf), np.zeros(len(units))
    np.minimum.at(least, places, sizes)
    np.maximum.at(most, places, sizes)
    met = most > 0
    units[met] = power_of_two(np.sqrt(least[met]) * np.sqrt(most[met]))
