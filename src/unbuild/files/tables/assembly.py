"""Makes a problem of its tables."""

from datetime import date
from typing import Any

from unbuild.estimation.recovery import RecoveryEstimate
from unbuild.files import provenance
from unbuild.files.cells.text import text_of
from unbuild.files.steps import durations, scales
from unbuild.files.steps.other_items import leave_out_others
from unbuild.files.tables import layouts, lead_times, yields
from unbuild.files.tables.bill_versions import drop_later_lines, split_changing_bills
from unbuild.files.tables.book import Book
from unbuild.files.tables.by_period import override
from unbuild.files.tables.closures import read_closures
from unbuild.files.tables.dated import Dated
from unbuild.files.tables.history import History
from unbuild.files.tables.horizon import Horizon, from_demand, from_periods_table
from unbuild.files.tables.item_rules import close_days_off, end_purchases, fix_firm_orders, stock_for_safety_time
from unbuild.files.tables.leftovers import note_leftovers
from unbuild.files.tables.line import read_line
from unbuild.files.tables.moved import moved
from unbuild.files.tables.origins import in_its_cell
from unbuild.files.tables.processes import add_substitutes, read_inputs, read_routes, read_waiting
from unbuild.files.tables.records import Listed
from unbuild.files.tables.stock import read_stock, restore_what_was_issued
from unbuild.files.tables.suppliers import add_suppliers, learn_lateness
from unbuild.files.tables.table import Table
from unbuild.files.tables.teardowns import Pair, learn_recovery
from unbuild.files.tables.uncertain import Uncertain
from unbuild.files.tables.under_way import history_in_problem
from unbuild.files.tables.uses import read_uses
from unbuild.problem import fields, limits
from unbuild.problem.faults import Fault, InputError, in_file, quoted, some
from unbuild.problem.model import Problem, as_read
from unbuild.problem.notices import Notice, by_level


