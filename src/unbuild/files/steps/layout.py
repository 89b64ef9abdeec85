"""What a sheet shows beside its values: merged and hidden cells, leading zeros, and its system of dates."""

import re
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import SERIALS
from unbuild.files.cells.text import key_of, name_of, text_of
from unbuild.files.mapping.model import STRUCK, STRUCK_BY_RULE, Question
from unbuild.files.mapping.roles import MEANINGS, OPEN
from unbuild.files.sheets.sheet import Row, cell_name
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.statuses import COUNTING
from unbuild.files.tables.layouts import ADDING, NAMES, WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, quoted, some
from unbuild.problem.notices import Notice

DATES = (
    "period",
    "date",
    "start",
    "end",
    "started",
    "start_date",
    "valid_from",
    "valid_to",
    "until",
    "launched",
    "discontinued",
    "inspected_on",
)
_DAYS_TO_1904 = 1462
_PAGE = re.compile(r"(page|seite|p[aá]gina):? \d+ ?(of|von|sur|de|/) ?\d+", re.IGNORECASE)


def apply_looks(table: Table, rows: list[Row]) -> None:
    """`rows` are all those of the sheet."""
    _spread_merged(table, rows)
    _pad_names(table)
    _note_hidden(table)
    if table.looks.from_1904:
        for field in (field for field in DATES if field in table):
            table.put(field, list(map(_from_1904, table.cells(field))))
        table.header = list(map(_from_1904, table.header))


def _from_1904(cell: Any) -> Any:
    """A date that has lost its format is a bare number, which the reader does not shift."""
    return cell + _DAYS_TO_1904 if type(cell) in (int, float) and SERIALS[0] <= cell < SERIALS[1] else cell


def _spread_merged(table: Table, rows: list[Row]) -> None:
    """A merged value holds for each of its rows. Where rows add up, a quantity is marked, as it might count once."""
    row_at = {r: i for i, r in enumerate(table.numbers_of_rows)} if table.looks.merged else {}
    changed: dict[int, list[Any]] = {}
    for top, left, bottom, right in table.looks.merged:
        if top not in row_at or left >= len(rows[top]):
            continue
        value = rows[top][left]
        is_number = type(value) in (int, float)
        columns = range(left, min(right + 1, len(table.header)) if is_number else left + 1)
        below = [row_at[r] for r in range(top, min(bottom + 1, len(rows))) if r in row_at]
        if value and table.layout.like in ADDING and len(below) * len(columns) > 1:
            table.merged.setdefault(left, set()).add(top)
        for c in columns:
            if c not in changed:
                changed[c] = list(table.cells(c))
            for i in below:
                changed[c][i] = value
    for c, cells in changed.items():
        table.put(c, cells)


def _pad_names(table: Table) -> None:
    digits = table.looks.digits
    for c in (table.index(field) for field in NAMES if digits and field in table):
        cells = list(table.cells(c))
        for i, (r, cell) in enumerate(zip(table.numbers_of_rows, cells, strict=True)):
            if (r, c) in digits and type(cell) in (int, float) and (plain := text_of(cell)).isdecimal():
                cells[i] = padded = plain.zfill(digits[r, c])
                table.log.spellings |= {padded: plain, plain: padded}
        table.put(c, cells)


def _note_hidden(table: Table) -> None:
    last = max(table.numbers_of_rows, default=0) + 1
    hidden = {r for span in table.looks.hidden_rows for r in range(span.start, min(span.stop, last))}
    if rows := [i for i, r in enumerate(table.numbers_of_rows) if r in hidden] if hidden else []:
        table.note_rows(
            "assumed", f"Read {counted(len(rows), f'hidden {table.layout.name} row')} like the others", rows
        )
    spans = table.looks.hidden_columns
    columns = [c for c in range(len(table.header)) if table.title(c) and any(c in span for span in spans)]
    if letters := [cell_name(0, c)[:-1] for c in columns]:
        table.log.notes.append(
            Notice("assumed", f"The hidden columns of {table.layout.name} count like the others: {some(letters)}.")
        )


