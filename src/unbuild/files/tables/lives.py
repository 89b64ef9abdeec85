"""What the parts table says of each part's life: its launch, its withdrawal, and the part that takes its place."""

import math
from dataclasses import dataclass, field
from typing import Any

from unbuild.files import words
from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import code_of, text_of
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.tables.records import Listed
from unbuild.files.tables.table import Table

COLUMNS = ("launched", "discontinued", "predecessor")


@dataclass
class Lives:
    """By part. Days are ordinals."""

    launched: dict[str, float] = field(default_factory=dict)
    discontinued: dict[str, float] = field(default_factory=dict)
    """The first day without sales; minus infinity for a plain yes."""
    heirs: dict[str, str] = field(default_factory=dict)
    """The old part need not be among the parts."""


def _days(table: Table, column: str, takes_yes: bool) -> list[float | None]:
    if column in table:
        without_placeholders(table, column)
    order = table.date_order(table.cells(column))

    def meaning(cell: Any) -> float | None:
        if text_of(cell) in EMPTY or (takes_yes and code_of(cell) in words.known("no")):
            return None
        if takes_yes and code_of(cell) in words.known("yes"):
            return -math.inf
        if (moment := moment_of(cell, order)) is None:
            raise Unreadable("must be a date" + ", yes or no" * takes_yes)
        return int(moment.day)

    return table.read(column, meaning)


def read_lives(parts: Listed, is_used: bool) -> Lives:
    """Only a forecast from sales has a use for these columns. Without one they are listed as ignored."""
    table, found = parts.table, Lives()
    if table is None:
        return found
    if not is_used:
        for column in filter(table.__contains__, COLUMNS):
            table.release(column)
        return found
    for column, days in (("launched", found.launched), ("discontinued", found.discontinued)):
        days |= {record["name"]: day for _, record, day in parts.by_row(_days(table, column, column == "discontinued"))}
    for column in ("successor", "predecessor"):
        others = table.names(column, required=False, resolve=lambda name: parts.items.find(name) or name)
        pairs = [(record["name"], other) for _, record, other in parts.by_row(others) if other != record["name"]]
        found.heirs |= (
            {a: b for a, b in pairs if b in parts.records} if column == "successor" else {b: a for a, b in pairs}
        )
    return found
