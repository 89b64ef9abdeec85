"""One table in a sheet: its rows under a header, read column by column, with each fault noted by cell."""

import contextlib
import itertools
import math
from collections.abc import Callable, Container, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

from unbuild.files.cells.dates import Moment, date_orders, moment_of
from unbuild.files.cells.numbers import Unreadable, decimal_marks, number_of
from unbuild.files.cells.periods import is_overdue, is_period
from unbuild.files.cells.text import is_broken, is_total, key_of, name_of, text_of, without_units
from unbuild.files.options import TableOptions
from unbuild.files.sheets.csv_in import HEADER_ROWS
from unbuild.files.sheets.sheet import Row, Sheet, cell_name
from unbuild.files.tables.cells import Cells
from unbuild.files.tables.header_rows import find_header
from unbuild.files.tables.headers import match_columns, score
from unbuild.files.tables.layouts import ADDING, MEASURES, NAMES, WIDE, YARD, Layout
from unbuild.files.tables.log import Log, Origin
from unbuild.problem import limits
from unbuild.problem.faults import quoted, suggestion
from unbuild.problem.fields import Field
from unbuild.problem.values import Path, number_fault

T = TypeVar("T")

SIGNED = Field("quantity", "", least=-limits.QUANTITY)
_PAST_THE_HEADER = 3
_TEXT_COLUMNS = (
    *NAMES,
    *("id", "order", "document", "step", "level", "version", "label"),
    *("period", "date", "start", "end", "started", "valid_from", "valid_to"),
    *("supplier", "input", "successor", "use_as", "last_buy", "due", "received", "from", "to"),
    *("until", "launched", "discontinued", "predecessor", "inspected_on"),
)


