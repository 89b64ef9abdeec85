"""Weeks and months without a year: those of the calendar, which run over New Year, or a count of the periods."""

import itertools
from datetime import date, timedelta
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import MONTHS
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import numbered, unit_named
from unbuild.files.cells.text import key_of
from unbuild.files.mapping.model import Question
from unbuild.files.options import NUMBERINGS
from unbuild.files.steps.frame import Frame
from unbuild.files.tables.layouts import WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.calendar import step
from unbuild.problem.faults import Fault
from unbuild.problem.notices import Notice

IN_A_YEAR = {"week": 53, "month": 12}
_BY_DATE = ("calendar", "excel")
SUNDAY = 6
_NAMED = "name"
_OF_THE_CALENDAR = words.known("calendar_week") | {_NAMED}


def dated(table: Table, cells: list[Any], title: str, frame: Frame, in_order: bool) -> list[Any]:
    """The cells as dates or as periods' numbers, where the start is known."""
    found = [(_NAMED, MONTHS[key]) if (key := key_of(cell)) in MONTHS else numbered(cell) for cell in cells]
    prefixes, numbers = {pair[0] for pair in found if pair}, [pair[1] for pair in found if pair]
    units = {"month" if word == _NAMED else unit_named(word) for word in (*prefixes, title)} - {None}
    units = units or {unit_named(word) for word in title.split("_") if len(word) > 1} - {None}
    if not units and prefixes == {""} and frame.unit in IN_A_YEAR and table.options.numbering in _BY_DATE:
        units = {frame.unit} if table.layout.name in (*WIDE, "orders") else units
    if not units and in_order and prefixes == {""} and frame.start and frame.unit in IN_A_YEAR:
        # Bare numbers above columns are the calendar's only if they do not count from 1.
        units = {frame.unit} if numbers[0] == _number_of(frame.start, frame.unit) != len(numbers) else units
    if len(units) != 1 or not numbers or (unit := units.pop()) is None:
        return cells
    table.period_unit = unit
    if frame.unit not in (None, unit):
        raise Unreadable(f"counts in {unit}s, but the periods are {frame.unit}s; give dates, or --period {unit}")
    if not 1 <= min(numbers) <= max(numbers) <= IN_A_YEAR[unit]:
        return [pair[1] if pair and frame.start else cell for cell, pair in zip(cells, found, strict=True)]
    if frame.start is None:
        if not in_order and not frame.labels and frame.numbering != "periods" and _wraps(numbers, unit):
            raise Unreadable(
                f"holds {unit} numbers that run over New Year; "
                f"give --start DATE --period {unit}, or --numbering periods"
            )
        return cells
    is_calendar = (
        bool(_OF_THE_CALENDAR & {*prefixes, title, *title.split("_")}) and table.options.numbering != "periods"
    )
    if not is_calendar and frame.numbering is None:
        frame.numbering = _numbering(table, numbers, unit, frame, prefixes == {""})
    if _NAMED not in prefixes and not is_calendar and frame.numbering not in _BY_DATE:
        return [pair[1] if pair else cell for cell, pair in zip(cells, found, strict=True)]
    days = _days(numbers, unit, frame.start, in_order)
    years = [(day + timedelta(3)).year for day in days]
    if unit == "week" and is_as_in_excel(table, frame, set(years)):
        days = [excel_week(year, number, frame.start) for year, number in zip(years, numbers, strict=True)]
    if _NAMED not in prefixes:
        span = f"from {min(days)} to {max(days)}"
        table.log.notes.append(
            Notice("assumed", f"The {unit} numbers in {table.layout.name} were read as calendar {unit}s, {span}.")
        )
    each = iter(days)
    return [next(each) if pair else cell for cell, pair in zip(cells, found, strict=True)]


def confirm(table: Table, text: str, likely: str, stops: bool = False) -> None:
    if table.options.numbering is None:
        fault = Fault(table.sheet.place, f"{text} Say which with --numbering", table.sheet.file)
        table.log.ask(Question(("settings", "numbering"), text, NUMBERINGS, likely), fault, stops)


