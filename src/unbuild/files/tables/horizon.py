"""Works out the periods, and which period a cell names."""

import math
from collections import Counter
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from unbuild.estimation.working_days import WorkingDays
from unbuild.files.cells.dates import MONTHS, Moment, moment_of
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import period_number
from unbuild.files.cells.text import Label, is_broken, is_total, key_of, name_of, text_of
from unbuild.files.options import TableOptions
from unbuild.files.steps.gaps import with_skipped
from unbuild.files.tables.spans import is_spread, row_spans, whole_spans
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.faults import refusal
from unbuild.problem.labels import following

NEED_DATES = "add a periods table with start dates, or give --start DATE --period day|week|month"


class Horizon:
    def __init__(self, periods: int | Sequence[str], unit: str | None = None) -> None:
        self.periods = periods
        self.labels = [str(t + 1) for t in range(periods)] if isinstance(periods, int) else list(periods)
        self.count = len(self.labels)
        self.skipped = 0
        """How many periods of the periods table lie before the first. Their numbers still count from there."""
        dates = dates_of(self.labels)
        self.calendar = Calendar.of(dates, unit) if dates else None
        self.unit = self.calendar.unit if self.calendar else unit
        self.working_days = WorkingDays.of(self.calendar.starts) if self.calendar and self.unit == "day" else None
        self._by_label = {key_of(label): t for t, label in enumerate(self.labels)}
        self._shares: dict[range, dict[int, float]] = {}
        self._exact = {label: t for t, label in enumerate(self.labels)}
        numbers = [period_number(label) for label in self.labels]
        self._by_number = None if None in numbers else {number: t for t, number in enumerate(numbers)}

    def index(self, cell: Any, order: str | None) -> int:
        """The period from 0. It is negative before the horizon, and counts on after it."""
        name, number = name_of(cell), period_number(cell)
        if name in self._exact:
            return self._exact[name]
        if number is not None and self._by_number is not None and number in self._by_number:
            return self._by_number[number]
        if number is not None and self._by_number is not None:
            return -1 if number < min(filter(None, self._by_number), default=0) else self._past(number)
        if number is not None and (name[0].isdigit() or self.calendar is None or name[0] in "pPtT"):
            return number - 1 - self.skipped
        if (moment := moment_of(cell, order)) is not None and self.calendar is not None:
            if moment.unit and self.unit and moment.unit != self.unit:
                raise Unreadable(f"is a whole {moment.unit}, but the periods are {self.unit}s; give its date")
            return self._holding(moment.day)
        if key_of(name) in self._by_label and key_of(name):
            return self._by_label[key_of(name)]
        if moment is not None:
            raise Unreadable(f"is a date, but the periods have none; {NEED_DATES}")
        raise Unreadable(f"must be a period, such as {self.labels[0]}")

    def period_of(self, day: float) -> int:
        """The same for a date, counting on before the start."""
        assert self.calendar is not None
        if self.working_days is None or day >= self.calendar.starts[0]:
            return self._holding(day)
        return min(math.floor(self.working_days.clock(day) - self.working_days.clock(self.calendar.starts[0])), -1)

    def shares(self, days: range) -> dict[int, float]:
        """Of these days, or of the working days among them, the share in each period. All before the first are -1."""
        if days not in self._shares:
            working = [day for day in days if self.working_days and day % 7 in self.working_days.weekdays] or days
            counts = Counter(max(self.period_of(day), -1) for day in working)
            self._shares[days] = {t: count / len(working) for t, count in counts.items()}
        return self._shares[days]

    @property
    def periods_a_year(self) -> int:
        """A year of days is 52 whole weeks, so that weekdays keep their places."""
        assert self.calendar is not None
        if self.unit == "day":
            return 52 * (len(self.working_days.weekdays) if self.working_days else 7)
        return max(round(365.25 / self.calendar.days), 1)

    def starts_for(self, count: int) -> list[int]:
        """The first days of so many periods, which may run past the last."""
        assert self.calendar is not None
        starts, days = (self._longer or self.calendar).starts[:count], self.calendar.days
        return [*starts, *(starts[-1] + round(days * (k + 1)) for k in range(count - len(starts)))]

    def _holding(self, day: float) -> int:
        assert self.calendar is not None
        if day < self.calendar.end:
            return self.calendar.index(day)
        return self.count + limits.PERIODS if self._longer is None else self._longer.index(day)

    @cached_property
    def _longer(self) -> Calendar | None:
        """With all the periods that a look-ahead could add. None where the dates do not show what comes next."""
        more = following(self.labels, limits.PERIODS)
        dates = more and dates_of([*self.labels, *more])
        return Calendar.of(dates) if dates else None

    def _past(self, number: int) -> int:
        numbers = [n or 0 for n in self._by_number or ()]
        if number < max(numbers):
            raise Unreadable("is not one of the periods")
        is_counting = numbers == list(range(numbers[0], numbers[0] + self.count))
        return number - numbers[0] if is_counting else self.count + limits.PERIODS

    def indices(self, table: Table, column: str, required: bool = True, inside: bool = True) -> list[int | None]:
        order = table.date_order(table.cells(column))

        def meaning(cell: Any) -> int | None:
            t = self.index(cell, order) if required or text_of(cell) else None
            if self.calendar is not None and (period_number(cell) or 0) > limits.PERIODS:
                raise Unreadable(f"must be a date, a week such as 2027-W10, or a period up to {limits.PERIODS:,}")
            if inside and t is not None and not 0 <= t < self.count:
                raise Unreadable(f"is outside the periods, which run from {self.labels[0]} to {self.labels[-1]}")
            return t

        return table.read(column, meaning)


