"""Shutdowns of the shop or of one work centre, from a first to a last day."""

from datetime import date
from typing import Any

import numpy as np

from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import text_of
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice


def _spans(table: Table, horizon: Horizon) -> list[tuple[Any, Any]]:
    """By row, the first and the last day; or period, where the periods have no dates."""
    order, calendar = table.date_order([*table.cells("from"), *table.cells("to")]), horizon.calendar

    def day(cell: Any, is_last: bool) -> int | None:
        if is_last and text_of(cell) in EMPTY:
            return None
        if calendar is None:
            return horizon.index(cell, order)
        if (moment := moment_of(cell, order)) is None or moment.unit:
            raise Unreadable("must be a day")
        return int(moment.day)

    firsts, lasts = table.read("from", lambda cell: day(cell, False)), table.read("to", lambda cell: day(cell, True))
    for i, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        if first is not None and last is not None and last < first:
            table.fault(i, "to", "is before the closure begins")
    return [(first, first if last is None else last) for first, last in zip(firsts, lasts, strict=True)]


def _open_shares(spans: list[tuple[int, int]], horizon: Horizon) -> Floats:
    """By period, the share of its working days that are open. Those are Monday to Friday, if it has any such."""
    edges = [*horizon.calendar.starts, horizon.calendar.end] if horizon.calendar else range(horizon.count + 1)
    shares = []
    for days in map(range, edges[:-1], edges[1:]):
        working = [day for day in days if horizon.calendar and date.fromordinal(day).weekday() < 5] or days
        shares.append(np.mean([not any(first <= day <= last for first, last in spans) for day in working]))
    return np.array(shares)


def read_closures(table: Table, horizon: Horizon, line: dict[str, Any], centres: Listed) -> None:
    """A period that is closed in part keeps the rest of its capacity. A closed work centre has no overtime either."""
    where, spans = table.names("work_centre", required=False, resolve=centres.items.resolve), _spans(table, horizon)
    by_place: dict[str | None, list[tuple[int, int]]] = {}
    for name, span in zip(where, spans, strict=True):
        by_place.setdefault(name, []).extend([] if span[0] is None else [span])
    whole = _open_shares(by_place.get(None, []), horizon)
    if not whole.all():
        line["closed"] = ((whole == 0) | line.get("closed", False)).tolist()
    for name, record in [(None, line), *centres.records.items()]:
        shares = _open_shares([*by_place.get(None, []), *by_place.get(name, []) * bool(name)], horizon)
        shares[whole == 0] = 1
        if "capacity" not in record and name in where and name:
            centres.fault(name, "is in closures, so it needs a capacity")
        elif "capacity" in record and (shares < 1).any():
            record["capacity"] = (shares * record["capacity"]).round(9).tolist()
            if "overtime_cost" in record and not shares.all():
                record["max_overtime"] = np.where(shares > 0, record.get("max_overtime", limits.QUANTITY), 0).tolist()
    if partly := [
        f"{quoted(label)} ({share:.0%} open)"
        for label, share in zip(horizon.labels, whole, strict=True)
        if 0 < share < 1
    ]:
        text = f"Capacity is cut to the weekdays that are open, and lots go on, in {some(partly)}."
        table.log.notes.append(Notice("assumed", text))
    end = horizon.calendar.end if horizon.calendar else horizon.count
    if line.get("look_ahead") and (
        later := [i for i, (_, last) in enumerate(spans) if last is not None and last >= end]
    ):
        table.note_rows("beyond_horizon", "The look-ahead does not allow for closures after the last period", later)
