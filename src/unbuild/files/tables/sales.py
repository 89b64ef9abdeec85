"""A log of sales or returns, counted into the past periods."""

import contextlib
import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from unbuild.estimation.past_periods import edges_back_to, is_monthly, whole_periods
from unbuild.files.cells.dates import Moment, moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.flags import read_flags
from unbuild.files.tables.horizon import NEED_DATES, Horizon, period_columns
from unbuild.files.tables.items import Items
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.table import SIGNED, Table
from unbuild.problem.arrays import Floats, Ints
from unbuild.problem.calendar import DAYS, Calendar
from unbuild.problem.faults import counted, quoted
from unbuild.problem.fields import Field
from unbuild.problem.notices import Notice

LONG_GAP = 8
REVERSED_WITHIN = 45
"""Days. A credit cancels a sale of just its size in its own period, or the part's only such sale within this time."""
MOST_CELLS = 50_000_000
_DAYS = ("days", "tage", "jours", "dias")
_DAYS_OUT = Field("days", "", most=366)


class Sales(NamedTuple):
    """By part and past period, up to the plan's first."""

    rows: dict[str, int]
    """The parts, each with its first row."""
    edges: list[int]
    """The first day of each period, and then of the plan."""
    sold: Floats
    open_share: Floats
    """0 where the table does not cover a period, and less than 1 where the part was out of stock."""


class _Entries(NamedTuple):
    """One for each cell with a quantity. NaN is no date."""

    row: Ints
    day: Floats
    quantity: Floats
    units: set[str | None]
    """Of the dates, where they name whole weeks or months."""


def read_sales(table: Table, horizon: Horizon, parts: Items, heirs: Mapping[str, str]) -> Sales | None:
    """`heirs` gives the part that takes the sales of a number which is no longer planned."""
    calendar, before = horizon.calendar, len(table.log.faults)
    if calendar is None or (horizon.count == 1 and table.options.period is None):
        table.complain(f"needs periods with dates and a length, to count the sales of each; {NEED_DATES}")
        return None
    names = table.names("part", resolve=lambda name: parts.find(name) or heirs.get(name, name))
    unknown = {name for name in set(names) if parts.names is not None and name not in parts}
    columns: list[Any] = ["quantity"] if "date" in table else period_columns(table)
    convert(table, parts, [None if name in unknown else name for name in names], columns)
    entries, days_out = _entries(table, calendar), _days_out(table, calendar)
    covered = _periods(table, calendar, entries) if len(table.log.faults) == before else []
    if not covered:
        return None
    edges = [edge for edge in edges_back_to(calendar, covered[0]) if edge >= covered[0]]
    index = {name: i for i, name in enumerate(dict.fromkeys(names))}
    if len(index) * len(edges) > MOST_CELLS:
        table.complain(f"has {len(index):,} parts × {len(edges):,} past periods; the limit is {MOST_CELLS:,}")
        return None
    part = np.fromiter(map(index.__getitem__, names), np.int64, len(names))[entries.row]
    period = np.searchsorted(edges, entries.day, side="right") - 1
    is_inside = (entries.day >= covered[0]) & (entries.day < covered[-1])
    strangers = {index[name]: f"{quoted(name)} is not a part" for name in unknown}
    counts = _counting(table, entries, part, np.where(is_inside, period, -1), strangers, covered)
    sold, out = np.zeros((2, len(index), len(edges) - 1))
    np.add.at(sold, (part[counts], period[counts]), entries.quantity[counts])
    np.maximum.at(out, (part[is_inside], period[is_inside]), days_out[entries.row][is_inside])
    table.counted = float(sold.sum())
    open_share = np.where((out > 0) & (sold == 0), 0, 1 - out) * (np.array(edges[:-1]) < covered[-1])
    sellers, first = np.unique(part[counts], return_index=True)
    known = list(index)
    rows = {str(known[i]): row for i, row in zip(sellers.tolist(), entries.row[counts][first].tolist(), strict=True)}
    return Sales(rows, edges, sold[sellers], np.where(sold > 0, np.maximum(open_share, 0.1), open_share)[sellers])


def _entries(table: Table, calendar: Calendar) -> _Entries:
    """From a row for each sale, or a column for each date."""
    order, units = table.date_order(table.cells("date") if "date" in table else table.header), set[str | None]()

    def when(cell: Any) -> float | None:
        moment = moment_of(cell, order)
        if moment is None and text_of(cell) not in EMPTY:
            raise Unreadable("must be a date")
        if moment and moment.unit and DAYS[moment.unit] > calendar.days:
            raise Unreadable(f"is a whole {moment.unit}, but the periods are shorter; give each sale its date")
        units.update([moment.unit] if moment else [])
        return moment.day if moment else None

    days: list[Any] = []
    quantities: list[Any] = []
    if columns := [] if "date" in table else period_columns(table):
        table.used = (table.used - {table.columns.get("quantity")}) | set(columns)
    elif table.require("date") & table.require("quantity"):
        days, quantities = table.read("date", when), table.numbers("quantity", SIGNED)
        table.ask_about_empty_quantities()
    for c in columns:
        try:
            days += [when(table.header[c])] * len(table)
            quantities += table.numbers(c, SIGNED)
        except Unreadable as error:
            table.header_fault(c, str(error))
    rows = np.resize(np.arange(len(table)), len(days))
    return _Entries(rows, np.array(days, dtype=float), np.nan_to_num(np.array(quantities, dtype=float)), units)


