"""The reconciliation of the tables that were read, for the terminal, the workbook, the report and the page."""

from collections.abc import Iterable

from unbuild.problem.faults import some
from unbuild.problem.provenance import Account

TITLE = "Reconciliation"
HEADER = ("Table", "Found in", "Left out", "Rows read", "Rows used", "Quantity in the file", "Quantity used")
TEXT_COLUMNS = 3

Line = tuple[str, str, str, int, int, float | None, float | None]


def lines(accounts: Iterable[Account]) -> list[Line]:
    return [
        (
            one.table,
            one.source,
            some([f"{count:,} ({reason})" for reason, count in one.left_out.items()], 6),
            one.rows,
            one.rows - sum(one.left_out.values()),
            one.exported,
            one.counted,
        )
        for one in accounts
    ]


def as_text(accounts: Iterable[Account]) -> list[list[str]]:
    return [
        [cell if isinstance(cell, str) else "" if cell is None else f"{cell:,.12g}" for cell in line]
        for line in lines(accounts)
    ]
