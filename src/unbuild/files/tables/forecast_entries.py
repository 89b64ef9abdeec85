"""The cells of a forecast, long or wide, each as a quantity for one period."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from unbuild.files import words
from unbuild.files.cells.text import text_of
from unbuild.files.tables.demand import QUANTITY, wide_columns
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.horizon import NEED_DATES, Horizon, period_columns
from unbuild.files.tables.spans import rates_as_totals, row_spans, whole_spans
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.fields import Field

_AFTER = Field("after", "", whole=True, least=1, most=limits.PERIODS)


class Entry(NamedTuple):
    row: int
    period: int | None
    """From 0, and counting on after the last. None for every period."""
    quantity: float | None
    sd: float | None
    used: float = 0
    """What the table says that orders have used up. It has been taken off the quantity."""
    span: tuple[int, ...] = ()
    """All the periods that its cell is spread over, if there are several."""


def is_net(table: Table) -> bool:
    """Whether the quantity is what is left of the forecast."""
    return "quantity" in table and bare_key(table.title("quantity")) in words.shared("net_forecast")


def _over(entry: Entry, days: range, horizon: Horizon, is_rest: bool) -> Iterator[Entry]:
    """What `is_rest` of a forecast, after what was used up, falls on the days that are still to come."""
    assert horizon.calendar is not None
    start = horizon.calendar.starts[0]
    shares = horizon.shares(range(start, days.stop) if is_rest and start in days else days)
    for t, share in shares.items():
        quantity = entry.quantity and round(entry.quantity * share, 10)
        sd = entry.sd and entry.sd * math.sqrt(share)
        yield Entry(entry.row, t, quantity, sd, entry.used * share, tuple(shares) * (len(shares) > 1))


def long_entries(table: Table, horizon: Horizon) -> list[Entry]:
    table.require("quantity")
    spans = row_spans(table, horizon.unit) if "period" in table else [None] * len(table)
    if any(spans) and horizon.calendar is None:
        if "until" in table:
            table.header_fault("until", f"holds dates, but the periods have none; {NEED_DATES}")
            return []
        spans = [None] * len(table)
    if any(map(text_of, table.cells("period"))):
        rates_as_totals(table, spans, horizon.unit)
    if any(spans):
        table.put("period", ["" if days else cell for days, cell in zip(spans, table.cells("period"), strict=True)])
    periods = horizon.indices(table, "period", required=False, inside=False)
    columns = (table.numbers(name, QUANTITY) for name in ("quantity", "sd", "consumed"))
    found, says_rest = list[Entry](), is_net(table)
    for i, (t, days, after, quantity, sd, used) in enumerate(
        zip(periods, spans, table.numbers("after", _AFTER), *columns, strict=True)
    ):
        if after and (days or t is not None):
            table.fault(i, "after", "counts periods after the last, so its row must have no period")
        entry = Entry(i, horizon.count + after - 1 if after else t, quantity, sd)
        if used and quantity and not says_rest:
            left = max(quantity - used, 0)
            entry = entry._replace(quantity=left, sd=sd and sd * math.sqrt(left / quantity), used=used)
        found += _over(entry, days, horizon, says_rest or bool(used)) if days else [entry]
    return found


def wide_entries(table: Table, horizon: Horizon) -> list[Entry]:
    """The row's sd holds for each of its cells."""
    for field in ("until", "consumed", "after"):
        if field in table and any(table.cells(field)):
            table.header_fault(field, "needs a row for each period, but here the periods are columns; delete it")
    own = period_columns(table, horizon)
    spans = whole_spans(table, (table.header[c] for c in own), horizon.unit) if horizon.calendar else {}
    spread = {c: spans[table.header[c]] for c in own if table.header[c] in spans}
    table.used.update(spread)
    single = list(wide_columns(table, horizon)) if len(spread) < len(own) else []
    columns = [(t, table.numbers(c, QUANTITY)) for c, t in (*single, *spread.items())]
    found: list[Entry] = []
    for i, (usual, sd) in enumerate(zip(*(table.numbers(c, QUANTITY) for c in ("quantity", "sd")), strict=True)):
        if usual is None:
            for t, cells in columns:
                entry = Entry(i, t if isinstance(t, int) else None, cells[i] or 0, sd)
                found += _over(entry, t, horizon, False) if isinstance(t, range) else [entry]
        elif any(cells[i] is not None for _, cells in columns):
            table.fault(i, "quantity", "is for every period, but single periods have one too; keep one or the other")
        else:
            found.append(Entry(i, None, usual, sd))
    return found
