"""The table of what a plan decides."""

import math
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints, by_period
from unbuild.problem.model import Problem


@dataclass(frozen=True)
class Decisions:
    """A row for each decision: something of which a plan sets a whole amount, its lot, in every period.

    The engine knows a decision only by this row, its streams and its use of work centres. Arrays are by decision
    and period, except where noted. No limit is infinity, and a cost may be below zero.
    """

    setup_cost: Floats
    unit_cost: Floats
    min_lot: Floats
    """By decision."""
    multiple: Floats
    """By decision."""
    max_lot: Floats
    supplied: Floats
    """The most that the lots up to each period may add up to."""
    fixed: Floats
    """NaN where the lot is free."""

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """A row for each product, in the problem's order."""
        products, periods = problem.products, len(problem.labels)
        return cls(
            setup_cost=by_period((p.setup_cost for p in products), periods),
            unit_cost=by_period((p.unit_cost for p in products), periods),
            min_lot=np.array([p.min_lot for p in products], dtype=float),
            multiple=np.array([p.lot_multiple for p in products], dtype=float),
            max_lot=by_period((p.max_lot for p in products), periods, math.inf),
            supplied=np.cumsum(by_period((p.supply for p in products), periods, math.inf), axis=1),
            fixed=by_period((p.fixed_lots for p in products), periods, math.nan),
        )

    def __len__(self) -> int:
        return len(self.multiple)

    def subset(self, rows: Ints) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    @property
    def smallest(self) -> Floats:
        """By decision, the smallest lot above 0 that is allowed."""
        smallest: Floats = np.ceil(np.maximum(self.min_lot, 1) / self.multiple) * self.multiple
        return smallest
