"""Periods and dates that mean something only beside the rest of their column. Each is rewritten to stand alone."""

import itertools
import re
from datetime import date
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import MONTHS, WEEK_TO, Moment, moment_of, without_week_words
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import day_and_month, is_period, numbered, unit_named, year_and_number
from unbuild.files.cells.text import Label, code_of, is_broken, key_of, name_of, text_of
from unbuild.files.steps import numbering
from unbuild.files.steps.frame import Frame
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.layouts import OUTSTANDING, WIDE
from unbuild.files.tables.table import Table

_WEEK = re.compile(r"(\d{4})-W(\d\d)")
_PLACEHOLDER = re.compile(
    r"(?<!\d)(9999|0000|0001|1753|1899|1900|2999|2099|4712)[-./]\d\d?[-./]\d|\d[-./](9999|0000|1899|1900|2999|2099)(?!\d)"
    r"|^(295846\d|00:00:00|1970-01-01( 00:00:00)?)$"
)


def without_placeholders(table: Table, field: str | int) -> None:
    """NULL and 9999-12-31 are no dates."""
    cells, none = table.cells(field), words.known("no_date")
    empty = {
        cell
        for cell in set(cells)
        if _PLACEHOLDER.search(text := text_of(cell))
        or (len(text) < 9 and key_of(text) in none and not is_broken(cell))
    }
    if empty:
        table.put(field, ["" if cell in empty else cell for cell in cells])


def settle(table: Table, frame: Frame) -> None:
    field = table.layout.when
    if table.layout.like == "history":
        without_placeholders(table, "start")
        without_placeholders(table, "end")
    elif field in table:
        if table.layout.like in (*WIDE, "orders"):
            _refuse_placeholders(table, field)
        _join_year(table, field, frame)
        cells = [cell for cell in dict.fromkeys(table.cells(field)) if text_of(cell)]
        try:
            new = dict(zip(cells, _rewritten(table, cells, frame, table.layout.like == "periods"), strict=True))
        except Unreadable as error:
            table.header_fault(field, str(error))
            table.log.finish()
        if any(old is not cell for old, cell in new.items()):
            table.put(field, [new.get(cell, cell) for cell in table.cells(field)])
    elif table.layout.like in WIDE:
        _settle_header(table, frame)


def _refuse_placeholders(table: Table, field: str) -> None:
    """Such a row would otherwise be left out as far ahead, or be owed at once."""
    cells = table.cells(field)
    for cell in (cell for cell in set(cells) if _PLACEHOLDER.search(text_of(cell)) and table.layout.like != "sales"):
        table.fault(cells.index(cell), field, "stands for no date; give the row its date, or delete it")
    if table.layout.like == "sales":
        without_placeholders(table, field)


def _settle_header(table: Table, frame: Frame) -> None:
    spare = set(table.spare_columns())
    columns = [c for c, cell in enumerate(table.header) if c in spare and is_period(cell)]
    if "year" in table and len({text_of(cell) for cell in table.cells("year")}) > 1:
        _spread_years(table, columns, frame)
        return
    cells = [table.header[c] for c in columns]
    if "year" in table and len(table):
        cells = [_in_year(cell, table.cells("year")[0], "", frame) or cell for cell in cells]
    try:
        for c, cell in zip(columns, _rewritten(table, cells, frame, in_order=True), strict=True):
            table.header[c] = cell
    except Unreadable as error:
        table.header_fault(columns[0], str(error))
        table.log.finish()


def _spread_years(table: Table, columns: list[int], frame: Frame) -> None:
    """A row for each year and a column for each month become a column for each month of each year."""
    years = list(map(text_of, table.cells("year")))
    for year, c in itertools.product(dict.fromkeys(years), columns):
        if (period := _in_year(table.header[c], year, "", frame)) is None:
            if _is_dated(table.header[c]):
                continue
            table.fault(years.index(year), "year", "must be a year, beside columns that are months or weeks")
            table.log.finish()
        cells = [cell if own == year else "" for cell, own in zip(table.cells(c), years, strict=True)]
        if any(map(text_of, cells)):
            table.add(None, cells, c, period)
        table.set_aside(c, "period of each year")


def _is_dated(cell: Any) -> bool:
    try:
        return bool(year_and_number(cell) or moment_of(cell, None))
    except Unreadable:
        return True


def _in_year(cell: Any, year: Any, title: str, frame: Frame) -> str | None:
    """A week or a month with its year."""
    if not re.fullmatch(r"(19|20)?\d\d", digits := code_of(year)):
        return None
    digits = digits if len(digits) == 4 else f"20{digits}"
    prefix, number = ("month", MONTHS[key_of(cell)]) if key_of(cell) in MONTHS else numbered(cell) or ("", 0)
    unit = unit_named(prefix) or unit_named(title) or frame.unit
    return {"week": f"{digits}-W{number:02}", "month": f"{digits}-{number:02}"}.get(unit or "") if number else None


