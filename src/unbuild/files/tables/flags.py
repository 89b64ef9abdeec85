"""Columns of yes and no, and of one word out of a few."""

from typing import Any

from unbuild.files import words
from unbuild.files.cells.numbers import EMPTY, Unreadable
from unbuild.files.cells.text import code_of, key_of, text_of
from unbuild.files.tables.table import Table
from unbuild.problem.faults import quoted
from unbuild.problem.fields import Field

YES, NO = "yes", "no"


def read_flags(table: Table, column: str) -> list[bool | None]:
    def meaning(cell: Any) -> bool | None:
        if text_of(cell) in EMPTY:
            return None
        if code_of(cell) not in words.known(YES) | words.known(NO):
            raise Unreadable(f"must be {YES} or {NO}")
        return code_of(cell) in words.known(YES)

    return table.read(column, meaning)


def read_choices(table: Table, field: Field) -> list[str | None]:
    """A column that holds none of the words is about something else, and is listed as ignored."""
    known = {key_of(word): word for word in field.choices}
    if known.keys().isdisjoint(map(key_of, table.cells(field.name))) and field.name not in table.given:
        if field.name in table and any(map(text_of, table.cells(field.name))):
            table.release(field.name)
        return [None] * len(table)

    def meaning(cell: Any) -> str | None:
        if text_of(cell) not in EMPTY and key_of(cell) not in known:
            raise Unreadable(f"must be one of {', '.join(map(quoted, field.choices))}")
        return known.get(key_of(cell))

    return table.read(field.name, meaning)
