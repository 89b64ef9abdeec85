"""The table of what a plan decides."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints, by_period
from unbuild.problem.laws import Law
from unbuild.problem.model import Problem, Product
from unbuild.problem.processes import BUY
from unbuild.problem.trades import LIMIT, PRICE, Trade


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
    def of(cls, problem: Problem, trades: list[Trade]) -> Self:
        """A row for each product, in the problem's order, and then one for each trade."""
        products, periods, none = problem.products, len(problem.labels), [None] * len(trades)
        unit_cost = by_period([*(p.unit_cost for p in products), *(t.given(problem, PRICE) for t in trades)], periods)
        unit_cost[len(products) :] *= np.array([trade.sign for trade in trades])[:, None]
        most = [*(p.max_lot for p in products), *(trade.given(problem, LIMIT) for trade in trades)]
        max_lot = by_period(most, periods, math.inf)
        for row, product in zip(max_lot, products, strict=False):
            row[list(closed_for(problem, product))] = 0
        return cls(
            setup_cost=by_period([*(p.setup_cost for p in products), *none], periods),
            unit_cost=unit_cost,
            min_lot=np.array([p.min_lot for p in products] + [0] * len(trades), dtype=float),
            multiple=np.array([p.lot_multiple for p in products] + [1] * len(trades), dtype=float),
            max_lot=max_lot,
            supplied=by_period([*(_supplied(p, periods) for p in products), *none], periods, math.inf),
            fixed=by_period([*(fixed_lots_of(p, periods) for p in products), *none], periods, math.nan),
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


def closed_for(problem: Problem, product: Product) -> tuple[int, ...]:
    """The periods, from 0, in which none of its lots starts or moves on."""
    return () if product.kind == BUY else tuple(t for t, is_closed in enumerate(problem.closed or ()) if is_closed)


def fixed_lots_of(product: Product, periods: int) -> Sequence[int | None] | None:
    """With what is already started, which is decided too."""
    fixed = product.fixed_lots or (None,) * periods
    return (product.already_started, *fixed[1:]) if product.already_started and fixed[0] is None else product.fixed_lots


def _supplied(product: Product, periods: int) -> Floats | None:
    """None where supply is unlimited."""
    if product.supply is None and product.initial_supply is None and product.uncertain_supply is None:
        return None
    supplied: Floats = np.cumsum(by_period([product.supply], periods)) + (product.initial_supply or 0)
    if product.uncertain_supply is not None:
        supplied += Law(product.uncertain_supply, periods).assured(product.supply_confidence)
    return supplied
