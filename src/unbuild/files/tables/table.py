"""One table in a sheet: its rows under a header, read column by column, with each fault noted by cell."""

from collections.abc import Callable, Container, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from unbuild.files.cells.dates import Moment, date_orders, moment_of
from unbuild.files.cells.numbers import Unreadable, decimal_marks, number_of
from unbuild.files.cells.text import is_broken, is_total, name_of, text_of
from unbuild.files.options import TableOptions
from unbuild.files.sheets.csv_in import HEADER_ROWS
from unbuild.files.sheets.sheet import Row, Sheet, cell_name
from unbuild.files.tables.headers import match_columns
from unbuild.files.tables.layouts import YARD, Layout
from unbuild.problem import limits
from unbuild.problem.faults import Fault, InputError, quoted, suggestion
from unbuild.problem.fields import Field
from unbuild.problem.values import MOST_FAULTS, Path, number_fault

T = TypeVar("T")


_TEXT_COLUMNS = ("product", "part", "work_centre", "id", "order", "period", "date", "label", "start", "end", "started")


class Origin(NamedTuple):
    """The cell that a value came from."""

    table: "Table"
    row: int
    column: str


class Log:
    """The faults and notes of one reading."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.origins: dict[Path, dict[Path, Origin]] = {}
        """By list, record's name and field, then by the path within: values from outside their record's row."""

    def add(self, fault: Fault) -> None:
        self.faults.append(fault)
        if len(self.faults) >= MOST_FAULTS:
            self.finish()

    def finish(self) -> None:
        if self.faults:
            raise InputError(dict.fromkeys(self.faults))


class Table:
    """Rows are counted from 0 below the header, without the empty ones. A column is a field or an index."""

    def __init__(self, sheet: Sheet, layout: Layout, options: TableOptions, log: Log) -> None:
        self.sheet, self.layout, self.options, self.log = sheet, layout, options, log
        prefix = f"{layout.name}."
        self.given = {key.removeprefix(prefix): name for key, name in options.columns.items() if key.startswith(prefix)}
        grid = sheet.load(self._judge)
        log.notes += grid.notes
        self.delimiter = grid.delimiter
        filled = [r for r, row in enumerate(grid.rows) if any(map(text_of, row))]
        self.header_row = max(filled[:HEADER_ROWS], key=lambda r: self._judge(grid.rows[r]), default=0)
        self.header: Row = grid.rows[self.header_row] if filled else ()
        self.numbers_of_rows = [r for r in filled if r > self.header_row and grid.rows[r] != self.header]
        self.rows = [grid.rows[r] for r in self.numbers_of_rows]
        self.size = len(self.rows)
        matches = match_columns(self.header, layout, self.given)
        self.columns = {field: columns[0] for field, columns in matches.items()}
        self.used = set(self.columns.values())
        self._check_header(matches)

    def _judge(self, row: Row) -> int:
        found = match_columns(row[:500], self.layout, self.given)
        return (2 * len(found) + sum(field in found for field in self.layout.required)) * 2 + (
            len(found) == 1 and sum(map(bool, row)) > 1
        )

    def _check_header(self, matches: dict[str, list[int]]) -> None:
        for field, columns in matches.items():
            if len(columns) > 1:
                self.header_fault(
                    columns[1], f"and {cell_name(self.header_row, columns[0])} could both be the {field}; rename one"
                )
        needed = dict.fromkeys([*self.layout.required, *self.given] if self.header else [])
        self.complete = sum(map(self.require, needed)) == len(needed)
        width = max((c + 1 for c, cell in enumerate(self.header) if text_of(cell)), default=0)
        if self.delimiter == "," and self.complete:
            for i, row in enumerate(self.rows):
                if len(row) > max(width, len(self.header)) and any(map(text_of, row[len(self.header) :])):
                    self.fault(i, len(self.header), "lies past the last column; put quotes around a value with a comma")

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

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def index(self, column: str | int) -> int:
        return self.columns[column] if isinstance(column, str) else column

    def title(self, column: str | int) -> str:
        c = self.index(column)
        return text_of(self.header[c]) if c < len(self.header) else ""

    def cells(self, column: str | int) -> list[Any]:
        """A column that the table lacks is empty."""
        if isinstance(column, str) and column not in self.columns:
            return [""] * len(self.rows)
        c = self.index(column)
        return [row[c] if c < len(row) else "" for row in self.rows]

    def keep(self, wanted: Sequence[bool]) -> None:
        self.rows = [row for row, keep in zip(self.rows, wanted, strict=True) if keep]
        self.numbers_of_rows = [r for r, keep in zip(self.numbers_of_rows, wanted, strict=True) if keep]

    def drop_totals(self, field: str, real: Container[str] = ()) -> None:
        """Leaves out the rows that say "Total" in place of a name, or ahead of an empty one."""
        cells = self.cells(field)
        totals = {cell for cell in set(cells) if is_total(text := text_of(cell)) and text not in real}
        totals_ahead = (
            not text_of(cell) and is_total(next(filter(None, map(text_of, row))))
            for cell, row in zip(cells, self.rows, strict=True)
        )
        if totals or "" in cells:
            self.keep([not ahead and cell not in totals for cell, ahead in zip(cells, totals_ahead, strict=True)])

    def complain(self, cause: str) -> None:
        self.log.add(Fault(self.sheet.place, cause, self.sheet.file))

    def row_number(self, i: int) -> int:
        """As a spreadsheet shows it."""
        return self.numbers_of_rows[i] + 1

    def mark(self, path: Path, i: int, column: str) -> None:
        """Remembers where a value came from, in case the problem's checks refuse it."""
        self.log.origins.setdefault(path[:3], {}).setdefault(path[3:], Origin(self, i, column))

    def place(self, i: int, column: str) -> str:
        return self._place(self.numbers_of_rows[i], self.index(column), self.title(column))

    def _place(self, r: int, c: int, title: str) -> str:
        cell = f"cell {cell_name(r, c)}" + (f" ({quoted(title)[1:-1]})" if title else "")
        return ", ".join(filter(None, (self.sheet.place, cell)))

    def _at(self, r: int, c: int, cell: Any, title: str, cause: str) -> None:
        value = quoted(text_of(cell)) if text_of(cell) else "an empty cell"
        self.log.add(Fault(self._place(r, c, title), f"{value} {cause}", self.sheet.file))

    def header_fault(self, column: str | int, cause: str) -> None:
        self._at(self.header_row, self.index(column), self.title(column), "", cause)

    def fault(self, i: int, column: str | int, cause: str) -> None:
        """`cause` goes on from the cell's value: "must be …"."""
        c, row = self.index(column), self.rows[i]
        self._at(self.numbers_of_rows[i], c, row[c] if c < len(row) else "", self.title(c), cause)

    def read(self, column: str | int, meaning: Callable[[Any], T]) -> list[T | None]:
        """Each cell's meaning, worked out once for each distinct cell. None where it has a fault."""
        cells = self.cells(column)
        if isinstance(column, str) and column not in self.columns:
            return [None] * len(cells)
        # True equals 1 as a key, so it is told apart first.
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
        return [known[cell] for cell in cells]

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
        return set().union(*(decimal_marks(self.cells(c)) for c in self.used - text))

    def numbers(self, column: str | int, field: Field, required: bool = False, percent: bool = False) -> list[Any]:
        """Numbers within the field's range, and None for empty cells. With `percent`, 24.5% is 0.245."""
        mark: str | None = self.options.decimal
        if mark is None and (column in self.columns or isinstance(column, int)):
            marks = decimal_marks(self.cells(column)) or self._marks or set("." * (self.delimiter == ","))
            mark = next(iter(marks)) if len(marks) == 1 else None
        sure = self.options.decimal or decimal_marks(self.cells(column)) or self._marks

        def meaning(cell: Any) -> float | None:
            value = number_of(cell, mark if sure or "," not in text_of(cell) else None, percent)
            cause = "must hold a number" if value is None and required else value and number_fault(value, field)
            if cause or (value == 0 and field.least > 0):
                raise Unreadable(cause or number_fault(value, field))
            return value

        return self.read(column, meaning)

    def date_order(self, cells: Iterable[Any]) -> str | None:
        """Day or month first, for all these cells together."""
        return self.options.date_order or min(date_orders(cells), default=None)

    def moments(self, column: str, order: str | None) -> list[Moment | None]:
        """None where a cell is no date."""
        return self.read(column, lambda cell: moment_of(cell, order))

    def ignored(self) -> list[str]:
        return [text for c, cell in enumerate(self.header) if c not in self.used and (text := text_of(cell))]
