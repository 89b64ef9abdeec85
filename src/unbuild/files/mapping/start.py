"""The rules by which a mapping finds each week's dates."""

import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from unbuild.files.cells.dates import moment_of

TODAY, FILE_DATE, FIRST_DEMAND = "today", "file date", "first demand"
STARTS = (FILE_DATE, f"after {FILE_DATE}", TODAY, f"after {TODAY}", FIRST_DEMAND)
"""The plan starts with the period that holds that day; or, after it, with the first that begins on it or later."""
AS_OF = (FILE_DATE, "start", TODAY)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DATE = re.compile(r"(?<!\d)(20\d\d(?:[-_.]\d\d[-_.]\d\d|\d{4}|-?W\d\d)|\d\d\.\d\d\.20\d\d)(?!\d)")
Days = Callable[[str], date | None]
"""Gives the day of each of the three names above, where there is one."""


def date_in(names: Iterable[str]) -> date | None:
    """The latest in those names of files."""
    moments = (moment_of(text.replace("_", "-"), None) for name in names for text in _DATE.findall(name))
    return max((date.fromordinal(int(moment.day)) for moment in moments if moment), default=None)


def start_by(rule: str, unit: str | None, weekday: str, days: Days) -> date | None:
    if (day := days(rule.removeprefix("after "))) is None:
        return None
    first, length = day, 1
    if unit == "week":
        first, length = day - timedelta((day.weekday() - WEEKDAYS.index(weekday)) % 7), 7
    elif unit == "month":
        first, length = day.replace(day=1), 31
    if first == day or not rule.startswith("after "):
        return first
    later = first + timedelta(length)
    return later.replace(day=1) if unit == "month" else later
