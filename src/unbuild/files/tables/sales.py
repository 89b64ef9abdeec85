"""Laws of demand from past sales."""

import bisect
import itertools
from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from unbuild.estimation.demand import FEW_PERIODS, FEW_SOLD, DemandEstimate, estimate_demand
from unbuild.estimation.past_periods import is_monthly, whole_periods
from unbuild.files.cells.dates import Moment, moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import text_of
from unbuild.files.steps.quantities import convert
from unbuild.files.tables.horizon import NEED_DATES, Horizon, period_columns
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import SIGNED, Table
from unbuild.problem.calendar import DAYS, Calendar
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice

LONG_GAP = 8


@dataclass(frozen=True)
class Sales:
    """The laws that were learnt, by part, and the days that they were learnt from."""

    parts: dict[str, DemandEstimate]
    first: date
    last: date


class Sale(NamedTuple):
    row: int
    moment: Moment | None
    quantity: float | None


def learn_demand(
    table: Table, horizon: Horizon, parts: Listed, ordered: set[str], field: str = "uncertain_demand"
) -> Sales | None:
    """Fills in the laws that no forecast gives, of demand or of returns. `ordered` holds the parts that have orders."""
    calendar, before = horizon.calendar, len(table.log.faults)
    if calendar is None or (horizon.count == 1 and table.options.period is None):
        table.complain(f"needs periods with dates and a length, to count the sales of each; {NEED_DATES}")
        return None
    names = table.names("part", resolve=lambda name: parts.items.find(name) or name)
    known = [name if name in parts.records else None for name in names]
    convert(table, parts.items, known, ["quantity"] if "date" in table else period_columns(table))
    sales = _sales(table, calendar)
    edges = _periods(table, calendar, sales) if len(table.log.faults) == before else []
    if not edges:
        return None
    sold, rows = _by_period(table, sales, names, edges, parts)
    learnt, given, on_top = {}, [], []
    for name, quantities in sold.items():
        record = parts.records[name]
        if field in record:
            given.append(quoted(name))
            continue
        each = np.zeros(len(edges) - 1)
        each[list(quantities)] = list(quantities.values())
        learnt[name] = estimate_demand(each)
        record[field] = learnt[name].law
        table.mark(("parts", name, field), rows[name], "part")
        if name in ordered or np.any(record.get("demand" if field == "uncertain_demand" else "receipts", 0)):
            on_top.append(quoted(name))
    table.log.notes += _warnings(table.layout.name, learnt, given, on_top)
    return Sales(learnt, date.fromordinal(edges[0]), date.fromordinal(edges[-1] - 1))


def _sales(table: Table, calendar: Calendar) -> list[Sale]:
    """From a row for each sale, or a column for each date."""
    order = table.date_order(table.cells("date") if "date" in table else table.header)

    def when(cell: Any) -> Moment | None:
        moment = moment_of(cell, order)
        if moment is None and text_of(cell) not in EMPTY:
            raise Unreadable("must be a date")
        if moment and moment.unit and DAYS[moment.unit] > calendar.days:
            raise Unreadable(f"is a whole {moment.unit}, but the periods are shorter; give each sale its date")
        return moment

    rows = range(len(table))
    columns = [] if "date" in table else period_columns(table)
    if not columns:
        complete = table.require("date") & table.require("quantity")
        return list(map(Sale, rows, table.read("date", when), table.numbers("quantity", SIGNED))) if complete else []
    table.used = (table.used - {table.columns.get("quantity")}) | set(columns)
    found: list[Sale] = []
    for c in columns:
        try:
            found += map(Sale, rows, itertools.repeat(when(table.header[c])), table.numbers(c, SIGNED))
        except Unreadable as error:
            table.header_fault(c, str(error))
    return found


