"""Quantities by part and period, long or wide: demand, orders and receipts."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.periods import unit_named
from unbuild.files.mapping.model import SPREAD_MONTHS
from unbuild.files.steps.quantities import convert
from unbuild.files.steps.returns import Entry, net_returns
from unbuild.files.tables.headers import bare_key
from unbuild.files.tables.horizon import Horizon, period_columns
from unbuild.files.tables.items import Items
from unbuild.files.tables.spans import is_spread, rates_as_totals, row_spans
from unbuild.files.tables.table import SIGNED, Table
from unbuild.problem import limits
from unbuild.problem.faults import counted
from unbuild.problem.fields import Field
from unbuild.problem.notices import Notice

QUANTITY = Field("quantity", "")


def wide_columns(table: Table, horizon: Horizon) -> Iterator[tuple[int, int]]:
    """Each column that is a period, and which."""
    order, seen = table.date_order(table.header), set()
    columns = period_columns(table, horizon)
    table.used.update(columns)
    if not columns:
        table.complain(
            f"needs a period column and a quantity column, or a column for each period, such as {horizon.labels[0]}. "
            + table.how_to_name_periods()
        )
    for c in columns:
        try:
            if table.title(c) in seen:
                raise Unreadable("is given more than once")
            seen.add(table.title(c))
            yield c, horizon.index(table.header[c], order)
        except Unreadable as error:
            table.header_fault(c, str(error))


def _entries(table: Table, horizon: Horizon, parts: Items, names: list[str | None], required: bool) -> Iterator[Entry]:
    """Periods and quantities by row: once for a long table, and for each column of a wide one."""
    if "period" not in table:
        if "quantity" in table:
            table.release("quantity")
        columns = dict(wide_columns(table, horizon))
        columns = dict.fromkeys(table.overdue_columns(), -1) | columns
        table.used.update(columns)
        convert(table, parts, names, list(columns))
        for c, t in columns.items():
            yield c, [t] * len(table), table.numbers(c, SIGNED)
    elif table.require("quantity"):
        convert(table, parts, names, ["quantity"])
        if not required:
            table.ask_about_empty_quantities()
        yield from _spread(table, horizon, required)


def _spread(table: Table, horizon: Horizon, required: bool) -> Iterator[Entry]:
    """A row that holds for several periods has its first share in the first entry, and so on."""
    if "until" in table and ("until" not in table.given or horizon.calendar is None):
        table.release("until")
    if horizon.unit in ("day", "week") and unit_named(bare_key(table.title("period"))) == "month":
        table.ask_whether(SPREAD_MONTHS, "has a month in each row", "Is its quantity spread over the month's days?")
    spans = row_spans(table, horizon.unit) if is_spread(table) and horizon.calendar else []
    if not any(spans):
        yield "quantity", horizon.indices(table, "period", inside=False), table.numbers("quantity", SIGNED, required)
        return
    rates_as_totals(table, spans, horizon.unit)
    table.put("period", [date.fromordinal(s[0]) if s else x for s, x in zip(spans, table.cells("period"), strict=True)])
    periods, quantities = horizon.indices(table, "period", inside=False), table.numbers("quantity", SIGNED, required)
    shares = [horizon.shares(days).items() if days else [(t, 1)] for days, t in zip(spans, periods, strict=True)]
    for each in itertools.zip_longest(*shares, fillvalue=(None, 0)):
        own = [x and round(x * share, 9) for x, (_, share) in zip(quantities, each, strict=True)]
        yield "quantity", [t for t, _ in each], own


class Amounts:
    """Rows add up. What is dated before the start falls in period 1.

    What is dated after the end is left out, unless the problem `looks_ahead`.
    """

    def __init__(self, table: Table, horizon: Horizon, parts: Items, looks_ahead: bool, required: bool = False) -> None:
        self.table, self.horizon = table, horizon
        self.reach = horizon.count + limits.PERIODS * looks_ahead
        """Rows count up to this period."""
        self.names = table.names("part", resolve=parts.resolve)
        entries = list(_entries(table, horizon, parts, self.names, required))
        self.returned = net_returns(table, self.names, entries, self.reach)
        """By part and period, what comes back beyond the period's demand."""
        self.entries = [entry[1:] for entry in entries]
        self._arrays = [[np.nan_to_num(np.array(values, dtype=float)) for values in entry] for entry in self.entries]
        self._counts = np.ones(len(table), dtype=bool)
        self._index = {name: i for i, name in enumerate(dict.fromkeys(self.names))}
        self._rows = np.array([self._index[name] for name in self.names], dtype=np.int64)

    def leave_out(self, rows: list[bool]) -> None:
        """From the sums."""
        self._counts &= ~np.array(rows, dtype=bool)

    def note_outside(self, early: str, late: str) -> None:
        outside = np.zeros((2, 2))
        self.table.counted = sum(float(q[(t < self.reach) | ~self._counts].sum()) for t, q in self._arrays)
        self.table.counted -= sum(self.returned.values())
        if "period" in self.table and self._arrays:
            self.table.left_out["after the last period"] += int(
                (self._counts & (self._arrays[0][0] >= self.reach)).sum()
            )
        for t, quantity in self._arrays:
            sides = self._counts & (t < 0), self._counts & (t >= self.reach)
            outside += [[np.count_nonzero(quantity[side]), quantity[side].sum()] for side in sides]
        for (count, total), fate, code in zip(
            outside.tolist(), (early, late), ("overdue", "beyond_horizon"), strict=True
        ):
            if count:
                self.table.log.notes.append(
                    Notice(code, f"{fate}: {counted(int(count), 'row')}, {total:,.10g} in all.")
                )

    def sums(self) -> dict[str, list[float]]:
        """By part, in each of the problem's periods."""
        sums = np.zeros((len(self._index), self.horizon.count))
        for t, quantity in self._arrays:
            inside = self._counts & (t < self.horizon.count)
            np.add.at(sums, (self._rows[inside], np.maximum(t[inside], 0).astype(np.int64)), quantity[inside])
        whole = (sums == np.rint(sums)).all(axis=1)
        return {
            name: (sums[i].astype(np.int64) if whole[i] else sums[i]).tolist()
            for name, i in self._index.items()
            if name
        }

    def overdue(self) -> dict[str, float]:
        """By part that has any, how much of the first period's sum was due before it."""
        sums = np.zeros(len(self._index))
        for t, quantity in self._arrays:
            np.add.at(sums, self._rows, quantity * (self._counts & (t < 0)))
        return {name: _tidy(sums[i]) for name, i in self._index.items() if name and sums[i]}

    def later(self) -> list[dict[str, Any]]:
        """A record for each part and period after the last that has a row, or a column, even one of 0."""
        sums: defaultdict[tuple[str | None, int], float] = defaultdict(float)
        for t, quantity in self._arrays:
            for i in np.flatnonzero(self._counts & (t >= self.horizon.count) & (t < self.reach)).tolist():
                sums[self.names[i], int(t[i]) - self.horizon.count + 1] += quantity[i]
        return [
            {"part": part, "after": after, "quantity": _tidy(total)} for (part, after), total in sums.items() if part
        ]


def _tidy(total: float) -> float:
    return int(total) if total == int(total) else float(total)
