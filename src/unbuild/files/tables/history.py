"""Lead times and open orders from an order history."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from unbuild.estimation.shifts import Shift, find_shift, shift_note
from unbuild.estimation.survival import kaplan_meier
from unbuild.estimation.working_days import WorkingDays
from unbuild.files.cells.dates import Moment
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import text_of
from unbuild.files.steps.operations import join_operations
from unbuild.files.steps.statuses import read_statuses, status_columns
from unbuild.files.tables.items import Items
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.table import Table
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice

FEW = 20
LEAST_SHIFT = 0.25
"""In periods."""
_PRECEDENCE = ("cancelled", "blocked", "draft", "done", "planned", "open", "firm", "")


@dataclass(frozen=True)
class LeadTimeEstimate:
    """One product's lead time, and how many orders it rests on.

    Attributes:
        lead_time: The chance of each lead time, in whole periods. Empty if no order has finished.
        finished: How many of the orders have finished.
        unfinished: How many are under way, and so last at least as long as they have so far.
    """

    lead_time: dict[int, float]
    finished: int
    unfinished: int


@dataclass(frozen=True)
class History:
    """What an order history says.

    Attributes:
        products: The estimate for each product.
        left_out: How many rows were left out, by reason.
        as_of: The day on which the history ends.
        warnings: What makes the estimates doubtful, in sentences.
    """

    products: dict[str, LeadTimeEstimate]
    left_out: dict[str, int]
    as_of: date
    warnings: list[Notice] = field(default_factory=list)


class UnderWay(NamedTuple):
    row: int
    product: str
    start: float


def _state(status: str, start: Moment | None, end: Moment | None, no_end: bool, now: float) -> str:
    """ "finished", "unfinished", or the reason for leaving the row out."""
    if status in ("cancelled", "blocked"):
        return status
    if status in ("draft", "planned", "firm"):
        return "not started"
    if start is None:
        return "no start date"
    if start.day >= now and (end is None or end.day > now or status == "open"):
        return "not started"
    if status == "open" or (no_end and not status):
        return "unfinished"
    if end is None:
        return "no end date"
    if _days(start, end) < 0:
        return "ends before it starts"
    return "unfinished" if end.day > now else "finished"


def _days(start: Moment, end: Moment, working: WorkingDays | None = None) -> float:
    if end.day == int(start.day):
        return 0.0
    shift = 0.0 if start.zone is None or end.zone is None else end.zone - start.zone
    length = working.clock(end.day) - working.clock(start.day) if working else end.day - start.day
    return round((length - shift) * 86400) / 86400


def _age(start: float, now: float, working: WorkingDays | None) -> float:
    return working.clock(now) - working.clock(start) if working else now - start


def _began_in(start: Moment, end: Moment | None, status: str, period: tuple[int, int]) -> bool:
    """Whether an order is under way, and began in that period."""
    return period[0] <= start.day < period[1] and (status == "open" or (not status and end is None))


def _statuses(table: Table) -> list[str]:
    """Of several columns, the one that stops an order earliest wins."""
    each = [read_statuses(table, c) for c in status_columns(table)]
    if len(each) < 2:
        return each[0] if each else [""] * len(table)
    return [min(meanings, key=_PRECEDENCE.index) for meanings in zip(*each, strict=True)]


def read_history(
    table: Table,
    products: Items,
    days: float,
    as_of: float | None,
    working: WorkingDays | None = None,
    first_period: tuple[int, int] | None = None,
) -> tuple[History, list[UnderWay]]:
    """The estimates for periods of so many days, and the unfinished orders.

    Without the moment `as_of`, the history is taken to end with the latest on which something happened. Orders
    that began in a plan's `first_period`, given by its start and end, count as unfinished even if that is later.
    """
    table.drop_totals("product", products)
    order = table.date_order([*table.cells("start"), *table.cells("end")])
    words = join_operations(table, order, _statuses(table))
    names = table.names("product", required=False, resolve=lambda name: products.find(name) or "")
    starts, ends = table.moments("start", order), table.moments("end", order)
    happened = [m.day for m, word in zip(starts, words, strict=True) if m and word in ("", "done", "open")]
    happened += [m.day for m, word in zip(ends, words, strict=True) if m and word in ("", "done")]
    now = as_of or max(happened, default=1) + 1e-6
    left_out: Counter[str] = Counter()
    durations: dict[str, list[tuple[float, bool, float]]] = {}
    unfinished, just_finished = [], list[int]()
    for i, (name, start, end, word, cell) in enumerate(
        zip(names, starts, ends, words, table.cells("end"), strict=True)
    ):
        state = _state(word, start, end, end is None and text_of(cell) in EMPTY, now) if name else "no known product"
        if name and start and end and state == "finished":
            durations.setdefault(name, []).append((_days(start, end, working) / days, True, start.day))
            just_finished += [i] * (first_period is not None and first_period[0] <= end.day and first_period[0] < now)
        elif name and start and state == "unfinished":
            durations.setdefault(name, []).append((_age(start.day, now, working) / days, False, start.day))
            unfinished.append(UnderWay(i, name, start.day))
        elif name and start and first_period and state == "not started" and _began_in(start, end, word, first_period):
            unfinished.append(UnderWay(i, name, start.day))
        else:
            left_out[state] += 1
    if just_finished:
        orders = counted(len(just_finished), "order")
        text = f"The parts of {orders} finished in the first period are taken to be in stock"
        table.note_rows("assumed", text, just_finished, " If the stock was counted before that, add them as receipts.")
    table.left_out += left_out
    estimates, shifts, since = {}, {}, table.options.day("since")
    table.used_options.add("since")
    for name, rows in durations.items():
        recent = [row for row in rows if since and row[2] >= since.toordinal()]
        rows = recent if any(is_finished for _, is_finished, _ in recent) else rows
        lengths, finished, begun = (np.array(column) for column in zip(*rows, strict=True))
        if shift := _shift(lengths, begun, (now - begun) / days, len(durations)):
            shifts[quoted(name)] = shift
        estimates[name] = LeadTimeEstimate(
            kaplan_meier(lengths, finished) if finished.any() else {}, int(finished.sum()), int((~finished).sum())
        )
    reasons = dict(left_out.most_common())
    warnings = _warnings(estimates, reasons) + shift_note("Lead times have", shifts, "{:.1f} periods".format)
    return History(estimates, reasons, date.fromordinal(int(now)), warnings), unfinished


def _shift(lengths: Floats, begun: Floats, ages: Floats, products: int) -> Shift | None:
    """Of the latest orders only the quick ones have ended. So all are cut at one length, and younger ones left out."""
    longest = np.quantile(lengths, 0.9)
    is_old = ages >= longest
    found = find_shift(begun[is_old], lengths[is_old].clip(max=longest), np.ones(is_old.sum()), 1e-6, products)
    return found if found and abs(found.since - found.before) >= max(LEAST_SHIFT, found.before / 10) else None


def _warnings(estimates: dict[str, LeadTimeEstimate], left_out: dict[str, int]) -> list[Notice]:
    found = left_out_note(Counter(left_out), "history")
    if few := [
        f"{quoted(name)} ({estimate.finished})" for name, estimate in estimates.items() if estimate.finished < FEW
    ]:
        found.append(
            Notice(
                "few_records",
                f"Few finished orders are left for {some(few)}, so the lead times are rough; {FEW} or more are better.",
            )
        )
    return found
