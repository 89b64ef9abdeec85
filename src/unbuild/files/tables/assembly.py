"""Makes a problem of its tables."""

from typing import Any

from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import text_of
from unbuild.files.disk import naming
from unbuild.files.tables import layouts, lead_times, yields
from unbuild.files.tables.book import Book
from unbuild.files.tables.by_period import override
from unbuild.files.tables.demand import read_demand
from unbuild.files.tables.headers import time_unit
from unbuild.files.tables.history import History
from unbuild.files.tables.horizon import Horizon, from_demand, from_periods_table
from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.problem import fields, limits
from unbuild.problem.faults import Fault, quoted
from unbuild.problem.fields import Field
from unbuild.problem.model import Problem

PER_PERIOD = ("lead_time", "holding_cost", "backlog_cost")


class Listed:
    """The products or the parts: a record for each name, and the row that it came from."""

    def __init__(self, table: Table | None, kind: str, known: tuple[Field, ...], real: set[str], most: int) -> None:
        self.table, self.kind = table, kind
        self.records: dict[str, dict[str, Any]] = {}
        self.rows: dict[str, int] = {}
        if table is not None:
            table.drop_totals(kind, real)
            if not 0 < len(table) <= most:
                table.complain(f"has {len(table):,} {kind}s; it must have from 1 to {most:,}")
                table.log.finish()
            self._read(table, known)
        self.items = Items(kind, None if table is None else self.records)
        if table is not None:
            self.items.check_units(table, "unit", table.names(kind, required=False))

    def _read(self, table: Table, known: tuple[Field, ...]) -> None:
        columns = {field.name: table.numbers(field.name, field) for field in known if field.name in table}
        for i, name in enumerate(table.names(self.kind)):
            if name in self.records:
                table.fault(i, self.kind, f"is in row {table.numbers_of_rows[self.rows[name or '']] + 1} too; keep one")
            elif name is not None:
                self.records[name] = {"name": name} | {
                    key: cells[i] for key, cells in columns.items() if cells[i] is not None
                }
                self.rows[name] = i

    def fault(self, name: str, cause: str, column: str | None = None) -> None:
        if self.table is not None:
            self.table.fault(self.rows[name], column or self.kind, cause)

    def vary(self, table: Table | None, known: tuple[Field, ...], horizon: Horizon) -> None:
        if table is not None:
            names = table.names(self.kind, resolve=self.items.resolve)
            override(
                table,
                [self.records.get(name or "") for name in names],
                horizon.indices(table, "period"),
                known,
                horizon,
            )


