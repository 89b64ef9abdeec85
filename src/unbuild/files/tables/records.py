"""Reads any list of records from its tables, by the fields that it declares."""

from collections.abc import Iterator, Mapping
from typing import Any, cast

from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable, number_of
from unbuild.files.cells.text import text_of
from unbuild.files.steps.limits import drop_zero_limits
from unbuild.files.steps.quantities import convert, declare_units
from unbuild.files.tables.book import Book
from unbuild.files.tables.by_period import override
from unbuild.files.tables.chances import read_chances
from unbuild.files.tables.flags import read_choices, read_flags
from unbuild.files.tables.horizon import NEED_DATES, Horizon
from unbuild.files.tables.items import Items
from unbuild.files.tables.layouts import ListLayout
from unbuild.files.tables.log import Origin
from unbuild.files.tables.moved import drop_outside, past_lots, spread_over_periods
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted
from unbuild.problem.fields import Field

_OUTSIDE = {
    "past_period": "must be before the first period: an earlier date, 0 for the period before it, or -1, -2, …",
    "later_period": "must be after the last period: a later date, 1 for the period after it, or 2, 3, … "
    "What is due within the periods belongs in the demand, orders or receipts table",
}


class Listed:
    """One of a problem's lists. Names are read at once; `finish` reads the rest, which needs the other tables.

    `real` holds names that look like a total but are none. A `broken` list has a table that cannot be used.
    """

    def __init__(self, layout: ListLayout, table: Table | None, real: set[str], broken: bool) -> None:
        self.layout, self.table = layout, table
        self.all: list[dict[str, Any]] = []
        self.records: dict[str, dict[str, Any]] = {}
        """By name, where records have one."""
        self.past: list[tuple[str, int, float]] = []
        """The lots that were fixed before the first period, as `past_lots` gives them."""
        self._row_of: dict[str, int] = {}
        self._added: dict[str, Origin] = {}
        self._by_row: dict[int, dict[str, Any]] = {}
        self._exceptions: tuple[Table, list[str | None], list[int | None]] | None = None
        if table is not None:
            self._start_records(table, real)
        self.items = Items(layout.field.noun, None if broken else self.records, table.log.spellings if table else None)
        if table is not None and layout.key:
            declare_units(table, self.items, table.names(layout.key, required=False))

    def _start_records(self, table: Table, real: set[str]) -> None:
        listed, key = self.layout.field, self.layout.key
        if key is None or listed.key is None:
            return
        table.drop_totals(key, real)
        least = 1 if listed.required else 0
        if not least <= len(table) <= listed.most:
            table.complain(f"has {len(table):,} {listed.name}; it must have from {least} to {listed.most:,}")
            table.log.finish()
        for i, name in enumerate(table.names(key)):
            if name is not None and name in self.records:
                table.fault(i, key, f"is in row {table.row_number(self._row_of[name])} too; keep one")
            elif name is not None:
                self.records[name] = self._by_row[i] = {listed.key.name: name}
                self._row_of[name] = i
        self.all = list(self._by_row.values())

    def add(self, record: dict[str, Any], table: Table, i: int, column: str) -> None:
        """A record that follows from a cell of some other table or column."""
        if (name := record["name"]) in self.records:
            table.fault(i, column, f"makes a second {self.layout.field.noun} called {quoted(name)}; keep one")
            return
        self.records[name], self._added[name] = record, Origin(table, i, column)
        self.all.append(record)
        self.items.add(name)

    def by_row(self, cells: list[Any]) -> Iterator[tuple[int, dict[str, Any], Any]]:
        """For each row of its own table that has a value in these cells: the row, its record, and the value."""
        return ((i, record, cells[i]) for i, record in self._by_row.items() if cells[i] is not None)

    def _start_nameless_records(self, table: Table, lists: Mapping[str, Items]) -> None:
        for field in self.layout.columns:
            if field.refers_to and field.required:
                table.drop_totals(field.name, items := lists[field.refers_to])
                convert(table, items, table.names(field.name, False, items.resolve), ["quantity"])
        self.all = [{} for _ in range(len(table))]
        self._by_row = dict(enumerate(self.all))

    def read_numbers(self) -> None:
        if self.table is not None:
            drop_zero_limits(self.table)
        for field in self.layout.columns:
            if field.kind == "number":
                self.read_column(field)
            elif self.table is not None and field.kind in ("flag", "choice"):
                self._put(
                    field,
                    read_flags(self.table, field.name) if field.kind == "flag" else read_choices(self.table, field),
                )

    def read_column(self, field: Field) -> None:
        if self.table is not None and field.name in self.table:
            # A value by period may come from the table by period alone.
            required = field.required and field not in self.layout.by_period
            if field.most == 1 and not field.whole:
                self._put(field, read_chances(self.table, field.name))
            else:
                self._put(field, self.table.numbers(field.name, field, required))

    def _put(self, field: Field, cells: list[Any]) -> None:
        for i, record in self._by_row.items():
            if cells[i] is not None:
                record[field.name] = cells[i]

    def finish(self, book: Book, horizon: Horizon, lists: Mapping[str, Items]) -> None:
        table, layout = self.table, self.layout
        if table is not None:
            if layout.key is None:
                self._start_nameless_records(table, lists)
                self.read_numbers()
            for field in layout.columns:
                if field.kind == "name":
                    resolve = lists[field.refers_to].resolve if field.refers_to else str
                    self._put(field, table.names(field.name, field.required, resolve))
                elif field.kind in _OUTSIDE:
                    self._put(field, _outside_periods(table, field, horizon))
        exceptions = None if layout.periods is None else book.table(layout.periods)
        if exceptions is not None and layout.key and ("valid_from" in exceptions or exceptions.require("period")):
            exceptions.drop_totals(layout.key, self.items)
            spread_over_periods(exceptions, horizon)
            self.past = past_lots(exceptions, horizon, exceptions.names(layout.key, False, self.items.resolve))
            drop_outside(exceptions, horizon)
            names = exceptions.names(layout.key, True, self.items.resolve)
            periods = horizon.indices(exceptions, "period")
            override(exceptions, [self.records.get(name or "") for name in names], periods, layout.by_period, horizon)
            self._exceptions = exceptions, names, periods
        for field in layout.by_period:
            if field.required:
                self.require(field.name)

    def require(self, cost: str, *unless: str) -> None:
        lacking = [
            i
            for i, record in self._by_row.items()
            if cost not in record and all(record.get(name, False) is False for name in unless)
        ]
        if lacking and self.table is not None and self.table.require(cost):
            cells = self.table.cells(cost)
            hint = "; write 0 if there is no such cost" + "".join(f", or give a {name}" for name in unless[:1])
            for i in lacking:
                if text_of(cells[i]) in EMPTY:
                    self.table.fault(i, cost, f"must hold a number{hint}")

    def origin(self, name: str, field: str, t: int | None) -> Origin:
        """The cell that gave a record's field in a period; or else the cell with its name."""
        assert self.table is not None
        if name in self._added:
            return self._added[name]
        if self._exceptions is not None:
            table, names, periods = self._exceptions
            for i, cell in enumerate(table.cells(field)):
                if (names[i], periods[i]) == (name, t) and text_of(cell) not in EMPTY:
                    return Origin(table, i, field)
        return Origin(self.table, self._row_of[name], field if field in self.table else self.layout.key or "")

    def fault(self, name: str, cause: str, column: str | None = None) -> None:
        """Notes a fault in the row of the record of that name."""
        if name in self._added:
            table, i, own = self._added[name]
            cast(Table, table).fault(i, own, cause)
        elif self.table is not None and self.layout.key:
            self.table.fault(self._row_of[name], column or self.layout.key, cause)


def _outside_periods(table: Table, field: Field, horizon: Horizon) -> list[int | None]:
    order = table.date_order(table.cells(field.name))

    def meaning(cell: Any) -> int | None:
        if not field.required and text_of(cell) in EMPTY:
            return None
        moment = moment_of(cell, order)
        if moment is not None and horizon.calendar is None:
            raise Unreadable(f"is a date, but the periods have none; {NEED_DATES}")
        is_past = field.kind == "past_period"
        value = horizon.period_of(moment.day) + 1 - horizon.count * (not is_past) if moment else number_of(cell, ".")
        if value is None or value != int(value) or not field.least <= value <= field.most:
            raise Unreadable(_OUTSIDE[field.kind])
        return int(value) - (horizon.skipped if is_past and not moment else 0)

    return table.read(field.name, meaning)
