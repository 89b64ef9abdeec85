"""Rows about items that are not planned, as an export of the whole store has them."""

import contextlib
from collections.abc import Sequence

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import is_total, name_of
from unbuild.files.mapping.model import OTHER_ITEMS
from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted, quoted, some

_OWN_RULE = ("products", "parts", "work_centres", "sales", "returns", "history", "teardowns")
"""These list the items, or are logs, which leave others out unasked."""


def leave_out_others(table: Table, lists: Sequence[Items]) -> None:
    """A row is about its first name. Unless that is allowed, the reader of the table refuses each that is not known."""
    fields = [field for field in ("product", "part") if field in table][: 2 if table.name == "stock" else 1]
    if table.name in _OWN_RULE or not lists:
        return

    def is_other(name: str) -> bool:
        with contextlib.suppress(Unreadable):
            return bool(name) and not is_total(name) and all(items.find(name) is None for items in lists)
        return False

    for field in fields:
        others = [cell for cell in dict.fromkeys(table.cells(field)) if is_other(name_of(cell))]
        if not others:
            continue
        gone = set(others)
        rows, names = (
            [i for i, cell in enumerate(table.cells(field)) if cell in gone],
            [quoted(name_of(x)) for x in others],
        )
        if not table.is_ignored(OTHER_ITEMS) and table.log.is_draft:
            text = f"has {counted(len(rows), 'row')} about {some(names)}, which the parts and products do not list"
            table.ask_to_allow(OTHER_ITEMS, text)
        if table.is_ignored(OTHER_ITEMS) or table.log.is_draft:
            table.leave_out(rows, "not a part or product", after=f" They name {some(names)}.")