def _days_out(table: Table, calendar: Calendar) -> Floats:
    """By row, the share of its period in which the part was out of stock. A yes is all of it."""
    if "days_out" in table and "date" not in table:
        table.release("days_out")
    if "days_out" not in table:
        return np.zeros(len(table))
    most = max(filter(None, table.amounts("days_out")), default=0)
    if most == 0 or (most == 1 and set(key_of(table.title("days_out")).split("_")).isdisjoint(_DAYS)):
        return np.array(list(map(bool, read_flags(table, "days_out"))), dtype=float)
    return np.array([min((days or 0) / calendar.days, 1) for days in table.numbers("days_out", _DAYS_OUT)])


def _periods(table: Table, calendar: Calendar, entries: _Entries) -> list[int]:
    """The starts of the past periods that the table covers, then the end of the last."""
    as_of, dated = table.options.day("as_of"), np.unique(entries.day[~np.isnan(entries.day)].astype(np.int64))
    end = min(as_of.toordinal() if as_of else calendar.starts[0], calendar.starts[0])
    days = set(dated[dated < end].tolist())
    is_cut_off = as_of is not None or len(days) < len(dated)
    totals = not as_of and calendar.unit is not None and entries.units <= {calendar.unit}
    edges = whole_periods(calendar, days, end if is_cut_off else None, totals) if days else []
    if not edges:
        table.complain(f"covers no whole period before {date.fromordinal(end)}, so no demand can be learnt from it")
        return []
    doubts, weekly = [], len(days) > 3 and len({day % 7 for day in days}) == 1
    if (calendar.days < 28 and is_monthly(days)) or (calendar.days < 7 and weekly):
        doubts.append(
            "The sales look like totals of longer periods than the plan's. If so, the spread learnt is far too large."
        )
    gap, start = max((b - a, a) for a, b in itertools.pairwise([*sorted(days), max(edges[-1], *days)]))
    if gap > max(LONG_GAP * calendar.days, (edges[-1] - edges[0]) / 3):
        doubts.append(
            f"Nothing was sold for {gap - 1:,} days after {date.fromordinal(start)}, which counts as no demand. "
            "Is a date wrong, or are sales missing?"
        )
    table.log.notes += (Notice("suspect_input", text) for text in doubts)
    return edges


def _counting(
    table: Table, entries: _Entries, part: Ints, period: Ints, strangers: dict[int, str], covered: list[int]
) -> Ints:
    """The entries that count. A `period` of -1 is outside those covered. The others are noted, by reason."""
    span = f"outside the whole periods from {date.fromordinal(covered[0])} to {date.fromordinal(covered[-1] - 1)}"
    is_left, left_out = entries.quantity != 0, Counter[str]()
    is_stranger = is_left & np.isin(part, list(strangers))
    left_out.update(map(strangers.__getitem__, part[is_stranger].tolist()))
    is_left &= ~is_stranger
    reversed_ = _reversed(entries, part, period) if "date" in table else []
    reasons = {
        "reversed in full": np.isin(np.arange(len(part)), reversed_),
        "a return" if table.name == "sales" else "below zero": entries.quantity < 0,
        "no date": np.isnan(entries.day),
        span: period < 0,
    }
    for reason, is_so in reasons.items():
        left_out[reason] += int((is_left & is_so).sum())
        is_left &= ~is_so
    table.log.notes += left_out_note(left_out, table.name)
    if "date" in table:
        table.left_out += left_out
    return np.flatnonzero(is_left)


def _reversed(entries: _Entries, part: Ints, period: Ints) -> list[int]:
    """Each credit that cancels a sale, and that sale."""
    credits, found = np.flatnonzero(entries.quantity < 0).tolist(), []
    sales: defaultdict[tuple[int, float], list[int]] = defaultdict(list)
    for n in np.flatnonzero(
        np.isin(part, part[credits]) & np.isin(entries.quantity, -entries.quantity[credits])
    ).tolist():
        sales[part[n], entries.quantity[n]].append(n)
    for n in credits:
        alike = sales[part[n], -entries.quantity[n]]
        is_near = len(alike) == 1 and 0 <= entries.day[n] - entries.day[alike[0]] <= REVERSED_WITHIN
        if (sale := next((m for m in alike if is_near or period[m] == period[n] >= 0), None)) is not None:
            alike.remove(sale)
            found += [n, sale]
    return found


def horizon_after(table: Table) -> Horizon | None:
    """For sales that come without a problem: the periods that the options name, or else those that follow them."""
    options, moments = table.options, list[Moment]()
    cells = set(table.cells("date")) if "date" in table else [table.header[c] for c in period_columns(table)]
    order = table.date_order(cells)
    for cell in cells:
        with contextlib.suppress(Unreadable):
            moments += filter(None, [moment_of(cell, order)])
    if not (days := {int(moment.day) for moment in moments}):
        table.complain("has no dates. It needs a date column and a quantity column, or a column for each date")
        return None
    unit = options.period or moments[0].unit or ("month" if is_monthly(days) else "week")
    last = (options.day("as_of") or date.fromordinal(max(days) + 1)).toordinal() - 1
    if unit == "month":
        start = date.fromordinal(date.fromordinal(last).replace(day=1).toordinal() + 31).replace(day=1)
    else:
        weekday = max(days) if len({day % 7 for day in days}) == 1 else 1
        start = date.fromordinal(last + 1 + (weekday - last - 1) % int(DAYS[unit]))
    count = options.periods or {"day": 28, "week": 13, "month": 6}[unit]
    if count == 1 and options.period is None:
        table.complain(f"is to be forecast for {counted(count, 'period')}, so give --period {unit}")
        return None
    return Horizon(Calendar.regular(options.day("start") or start, unit, count).labels, unit)
