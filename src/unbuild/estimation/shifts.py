"""Whether recent records differ from the older ones by more than luck."""

import math
from collections.abc import Callable, Mapping
from datetime import date
from typing import NamedTuple

import numpy as np

from unbuild.problem.arrays import Floats
from unbuild.problem.faults import some
from unbuild.problem.notices import Notice

LEAST_RECORDS = 5
"""On each side of the change."""
FALSE_ALARMS, DAYS_TRIED = 0.01, 20
"""The chance of one over a whole table, if the days that are tried for a series count as so many independent ones."""


class Shift(NamedTuple):
    day: date
    before: float
    since: float


def find_shift(days: Floats, values: Floats, weights: Floats, least_variance: float, series: int) -> Shift | None:
    """The day that splits the weighted mean best, by Student's t, if that is clear in a table of so many `series`.

    A record of weight 1 has at least the `least_variance`.
    """
    order = np.argsort(days, kind="stable")
    days, values, weights = days[order], values[order], weights[order]
    splits = np.flatnonzero(np.diff(days.astype(np.int64)))
    splits = splits[(splits + 1 >= LEAST_RECORDS) & (len(days) - splits - 1 >= LEAST_RECORDS)]
    if not len(splits):
        return None
    whole, total, free = weights.sum(), weights @ values, len(days) - 2
    early, early_total = np.cumsum(weights)[splits], np.cumsum(weights * values)[splits]
    before, since = early_total / early, (total - early_total) / (whole - early)
    between = (since - before) ** 2 * early * (whole - early) / whole
    best = int(between.argmax())
    within = max((weights @ (values - total / whole) ** 2 - between[best]) / free, least_variance)
    if free * math.log1p(between[best] / within / free) < 2 * math.log(series * DAYS_TRIED / FALSE_ALARMS) - 3:
        return None
    return Shift(date.fromordinal(int(days[splits[best] + 1])), float(before[best]), float(since[best]))


def shift_note(subject: str, shifts: Mapping[str, Shift], text: Callable[[float], str]) -> list[Notice]:
    """One warning for all, or none. It offers the middle one of their days."""
    if not shifts:
        return []
    each = [f"{name} ({text(one.before)} before {one.day}, {text(one.since)} since)" for name, one in shifts.items()]
    day = sorted(one.day for one in shifts.values())[len(shifts) // 2]
    advice = f"The plan uses old and new records together; to learn from the recent ones, give --since {day}."
    return [Notice("shifted", f"{subject} shifted for {some(each)}. {advice}")]
