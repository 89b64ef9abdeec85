"""Rows of totals and subtotals, wherever they stand. They are left out, and held against the rows that they sum."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

from unbuild.files import words
from unbuild.files.cells.text import TOTALS, is_total, key_of, name_of, text_of
from unbuild.files.mapping.model import WRONG_TOTALS
from unbuild.files.steps.frame import Frame
from unbuild.files.tables.layouts import ADDING, NAMES
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, some

_TABLES = (*ADDING, "history", "uses", "yields")
_ENDS = tuple({word.rpartition("_")[2] for word in TOTALS})
_STARS = re.compile(r"\*{1,4}( .*)?")
_GROUP = re.compile(r"(.+) \(\d+\)")
_IDS = ("id", "order", "document")


def says_total(cell: Any) -> bool:
    """ "Total", "rotor Total" or "Summe Nord"."""
    if not isinstance(cell, str) or cell.startswith('"') or not any(map(cell.casefold().__contains__, _ENDS)):
        return False
    pieces = key_of(cell).split("_")
    return is_total(text_of(cell)) or not TOTALS.isdisjoint((pieces[0], pieces[-1], "_".join(pieces[:2])))


def is_remark(title: str) -> bool:
    return not words.shared("remark").isdisjoint(key_of(title).split("_"))


def agree(stated: float, found: float) -> bool:
    return math.isclose(stated, found, rel_tol=1e-6, abs_tol=0.011)


def drop(table: Table, frame: Frame) -> None:
    if table.layout.like not in _TABLES or not len(table):
        return
    marked = _marked(table, frame)
    keys = [table.cells(field) for field in NAMES if field in table]
    for last in range(len(table) - 1, 1, -1) if keys else ():
        if any(text_of(cells[last]) for cells in keys) or not _only_quantities(table, last):
            break
        marked.setdefault(last, -1)
    marked = dict(sorted((_unmarked(table, marked) | marked).items()))
    if not marked:
        return
    sums, found, wrong = _Sums(table, marked), [], []
    for i, c in marked.items():
        # A row that is complete in itself may be a record: a customer can be called Total.
        complete = c >= 0 and _is_complete(table, i, c)
        if not sums.columns or sums.hold_for(i):
            if not complete or (sums.columns and not (_is_free_text(table, c) and sums.is_alone(i))):
                found.append(i)
        elif complete and not _is_free_text(table, c) and is_total(text_of(table.cells(c)[i])):
            if c in table.ignored_columns:
                continue
            cause = "marks a total, but the row is not the sum of any others; correct it, or give "
            table.fault(i, c, cause + table.ignore_option(c))
        elif c >= 0 and not complete:
            found.append(i)
            wrong.append(i)
    if wrong:
        rows = some([str(table.row_number(i)) for i in wrong])
        finding = f"has {counted(len(wrong), 'total')} that did not match the rows that were read (row {rows})"
        table.ask_to_allow(WRONG_TOTALS, f"{finding}, as if rows were missing or filtered out")
    table.leave_out(found, "a total", quietly=True)


def _unmarked(table: Table, marked: dict[int, int]) -> dict[int, int]:
    """Rows that have "All" or nothing for their region or location, and are the sum of their item's other rows."""
    found: dict[int, int] = {}
    columns = table.quantity_columns() if table.layout.like in ADDING else []
    for c in (c for c in table.other_columns() if columns and c not in columns and not is_remark(table.title(c))):
        cells = table.cells(c)
        # An empty cell says little, so it takes a match in several columns.
        marks = {cell for cell in set(cells) if _says_all(cell) or (cell == "" and len(columns) > 1)}
        if marks and len(marks) < len(set(cells)):
            rows = {i: c for i, cell in enumerate(cells) if cell in marks and i not in marked}
            sums = _Sums(table, dict(sorted((rows | marked).items())))
            found |= {i: c for i in rows if sums.is_of_its_item(i, 2 if cells[i] == "" else 1)}
    return found


def _says_all(cell: Any) -> bool:
    """ "(All)" or "Tous dépôts"."""
    return isinstance(cell, str) and cell.strip(" ()[]<>*-.").casefold().partition(" ")[0] in words.known("all")


def _is_free_text(table: Table, c: int) -> bool:
    return is_remark(table.title(c)) or c in map(table.columns.get, _IDS)


def _only_quantities(table: Table, i: int) -> bool:
    return not any(text_of(table.cells(field)[i]) for field in ("period", "date", "started", "start"))


