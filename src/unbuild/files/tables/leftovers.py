"""Rows of the template's example that act unseen, such as a closed period, once the rest is the planner's own."""

import hashlib
import re
from typing import Any

from unbuild.files import json_text
from unbuild.files.cells.text import text_of
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted
from unbuild.problem.model import Problem

HEADER = "example"
MARKED = (
    *("line", "product_periods", "part_periods", "work_centre_periods"),
    *("open_orders", "orders", "receipts", "forecast", "supply_forecast", "returns_forecast"),
)
_MARK = re.compile(r"Example row (\w{6}): delete it, or clear this cell to keep it")


def _fingerprint(problem: Problem) -> str:
    def as_floats(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: as_floats(item) for key, item in sorted(value.items())}
        return (
            list(map(as_floats, value))
            if isinstance(value, list)
            else value
            if isinstance(value, str | None)
            else float(value)
        )

    return hashlib.sha256(json_text.encoded(as_floats(problem.to_dict()))).hexdigest()[:6]


def marked(rows: list[list[Any]], problem: Problem) -> list[list[Any]]:
    mark = f"Example row {_fingerprint(problem)}: delete it, or clear this cell to keep it"
    header, *others = rows
    return (
        [[*header, HEADER], *([*row, *[None] * (len(header) - len(row)), mark] for row in others)] if others else rows
    )


def set_marks_aside(table: Table) -> None:
    if table.name in MARKED and HEADER in table.header:
        table.set_aside(table.header.index(HEADER), HEADER)


def note_leftovers(table: Table, problem: Problem) -> None:
    cells = next((table.cells(c) for c, role in table.roles.items() if role == HEADER), [])
    marks = {i: found[1] for i, cell in enumerate(cells) if (found := _MARK.fullmatch(text_of(cell)))}
    if marks and set(marks.values()) != {_fingerprint(problem)}:
        text = f"The template's example still has {counted(len(marks), 'row')} in {table.name}, which the plan obeys"
        table.note_rows("suspect_input", text, list(marks), f' Delete them, or clear their "{HEADER}" cells.')
