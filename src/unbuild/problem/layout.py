"""Where each figure of a plan stands in a vector."""

from typing import NamedTuple, Self

import numpy as np

from unbuild.problem.arrays import Floats, Ints


class Layout(NamedTuple):
    """A *point* is a plan's lots, their running totals, and the constant 1.

    A program's *columns* go on with a setup for each lot, and the overtime of each work centre. Each of these
    blocks is by decision (or centre), then by period. Kernels read the fields.
    """

    decisions: int
    periods: int
    lot_count: int
    first_total: int
    one: int
    first_setup: int
    first_overtime: int

    @classmethod
    def of(cls, decisions: int, periods: int) -> Self:
        count = decisions * periods
        return cls(decisions, periods, count, count, 2 * count, 2 * count + 1, 3 * count + 1)

    @property
    def lots(self) -> slice:
        return slice(0, self.lot_count)

    @property
    def totals(self) -> slice:
        return slice(self.first_total, self.one)

    @property
    def setups(self) -> slice:
        return slice(self.first_setup, self.first_overtime)

    @property
    def point_size(self) -> int:
        return self.one + 1

    def columns(self, block: slice) -> Ints:
        """The columns of `lots`, `totals` or `setups`, by decision and period."""
        return np.arange(block.start, block.stop).reshape(self.decisions, self.periods)

    def overtime_columns(self, centres: int) -> Ints:
        return self.first_overtime + np.arange(centres * self.periods).reshape(centres, self.periods)

    def point(self, lots: Floats) -> Floats:
        return np.concatenate([lots.ravel(), np.cumsum(lots, axis=1).ravel(), [1.0]])

    def lots_in(self, points: Floats) -> Floats:
        """The plan in a point, or in each row of points, as a view."""
        return points[..., self.lots].reshape(*points.shape[:-1], self.decisions, self.periods)

    def on_lots(self, slopes: Floats) -> Floats:
        """Slopes in a point's lots and totals, as slopes in the lots alone."""
        on_totals = slopes[self.totals].reshape(self.decisions, self.periods)
        return self.lots_in(slopes) + np.cumsum(on_totals[:, ::-1], axis=1)[:, ::-1]
