"""The past periods that a log of dated rows covers in full. Days are ordinals."""

import itertools
from collections.abc import Collection
from datetime import date

from unbuild.problem.calendar import Calendar, step


def edges_back_to(calendar: Calendar, first: int) -> list[int]:
    """The calendar continued backwards until it holds the day `first`: the starts, then the end of the last."""
    edges, start = [calendar.starts[0]], date.fromordinal(calendar.starts[0])
    skips_days = calendar.unit == "day" and calendar.starts[-1] - calendar.starts[0] >= max(len(calendar.starts), 6)
    weekdays = {day % 7 for day in calendar.starts} if skips_days else set(range(7))
    back = 0
    while edges[-1] > first:
        back += 1
        day = step(start, "month", -back) if calendar.unit == "month" else edges[0] - back * int(calendar.days)
        if day % 7 in weekdays:
            edges.append(day)
    return edges[::-1]


def is_monthly(days: Collection[int]) -> bool:
    """Whether there are several days, all at the same place in their months, as monthly totals are."""
    places = {date.fromordinal(day).day for day in days}
    return len(days) > 2 and (len(places) == 1 or all(date.fromordinal(day + 1).day == 1 for day in days))


def whole_periods(calendar: Calendar, days: Collection[int], end: int | None, totals: bool) -> list[int]:
    """The starts of the periods that the log covers, then the end of the last; or nothing.

    A period that the log covers only in part would look like a poor one. The log runs from the first of its distinct
    `days` until `end`, or else through its last day. It loses nothing by missing a weekday on which it never has a
    row, or if its rows are the `totals` of periods.
    """
    first, end = min(days), max(days) + 1 if end is None else end
    weekdays = {day % 7 for day in days}
    totals = totals or (calendar.unit == "month" and is_monthly(days))

    def is_covered(start: int, stop: int) -> bool:
        missed = itertools.chain(range(start, first), range(end, stop))
        return start < end and (totals or all(day % 7 not in weekdays for day in missed))

    covered = [period for period in itertools.pairwise(edges_back_to(calendar, first)) if is_covered(*period)]
    return [*(start for start, _ in covered), covered[-1][1]] if covered else []
