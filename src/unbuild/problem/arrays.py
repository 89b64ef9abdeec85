"""The kinds of array that the engine works with."""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]


def by_period(values: Iterable[Any], periods: int, missing: float = 0) -> Floats:
    """A row for each value, which is one number, a number for each period, or None for `missing`."""
    given = list(values)
    rows = np.empty((len(given), periods))
    for row, value in zip(rows, given, strict=True):
        row[:] = missing if value is None else value
    return rows


def least_from_here(values: Floats) -> Floats:
    """For each period, the least value of that period and all later ones."""
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


def typical_lots(lots: Floats) -> Floats:
    """By decision, the mean of a plan's lots that are above 0; or 0 if it has none."""
    typical: Floats = lots.sum(axis=1) / np.maximum(np.count_nonzero(lots, axis=1), 1)
    return typical


def dot(first: Floats, second: Floats) -> float:
    """For long vectors. With `@`, the linear algebra library would start threads of its own, which then spin."""
    return float(np.einsum("i,i", first, second))