class Assembly:
    """Reads on past each fault as far as it can, so that all are reported at once."""

    def __init__(self, book: Book) -> None:
        self.book, self.log = book, book.log
        self.line: dict[str, Any] = {}
        self.history: History | None = None
        self.recovery: dict[Pair, RecoveryEstimate] = {}
        self.lists: dict[str, Listed] = {}
        self.orders: list[dict[str, Any]] = []
        self._with_yields: set[str] = set()
        self._yield_lines: dict[int, yields.Line] = {}
        self._counted: set[str] = set()
        """The names in the stock table."""
        self._periods_of_rows: list[int | None] = []

    def problem(self) -> Problem:
        book = self.book
        bom = book.table(layouts.YIELDS, required=True)
        real = set() if bom is None else yields.drop_totals(bom)
        self.products, self.parts = self._list("products", real), self._list("parts", real)
        book.frame.names = {*self.products.records, *self.parts.records}
        book.frame.items = [self.products.items, self.parts.items]
        horizon = self._stated_horizon()
        wanted = self._demand_tables()
        if "periods" not in book.unusable and self._periods_table is None:
            horizon = from_demand([table for name, table in wanted.items() if name != "sales"], book.options)
            self._frame(horizon)
        if bom is not None:
            self._yields(bom, horizon)
        self._numbers(horizon)
        if horizon is not None:
            bills = self._processes(horizon)
            self._by_period(horizon)
            dated = self._demand(horizon, wanted)
            self._supply(horizon)
            add_substitutes(self.products, self.parts, {order["part"] for order in self.orders})
            self._lead_times(horizon)
            dated.read_receipts(book.filled(layouts.RECEIPTS))
            self.uncertain.read_returns()
            self._calendar(horizon, bills)
        elif not self.log.faults:
            self.log.add(
                Fault(
                    "", "says nowhere how many periods there are; add a periods table, or give --periods", book.source
                )
            )
        self.log.finish()
        assert horizon is not None
        book.account_for_the_rest()
        self.log.finish()
        lists = {name: listed.all for name, listed in self.lists.items()} | {"orders": self.orders}
        try:
            problem = Problem.from_dict({"format": fields.FORMAT, "periods": horizon.periods, **self.line, **lists})
        except InputError as error:
            faults = (in_its_cell(fault, self.lists, self.log) for fault in error.faults)
            raise in_file(InputError(faults), book.source) from None
        for table in book.tables.values():
            note_leftovers(table, problem)
        origin = provenance.of_tables(book)._replace(forecast=self.uncertain.forecast)
        return as_read(problem, by_level(dict.fromkeys(self.log.notes)), origin)

    def _list(self, name: str, real: set[str]) -> Listed:
        layout = layouts.LISTS[name]
        table = self.book.table(layout.main, layout.field.required)
        self.lists[name] = Listed(layout, table, real, broken=name in self.book.unusable)
        return self.lists[name]

    def _yields(self, table: Table, horizon: Horizon | None) -> None:
        leave_out_others(table, [self.products.items])
        drop_later_lines(table, horizon)
        # Release 1 wrote these very sheets and columns, and meant each yield to its last digit.
        exact = {sheet.name for sheet in self.book.sheets} >= set(layouts.BASIC) and table.header == [
            "product",
            "part",
            "quantity",
        ]
        found, recovery, self._yield_lines = yields.read_yields(table, self.products.items, self.parts.items, exact)
        self._with_yields = set(found)
        for name, record in self.products.records.items():
            record["yields"], record["recovery"] = found.get(name, {}), recovery.get(name, {})

    def _processes(self, horizon: Horizon) -> dict[int, yields.Line]:
        """What the planner gives as bills, routes and suppliers.

        Returns the lines of the assembly bills.
        """
        book, products, parts = self.book, self.products, self.parts
        bills = read_inputs(table, products, parts) if (table := book.if_meant(layouts.INPUTS)) else {}
        read_routes(products, parts)
        if table := book.if_meant(layouts.SUPPLIERS):
            add_suppliers(table, products, parts.items, horizon)
        if table := book.if_meant(layouts.DELIVERIES):
            learn_lateness(table, products, horizon)
        for name, record in products.records.items() if book.unusable.isdisjoint(("yields", "inputs")) else ():
            if not record.get("yields") and name not in self._with_yields:
                products.fault(name, "yields nothing; add its parts to the yields table")
        return bills

    def _calendar(self, horizon: Horizon, bills: dict[int, yields.Line]) -> None:
        """Closures and changes of bill, which rewrite what has been read."""
        if table := self.book.if_meant(layouts.CLOSURES):
            read_closures(table, horizon, self.line, self.lists["work_centres"])
        for name, lines in (("yields", self._yield_lines), ("inputs", bills)):
            if lines:
                split_changing_bills(self.book.tables[name], lines, self.products, self.parts.records, horizon)

    def _demand_tables(self) -> dict[str, Table]:
        """By name, those that say what is wanted. The demand table is required if nothing else does."""
        book, others = self.book, (layouts.FORECAST, layouts.ORDERS, layouts.SALES)
        found = {layout.name: table for layout in others if (table := book.filled(layout)) is not None}
        names = {layout.name for layout in others}
        elsewhere = book.unusable & names or any(book.tables[name].size for name in names & book.tables.keys())
        required = not elsewhere and not (self.parts.table and any(map(text_of, self.parts.table.cells("demand"))))
        if (demand := book.table(layouts.DEMAND, required)) is not None:
            found = {"demand": demand} | found
        for table in found.values():
            table.drop_totals("part", self.parts.items)
        return found

    @property
    def _periods_table(self) -> Table | None:
        """One without rows is room to be filled in."""
        table = self.book.table(layouts.PERIODS)
        return table if table is not None and table.size else None

    def _stated_horizon(self) -> Horizon | None:
        """That of the periods table, if there is one."""
        table = self._periods_table
        found = None if table is None else from_periods_table(table, self.book.options)
        if found is None:
            return None
        assert table is not None
        horizon, self._periods_of_rows = moved(table, *found, self.book.options)
        self._frame(horizon)
        self.book.frame.count = horizon.count
        return horizon

    def _frame(self, horizon: Horizon | None) -> None:
        """Tells the tables that are read from now on what the periods are."""
        if horizon is not None:
            frame = self.book.frame
            frame.unit = horizon.unit if horizon.count > 1 else frame.unit
            frame.start = date.fromordinal(horizon.calendar.starts[0]) if horizon.calendar else None
            frame.labels = set() if isinstance(horizon.periods, int) else set(horizon.labels)

    def _numbers(self, horizon: Horizon | None) -> None:
        """Brings all tables to the same units of time, and reads the numbers of the lists and the line."""
        book = self.book
        for name in layouts.LISTS:
            if name not in self.lists and name != "orders":
                book.frame.names |= set(self._list(name, set()).records)
        others = (layouts.LINE, layouts.USES, layouts.LEAD_TIMES, *(one.periods for one in layouts.LISTS.values()))
        for layout in filter(None, others):
            book.table(layout)
        book.if_meant(layouts.SUPPLIERS)
        durations.in_one_unit(book.tables.values())
        scales.in_one_currency(book.tables.values())
        if horizon is not None:
            working = len(horizon.working_days.weekdays) if horizon.working_days else None
            is_guess = horizon.count == 1 and horizon.calendar is not None and book.options.period is None
            per_period = durations.PerPeriod(None if is_guess else horizon.unit, working)
            for table in book.tables.values():
                per_period.convert(table)
        for listed in (listed for listed in self.lists.values() if listed.layout.key):
            listed.read_numbers()
        self.products.read_column(lead_times.LEAD_TIME)
        self._line(horizon)

    def _line(self, horizon: Horizon | None) -> None:
        line = self.book.table(layouts.LINE)
        if line is not None and len(line) > 1:
            line.complain("must have one row; values that change by period go in the periods table")
        elif line is not None and len(line):
            self.line = read_line(line)
        if horizon is not None and (table := self._periods_table) is not None:
            for name in (field.name for field in layouts.LINE_BY_PERIOD if field.name in self.line):
                if all(map(text_of, table.cells(name))) and self.line[name] not in table.amounts(name):
                    self.log.notes.append(
                        Notice("no_effect", f"The {name} in line is not used, as every row of periods has its own.")
                    )
            override(table, [self.line] * len(table), self._periods_of_rows, layouts.LINE_BY_PERIOD, horizon)
            close_days_off(table, self.line, self._periods_of_rows, horizon)

    def _by_period(self, horizon: Horizon) -> None:
        book, parts = self.book, self.parts
        if len(parts.records) * horizon.count > limits.PART_PERIODS:
            cause = (
                f"{len(parts.records):,} parts × {horizon.count:,} periods is past the limit of {limits.PART_PERIODS:,}"
            )
            self.log.add(Fault("", cause, book.source))
            self.log.finish()
        if horizon.calendar and (label := horizon.calendar.uneven()):
            self.log.notes.append(
                Notice(
                    "suspect_input",
                    f"The period from {label} is not as long as the others. Is one missing? Lead times count periods.",
                )
            )
        items = {name: listed.items for name, listed in self.lists.items()}
        for name, listed in self.lists.items():
            if name == "open_orders" and listed.table is not None:
                fix_firm_orders(listed.table, self.products, horizon)
            listed.finish(book, horizon, items)
        end_purchases(parts, horizon)
        read_waiting(parts)
        if "service_target" not in self.line:
            parts.require("backlog_cost", "service_target", "lost_sale_cost", "no_backlog")

    def _demand(self, horizon: Horizon, tables: dict[str, Table]) -> Dated:
        looks_ahead = bool(self.line.get("look_ahead"))
        dated = Dated(self.lists, horizon, looks_ahead)
        dated.read_demand(tables.get("orders"), tables.get("demand"))
        self.orders = dated.orders
        self.uncertain = Uncertain(self.book, horizon, self.products, self.parts, looks_ahead)
        self.uncertain.read_demand(tables.get("forecast"), tables.get("sales"), dated)
        stock_for_safety_time(self.parts, dated.known, horizon)
        return dated

    def _supply(self, horizon: Horizon) -> None:
        """What is on hand or comes in, and what taking it apart needs and gives."""
        book, products, parts = self.book, self.products, self.parts
        self.uncertain.read_supply()
        if table := book.filled(layouts.STOCK):
            self._counted = read_stock(table, products, parts)
        if table := book.filled(layouts.USES):
            for name, uses in read_uses(table, products.items, self.lists["work_centres"].items).items():
                products.records.get(name, {})["uses"] = uses
        if table := book.filled(layouts.TEARDOWNS):
            self.recovery = learn_recovery(table, products, parts.items)

    def _lead_times(self, horizon: Horizon) -> None:
        """Fills in the products' lead times, and adds the open orders that a history shows."""
        book, products = self.book, self.products
        for record in products.records.values():
            if isinstance(record.get("lead_time"), int | float):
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
            self.history, begun = history_in_problem(table, horizon, products, orders)
            if self.history is None:
                return
            restore_what_was_issued(products, self.parts, self._counted, begun)
        self._note_forgotten_lots()
        estimates = self.history.products if self.history else {}
        for name, record in products.records.items():
            if "lead_time" in record and name in estimates:
                self.log.notes.append(
                    Notice("source_used", f"The lead time given for {quoted(name)} is used in place of its history.")
                )
            elif name in estimates and estimates[name].lead_time:
                record["lead_time"] = estimates[name].lead_time
            elif "lead_time" not in record and not {"lead_times", "history"} & book.unusable:
                products.fault(name, lead_times.no_lead_time(name))

    def _note_forgotten_lots(self) -> None:
        started = {(order.get("product"), order.get("started")) for order in self.lists["open_orders"].all}
        lost = [f"{lot:,.10g} of {quoted(name)}" for name, t, lot in self.products.past if (name, t) not in started]
        if lost:
            self.log.notes.append(
                Notice(
                    "suspect_input",
                    f"Lots were fixed before the first period, but are not among the open orders: {some(lost)}. "
                    "Add them there, unless their parts are in stock.",
                )
            )
