"""Sheets and files that feed no table. One that holds figures is an open question."""

from typing import Any

from unbuild.files import embedded
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.mapping import ready
from unbuild.files.mapping.model import TABLES, Question
from unbuild.files.mapping.roles import SKIP
from unbuild.files.sheets.csv_in import HEADER_ROWS
from unbuild.files.sheets.sheet import Row, Sheet
from unbuild.files.tables import choice, layouts
from unbuild.files.tables.headers import match_columns
from unbuild.problem.faults import InputError, quoted, some

_PLAN = {"product", "period", "quantity"}


class Unread:
    """A look at the first rows."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows, self.is_broken = sheet, list[Row](), False
        try:
            inner = sheet.inner() if sheet.inner else [sheet]
            self.is_a_result = any(one.name == embedded.SHEET for one in inner)
            for one in inner if not self.is_a_result else ():
                rows = one.load(lambda row: sum(map(bool, row))).rows[: 4 * HEADER_ROWS]
                self.rows = max(self.rows, [row for row in rows if any(map(text_of, row))], key=len)
        except InputError:
            self.is_a_result, self.is_broken = False, True
        self.header: Row = max(self.rows[:HEADER_ROWS], key=lambda row: sum(map(_is_word, row)), default=())
        self.is_a_result |= _PLAN <= set(self.header) <= {*_PLAN, "action", "note"} and not choice.is_some_table(
            sheet.name
        )

    def holds_figures(self) -> bool:
        """A cover or a page of notes does not. A file that cannot be read may."""
        wide = [row for row in self.rows if sum(bool(text_of(cell)) for cell in row) > 1]
        figures = [row for row in self.rows if any(text_of(x)[:1].isdecimal() for x in row)]
        return self.is_broken or len(figures) > 1 or (len(wide) > 1 and any(row in wide for row in figures))

    def question(self, pattern: str, reason: str) -> Question:
        titles = some([quoted(text_of(cell)) for cell in self.header if text_of(cell)], 6)
        text = f"{quoted(self.sheet.title)}{f' (with {titles})' * bool(titles)} {reason}."
        return Question(("files", pattern), text, (SKIP, *TABLES), self._likely())

    def _likely(self) -> str:
        by_name = [name for name, layout in TABLES.items() if choice.is_a_part_of(self.sheet.name, layout)]
        by_system = [export["tables"][0] for export in ready.fitting(self.header)]
        if choice.is_outdated(self.sheet.name) or self.sheet.hidden or not self.holds_figures():
            return SKIP
        if "purchase" in key_of(self.sheet.name) and "period" in match_columns(self.header, layouts.RECEIPTS, {}):
            by_name.append(layouts.RECEIPTS.name)
        return next(iter(by_name + by_system), "")


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip()[:1].isalpha()