def _periods(table: Table, calendar: Calendar, sales: list[Sale]) -> list[int]:
    """The starts of the past periods that the table covers, then the end of the last."""
    as_of, moments = table.options.day("as_of"), {sale.moment for sale in sales if sale.moment}
    end = min(as_of.toordinal() if as_of else calendar.starts[0], calendar.starts[0])
    days = {int(moment.day) for moment in moments if moment.day < end}
    is_cut_off = as_of is not None or any(moment.day >= end for moment in moments)
    totals = not as_of and all(moment.unit and moment.unit == calendar.unit for moment in moments)
    edges = whole_periods(calendar, days, end if is_cut_off else None, totals) if days else []
    if not edges:
        table.complain(f"covers no whole period before {date.fromordinal(end)}, so no demand can be learnt from it")
        return []
    weekly = len(days) > 3 and len({day % 7 for day in days}) == 1
    if (calendar.days < 28 and is_monthly(days)) or (calendar.days < 7 and weekly):
        table.log.notes.append(
            Notice(
                "suspect_input",
                "The sales look like totals of longer periods than the plan's. If so, "
                "the spread learnt is far too large.",
            )
        )
    gap, start = max((b - a, a) for a, b in itertools.pairwise([*sorted(days), max(edges[-1], *days)]))
    if gap > max(LONG_GAP * calendar.days, (edges[-1] - edges[0]) / 3):
        table.log.notes.append(
            Notice(
                "suspect_input",
                f"Nothing was sold for {gap - 1:,} days after {date.fromordinal(start)}, which counts as no demand. "
                "Is a date wrong, or are sales missing?",
            )
        )
    return edges


def _by_period(
    table: Table, sales: list[Sale], names: list[str | None], edges: list[int], parts: Listed
) -> tuple[dict[str, dict[int, float]], dict[str, int]]:
    """By part, what was sold in each period that has a row; and the part's first row."""
    sold: dict[str, dict[int, float]] = {}
    rows: dict[str, int] = {}
    left_out: Counter[str] = Counter()
    unknown = {name: f"{quoted(name)} is not a part" for name in set(names) if name not in parts.records}
    span = f"outside the whole periods from {date.fromordinal(edges[0])} to {date.fromordinal(edges[-1] - 1)}"
    for i, moment, quantity in sales:
        name = names[i]
        if not quantity or name is None:
            continue
        if name in unknown or quantity < 0:
            left_out[unknown.get(name, "a return" if table.layout.name == "sales" else "below zero")] += 1
        elif moment is None or not edges[0] <= moment.day < edges[-1]:
            left_out[span if moment else "no date"] += 1
        else:
            own, t = sold.setdefault(name, {}), bisect.bisect_right(edges, moment.day) - 1
            own[t] = own.get(t, 0) + quantity
            rows.setdefault(name, i)
    table.log.notes += left_out_note(left_out, table.layout.name)
    table.counted = sum(sum(own.values()) for own in sold.values())
    if "date" in table:
        table.left_out += left_out
    return sold, rows


def _warnings(source: str, learnt: dict[str, DemandEstimate], given: list[str], on_top: list[str]) -> list[Notice]:
    found, is_demand = [], source == "sales"
    if given:
        found.append(Notice("source_used", f"The forecast is used in place of the {source} for {some(given)}."))
    if on_top:
        found.append(
            Notice(
                "counted_twice",
                f"Demand learnt from sales comes on top of the demand and orders given for {some(on_top)}."
                if is_demand
                else f"What is learnt from returns comes on top of the receipts given for {some(on_top)}.",
            )
        )
    if few := [
        f"{quoted(name)} ({e.sold:,.10g} in {counted(e.periods, 'period')})" for name, e in learnt.items() if e.is_rough
    ]:
        found.append(
            Notice(
                "few_records",
                f"Few {source} stand behind the {'demand' if is_demand else 'law'} for {some(few)}, so it is rough; "
                f"{FEW_SOLD} or more in {FEW_PERIODS} periods or more are better.",
            )
        )
    return found