def excel_week(year: int, number: int, start: date) -> date:
    """Week 1 holds 1 January, and weeks begin on the weekday of the start."""
    new_year = date(year, 1, 1)
    return new_year + timedelta(7 * (number - 1) - (new_year.weekday() - start.weekday()) % 7)


def is_as_in_excel(table: Table, frame: Frame, years: set[int]) -> bool:
    """A shop whose weeks begin on Sundays may number them either way, and in some years those differ."""
    assert frame.start is not None
    if frame.start.weekday() == SUNDAY and any(
        _number_of(excel_week(year, 2, frame.start), "week") != 2 for year in years
    ):
        text = (
            f"The weeks of {table.name} begin on Sundays, so they may be numbered as the ISO calendar's (calendar) "
            "or as by Excel's WEEKNUM (excel), which is a week ahead."
        )
        confirm(table, text, "", stops=True)
    return table.options.numbering == "excel"


def _number_of(day: date, unit: str | None) -> int:
    """A week that starts on a Sunday has the number of the days that follow."""
    return (day + timedelta(day.weekday() // 5 * 2)).isocalendar().week if unit == "week" else day.month


def _wraps(numbers: list[int], unit: str) -> bool:
    year, ordered = IN_A_YEAR[unit], sorted(set(numbers))
    gap = max((b - a for a, b in itertools.pairwise(ordered)), default=0)
    return gap > year / 3 and gap > 2 * (ordered[0] + year - ordered[-1])


def _numbering(table: Table, numbers: list[int], unit: str, frame: Frame, bare: bool) -> str | None:
    """None where both come to the same."""
    assert frame.start is not None
    first, low, high = _number_of(frame.start, unit), min(numbers), max(numbers)
    if _wraps(numbers, unit) and first > IN_A_YEAR[unit] / 2:
        return "calendar"
    if first == 1:
        return None
    fits = frame.count is None or high <= frame.count
    if low > 1 and (first in numbers or (low > first and not fits)) and not (frame.count and fits):
        return "calendar"
    is_next_year = (low - first) % IN_A_YEAR[unit] <= IN_A_YEAR[unit] / 4
    if fits and (
        (low == 1 and (bare or not (is_next_year or first in numbers))) or (bare and (frame.count or high < first))
    ):
        text = (
            f"The {unit} numbers in {table.layout.name} were read as periods 1, 2, … from the start, which is in "
            f"calendar {unit} {first}. If they are the calendar's, give --numbering calendar."
        )
        confirm(table, text, "periods")
        return "periods"
    raise Unreadable(
        f"has {unit} numbers that could be calendar {unit}s (the start is in {unit} {first}) or count the periods; "
        "give --numbering calendar or --numbering periods"
    )


def _days(numbers: list[int], unit: str, start: date, in_order: bool) -> list[date]:
    year = IN_A_YEAR[unit]
    ahead = [date.fromordinal(step(start, unit, k)) for k in range(-(year // 2), 6 * year + len(numbers))]
    own = [_number_of(day, unit) for day in ahead]
    steps = [(b - a) % year for a, b in itertools.pairwise(numbers)]
    in_order = in_order and 2 * sum(size < year / 2 for size in steps) >= len(steps)
    # What lies just before the start is overdue, unless the table goes all round the year.
    overdue = year // 6 if len(set(numbers)) <= year / 2 else 0
    at = year // 2 - overdue
    if in_order and numbers[0] in own[: year // 2] and own[year // 2] in numbers[: year // 2]:
        at = 0
    found = []
    for number in numbers:
        k = next((k for k in range(at, min(at + year + 1, len(own))) if own[k] == number), None)
        if k is None:
            raise Unreadable(f"has a {unit} {number}, which the year after the start does not have")
        found.append(ahead[k])
        at = k if in_order else at
    return found
