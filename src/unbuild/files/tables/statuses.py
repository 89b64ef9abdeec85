"""The words that systems use for the state of an order."""

from unbuild.files.cells.text import key_of
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted

DONE = frozenset(["done", "completed", "complete", "closed", "finished", "received", "delivered", "teco"])
UNDER_WAY = frozenset(
    [
        "in_progress",
        "progress",
        "in_process",
        "started",
        "open",
        "wip",
        "running",
        "released",
        "to_close",
        "on_hold",
        "active",
        "ongoing",
    ]
)
CANCELLED = frozenset(["cancelled", "canceled", "cancel", "stopped", "rejected", "deleted", "void", "scrapped"])
NOT_STARTED = frozenset(
    ["draft", "planned", "proposed", "approved", "not_started", "submitted", "confirmed", "new", "ready"]
)


def drop_cancelled(table: Table) -> None:
    if "status" in table:
        wanted = [not status for status in table.read("status", lambda cell: key_of(cell) in CANCELLED)]
        if not all(wanted):
            table.log.notes.append(f"Left out {counted(wanted.count(False), f'cancelled {table.layout.name} row')}.")
            table.keep(wanted)
