"""A plan from tables: a row for each decision, or a grid of periods and items either way round."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import cell_for, is_total, key_of, name_of, text_of
from unbuild.files.tables import layouts
from unbuild.files.tables.book import Book
from unbuild.files.tables.horizon import Horizon, period_columns
from unbuild.files.tables.items import Items
from unbuild.files.tables.plan_periods import PlanPeriods
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted
from unbuild.problem.fields import LOT
from unbuild.problem.plans import FullPlan
from unbuild.problem.processes import BUY
from unbuild.problem.shop import Shop
from unbuild.problem.trades import KINDS, PRICE

LOTS = "plan"
_WORDS = {
    LOTS: "take_apart disassemble dismantle tear_down teardown lot start build make use use_as",
    "purchases": "buy purchase purchases bought",
    "scrapped": "scrap scrapped sell",
}
ACTIONS = {word: kind for kind, words in _WORDS.items() for word in words.split()}


class Column(NamedTuple):
    """A column of quantities. By row: the kind of decision and its item, and the period."""

    where: int | str
    decisions: list[tuple[str | None, str | None]]
    periods: list[str | None]


def plan_in(book: Book, shop: Shop) -> FullPlan:
    """What the tables leave out is 0, and rows add up."""
    problem = shop.problem
    periods = PlanPeriods(Horizon(shop.periods if isinstance(problem.periods, int) else shop.labels))
    products, parts = Items("product", shop.products), Items("part", shop.parts)
    found: dict[str, dict[str, Counter[str]]] = {LOTS: {name: Counter() for name in shop.products}}
    tables = {LOTS: book.table(layouts.PLAN, required=True, only_sheet=True)}
    for trade in KINDS:
        found[trade] = {p.name: Counter() for p in problem.parts if getattr(p, PRICE[trade]) is not None}
        tables[trade] = book.table(layouts.TRADES[trade]) if len(book.sheets) > 1 else None
    supplied = Items("product", {p.name for p in problem.products if p.kind == BUY} - set(found["purchases"]))
    is_grid = False
    for own, table in tables.items():
        if table is None:
            continue
        for column in _PlanTable(table, own, periods, products, parts, supplied).columns():
            is_grid |= own == LOTS and column.where != "quantity"
            entries = zip(column.decisions, column.periods, table.numbers(column.where, LOT), strict=True)
            for i, ((kind, name), label, quantity) in enumerate(entries):
                if kind is None or name is None or label is None or not quantity:
                    continue
                if name in found[kind]:
                    found[kind][name][label] += quantity
                else:
                    table.fault(i, column.where, f"must be 0, since {quoted(name)} has no {PRICE[kind]}")
    book.log.finish()
    labels = _covered(periods, is_grid, shop)
    plan = FullPlan(*({name: [lots[t] for t in labels] for name, lots in each.items()} for each in found.values()))
    plan.periods = labels
    return plan


def _covered(periods: PlanPeriods, is_grid: bool, shop: Shop) -> list[str]:
    """The labels of the plan's periods. A list of lots has no row for an idle one, but an old list may end early."""
    own = periods.horizon.labels
    if isinstance(shop.problem.periods, int) or not (is_grid or periods.has_others):
        return own
    last = max(map(own.index, periods.named), default=-1)
    lacking = set(own) - periods.named if is_grid else set(own[last + 1 :])
    return [label for label in periods.labels if label not in lacking] or own


def _action_of(cell: Any) -> str:
    if text_of(cell) in EMPTY:
        return LOTS
    if key_of(cell) not in ACTIONS:
        raise Unreadable('must be "take apart", "build", "use", "buy" or "scrap"')
    return ACTIONS[key_of(cell)]