def _laid_out(options: TableOptions, count: int) -> Horizon:
    """So many periods, dated if the options say from when."""
    start = options.day("start")
    if start is not None and options.period is None:
        raise refusal("period", "is needed beside --start: day, week or month")
    if count > limits.PERIODS:
        raise refusal("periods", f"is needed: the tables span {count:,} periods, and the limit is {limits.PERIODS:,}")
    if start is None or options.period is None:
        return Horizon(count, options.period)
    return Horizon(Calendar.regular(start, options.period, count).labels, options.period)


def _named(cells: list[Any], moments: Sequence[Moment | None], options: TableOptions) -> Horizon:
    """The horizon that a list of distinct periods spells out, in any order if they are dates or numbers."""
    numbers = [period_number(cell) for cell in cells]
    if all(moments):
        days = sorted({int(moment.day) for moment in moments if moment})
        units = [moment.unit for moment in moments if moment]
        unit = options.period or units[0]
        return Horizon([date.fromordinal(day).isoformat() for day in days], unit)
    if None in numbers or len(set(numbers)) < len(numbers):
        return Horizon(list(dict.fromkeys(map(name_of, cells))), options.period)
    if sorted(numbers, key=lambda n: n or 0) == list(range(1, len(cells) + 1)) or options.start is not None:
        return _laid_out(options, len(cells))
    names = list(map(name_of, cells))
    falling = numbers == sorted(numbers, key=lambda n: -(n or 0))
    return Horizon(names[::-1] if falling else names, options.period)


def from_periods_table(table: Table, options: TableOptions) -> tuple[Horizon, list[int | None]] | None:
    """The horizon, and the period of each row."""
    table.drop_totals("period")
    before = len(table.log.faults)
    if not 0 < len(table) <= limits.PERIODS:
        table.complain(f"has {len(table):,} periods; it must have from 1 to {limits.PERIODS:,}")
        return None
    column = "start_date" if any(table.cells("start_date")) else "period"
    cells, labels = table.cells(column), table.names("label", required=False)
    moments = table.moments(column, table.date_order(cells))
    for i, (cell, moment) in enumerate(zip(cells, moments, strict=True) if len(table.log.faults) == before else ()):
        if not text_of(cell) or is_broken(cell) or (moment is None and 2 * moments.count(None) <= len(moments)):
            table.fault(i, column, "must be a date, like the other periods" if any(moments) else "must name a period")
    if len(table.log.faults) > before:
        return None
    horizon = _named(cells, moments, options)
    rows = horizon.indices(table, column)
    seen: set[int | None] = {None}
    for i, t in enumerate(rows):
        if t in seen and t is not None:
            table.fault(i, column, "is given more than once")
        seen.add(t)
    if all(labels) and horizon.calendar is None and len(table.log.faults) == before:
        horizon = Horizon(
            [label or "" for _, label in sorted(zip(rows, labels, strict=True), key=lambda p: p[0] or 0)],
            options.period,
        )
    return horizon, rows