class Table(Cells):
    """Knows which column holds which field, and what its cells mean."""

    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions, log: Log) -> None:
        super().__init__(layout.name, sheet, log)
        self.layout, self.options = layout, options
        prefix = f"{layout.name}."
        self.given = {key.removeprefix(prefix): name for key, name in options.columns.items() if key.startswith(prefix)}
        if "date" in self.given and "date" not in layout.columns:
            self.given["period"] = self.given.pop("date")
        self._ignore = {key_of(key.removeprefix(prefix)) for key in options.ignore if key.startswith(prefix)}
        self._ignore.discard("")
        self.ignores_the_rest = f"{prefix}*" in options.ignore
        """Whether the planner has said that no column that is not understood changes anything."""
        grid = sheet.load(self._judge)
        log.notes += grid.notes
        self.delimiter, self.looks, self.grid = grid.delimiter, grid.looks, grid
        self.used_options: set[str] = set()
        self.struck = grid.looks.struck
        self._find_rows(grid.rows)
        self.size = len(self.rows)
        self.roles: dict[int, str] = {}
        """What the columns are that were used, but are neither a field nor a period."""
        self.first_headers = {key_of(cell) for cell in self.header if not is_period(cell)} - {""}
        self._name_bare_columns()
        self.take(self.match(self.header))
        self.exported: float | None = None
        self.counted: float | None = None
        self.period_unit: str | None = None
        """"week" or "month", where the periods' names say."""
        self.rounded: set[str] = set()
        self.documents: dict[int, int] = {}
        """By the number of a row, the first row of its bill, where only that one names the product."""

    def _find_rows(self, rows: list[Row]) -> None:
        filled = [r for r, row in enumerate(rows) if any(map(text_of, row))]
        if filled:
            self.header_row, self.header = find_header(rows, filled[:HEADER_ROWS], self.layout, self._judge, self.match)
            self.numbers_of_rows = [r for r in filled if r > self.header_row and rows[r] != rows[self.header_row]]
            self.rows = [rows[r] for r in self.numbers_of_rows]

    def _name_bare_columns(self) -> None:
        """Words without a header may be statuses or kinds of row, so their column is accounted for like any other."""
        if self.layout.like in (*ADDING, "history", "yields"):
            for c in range(min(max(map(len, self.rows), default=0), len(self.header) + _PAST_THE_HEADER)):
                if not self.title(c) and any(isinstance(x, str) and x[:1].isalpha() for x in set(self.cells(c))):
                    self.header += [""] * (c + 1 - len(self.header))
                    self.header[c] = f"column {cell_name(0, c)[:-1]}"

    def _heeded(self, row: Row) -> Row:
        return ["" if key_of(cell) in self._ignore else cell for cell in row] if self._ignore else row

    def _judge(self, row: Row) -> int:
        return score(self._heeded(row), self.layout, self.given)

    def match(self, header: Row) -> dict[str, list[int]]:
        return match_columns(self._heeded(header), self.layout, self.given)

    def take(self, matches: dict[str, list[int]]) -> None:
        self._matches, self.columns = matches, {field: columns[0] for field, columns in matches.items()}
        self.used = set(self.columns.values())

    def join(self, other: "Table") -> None:
        self.append(other)
        self.size += other.size

    def add(self, field: str | None, cells: list[Any], source: int, title: Any = None) -> None:
        """A column that is worked out from the one at `source`."""
        c = self.derive(title or field, cells, source)
        if field is not None:
            self.columns[field] = c
            self.used.add(c)

    def release(self, field: str) -> None:
        """The column turns out not to be that field."""
        self.used.discard(self.columns.pop(field))

    def set_aside(self, c: int, role: str) -> None:
        self.used.add(c)
        self.roles[c] = role

    @property
    def ignored_columns(self) -> set[int]:
        """Those that an option leaves out."""
        return {c for c, cell in enumerate(self.header if self._ignore else ()) if key_of(cell) in self._ignore}

    def spare_columns(self) -> list[int]:
        taken = self.used | self.ignored_columns
        return [c for c, cell in enumerate(self.header) if c not in taken and text_of(cell)]

    def quantity_columns(self) -> list[int]:
        if self.layout.name in WIDE and self.layout.when not in self:
            taken = {*self.columns.values(), *self.roles, *self.ignored_columns}
            if found := [c for c, cell in enumerate(self.header) if c not in taken and is_period(cell)]:
                return [*self.overdue_columns(), *found]
            return sorted(self.used - taken)
        return [self.index(field) for field in ("quantity", "pieces") if field in self]

    def overdue_columns(self) -> list[int]:
        """In a wide table, those ahead of the periods that hold what is owed already."""
        first = next((c for c, cell in enumerate(self.header) if is_period(cell)), 0)
        taken = {*self.columns.values(), *self.ignored_columns}
        is_owed = self.layout.name in ("demand", "receipts") and self.layout.when not in self
        return [c for c in range(first) if is_owed and c not in taken and is_overdue(self.header[c])]

    def total(self) -> float | None:
        columns = self.quantity_columns()
        return math.fsum(filter(None, itertools.chain(*map(self.amounts, columns)))) if columns else None

    def ignore_option(self, c: int) -> str:
        return f"--ignore {quoted(f'{self.layout.name}.{self.title(c)}')}"

    def is_ignored(self, name: str) -> bool:
        return key_of(name) in self._ignore

    def status_option(self, cell: Any) -> str | None:
        """What an option says that a status means, in this table or in all."""
        said = {key_of(word): meaning for word, meaning in self.options.statuses.items()}
        return said.get(key_of(f"{self.layout.name}.{text_of(cell)}")) or said.get(key_of(cell))

    def check_header(self) -> bool:
        """Whether it has the columns that it needs."""
        for field, columns in self._matches.items():
            # Of several columns that only help to read the others, the first will do.
            if len(columns) > 1 and field not in ("document", "step", "unit_value"):
                cause = f"and {cell_name(self.header_row, columns[0])} could both be the {field}; rename one"
                is_distinct = without_units(self.title(columns[0])) != self.title(columns[1])
                self.header_fault(columns[1], cause + f", or give {self.ignore_option(columns[1])}" * is_distinct)
        needed = dict.fromkeys([*self.layout.required, *self.given] if self.header else [])
        complete = sum(map(self.require, needed)) == len(needed)
        width = len(self.grid.rows[self.header_row]) if self.header else 0
        if self.delimiter == "," and complete and not self.further:
            for i, row in enumerate(self.rows):
                if len(row) > width and any(map(text_of, row[width:])):
                    self.fault(i, width, "lies past the last column; put quotes around a value with a comma")
        return complete

    def require(self, field: str) -> bool:
        if field not in self.columns:
            wanted, headers = self.given.get(field, field), [text_of(cell) for cell in self.header if text_of(cell)]
            spare = [text for c, cell in enumerate(self.header) if c not in self.used and (text := text_of(cell))]
            cause = f"has no column {quoted(wanted)}{suggestion(wanted, spare) or '.'} "
            cause += f"Row {self.header_row + 1} has {', '.join(map(quoted, headers[:12]))}. Rename the right one, "
            cause += f"or give --column {self.layout.name}.{field}=HEADER"
            if self.layout in YARD:
                cause += f". If this is some other table, leave it out with --table {self.layout.name}="
            self.complain(cause)
        return field in self.columns

    def how_to_name_periods(self) -> str:
        headers = ", ".join(map(quoted, [text_of(cell) for cell in self.header if text_of(cell)][:12]))
        return f"Row {self.header_row + 1} has {headers}; name the right one with --column {self.name}.period=HEADER"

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
            return resolve(name) if name else None

        return self.read(column, meaning)

    @cached_property
    def _marks(self) -> set[str]:
        """The decimal marks that the table's numbers show."""
        text = {self.columns.get(name) for name in _TEXT_COLUMNS}
        columns = self.used - text - set(self.roles)
        return set().union(*(decimal_marks(row[c] for row in self.rows if c < len(row)) for c in columns))

    def _number_reader(self, column: str | int, percent: bool) -> Callable[[Any], float | None]:
        mark: str | None = self.options.decimal
        sure = bool(mark)
        if mark is None and (column in self.columns or isinstance(column, int)):
            marks = decimal_marks(self.cells(column))
            if not marks and any(isinstance(cell, str) and not cell.isdecimal() for cell in set(self.cells(column))):
                marks = self._marks
            sure, marks = bool(marks), marks or set("." * (self.delimiter == ","))
            mark = next(iter(marks)) if len(marks) == 1 else None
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
        return self.options.date_order or min(date_orders(cells), default=None)

    def moments(self, column: str, order: str | None) -> list[Moment | None]:
        """None where a cell is no date."""
        return self.read(column, lambda cell: moment_of(cell, order))

    def ignored(self) -> list[str]:
        return list(map(self.title, self.spare_columns()))