def _join_year(table: Table, field: str, frame: Frame) -> None:
    if "year" not in table:
        return
    pairs, title = list(zip(table.cells(field), table.cells("year"), strict=True)), bare_key(table.title(field))
    is_undated = bool(frame.labels) and frame.start is None
    if is_undated and len(set(table.cells("year"))) == 1:
        return
    new = {}
    for cell, year in dict.fromkeys(pairs):
        new[cell, year] = cell if _is_dated(cell) or not text_of(cell) else _in_year(cell, year, title, frame)
        if new[cell, year] is None and day_and_month(cell):
            new[cell, year] = f"{text_of(cell)} {text_of(year)}"
    if None in new.values() and len(set(table.cells("year"))) > 1:
        i = next(i for i, pair in enumerate(pairs) if new[pair] is None)
        table.fault(i, "year", "must be a year, beside a week or a month; say which with --period")
        table.log.finish()
    likely = (c for c in table.open_to_guess() if bare_key(table.title(c)) in words.shared("day"))
    weeks = {pair: found for pair, text in new.items() if text != pair[0] and (found := _WEEK.fullmatch(str(text)))}
    if weeks and frame.start and numbering.is_as_in_excel(table, frame, {int(found[1]) for found in weeks.values()}):
        new |= {pair: numbering.excel_week(int(found[1]), int(found[2]), frame.start) for pair, found in weeks.items()}
    days = next(itertools.chain(table.columns_that("day"), likely), None)
    cells = [new[pair] or pair[0] for pair in pairs]
    if days is not None and unit_named(title) == "month":
        table.set_aside(days, "day")
        cells = [f"{cell}-{code_of(day):0>2}" for cell, day in zip(cells, table.cells(days), strict=True)]
    table.put(field, cells)


def _rewritten(table: Table, cells: list[Any], frame: Frame, in_order: bool) -> list[Any]:
    """`in_order` says that the cells follow one another, as the columns of a wide table do."""
    if not cells or all(name_of(cell) in frame.labels for cell in cells):
        return cells
    title = bare_key(table.title(table.layout.when)) if table.layout.when in table else ""
    if frame.start is None and any(WEEK_TO.match(text_of(cell)) and is_period(cell) for cell in cells):
        raise Unreadable("names the day on which a week ends; give --start DATE --period week")
    cells = _in_their_periods(_weeks_of_years(table, cells, unit_named(title), frame), frame)
    cells = _days_without_year(cells, frame, in_order, past=table.layout.like == "sales")
    return cells if table.layout.like == "sales" else numbering.dated(table, cells, title, frame, in_order)


def _in_their_periods(cells: list[Any], frame: Frame) -> list[Any]:
    """Where periods start in the middle of the week, a calendar week is the period that starts in it."""
    if frame.start is None or frame.unit != "week" or not 0 < frame.start.weekday() < 5:
        return cells
    weeks = {cell: moment for cell in cells if (moment := _moment(cell)) and moment.unit == "week"}
    return [date.fromordinal(int(weeks[x].day) + frame.start.weekday()) if x in weeks else x for x in cells]


def _moment(cell: Any) -> Moment | None:
    try:
        return moment_of(cell, None)
    except Unreadable:
        return None


def _weeks_of_years(table: Table, cells: list[Any], unit: str | None, frame: Frame) -> list[Any]:
    """09/2027 is a week if its header says so, if 13/2027 stands beside it, or if the plan starts in that week."""
    pairs = list(map(year_and_number, cells))
    found = sorted(filter(None, pairs))
    is_first = frame.unit == "week" and frame.start is not None and found[:1] == [frame.start.isocalendar()[:2]]
    runs_over = len({year for year, _ in found}) > 1
    is_weeks = unit == "week" or any(number > 12 for _, number in found) or (is_first and not runs_over)
    is_coded = found and all(text_of(cell).isdecimal() for cell, pair in zip(cells, pairs, strict=True) if pair)
    if is_coded and not is_weeks and unit is None and frame.unit == "week" and table.layout.like in OUTSTANDING:
        # These tables cannot spread a month over weeks.
        is_weeks = bool(frame.start and date.fromisocalendar(*found[0], 7) >= frame.start)
        if is_weeks:
            numbering.confirm(
                table, f"Codes such as {cells[0]} in {table.name} were read as calendar weeks, not months.", "calendar"
            )
    form = "{}-W{:02}" if is_weeks else "{}-{:02}"
    return [form.format(*pair) if pair else cell for cell, pair in zip(cells, pairs, strict=True)]


def _days_without_year(cells: list[Any], frame: Frame, in_order: bool, past: bool) -> list[Any]:
    pairs = list(map(day_and_month, cells))
    found = [pair for pair in pairs if pair]
    if not found or _are_months(cells, found, frame):
        return cells
    if frame.start is None:
        if not in_order:
            raise Unreadable("holds days without a year; give --start DATE --period day|week|month")
        return [Label(text_of(cell)) if pair else cell for cell, pair in zip(cells, pairs, strict=True)]
    new, earliest = [], frame.start.toordinal() - (366 if past else 92)
    for cell, pair in zip(cells, pairs, strict=True):
        days = [day for year in range(-1, 6) if pair and (day := _day(frame.start.year + year, *pair))]
        new.append(next((day for day in days if day.toordinal() >= earliest), cell))
        if in_order and isinstance(new[-1], date) and not past:
            earliest = max(earliest, new[-1].toordinal() - 183)
    return new


def _day(year: int, day: int, month: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def _are_months(cells: list[Any], found: list[tuple[int, int]], frame: Frame) -> bool:
    """Dec-26 and Jan-27 are months, since as such they follow one another. 21-Dec and 28-Dec would be years apart."""
    texts = [text_of(cell) for cell in cells if day_and_month(cell)]
    if any(re.fullmatch(r"[\d.]+", text) or without_week_words(text) != text for text in texts):
        return False
    months = sorted({12 * year + month for year, month in found})
    if frame.start is not None and min(abs(year - frame.start.year % 100) for year, _ in found) > 3:
        return False
    return all(b - a <= 6 for a, b in itertools.pairwise(months)) or frame.unit == "month"
