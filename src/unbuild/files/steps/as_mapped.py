"""What a mapping says of a table's rows: which count, how a field is formed, and how rows combine."""

import itertools
import operator
from collections.abc import Callable
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.cells.units import HOURS, stated_in
from unbuild.files.mapping.model import REPEATED_ROWS, RUNNING_TOTALS
from unbuild.files.mapping.roles import ARITHMETIC, NEGATIVE, SKIP
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.layout import DATES
from unbuild.files.steps.order_lines import filled_down
from unbuild.files.steps.shares import read_shares
from unbuild.files.tables.layouts import MEASURES, NAMES, OUTSTANDING, WIDE
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, quoted, some

_COMBINED: dict[str, Callable[[float, float], float]] = {
    "plus": operator.add,
    "minus": operator.sub,
    "times": operator.mul,
    "per": lambda x, per: x / (per or 1),
}
_DAYS = {"day": 1.0, "workday": 7 / 5, "week": 7.0}


def fill_gaps(table: Table) -> None:
    """An empty cell takes that of the next column which is "else" its field."""
    for c in table.columns_that("else"):
        field = table.mapped[c].field
        for column in (field, c) if field in DATES else ():
            without_placeholders(table, column)
        if field in MEASURES:
            table.scale(c, [_size(table, c, field)] * len(table))
        pairs = zip(table.cells(field), table.cells(c), strict=True)
        table.put(field, [other if text_of(cell) in EMPTY else cell for cell, other in pairs])


def filter_rows(table: Table) -> None:
    for c in table.columns_that("filter"):
        if table.name in WIDE and table.layout.key in table:
            # A grid with several kinds of row names its item on the first.
            table.put(table.layout.key, filled_down(table.cells(table.layout.key)))
        meanings = {cell: table.meaning(c, cell) for cell in dict.fromkeys(table.cells(c))}
        for cell in (cell for cell, meaning in meanings.items() if meaning is None):
            is_known = not (words.known("blanket") | words.known("unusable")).isdisjoint(key_of(cell).split("_"))
            table.ask_meaning(c, cell, "filter", SKIP * is_known)
        if NEGATIVE in meanings.values():
            _turn_round(table, [meanings[cell] == NEGATIVE for cell in table.cells(c)], c)
        for cell in (cell for cell, meaning in meanings.items() if meaning == SKIP):
            reason = quoted(text_of(cell)) + f" in {quoted(table.title(c))}" * (
                table.name not in WIDE or not text_of(cell)
            )
            table.leave_out([i for i, other in enumerate(table.cells(c)) if other == cell], reason)


def _turn_round(table: Table, rows: list[bool], c: int) -> None:
    if not (columns := table.quantity_columns()):
        table.header_fault(c, f"has a value that is {NEGATIVE}, but {table.name} has no quantity")
    for column in columns + [table.index(field) for field in ("done",) if field in table]:
        amounts = table.amounts(column)
        table.scale(column, [-1 if is_so and (x or 0) > 0 else 1 for is_so, x in zip(rows, amounts, strict=True)])


def _days(table: Table, c: int, required: bool) -> list[float | None]:
    without_placeholders(table, c)
    order = table.date_order(table.cells(c))

    def day(cell: Any) -> float | None:
        if (moment := moment_of(cell, order)) is None and (required or text_of(cell) not in EMPTY):
            raise Unreadable("must be a date")
        return moment and moment.day

    return table.read(c, day)


def drop_expired(table: Table, frame: Frame) -> None:
    for c in table.columns_that("expires"):
        days = _days(table, c, required=False)
        if frame.start is None:
            if any(days):
                table.header_fault(c, f"says when a row expires, so give --start, or {table.ignore_option(c)}")
            continue
        start = frame.start.toordinal()
        end = start + (frame.count or 0) * {"day": 1, "month": 31}.get(frame.unit or "", 7)
        if soon := [i for i, day in enumerate(days) if day and start <= day < end]:
            text = f"The plan counts on {counted(len(soon), f'{table.name} row')} that expire within its periods"
            table.note_rows("assumed", text, soon)
        table.leave_out([i for i, day in enumerate(days) if day and day < start], "expired")


def _groups(table: Table, columns: list[int]) -> list[list[int]]:
    """The rows of each item that agree in those columns."""
    keys = [table.index(field) for field in NAMES if field in table] + columns
    found: dict[tuple[str, ...], list[int]] = {}
    for i, key in enumerate(zip(*(map(text_of, table.cells(c)) for c in keys), strict=True)):
        found.setdefault(key, []).append(i)
    return list(found.values())


def keep_latest(table: Table) -> None:
    """Of one day's rows the last counts; or the first, in a file that runs newest first."""
    for c in table.columns_that("release") + table.columns_that("latest"):
        is_one = table.mapped[c].verb == "latest"
        is_counted = all(text_of(cell).isdecimal() for cell in set(table.cells(c)))
        ranks = table.amounts(c) if is_counted else _days(table, c, required=True)
        days, gone = [rank or 0 for rank in ranks], list[int]()
        # An order's rows are its revisions, which may move it. Without orders, each period has its own latest.
        own = [table.index(field) for field in ("id", "order", "document", "period") if field in table][:1]
        groups = _groups(table, table.columns_that("apart") + own * is_one)
        sign = -1 if sum(days[rows[0]] - days[rows[-1]] for rows in groups) > 0 else 1
        for rows in groups:
            last = max(rows, key=lambda i: (days[i], sign * i))
            gone += (i for i in rows if (i != last if is_one else days[i] != days[last]))
        table.leave_out(gone, "not the latest")


