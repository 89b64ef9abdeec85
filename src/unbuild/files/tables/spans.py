"""Rows and columns that hold for a stretch of days, such as a month of a forecast in a plan by week."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from unbuild.estimation.past_periods import is_monthly
from unbuild.files.cells.dates import Moment, moment_of
from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import unit_named
from unbuild.files.cells.text import text_of
from unbuild.files.cells.units import stated_in
from unbuild.files.mapping.model import SPREAD_MONTHS
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.table import Table
from unbuild.problem.calendar import DAYS, step
from unbuild.problem.notices import Notice

LONGEST = 20 * 366
_DAYS = {**DAYS, "workday": 1, "quarter": 91, "year": 365}


def is_spread(table: Table) -> bool:
    """Firm quantities are due on their date, unless the planner says otherwise."""
    is_said = "period" in table and ("until" in table.given or table.is_ignored(SPREAD_MONTHS))
    return table.layout.like == "forecast" or is_said


def whole_spans(table: Table, cells: Iterable[Any], unit: str | None) -> dict[Any, range]:
    """The days of each cell that names a whole week or month, where the plan's periods are of another `unit`."""
    moments: dict[Any, Moment] = {}
    order = table.date_order(cells := set(cells))
    for cell in cells:
        with contextlib.suppress(Unreadable):
            moments |= {cell: moment} if (moment := moment_of(cell, order)) else {}
    dates = sorted({date.fromordinal(int(moment.day)) for moment in moments.values()})
    named = unit_named(bare_key(table.title("period"))) if "period" in table else None
    is_bare = not any(moment.unit for moment in moments.values())
    months = [12 * day.year + day.month for day in dates]
    length = 3 if len(months) > 2 and all(b - a == 3 for a, b in itertools.pairwise(months)) else 1
    if is_bare and named is None and is_monthly([day.toordinal() for day in dates]) and not 1 < dates[0].day < 28:
        named = "month"
        if unit in ("day", "week"):
            text = (
                f"The {table.name} has one date a {'quarter' if length == 3 else 'month'}, "
                "so each is spread over its days."
            )
            table.log.notes.append(Notice("assumed", text))
    found = {}
    for cell, moment in moments.items():
        own, first = moment.unit or named, date.fromordinal(int(moment.day))
        if own and unit and (own != unit or length > 1) and (own == "month" or moment.unit or unit == "day"):
            is_end = own == "month" and first.day > 27
            start = step(first.replace(day=1), own, (1 - length) * is_end) if own == "month" else first.toordinal()
            found[cell] = range(start, step(date.fromordinal(start), own, length if own == "month" else 1))
    return found


def row_spans(table: Table, unit: str | None) -> list[range | None]:
    """The days of each row of a long table: up to its `until`, or those of its whole week or month."""
    cells = table.cells("period")
    if "until" not in table or not any(map(text_of, table.cells("until"))):
        return list(map(whole_spans(table, cells, unit).get, cells))
    without_placeholders(table, "until")
    order = table.date_order([*cells, *table.cells("until")])
    starts, ends = table.moments("period", order), table.moments("until", order)
    pairs = [(int(a.day), _last_day(b)) if a and b else None for a, b in zip(starts, ends, strict=True)]
    firsts, lasts = ({pair[n] for pair in pairs if pair} for n in (0, 1))
    # Where one row ends on the day that the next begins, that day belongs to the next.
    is_open = bool(firsts & lasts) and all(pair[0] < pair[1] for pair in pairs if pair) and len(lasts - firsts) == 1
    for i, (pair, cell) in enumerate(zip(pairs, table.cells("until"), strict=True)):
        if text_of(cell) and not (pair and 0 <= pair[1] - pair[0] <= LONGEST):
            table.fault(i, "until", "must be a date, on or after the date on which its row starts, and within 20 years")
            pairs[i] = None
    return [range(pair[0], pair[1] + 1 - is_open) if pair else None for pair in pairs]


def rates_as_totals(table: Table, spans: Sequence[range | None], period: str | None) -> None:
    """A quantity a week holds for each week of its row. Any other rate must be for as long as the row is."""
    unit = next(iter(stated_in(table.title("quantity")).times), None) if "quantity" in table else None
    if unit is None or unit not in _DAYS or period is None:
        return
    # Rows for each day add up to a week.
    moments = table.moments("period", table.date_order(table.cells("period")))
    gaps = [b - a for a, b in itertools.pairwise(sorted({moment.day for moment in moments if moment}))]
    sizes = [(len(days) if days else min([DAYS[period], *gaps])) / _DAYS[unit] for days in spans]
    if unit == "week" and any(spans):
        table.scale("quantity", sizes)
        if "sd" in table:
            table.scale("sd", list(map(math.sqrt, sizes)))
    elif any(not 0.9 < size < 1.1 for size in sizes):
        table.header_fault("quantity", f"is for a {unit}, but a row is not; convert the values, and the header")


def _last_day(moment: Moment) -> int:
    return step(date.fromordinal(int(moment.day)), moment.unit or "day", 1) - 1
