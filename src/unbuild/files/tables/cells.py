"""The cells under a header, column by column. Steps may rewrite or drop them; each still knows where it stood."""

import copy
import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, Self

from unbuild.files.cells.text import key_of, text_of
from unbuild.files.sheets.sheet import Row, Sheet, cell_name
from unbuild.files.tables.log import Log
from unbuild.problem.faults import Fault, counted, quoted, some
from unbuild.problem.notices import Notice

_SHEET_ROWS = 10**9
"""Where a table goes on in a second sheet, the numbers of that sheet's rows start from here."""


class Cells:
    """Rows are counted from 0 below the header, without the empty ones. A column is a field or an index."""

    def __init__(self, name: str, sheet: Sheet, log: Log) -> None:
        self.name, self.sheet, self.log = name, sheet, log
        self.is_confirmed = False
        """Whether the planner's own mapping says what its columns and values are, so that none is guessed."""
        self.header: list[Any] = []
        self.header_row = 0
        self.columns: dict[str, int] = {}
        self.rows: list[Row] = []
        """As they stand in the file."""
        self.numbers_of_rows: list[int] = []
        self.left_out: Counter[str] = Counter()
        self.merged: dict[int, set[int]] = {}
        """By column, the numbers of the rows where a value is merged over several cells."""
        self.struck: set[tuple[int, int]] = set()
        """The number of the row, and the column, of each cell that is struck through."""
        self.further: list[tuple[Sheet, dict[int, int]]] = []
        """The other sheets of the table, each with its own index for each column."""
        self._cells: dict[int, list[Any]] = {}
        self._shown_at: dict[int, int] = {}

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
        """A column that the table lacks is empty. The list is shared: `put` changes a column."""
        if isinstance(column, str) and column not in self.columns:
            return [""] * len(self.rows)
        c = self.index(column)
        if c not in self._cells:
            self._cells[c] = [row[c] if c < len(row) else "" for row in self.rows]
        return self._cells[c]

    def put(self, column: str | int, cells: list[Any]) -> None:
        self._cells[self.index(column)] = cells

    def _new_column(self, title: Any, cells: list[Any]) -> int:
        self.header.append(title)
        self._cells[len(self.header) - 1] = cells
        return len(self.header) - 1

    def derive(self, title: Any, cells: list[Any], source: int) -> int:
        """Adds a column that was worked out from another, where its faults are shown."""
        self._shown_at[c := self._new_column(title, cells)] = source
        return c

    def append(self, other: "Cells") -> None:
        """Goes on with the rows of another sheet. Columns are paired by field, or else by header."""
        own = {key_of(cell): c for c, cell in enumerate(self.header)}
        fields = {c: self.columns[field] for field, c in other.columns.items() if field in self}
        where = {}
        for c, cell in enumerate(other.header):
            if c in fields or text_of(cell):
                known = fields.get(c, own.get(key_of(cell)))
                where[self._new_column(cell, [""] * len(self)) if known is None else known] = c
        for c in range(len(self.header)):
            self._cells[c] = self.cells(c) + (other.cells(where[c]) if c in where else [""] * len(other))
        self.further.append((other.sheet, where))
        offset = len(self.further) * _SHEET_ROWS
        for c in where:
            self.merged.setdefault(c, set()).update(offset + r for r in other.merged.get(where[c], ()))
        self.struck = self.struck | {(offset + r, c) for c in where for r, k in other.struck if k == where[c]}
        self.rows = self.rows + other.rows
        self.numbers_of_rows = self.numbers_of_rows + [offset + r for r in other.numbers_of_rows]

    def keep(self, wanted: Sequence[bool]) -> None:
        self.rows = list(itertools.compress(self.rows, wanted))
        self.numbers_of_rows = list(itertools.compress(self.numbers_of_rows, wanted))
        self._cells = {c: list(itertools.compress(cells, wanted)) for c, cells in self._cells.items()}

    def part_of(self, wanted: Sequence[bool]) -> Self:
        """A copy with only those rows, whose faults go to the same log."""
        found = copy.copy(self)
        found.keep(wanted)
        return found

    def repeat(self, rows: Sequence[int]) -> None:
        """Keeps each row as often as it is listed."""
        self.rows, self.numbers_of_rows = [self.rows[i] for i in rows], [self.numbers_of_rows[i] for i in rows]
        self._cells = {c: [cells[i] for i in rows] for c, cells in self._cells.items()}

    def leave_out(self, rows: Iterable[int], reason: str, quietly: bool = False, after: str = "") -> None:
        if gone := set(rows):
            self.left_out[reason] += len(gone)
            if not quietly:
                is_word = reason.isalpha()
                what = counted(len(gone), f"{reason} {self.name} row" if is_word else f"{self.name} row")
                code = "as_mapped" if self.is_confirmed else "left_out"
                self.note_rows(code, f"Left out {what}" + f" as {reason}" * (not is_word), sorted(gone), after)
            self.keep([i not in gone for i in range(len(self))])

    def note_rows(self, code: str, text: str, rows: Sequence[int], after: str = "") -> None:
        """One warning for many rows, with the first few places."""
        noun, first = "column" if self.sheet.is_turned else "row", map(self.row_number, rows[:3])
        names = [cell_name(0, n - 1)[:-1] if self.sheet.is_turned else str(n) for n in first] + [""] * (len(rows) - 3)
        self.log.notes.append(Notice(code, f"{text} ({noun}{'s' * (len(rows) > 1)} {some(names)}).{after}"))

    def row_number(self, i: int) -> int:
        """As a spreadsheet shows it."""
        return self.numbers_of_rows[i] % _SHEET_ROWS + 1

    def _source(self, i: int, column: str | int) -> tuple[Sheet, int]:
        c, n = self._shown_at.get(self.index(column), self.index(column)), self.numbers_of_rows[i] // _SHEET_ROWS
        return (self.further[n - 1][0], self.further[n - 1][1].get(c, c)) if n else (self.sheet, c)

    def place(self, i: int, column: str | int) -> str:
        sheet, c = self._source(i, column)
        return _place(sheet, self.row_number(i) - 1, c, self.title(column))

    def complain(self, cause: str) -> None:
        self.log.add(Fault(self.sheet.place, cause, self.sheet.file))

    def header_fault(self, column: str | int, cause: str) -> None:
        self.log.add(self.in_header(column, cause))

    def in_header(self, column: str | int, cause: str) -> Fault:
        place = _place(self.sheet, self.header_row, self._shown_at.get(c := self.index(column), c), "")
        return Fault(place, f"{_shown(self.title(c))} {cause}", self.sheet.file)

    def fault(self, i: int, column: str | int, cause: str) -> None:
        self.log.add(self.in_cell(i, column, cause))

    def in_cell(self, i: int, column: str | int, cause: str) -> Fault:
        """`cause` goes on from the cell's value: "must be …"."""
        (sheet, c), row = self._source(i, column), self.rows[i]
        typed = row[c] if c < len(row) and self.index(column) not in self._shown_at else ""
        cell = typed if text_of(typed) else self.cells(column)[i]
        return Fault(self.place(i, column), f"{_shown(cell)} {cause}", sheet.file)


def _shown(cell: Any) -> str:
    return quoted(text_of(cell)) if text_of(cell) else "an empty cell"


def _place(sheet: Sheet, r: int, c: int, title: str) -> str:
    cell = f"cell {cell_name(c, r) if sheet.is_turned else cell_name(r, c)}" + (
        f" ({quoted(title)[1:-1]})" if title else ""
    )
    return ", ".join(filter(None, (sheet.place, cell)))
