"""The forms that a rule takes: a check of a plan, a cap on each lot, and rows for a linear program."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.faults import quoted
from unbuild.problem.shop import Shop


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks.

    Attributes:
        rule: The rule's name, such as "min_lot" or "capacity".
        product: The product whose lot breaks it, or None for a rule of the whole line.
        period: The period in which it is broken, counted from 1.
        message: A sentence that says what is wrong, and by how much.
        part: The part whose purchase, scrap or shortage breaks it, if any.
    """

    rule: str
    product: str | None
    period: int
    message: str
    part: str | None = None

    def __str__(self) -> str:
        return self.message


def broken_by_lot(shop: Shop, lots: Floats, rule: str, d: int, t: int, cause: str) -> Violation:
    message = f"{quoted(shop.products[d])}, {shop.period(t)}: the lot of {lots[d, t]:,.0f} {cause}"
    return Violation(rule, shop.products[d], int(t) + 1, message)


@dataclass(frozen=True)
class LotRanges:
    """By decision and period. A lot is a multiple from `lower` to `upper`, and 0 or at least `smallest`."""

    lower: Floats
    upper: Floats
    smallest: Floats

    def subset(self, decisions: Ints) -> Self:
        return type(self)(self.lower[decisions], self.upper[decisions], self.smallest[decisions])


class Rows(NamedTuple):
    """Inequalities: in row r, the sum of `value` × `column` is at least `lower[r]`. Columns follow the `Layout`."""

    name: str
    lower: Floats
    row: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, name: str, lower: Floats, *summands: tuple[ArrayLike, ArrayLike]) -> Self:
        """Each summand is columns and their values. Both broadcast to a shape whose last axis is the rows."""
        cells = [np.broadcast_arrays(np.arange(len(lower)), column, value) for column, value in summands]
        row, column, value = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*cells, strict=True))
        used = value != 0
        return cls(name, lower, row[used], column[used], value[used].astype(float))


class Rule(Protocol):
    def violations(self, shop: Shop, lots: Floats) -> Iterable[Violation]:
        """Where a plan breaks the rule. This is the rule's definition: no plan is kept that fails it."""

    def caps(self, shop: Shop, ranges: LotRanges) -> Floats:
        """For each free lot, a size that no plan within the ranges can pass without breaking the rule."""

    def rows(self, shop: Shop, ranges: LotRanges) -> Iterable[Rows]:
        """What the ranges do not say of the rule. A setup is 1 where its lot is above 0."""
