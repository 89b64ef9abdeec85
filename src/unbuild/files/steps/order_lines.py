"""Documents with several lines, where what holds for the whole document stands on its first row only."""

from typing import Any

from unbuild.files import words
from unbuild.files.cells.text import key_of, text_of
from unbuild.files.steps.statuses import status_columns
from unbuild.files.tables.table import Table

_HEADS = {"yields": "product", "uses": "product", "teardowns": "product", "stock": "part", "orders": "id"}
_DOCUMENTS = ("demand", "receipts", "sales", "open_orders", "history")


def filled_down(cells: list[Any]) -> list[Any]:
    found, last = [], ""
    for cell in cells:
        last = cell if text_of(cell) else last
        found.append(last)
    return found


def _first_rows(cells: list[Any], repeats: bool) -> list[int]:
    """For each row, the first of its document. With `repeats`, the name may stand on every line."""
    found, first = [], 0
    for i, cell in enumerate(cells):
        if text_of(cell) and not (repeats and cell == cells[first]):
            first = i
        found.append(first)
    return found


def _carried(cells: list[Any], firsts: list[int]) -> list[Any]:
    """Filled down within each document."""
    found = list(cells)
    for i, first in enumerate(firsts):
        if i != first and not text_of(found[i]):
            found[i] = found[i - 1]
    return found


def _has_gaps(cells: list[Any]) -> bool:
    return not all(map(text_of, set(cells)))


def fill_down(table: Table) -> None:
    name = table.layout.like
    heads = [_HEADS[name]] if name in _HEADS else ["order", "document"] if name in _DOCUMENTS else []
    head = next((field for field in heads if field in table), None)
    if head is None or (name == "stock" and "product" in table):
        return
    shared: tuple[str, ...] = ("period", "date", "year", "started", "version", "default", "valid_from", "valid_to")
    shared += ("supplier", "ordered_on")
    columns = [*status_columns(table), *(table.index(field) for field in shared if field in table)]
    filters = table.columns_that("filter")
    columns = [c for c in [*columns, *filters] if _has_gaps(table.cells(c))]
    if not columns and not _has_gaps(table.cells(head)):
        return
    firsts, filled = _first_rows(table.cells(head), repeats=name != "yields"), False
    for c in columns:
        cells = table.cells(c)
        later = [cell for i, cell in enumerate(cells) if firsts[i] != i]
        # Where only some lines have a status, the others have none: it is the line's, not the document's.
        on_every_first = all(text_of(cells[i]) for i in set(firsts))
        if (
            later
            and not any(map(text_of, later))
            and (on_every_first or (c not in filters and _has_gaps(table.cells(head))))
        ):
            table.put(c, [cells[first] for first in firsts])
            filled = True
    if name == "yields":
        if _has_gaps(table.cells(head)):
            # Leaving out a row must not hand the lines below it to another product.
            is_exported = key_of(table.title("part")) in words.shared("bom_lines")
            for field in (field for field in ("base_quantity", "unit" if is_exported else "") if field in table):
                table.put(field, _carried(table.cells(field), firsts))
            table.documents = {table.numbers_of_rows[i]: first for i, first in enumerate(firsts)}
            table.put(head, filled_down(table.cells(head)))
    elif filled or (name in _HEADS and name != "stock") or name == "history":
        if name == "orders" and (rows := [i for i, cell in enumerate(table.cells(head)) if not text_of(cell)]):
            table.note_rows("assumed", "Rows of orders without an id belong to the order above them", rows)
        table.put(head, filled_down(table.cells(head)))
