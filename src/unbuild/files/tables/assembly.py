"""Makes a problem of its tables."""

from typing import Any

from unbuild.files.disk import naming
from unbuild.files.tables import layouts, lead_times, yields
from unbuild.files.tables.book import Book
from unbuild.files.tables.by_period import override
from unbuild.files.tables.demand import read_demand
from unbuild.files.tables.headers import time_unit
from unbuild.files.tables.history import History
from unbuild.files.tables.horizon import Horizon, from_demand, from_periods_table
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table
from unbuild.problem import fields, limits, model
from unbuild.problem.faults import Fault, quoted
from unbuild.problem.model import Problem

COUNT_PERIODS = tuple(dict.fromkeys(field.name for field in model.EVERY_VALUE if field.counts_periods))


class Assembly:
    """Reads on past each fault as far as it can, so that all are reported at once."""

    def __init__(self, book: Book) -> None:
        self.book, self.log = book, book.log
        self.line: dict[str, Any] = {}
        self.history: History | None = None
        self.lists: dict[str, Listed] = {}

    def problem(self) -> Problem:
        book = self.book
        bom = book.table(layouts.YIELDS, required=True)
        real = set() if bom is None else yields.drop_totals(bom)
        self.products, self.parts = self._list("products", real), self._list("parts", real)
        self.products.read_column(lead_times.LEAD_TIME)
        if bom is not None:
            self._yields(bom)
        demand = book.table(layouts.DEMAND, required=not any("demand" in part for part in self.parts.records.values()))
        if demand is not None:
            demand.drop_totals("part", self.parts.items)
        horizon = self._horizon(demand)
        if horizon is not None:
            for name in layouts.LISTS:
                if name not in self.lists:
                    self._list(name, set())
            self._by_period(horizon, demand)
            self._lead_times(horizon)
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
        lists = {name: listed.all for name, listed in self.lists.items()}
        with naming(book.source):
            problem = Problem.from_dict({"format": fields.FORMAT, "periods": horizon.periods, **self.line, **lists})
        vars(problem)["warnings"] = tuple(self.log.notes)
        return problem

    def _list(self, name: str, real: set[str]) -> Listed:
        layout = layouts.LISTS[name]
        table = self.book.table(layout.main, layout.field.required)
        self.lists[name] = Listed(layout, table, real, broken=name in self.book.unusable)
        return self.lists[name]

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
            cells = {field.name: line.numbers(field.name, field)[0] for field in layouts.LINE_COLUMNS}
            self.line = {name: value for name, value in cells.items() if value is not None}
        table = self.book.table(layouts.PERIODS)
        if table is None:
            return None if layouts.PERIODS.name in self.book.unusable else from_demand(demand, self.book.options)
        found = from_periods_table(table, self.book.options)
        if found is not None:
            override(table, [self.line] * len(table), found[1], layouts.LINE_BY_PERIOD, found[0])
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
        items = {name: listed.items for name, listed in self.lists.items()}
        for listed in self.lists.values():
            listed.finish(book, horizon, items)
        for name, values in ({} if demand is None else read_demand(demand, horizon, parts.items)).items():
            if "demand" in parts.records.get(name, ()):
                parts.fault(
                    name, "is the demand in every period, but the demand table has rows for this part too", "demand"
                )
            parts.records.get(name, {})["demand"] = values

    def _lead_times(self, horizon: Horizon) -> None:
        """Fills in the products' lead times, and adds the open orders that a history shows."""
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
        orders = self.lists["open_orders"].all
        if (table := book.table(layouts.HISTORY)) is not None and len(table):
            self.history, more = lead_times.history_in_problem(
                table, horizon, products.items, {order.get("product", "") for order in orders}
            )
            orders += more
            if self.history is None:
                return
        estimates = self.history.products if self.history else {}
        for name, record in products.records.items():
            if "lead_time" in record and name in estimates:
                self.log.notes.append(f"The lead time given for {quoted(name)} is used in place of its history.")
            elif name in estimates and estimates[name].lead_time:
                record["lead_time"] = estimates[name].lead_time
            elif "lead_time" not in record and not {"lead_times", "history"} & book.unusable:
                products.fault(name, lead_times.no_lead_time(name))

    def _check_time_units(self, horizon: Horizon) -> None:
        for table in self.book.tables.values():
            for name in COUNT_PERIODS:
                unit = time_unit(table.title(name)) if name in table and name not in table.given else None
                if unit and horizon.unit and unit != horizon.unit:
                    table.header_fault(
                        name, f"counts in {unit}s, but a period is a {horizon.unit}; convert the values, and the header"
                    )
