"""Lead times and open orders from an order history."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from unbuild.estimation.survival import kaplan_meier
from unbuild.files.cells.dates import Moment
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.tables import statuses
from unbuild.files.tables.items import Items
from unbuild.files.tables.left_out import left_out_note
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted, some

FEW = 20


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
    warnings: list[str] = field(default_factory=list)


def _state(status: str, start: Moment | None, end: Moment | None, no_end: bool, now: float) -> str:
    """ "finished", "unfinished", or the reason for leaving the row out."""
    if status in statuses.CANCELLED:
        return "cancelled"
    if status in statuses.NOT_STARTED:
        return "not started"
    if status and status not in statuses.DONE | statuses.UNDER_WAY:
        return f"status {quoted(status)} is not known"
    if start is None:
        return "no start date"
    if start.day >= now and (end is None or end.day > now or status in statuses.UNDER_WAY):
        return "not started"
    if status in statuses.UNDER_WAY or (no_end and not status):
        return "unfinished"
    if end is None:
        return "no end date"
    if _days(start, end) < 0:
        return "ends before it starts"
    return "unfinished" if end.day > now else "finished"


def _days(start: Moment, end: Moment) -> float:
    if end.day == int(start.day):
        return 0.0
    shift = 0.0 if start.zone is None or end.zone is None else end.zone - start.zone
    return round((end.day - start.day - shift) * 86400) / 86400


def read_history(
    table: Table, products: Items, days: float, as_of: date | None
) -> tuple[History, list[tuple[int, str, float]]]:
    """The estimates for periods of so many days; and the row, product and start of each unfinished order.

    Without `as_of`, the history is taken to end with the latest date on which something happened.
    """
    table.drop_totals("product", products)
    order = table.date_order([*table.cells("start"), *table.cells("end")])
    names = table.names("product", required=False, resolve=lambda name: products.find(name) or "")
    starts, ends = table.moments("start", order), table.moments("end", order)
    words = [word or "" for word in table.read("status", key_of)]
    if key_of(table.title("product")) == "operation":
        # In frePPLe, whose header this is, a confirmed order is under way.
        words = ["open" if word == "confirmed" else word for word in words]
    happened = [
        m.day
        for m, word in zip(starts, words, strict=True)
        if m and (not word or word in statuses.DONE | statuses.UNDER_WAY)
    ]
    happened += [m.day for m, word in zip(ends, words, strict=True) if m and (not word or word in statuses.DONE)]
    now = as_of.toordinal() if as_of else max(happened, default=1) + 1e-6
    left_out: Counter[str] = Counter()
    durations: dict[str, list[tuple[float, bool]]] = {}
    unfinished = []
    for i, (name, start, end, word, cell) in enumerate(
        zip(names, starts, ends, words, table.cells("end"), strict=True)
    ):
        state = _state(word, start, end, end is None and text_of(cell) in EMPTY, now) if name else "no known product"
        if name and start and end and state == "finished":
            durations.setdefault(name, []).append((_days(start, end) / days, True))
        elif name and start and state == "unfinished":
            durations.setdefault(name, []).append(((now - start.day) / days, False))
            unfinished.append((i, name, start.day))
        else:
            left_out[state] += 1
    estimates = {}
    for name, rows in durations.items():
        lengths, finished = (np.array(column) for column in zip(*rows, strict=True))
        estimates[name] = LeadTimeEstimate(
            kaplan_meier(lengths, finished) if finished.any() else {}, int(finished.sum()), int((~finished).sum())
        )
    reasons = dict(left_out.most_common())
    return History(estimates, reasons, date.fromordinal(int(now)), _warnings(estimates, reasons)), unfinished


def _warnings(estimates: dict[str, LeadTimeEstimate], left_out: dict[str, int]) -> list[str]:
    found = left_out_note(Counter(left_out), "history")
    if few := [
        f"{quoted(name)} ({estimate.finished})" for name, estimate in estimates.items() if estimate.finished < FEW
    ]:
        found.append(
            f"Few finished orders are left for {some(few)}, so the lead times are rough; {FEW} or more are better."
        )
    return found
