"""One table in a sheet, whose cells are read column by column, with each fault noted by cell."""

import contextlib
import itertools
import math
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from unbuild.files.cells.dates import Moment, date_orders, moment_of
from unbuild.files.cells.numbers import Unreadable, decimal_marks, number_of
from unbuild.files.cells.text import is_broken, is_total, name_of, text_of
from unbuild.files.mapping.model import OTHER_ITEMS, TableMap
from unbuild.files.options import TableOptions
from unbuild.files.sheets.sheet import Sheet
from unbuild.files.tables.columns import Columns
from unbuild.files.tables.items import Unknown
from unbuild.files.tables.layouts import MEASURES, NAMES, Layout
from unbuild.files.tables.log import Log, Origin
from unbuild.problem import limits
from unbuild.problem.faults import quoted
from unbuild.problem.fields import Field
from unbuild.problem.values import Path, number_fault

T = TypeVar("T")

SIGNED = Field("quantity", "", least=-limits.QUANTITY)
_TEXT_COLUMNS = (
    *NAMES,
    *("id", "order", "document", "step", "level", "version", "label"),
    *("period", "date", "start", "end", "started", "valid_from", "valid_to"),
    *("supplier", "input", "successor", "use_as", "last_buy", "due", "received", "from", "to"),
    *("until", "launched", "discontinued", "predecessor", "inspected_on", "ordered_on"),
)