class _PlanTable:
    """The table of one `kind` of decision. That of lots holds all kinds if it has an action column."""

    def __init__(
        self, table: Table, kind: str, periods: PlanPeriods, products: Items, parts: Items, supplied: Items
    ) -> None:
        """Buying one of the `supplied` products is a lot of it."""
        self.supplied = supplied
        self.table, self.kind, self.parts = table, kind, parts
        self.periods, self.horizon = periods, periods.horizon
        self.items = products if kind == LOTS else parts
        self.key = self.items.kind

    def columns(self) -> Iterator[Column]:
        table, key, horizon = self.table, self.key, self.horizon
        if "period" in table:
            # Where a period called "Total" stands in its quotes, a bare one is the row of totals.
            cells = set(table.cells("period"))
            table.drop_totals("period", {label for label in horizon.labels if cell_for(label) not in cells})
        table.drop_totals(key, {*(self.items.names or ()), *(self.parts.names or ())})
        if "period" not in table:
            if key in table or table.require("period"):
                yield from self._period_columns()
            return
        periods, columns = self.periods.of_column(table), self._item_columns()
        if self._is_long(columns):
            only = list(self.items.names or ())
            if key in table or len(only) == 1 or table.require(key):
                yield Column("quantity", self._decisions() if key in table else self._all(only[0]), periods)
            return
        yield from (Column(c, self._all(name), periods) for name, c in columns.items())
        self._refuse_gaps(columns)

    def _all(self, name: str) -> list[tuple[str | None, str | None]]:
        return [(self.kind, name)] * len(self.table)

    def _period_columns(self) -> Iterator[Column]:
        table = self.table
        if "action" in table and name_of(table.title("action")) in self.horizon.labels:
            table.used.discard(table.columns.pop("action"))
        decisions = self._decisions()
        if not (columns := period_columns(table, self.horizon)):
            first = self.horizon.labels[0]
            table.complain(f"needs a period column and a quantity column, or a column for each period, such as {first}")
        table.used.update(columns)
        for c, label in self.periods.of_header(table, columns).items():
            yield Column(c, decisions, [label] * len(table))

    def _decisions(self) -> list[tuple[str | None, str | None]]:
        table = self.table
        if "action" not in table:
            return [(self.kind, name) for name in table.names(self.key, resolve=self.items.resolve)]
        found = []
        for i, (kind, name) in enumerate(zip(table.read("action", _action_of), table.names(self.key), strict=True)):
            try:
                kind = LOTS if kind == "purchases" and name and self.supplied.find(name) else kind
                found.append((kind, name and kind and (self.items if kind == LOTS else self.parts).resolve(name)))
            except Unreadable as error:
                table.fault(i, self.key, str(error))
                found.append((None, None))
        return found

    def _is_long(self, columns: dict[str, int]) -> bool:
        """An item may be called "quantity" or "product", so a header alone does not tell."""
        table = self.table
        if "quantity" not in table:
            return False
        if any(key_of(cell) in ACTIONS for cell in table.cells("action")[:1]):
            return True
        if self.kind != LOTS:
            return any(table.index(name) not in columns.values() for name in (self.key, "quantity") if name in table)
        has_both = self.key in table and table.index("quantity") not in columns.values()
        return len(columns) < len(self.items.names or ()) + has_both

    def _item_columns(self) -> dict[str, int]:
        table = self.table
        found: dict[str, int] = {}
        for c, cell in enumerate(table.header):
            try:
                name = self.items.find(name_of(cell)) if c != table.index("period") else None
                if name in found:
                    raise Unreadable("is given more than once")
            except Unreadable as error:
                table.header_fault(c, str(error))
            else:
                found |= {name: c} if name else {}
        return found

    def _refuse_gaps(self, columns: dict[str, int]) -> None:
        """Every product needs a column. A part needs none, so a misspelt one is told by its numbers."""
        table = self.table
        if self.kind == LOTS:
            for name in (name for name in self.items.names or () if name not in columns):
                table.complain(f"has no column for the product {quoted(name)}; add one, empty if none is started")
            return
        for c in sorted(set(range(len(table.header))) - {table.index("period"), *columns.values()}):
            if not is_total(table.title(c)) and any(text_of(cell)[:1].isdigit() for cell in table.cells(c)):
                hint = self.parts.hint(table.title(c)) or "; correct it, or remove the column"
                table.header_fault(c, f"is not a part{hint}")
