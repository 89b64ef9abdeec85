"""The cost of the work centres' time, as one decision sees it."""

from typing import NamedTuple, Self

import numpy as np

from unbuild.costing.jit import Records, records_of
from unbuild.problem.arrays import Floats
from unbuild.problem.centres import WorkCentres

NEVER = 1e30
PAST_THE_LIMIT = 50.0
"""The price of time that is not allowed, as a multiple of its usual worth."""


class TimeRamps(NamedTuple):
    """Prices on the load that rise from 0 at `start` to `slope` within `width`: by ramp, centre and period."""

    start: Floats
    width: Floats
    slope: Floats

    @classmethod
    def true(cls, centres: WorkCentres) -> Self:
        """The cost of overtime, without its limit."""
        return cls(np.minimum(centres.free_time, NEVER)[None], np.zeros(1), centres.overtime_cost[None])

    @classmethod
    def soft(cls, centres: WorkCentres, price: Floats, worth: Floats, stiffness: Floats) -> Self:
        """An augmented Lagrangian: a load that is just full has the `price`, which rises by `stiffness` a unit."""
        cost, capacity = centres.overtime_cost, np.minimum(centres.capacity, NEVER)
        limit = np.clip(centres.available, capacity, NEVER) + cost / stiffness
        slope = np.array([cost, PAST_THE_LIMIT * np.maximum(price, worth)])
        return cls(np.array([capacity, limit]) - price / stiffness, slope / stiffness, slope)

    def _share(self, load: Floats) -> Floats:
        share: Floats = np.clip(load - self.start, 0, self.width) / np.maximum(self.width, 1e-300)
        return share

    def price(self, load: Floats) -> Floats:
        """By centre and period, what one more unit of time costs. The ramps must have a width."""
        price: Floats = (self.slope * self._share(load)).sum(axis=0)
        return price

    def cost(self, load: Floats) -> Floats:
        """By centre and period."""
        within = self._share(load) ** 2 * self.width / 2
        cost: Floats = (self.slope * (within + np.maximum(load - self.start - self.width, 0))).sum(axis=0)
        return cost

    def seen(self, others: Floats, per_unit: Floats, setup_time: Floats) -> tuple[Records, Floats]:
        """On top of the `others`' load: a chain's ramps, and what to add to its setup costs. Times are by centre."""
        load, timed = others + setup_time[:, None], per_unit > 0
        rate = per_unit[timed, None]
        start, width, slope = (each[:, timed] for each in np.broadcast_arrays(self.start - load, *self[1:]))
        ramps = records_of(start=start / rate, width=width / rate, slope=slope * rate).reshape(-1, load.shape[1])
        setups = -self.cost(others).sum(axis=0)
        if not timed.all():
            setups += self.cost(load)[~timed].sum(axis=0)
        return np.ascontiguousarray(ramps.T), setups