def period_columns(table: Table, horizon: Horizon | None = None) -> list[int]:
    """In a wide table, the columns whose headers are periods."""
    order = table.date_order(table.header)
    found, spare = [], set(table.spare_columns())
    for c, cell in enumerate(table.header):
        if c in spare:
            try:
                named = horizon is not None and (name_of(cell) in horizon.labels or horizon.index(cell, order) < 0)
                known = horizon is not None and not is_total(text_of(cell))
            except Unreadable:
                named = known = False
            try:
                if (
                    named
                    or known
                    or period_number(cell) is not None
                    or key_of(cell) in MONTHS
                    or isinstance(cell, Label)
                    or moment_of(cell, order)
                ):
                    found.append(c)
            except Unreadable as error:
                table.header_fault(c, str(error))
                table.log.finish()
    for c in range(min(found, default=0), max(found, default=0)):
        if (
            c not in found
            and c not in table.used | table.ignored_columns
            and any(map(text_of, table.cells(c)))
            and not is_total(table.title(c).split(" ")[-1])
        ):
            table.header_fault(c, "lies between periods, so it must be one; correct it, or move the column")
    return found


def from_demand(tables: list[Table], options: TableOptions) -> Horizon | None:
    """Without a periods table, a wide table's columns are the periods; or else they run to the last demand."""
    if options.periods is not None and (options.start is not None or not tables):
        return _laid_out(options, options.periods)
    if not tables:
        return None
    dated: list[Moment] = []
    numbers: list[int] = []
    for table in tables:
        wide = "period" not in table
        cells = [table.header[c] for c in period_columns(table)] if wide else list(dict.fromkeys(table.cells("period")))
        cells = [cell for cell in cells if text_of(cell)]
        order = table.date_order(cells)
        moments = [moment_of(cell, order) for cell in cells] if wide else list(set(table.moments("period", order)))
        if wide and cells and not (any(moments) and options.start) and options.periods is None:
            cells = with_skipped(table, cells, moments)
            horizon = _named(cells, [moment_of(cell, order) for cell in cells], options)
            horizon.unit = horizon.unit or table.period_unit
            return horizon
        dated += filter(None, moments)
        if is_spread(table):
            spans = whole_spans(table, cells, options.period).values() if wide else row_spans(table, options.period)
            dated += (Moment(days[-1]) for days in spans if days)
        numbers += [n for n in map(period_number, cells) if n is not None]
    table = next((table for table in tables if any(table.cells("period"))), tables[0])
    if dated:
        unit = options.period or dated[0].unit
        start = options.day("start") or (date.fromordinal(int(min(m.day for m in dated))) if dated[0].unit else None)
        if unit is None or start is None:
            table.complain(f"has dates, but nothing says when periods start or how long they are; {NEED_DATES}")
            return None
        widest = Calendar.regular(start, unit, limits.PERIODS + 1)
        count = options.periods or max(widest.index(max(m.day for m in dated)) + 1, 1)
        return _laid_out(TableOptions(start=start, period=unit), count)  # type: ignore[arg-type]
    if numbers or options.periods:
        horizon = _laid_out(options, options.periods or max(*numbers, 1))
        horizon.unit = horizon.unit or table.period_unit
        return horizon
    if not table.size and not table.log.faults:
        table.complain("is empty, and no periods table has rows. Fill in one, or name an export: --table orders=FILE")
    elif not table.log.faults:
        cause = "names no period by number or date; give it a period column, or add a periods table. "
        table.complain(cause + table.how_to_name_periods())
    return None
