"""Time counted in working days, where those are the periods."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self


@dataclass(frozen=True)
class WorkingDays:
    weekdays: frozenset[int]
    """Each as a day's ordinal modulo 7, which is 0 for Sunday."""

    @classmethod
    def of(cls, starts: Sequence[int]) -> Self | None:
        """From the ordinals of daily periods. None unless they skip some day of the week every time."""
        skipped = {day % 7 for a, b in itertools.pairwise(starts) for day in range(a + 1, min(b, a + 8))}
        off = skipped - {day % 7 for day in starts}
        # In a short plan, a weekday that is missing once is a holiday.
        off &= set(range(7)) if starts[-1] - starts[0] >= 14 else {5, 6, 0}
        return cls(frozenset(range(7)) - off) if off else None

    def clock(self, moment: float) -> float:
        """A moment on a clock that stands still on the days off."""
        weeks, day = divmod(int(moment), 7)
        today = moment - int(moment) if day in self.weekdays else 0
        return weeks * len(self.weekdays) + sum(other < day for other in self.weekdays) + today