class Table(Columns):
    def __init__(
        self, sheet: Sheet, layout: Layout, options: TableOptions, log: Log, said: TableMap | None = None
    ) -> None:
        super().__init__(sheet, layout, options, log, said)
        self.used_options: set[str] = set()
        self.habits: dict[str, set[str]] = {"decimal": set(), "date_order": set()}
        """What its cells have shown of how numbers and dates are written."""
        self.exported: float | None = None
        self.counted: float | None = None
        self.period_unit: str | None = None
        """"week" or "month", where the periods' names say."""
        self.rounded: set[str] = set()
        self.documents: dict[int, int] = {}
        """By the number of a row, the first row of its bill, where only that one names the product."""

    def total(self) -> float | None:
        columns = self.quantity_columns()
        return math.fsum(filter(None, itertools.chain(*map(self.amounts, columns)))) if columns else None

    def drop_totals(self, field: str, real: Container[str] = ()) -> None:
        """Leaves out the rows that say "Total" in place of a name, or ahead of an empty one."""
        cells = self.cells(field)
        totals = {cell for cell in set(cells) if is_total(text := text_of(cell)) and text not in real}
        if totals or "" in cells:
            ahead = (
                not text_of(cell) and is_total(next(filter(None, map(text_of, row))))
                for cell, row in zip(cells, self.rows, strict=True)
            )
            rows = [i for i, is_ahead in enumerate(ahead) if is_ahead or cells[i] in totals]
            self.leave_out(rows, "a total", quietly=True)

    def mark(self, path: Path, i: int, column: str) -> None:
        """Remembers where a value came from, in case the problem's checks refuse it."""
        self.log.origins.setdefault(path[:3], {}).setdefault(path[3:], Origin(self, i, column))

    def read(self, column: str | int, meaning: Callable[[Any], T]) -> list[T | None]:
        """Each cell's meaning, worked out once for each distinct cell. None where it has a fault."""
        cells = self.cells(column)
        if isinstance(column, str) and column not in self.columns:
            return [None] * len(cells)
        # True equals 1 as a key, so it is told apart first.
        if bool in set(map(type, cells)):
            cells = [str(cell) if cell is True or cell is False else cell for cell in cells]
        known: dict[Any, T | None] = {}
        causes = {}
        for cell in set(cells):
            try:
                known[cell] = meaning(cell)
            except Unreadable as error:
                known[cell], causes[cell] = None, str(error)
        for i, cell in enumerate(cells if causes else ()):
            if cell in causes:
                self.fault(i, column, causes[cell])
        return list(map(known.__getitem__, cells))

    def names(self, column: str, required: bool = True, resolve: Callable[[str], str] = str) -> list[str | None]:
        def meaning(cell: Any) -> str | None:
            name = name_of(cell)
            if is_broken(cell) or (required and not name.strip()):
                raise Unreadable(f"must name {'an order' if column == 'id' else 'a ' + column.replace('_', ' ')}")
            if len(name) > limits.NAME_LENGTH:
                raise Unreadable(f"is past the limit of {limits.NAME_LENGTH} characters")
            try:
                return resolve(name) if name else None
            except Unknown as error:
                is_own = column in ("product", "part") and (column == self.layout.key or self.name == "stock")
                option = quoted(f"{self.name}.{OTHER_ITEMS}")
                advice = f". To leave out the rows of items that are not planned, give --ignore {option}"
                raise Unreadable((str(error).rstrip(".") + advice * is_own).replace("?. To", "? To")) from None

        return self.read(column, meaning)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the table's numbers show."""
        text = {self.columns.get(name) for name in _TEXT_COLUMNS}
        columns = self.used - text - set(self.roles)
        return set().union(*(decimal_marks(row[c] for row in self.rows if c < len(row)) for c in columns))

    def _number_reader(self, column: str | int, percent: bool) -> Callable[[Any], float | None]:
        mark: str | None = self.options.decimal
        if mark and mark == self.said.habits.get("decimal") and self._marks and mark not in self._marks:
            # A mapping's mark is what an earlier export showed, and this one shows the other.
            mark = None
        sure = bool(mark)
        if mark is None and (column in self.columns or isinstance(column, int)):
            marks = decimal_marks(self.cells(column))
            if not marks and any(isinstance(cell, str) and not cell.isdecimal() for cell in set(self.cells(column))):
                marks = self._marks
            sure, marks = bool(marks), marks or set("." * (self.delimiter == ","))
            mark = next(iter(marks)) if len(marks) == 1 else None
            if sure and self.index(column) in self.used:
                self.habits["decimal"] |= marks
        return lambda cell: number_of(cell, mark if sure or "," not in text_of(cell) else None, percent)

    def numbers(self, column: str | int, field: Field, required: bool = False, percent: bool = False) -> list[Any]:
        """Numbers within the field's range, and None for empty cells. With `percent`, 24.5% is 0.245."""
        number = self._number_reader(column, percent)

        def meaning(cell: Any) -> float | None:
            value = number(cell)
            cause = "must hold a number" if value is None and required else value and number_fault(value, field)
            if cause or (value == 0 and field.least > 0):
                raise Unreadable(cause or number_fault(value, field))
            return value

        if MEASURES.get(field.name) in ("parts", "products") and (column in self.columns or isinstance(column, int)):
            merged = self.merged.get(self.index(column))
            for i in (i for i, r in enumerate(self.numbers_of_rows if merged else ()) if r in (merged or ())):
                self.fault(i, column, "is merged over several cells, so it could count once or in each; unmerge it")
        return self.read(column, meaning)

    def signed(self, column: str | int) -> list[Any]:
        return self.numbers(column, SIGNED)

    def amounts(self, column: str | int) -> list[float | None]:
        """A look ahead at a column's numbers. What is no number is None, and is left for `numbers` to refuse."""
        number = self._number_reader(column, False)

        def meaning(cell: Any) -> float | None:
            try:
                value = number(cell)
            except Unreadable:
                return None
            return value if value is None or abs(value) <= limits.COST else None

        return self.read(column, meaning)

    def has_amounts(self, c: int) -> bool:
        """Stops at the first number, since a spare column may hold a different one in each row."""
        number = self._number_reader(c, False)
        for cell in dict.fromkeys(self.cells(c)):
            with contextlib.suppress(Unreadable):
                if not isinstance(cell, bool) and number(cell):
                    return True
        return False

    def scale(self, column: str | int, factors: Sequence[float]) -> None:
        """Rounds away the error of the product, so that 44000 g are exactly 44 kg."""
        each = zip(self.cells(column), self.amounts(column), factors, strict=True)
        self.put(column, [cell if x is None or by == 1 else float(f"{x * by:.15g}") for cell, x, by in each])

    def date_order(self, cells: Iterable[Any]) -> str | None:
        """Day or month first, for all these cells together."""
        if self.options.date_order:
            return self.options.date_order
        self.habits["date_order"] |= (found := date_orders(cells))
        return min(found, default=None)

    def moments(self, column: str, order: str | None) -> list[Moment | None]:
        """None where a cell is no date."""
        return self.read(column, lambda cell: moment_of(cell, order))