class Assembly:
    """Reads on past each fault as far as it can, so that all are reported at once."""

    def __init__(self, book: Book) -> None:
        self.book, self.log = book, book.log
        self.line: dict[str, Any] = {}
        self.history: History | None = None

    def problem(self) -> Problem:
        book = self.book
        bom = book.table(layouts.YIELDS, required=True)
        real = set() if bom is None else yields.drop_totals(bom)
        numbers = (*layouts.PRODUCT_NUMBERS, lead_times.LEAD_TIME)
        self.products = Listed(book.table(layouts.PRODUCTS, True), "product", numbers, real, limits.PRODUCTS)
        self.parts = Listed(book.table(layouts.PARTS, True), "part", layouts.PART_NUMBERS, real, limits.PARTS)
        if bom is not None:
            self._yields(bom)
        demand = book.table(layouts.DEMAND, required=not any("demand" in part for part in self.parts.records.values()))
        if demand is not None:
            demand.drop_totals("part", self.parts.items)
        horizon = self._horizon(demand)
        orders: list[dict[str, Any]] = []
        if horizon is not None:
            self._by_period(horizon, demand)
            orders = self._lead_times(horizon)
            self._check_time_units(horizon)
        elif not self.log.faults:
            self.log.add(
                Fault(
                    "", "says nowhere how many periods there are; add a periods table, or give --periods", book.source
                )
            )
        self.log.finish()
        assert horizon is not None
        book.note_what_was_ignored()
        lists = {"products": list(self.products.records.values()), "parts": list(self.parts.records.values())}
        with naming(book.source):
            problem = Problem.from_dict(
                {"format": fields.FORMAT, "periods": horizon.periods, **self.line, **lists, "open_orders": orders}
            )
        vars(problem)["warnings"] = tuple(self.log.notes)
        return problem

    def _yields(self, table: Table) -> None:
        found = yields.read_yields(table, self.products.items, self.parts.items)
        for name, record in self.products.records.items():
            record["yields"] = found.get(name, {})
            if name not in found:
                self.products.fault(name, "yields nothing; add its parts to the yields table")

    def _horizon(self, demand: Table | None) -> Horizon | None:
        line = self.book.table(layouts.LINE)
        if line is not None and len(line) > 1:
            line.complain("must have one row; values that change by period go in the periods table")
        elif line is not None and len(line):
            self.line = {f.name: value for f in fields.LINE if (value := line.numbers(f.name, f)[0]) is not None}
        table = self.book.table(layouts.PERIODS)
        if table is None:
            return None if layouts.PERIODS.name in self.book.unusable else from_demand(demand, self.book.options)
        found = from_periods_table(table, self.book.options)
        if found is not None:
            override(table, [self.line] * len(table), found[1], fields.LINE, found[0])
        return found and found[0]

    def _by_period(self, horizon: Horizon, demand: Table | None) -> None:
        book, parts = self.book, self.parts
        if len(parts.records) * horizon.count > limits.PART_PERIODS:
            cause = (
                f"{len(parts.records):,} parts × {horizon.count:,} periods is past the limit of {limits.PART_PERIODS:,}"
            )
            self.log.add(Fault("", cause, book.source))
            self.log.finish()
        if horizon.calendar and (label := horizon.calendar.uneven()):
            self.log.notes.append(
                f"The period from {label} is not as long as the others. Is one missing? Lead times count periods."
            )
        self.products.vary(book.table(layouts.PRODUCT_PERIODS), layouts.PRODUCT_BY_PERIOD, horizon)
        parts.vary(book.table(layouts.PART_PERIODS), layouts.PART_BY_PERIOD, horizon)
        for field in layouts.PART_BY_PERIOD:
            lacking = [name for name, record in parts.records.items() if field.name not in record]
            if lacking and parts.table is not None and parts.table.require(field.name):
                cells = parts.table.cells(field.name)
                for name in lacking:
                    if text_of(cells[parts.rows[name]]) in EMPTY:
                        parts.fault(name, "must hold a number; write 0 if there is no such cost", field.name)
        for name, values in ({} if demand is None else read_demand(demand, horizon, parts.items)).items():
            if "demand" in parts.records.get(name, ()):
                parts.fault(
                    name, "is the demand in every period, but the demand table has rows for this part too", "demand"
                )
            parts.records.get(name, {})["demand"] = values

    def _lead_times(self, horizon: Horizon) -> list[dict[str, Any]]:
        """Fills in the products' lead times, and returns the open orders."""
        book, products = self.book, self.products
        for record in products.records.values():
            if "lead_time" in record:
                record["lead_time"] = {record["lead_time"]: 1}
        table = book.table(layouts.LEAD_TIMES)
        given = {} if table is None else lead_times.read_lead_times(table, horizon, products.items, self.parts.items)
        for (name, part), lead_time in given.items():
            record = products.records.get(name, {"yields": {part: 1}})
            if part is None:
                record["lead_time"] = lead_time
            elif part in record.get("yields", [part]):
                record.setdefault("part_lead_times", {})[part] = lead_time
            else:
                products.fault(name, f"has a lead time for {quoted(part)}, but does not yield it")
        table = book.table(layouts.OPEN_ORDERS)
        orders = [] if table is None else lead_times.read_open_orders(table, horizon, products.items)
        if (table := book.table(layouts.HISTORY)) is not None and len(table):
            self.history, more = lead_times.history_in_problem(
                table, horizon, products.items, {o["product"] for o in orders}
            )
            orders += more
            if self.history is None:
                return orders
        estimates = self.history.products if self.history else {}
        for name, record in products.records.items():
            if "lead_time" in record and name in estimates:
                self.log.notes.append(f"The lead time given for {quoted(name)} is used in place of its history.")
            elif name in estimates and estimates[name].lead_time:
                record["lead_time"] = estimates[name].lead_time
            elif "lead_time" not in record and not {"lead_times", "history"} & book.unusable:
                products.fault(name, lead_times.no_lead_time(name))
        return orders

    def _check_time_units(self, horizon: Horizon) -> None:
        for table in self.book.tables.values():
            for name in PER_PERIOD:
                unit = time_unit(table.title(name)) if name in table and name not in table.given else None
                if unit and horizon.unit and unit != horizon.unit:
                    table.header_fault(
                        name, f"counts in {unit}s, but a period is a {horizon.unit}; convert the values, and the header"
                    )