def _marked(table: Table, frame: Frame) -> dict[int, int]:
    """By row, the column that says total."""
    found: dict[int, int] = {}
    real = frame.names | frame.labels
    muted = table.ignored_columns.difference(table.other_columns())
    for c in (c for c in range(len(table.header)) if c not in muted):
        cells = table.cells(c)
        if marks := {cell for cell in set(cells) if says_total(cell) and name_of(cell) not in real}:
            if c in map(table.columns.get, NAMES):
                others = {key_of(cell) for cell in set(cells)}
                marks = {cell for cell in marks if _is_of_others(key_of(cell), others) or not _could_be_name(table)}
            found |= {i: c for i, cell in enumerate(cells) if cell in marks and i not in found}
        if table.layout.like in ADDING:
            found = _heads_of_groups(table, c, real) | found
    return dict(sorted(found.items()))


def _heads_of_groups(table: Table, c: int, real: set[str]) -> dict[int, int]:
    """SAP marks a subtotal with stars. Odoo heads a group with its name and the count of its rows."""
    cells = table.cells(c)
    values = set(cells)
    marks = {
        cell
        for cell in values
        if isinstance(cell, str)
        and (cell[:1] == "*" or cell[-1:] == ")")
        and name_of(cell) not in real
        and (_STARS.fullmatch(cell) or ((group := _GROUP.fullmatch(cell.strip())) and group[1] in values))
    }
    rows = (i for i, cell in enumerate(cells) if cell in marks) if marks else ()
    # Beside a whole record, a star may point to a footnote.
    return {i: c for i in rows if not _is_complete(table, i, c) or (c == 0 and not table.title(c))}


def _could_be_name(table: Table) -> bool:
    """These tables come before the names are known, or may hold items that are not planned."""
    return table.layout.like in ("yields", "sales", "history", "teardowns")


def _is_of_others(key: str, others: set[str]) -> bool:
    return key in TOTALS or key.partition("_")[2] in others or key.rpartition("_")[0] in others


def _is_complete(table: Table, i: int, c: int) -> bool:
    """Whether the row has all that a record needs, apart from the cell that says total."""
    needed = [table.index(field) for field in (*NAMES, "period", "date", "start", "started") if field in table]
    if table.layout.like == "yields":
        return all(text_of(table.cells(k)[i]) for k in needed)
    filled = [bool(text_of(table.cells(k)[i])) for k in needed]
    return c not in needed and (any(filled) if table.layout.like == "stock" else all(filled))


class _Sums:
    def __init__(self, table: Table, marked: dict[int, int]) -> None:
        self.marked, self.size = marked, len(table)
        self.columns = [table.amounts(c) for c in table.quantity_columns()] if table.layout.like in ADDING else []
        self.running = [
            [0.0, *itertools.accumulate(0 if i in marked else value or 0 for i, value in enumerate(column))]
            for column in self.columns
        ]
        self.edges = [-1, *marked, len(table)]
        self.position = {i: n for n, i in enumerate(self.edges)}
        self.keys = [table.cells(field) for field in (table.layout.key, table.layout.when) if field in table]
        self.units = table.cells("unit")
        self.groups: dict[tuple[Any, ...], list[int]] = {}
        for i in (i for i in range(len(table)) if i not in marked):
            for key in self._keys_of(i):
                self.groups.setdefault(key, []).append(i)

    def _keys_of(self, i: int) -> list[tuple[Any, ...]]:
        cells = [column[i] for column in self.keys]
        return [("unit", self.units[i]), *((n, cell) for n, cell in enumerate(cells)), ("all", *cells)]

    def _candidates(self, i: int) -> Iterator[Sequence[float]]:
        """The rows up to an earlier or later total, all rows, or those of the same item, period or unit."""
        n = self.position[i]
        spans = [(self.edges[n - 1] + 1, i), (i, self.edges[n + 1]), (0, self.size)]
        spans += [(edge + 1, i) for edge in self.edges[max(n - 200, 0) : n - 1]]
        for start, end in spans:
            yield [running[end] - running[start] for running in self.running]
        for rows in filter(None, map(self.groups.get, self._keys_of(i))):
            yield [math.fsum(column[k] or 0 for k in rows) for column in self.columns]

    def hold_for(self, i: int) -> bool:
        stated = [column[i] for column in self.columns]
        return any(
            all(value is None or agree(value, found) for value, found in zip(stated, sums, strict=True))
            for sums in self._candidates(i)
        )

    def is_of_its_item(self, i: int, least: int) -> bool:
        """Whether it sums at least so many rows of its item and period, in at least so many columns."""
        rows = self.groups.get(self._keys_of(i)[-1], ())
        pairs = [(column[i] or 0, math.fsum(column[k] or 0 for k in rows)) for column in self.columns]
        return min(len(rows), sum(bool(own) for own, _ in pairs)) >= least and all(agree(*pair) for pair in pairs)

    def is_alone(self, i: int) -> bool:
        """A match with one other row may be chance."""
        return len(self.groups.get(self._keys_of(i)[-1], ())) < 2