def keep_once(table: Table) -> None:
    """An order's first row stays. What is done of it is what has passed all its steps."""
    for c in table.columns_that("once") if table.name != "history" else ():
        several = [rows for rows in _groups(table, [c]) if len(rows) > 1 and text_of(table.cells(c)[rows[0]])]
        if several and "done" in table:
            done, cells = table.amounts("done"), list(table.cells("done"))
            for rows in several:
                cells[rows[0]] = min(done[i] or 0 for i in rows)
            table.put("done", cells)
        table.leave_out([i for rows in several for i in rows[1:]], "a further row of its order")


def doubt_repeated_rows(table: Table) -> None:
    """A report that joins an order to its steps, receipts or contacts repeats the order's line for each."""
    order = next((field for field in ("id", "order", "document") if field in table), None)
    is_settled = (table.is_confirmed and not table.log.is_draft) or set(table.header) <= set(table.layout.columns)
    if is_settled or order is None or table.layout.like not in OUTSTANDING or "quantity" not in table:
        return
    # A column of numbers, such as that of the line, tells the rows apart.
    columns = [table.index(field) for field in (order, table.layout.key, "quantity", "period") if field in table]
    keys = list(zip(*map(table.cells, columns), strict=True))
    if len(set(keys)) < len(keys):
        others = [table.cells(c) for c in table.other_columns() if table.has_amounts(c)]
        first: dict[Any, int] = {}
        rows = [i for i, key in enumerate(zip(keys, *others, strict=True)) if first.setdefault(key, i) != i]
        if numbers := [str(table.row_number(i)) for i in rows if text_of(keys[i][0])]:
            table.ask_to_allow(REPEATED_ROWS, f"repeats an order's line in row {some(numbers)}, which counts again")


def form_fields(table: Table) -> None:
    """Factors come first. What is taken off leaves no less than nothing, but where rows are movements."""
    is_moved = table.layout.like in ("stock", "sales")
    for verb in reversed(ARITHMETIC):
        for c in table.columns_that(verb):
            field = table.mapped[c].field
            if field not in table:
                continue
            is_share = stated_in(table.title(c)).percent or any("%" in text_of(cell) for cell in set(table.cells(c)))
            own = read_shares(table, c, small_is_fraction=True) if is_share and verb == "times" else table.signed(c)
            size, cells = 1 if verb in ("times", "per") else _size(table, c, field), list(table.cells(field))
            for i, (x, other) in enumerate(zip(table.amounts(field), own, strict=True)):
                if other is not None and (
                    x is not None or ((verb == "plus" or (verb == "minus" and is_moved)) and text_of(cells[i]) in EMPTY)
                ):
                    value = _COMBINED[verb](x or 0, other * size)
                    cells[i] = float(f"{value if is_moved or verb != 'minus' or (x or 0) < 0 else max(value, 0):.15g}")
            table.put(field, cells)


def undo_running_totals(table: Table) -> None:
    """Each quantity becomes what it adds to the one before: in its row, or in the earlier row of its item and order."""
    if not table.is_ignored(RUNNING_TOTALS):
        return
    columns = table.quantity_columns()
    totals, cells = {c: table.amounts(c) for c in columns}, {c: list(table.cells(c)) for c in columns}
    groups, days = [[i] for i in range(len(table))], [0.0] * len(table)
    if (when := table.layout.when) in table:
        groups = _groups(table, [table.index(field) for field in ("id", "order", "document") if field in table][:1])
        moments = table.moments(when, table.date_order(table.cells(when)))
        days = [moment.day if moment else x or 0 for moment, x in zip(moments, table.amounts(when), strict=True)]
    for rows in groups:
        before = 0.0
        for i, c in itertools.product(sorted(rows, key=days.__getitem__), columns):
            if (total := totals[c][i]) is not None:
                if total < before:
                    table.fault(i, c, "is a running total, but is less than the one before it")
                cells[c][i], before = round(max(total - before, 0), 9), total
    for c in columns:
        table.put(c, cells[c])


def _size(table: Table, c: int, field: str) -> float:
    """Of the column's unit, in that of the field's column."""
    own, wanted = (stated_in(table.title(column)) for column in (c, field))
    if own.quantity and wanted.quantity and own.quantity.measures == wanted.quantity.measures:
        return own.quantity.size / wanted.quantity.size
    for sizes in (_DAYS, HOURS):
        if len(own.times) == len(wanted.times) == 1 and {*own.times, *wanted.times} <= set(sizes):
            return sizes[own.times[0]] / sizes[wanted.times[0]]
    if own.times != wanted.times or own.percent or (own.quantity and wanted.quantity):
        role = table.mapped[c]
        cause = f"is not in the unit of {quoted(table.title(field))}; give both in the mapping, as in "
        table.header_fault(c, cause + quoted(str(role._replace(unit="days"))))
    return 1