def settle_struck_rows(table: Table) -> None:
    """A line through a row's name or quantity may cancel it, tick it off, or mean nothing."""
    if table.looks.strikes_by_rule:
        finding = "has a conditional format that shows rows as struck through; those are read like the others"
        table.ask_to_allow(STRUCK_BY_RULE, finding, stops=set(MEANINGS).isdisjoint(table.roles.values()))
    if not table.struck:
        return
    telling = {*table.quantity_columns(), *(table.index(field) for field in (*NAMES, "id") if field in table)}
    struck = {r for r, c in table.struck if c in telling}
    rows = [i for i, r in enumerate(table.numbers_of_rows) if r in struck]
    meaning, name = table.status_option(STRUCK) or table.said.habits.get(STRUCK), table.layout.name
    if not rows:
        return
    if meaning not in (None, OPEN):
        table.habits[STRUCK] = {meaning}
    if name not in COUNTING or meaning in COUNTING[name]:
        table.note_rows("assumed", f"Read {counted(len(rows), f'{name} row')} with cells that are struck through", rows)
    elif meaning in (None, OPEN):
        c = min(c for r, c in table.struck if r == table.numbers_of_rows[rows[0]] and c in telling)
        count = counted(len(rows), "row")
        cause = f"is struck through ({count}); leave such cells out with --status {STRUCK}=cancelled"
        fault = table.in_cell(rows[0], c, f"{cause}, or count them with --status {STRUCK}=open")
        text = f"{quoted(table.sheet.title)} has cells that are struck through ({count})."
        table.log.ask(Question((name, STRUCK), text, ("cancelled", "open"), "cancelled"), fault, stops=True)
    else:
        _leave_out_struck(table, rows)


def _leave_out_struck(table: Table, rows: list[int]) -> None:
    """In a row of several periods, a line through one quantity is for that one alone."""
    columns, struck = table.quantity_columns(), table.struck
    keys = [table.index(field) for field in NAMES if field in table]
    whole = [i for i in rows if len(columns) < 2 or any((table.numbers_of_rows[i], c) in struck for c in keys)]
    if partly := sorted(set(rows) - set(whole)):
        for c in columns:
            cells = zip(table.numbers_of_rows, table.cells(c), strict=True)
            table.put(c, ["" if (r, c) in struck else cell for r, cell in cells])
        table.note_rows("left_out", f"Left out the quantities of {table.layout.name} that are struck through", partly)
    table.leave_out(whole, "struck through")


def drop_page_numbers(table: Table) -> None:
    """A printed list has "Page 1 of 2" in a row of its own."""
    if table.layout.like in (*ADDING, "history") and table.header:
        first = table.cells(0)
        marks = {cell for cell in set(first) if isinstance(cell, str) and _PAGE.fullmatch(cell.strip())}
        rows = (i for i, cell in enumerate(first if marks else ()) if cell in marks)
        table.leave_out([i for i in rows if not any(map(text_of, table.rows[i][1:]))], "a page number", quietly=True)


def refuse_second_table(table: Table, frame: Frame) -> None:
    """The same header again is passed over. One that only starts the same heads other columns."""
    if (key := table.layout.key) in table and table.layout.like in ADDING and table.title(key) not in frame.names:
        cells = table.cells(key)
        if (title := table.header[table.index(key)]) in cells:
            cause = f'starts a second table; move it to a sheet or file of its own, such as "{table.layout.name} 2"'
            table.fault(cells.index(title), key, cause)
            table.log.finish()


def free_labels(table: Table, frame: Frame) -> None:
    """A period may be called "Year" or "Factor"."""
    if table.layout.like in WIDE and table.layout.when not in table:
        for field in [field for field in table.columns if field in ("year", "factor", "stock_unit")]:
            if name_of(table.title(field)) in frame.labels:
                table.release(field)


def drop_line_numbers(table: Table, frame: Frame) -> None:
    """ "Item" may number the lines of a document, beside a column that names the material."""
    for field in [field for field in NAMES if field in table and field not in table.given]:
        if field not in table or key_of(table.title(field)) not in words.shared("line_number"):
            continue
        c, values = table.index(field), {text_of(cell) for cell in set(table.cells(field))} - {""}
        if not all(value.isdecimal() and len(value) <= 6 for value in values) or values & frame.names:
            continue
        numbers = sorted(set(map(int, values)))
        if numbers == list(range(1, len(numbers) + 1)) or all(number % 10 == 0 for number in numbers):
            others = table.match([*table.header[:c], "", *table.header[c + 1 :]])
            if set(others) >= set(table.columns):
                table.take(others)
