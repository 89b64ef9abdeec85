"""Lead times as chances of having arrived."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Distribution: TypeAlias = Mapping[int, float]
LeadTime: TypeAlias = Distribution | Sequence[Distribution]
Outcomes = tuple[tuple[int, float], ...]


def distributions(lead_time: LeadTime) -> tuple[Distribution, ...]:
    """One distribution, or one a period."""
    return (lead_time,) if isinstance(lead_time, Mapping) else tuple(lead_time)


def rescaled(distribution: Distribution) -> Outcomes:
    """The possible lead times in rising order, with probabilities that sum to one."""
    total = math.fsum(distribution.values())
    return tuple((lead, chance / total) for lead, chance in sorted(distribution.items()) if chance > 0)


def mean_of(outcomes: Outcomes) -> float:
    return sum(lead * chance for lead, chance in outcomes)


def nearest_period(mean: float | NDArray[np.float64]) -> Any:
    """A half rounds up, whatever the rounding error in the mean."""
    return np.floor(mean + 0.5 + 1e-9)


def cumulative(outcomes: Outcomes, width: int) -> NDArray[np.float64]:
    """P(L ≤ lag) for each lag below `width`. It is exactly 1 from the longest lead time on, not before."""
    chances = np.zeros(width)
    for lead, chance in outcomes:
        if lead < width:
            chances[lead] = chance
    chances = np.minimum(np.cumsum(chances), np.nextafter(1, 0))
    chances[outcomes[-1][0] :] = 1
    return chances


def open_period_after(start: int, count: int, closed: tuple[int, ...]) -> int:
    """So many open periods after the start. The `closed` ones are in rising order, and all others are open."""
    end = start + count
    for t in closed:
        end += start < t <= end
    return end


@dataclass(frozen=True)
class Arrival:
    """When the lots of a product deliver some of its parts. Periods count from 0."""

    periods: int
    by_start: tuple[Outcomes, ...]
    closed: tuple[int, ...] = ()
    """The periods in which lots stand still. `by_start` allows for them."""
    if_open: "Arrival | None" = None
    """Where some are closed, the same if none were."""

    @classmethod
    def of(cls, lead_time: LeadTime, periods: int, closed: tuple[int, ...] = ()) -> "Arrival":
        plain = cls(periods, tuple(map(rescaled, distributions(lead_time))))
        if not closed:
            return _shared(plain)
        by_start = tuple(
            tuple((open_period_after(s, lead, closed) - s, chance) for lead, chance in plain.outcomes(s))
            for s in range(periods)
        )
        return _shared(cls(periods, by_start, closed, plain))

    def outcomes(self, start: int) -> Outcomes:
        return self.by_start[start if len(self.by_start) > 1 else 0]

    def _each(self, values: list[float]) -> NDArray[np.float64]:
        return np.broadcast_to(np.array(values, dtype=float), self.periods)

    @cached_property
    def earliest(self) -> NDArray[np.int64]:
        """For each start, the first period in which the lot can arrive."""
        return np.arange(self.periods) + self._each([o[0][0] for o in self.by_start]).astype(np.int64)

    @cached_property
    def latest(self) -> NDArray[np.int64]:
        """For each start, the period by which the lot has surely arrived."""
        return np.arange(self.periods) + self._each([o[-1][0] for o in self.by_start]).astype(np.int64)

    @cached_property
    def mean(self) -> NDArray[np.float64]:
        """For each start, the mean lead time."""
        return self._each([mean_of(o) for o in self.by_start])

    @cached_property
    def longest(self) -> int:
        return max(outcomes[-1][0] for outcomes in self.by_start)

    @cached_property
    def arrived(self) -> NDArray[np.float64]:
        """P(L ≤ lag) by start and lag, for lags up to the longest lead time or the horizon."""
        width = min(self.longest + 1, self.periods)
        return np.broadcast_to([cumulative(o, width) for o in self.by_start], (self.periods, width))

    def by(self, period: int) -> NDArray[np.float64]:
        """For each start, the chance that the lot has arrived by the end of `period`."""
        starts = np.arange(self.periods)
        lags = np.clip(period - starts, 0, self.arrived.shape[1] - 1)
        return np.where(starts <= period, self.arrived[starts, lags], 0.0)

    def mean_arrived(self, lots: NDArray[np.float64]) -> NDArray[np.float64]:
        """By period, how much of these lots is expected to be in."""
        arriving = np.diff(self.arrived, prepend=0) * lots[:, None]
        periods = np.add.outer(np.arange(self.periods), np.arange(arriving.shape[1]))
        return np.cumsum(np.bincount(periods.ravel(), arriving.ravel())[: self.periods], dtype=float)

    def remaining(self, started: int) -> Outcomes:
        """The period in which an open order arrives, given that it has not yet. Overdue, it comes at once."""
        left = {started + lead: chance for lead, chance in (self.if_open or self).by_start[0] if started + lead >= 1}
        return rescaled({open_period_after(-1, lead, self.closed): chance for lead, chance in (left or {1: 1}).items()})

    def started_later(self, started: int, periods: int) -> int:
        """The start of an open order, counted on a horizon so many periods on.

        Periods that were closed do not count.
        """
        return started - periods + sum(started <= t < periods for t in self.closed)

    def overdue(self, started: int) -> bool:
        return started + (self.if_open or self).by_start[0][-1][0] < 1


@lru_cache(256)
def _shared(arrival: Arrival) -> Arrival:
    """An equal one that was made lately, whose tables are worked out already."""
    return arrival


def median_of(outcomes: Outcomes) -> int:
    """The time by which a lot is more likely in than not."""
    return outcomes[int(np.searchsorted(np.cumsum([chance for _, chance in outcomes[:-1]]), 0.5 + 1e-9))][0]
