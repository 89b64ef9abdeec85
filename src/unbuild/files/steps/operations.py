"""A shop log with a row for each operation: an order lasts from its first start to its last end."""

from unbuild.files.cells.dates import Moment
from unbuild.files.cells.numbers import EMPTY
from unbuild.files.cells.text import text_of
from unbuild.files.steps.signs import repeats
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted
from unbuild.problem.notices import Notice

_NEVER = ("cancelled", "draft", "blocked")
_AHEAD = ("planned", "firm")


def join_operations(table: Table, order: str | None, statuses: list[str]) -> list[str]:
    """Leaves one row for each order and product. Returns the statuses of those rows."""
    orders: dict[tuple[object, object], list[int]] = {}
    if "document" in table:
        keys = (
            table.read(field, lambda cell: " ".join(text_of(cell).casefold().split()))
            for field in ("document", "product")
        )
        for i, key in enumerate(zip(*keys, strict=True)):
            if key[0] not in EMPTY and statuses[i] not in _NEVER:
                orders.setdefault(key, []).append(i)
    elif "step" in table and repeats(table, table.index("step"), [table.index("product")]):
        option = table.ignore_option(table.index("step"))
        cause = "shows a row for each operation, but nothing says which make one order; give "
        table.header_fault("step", cause + f"--column history.document=HEADER, or {option}")
    several = [rows for rows in orders.values() if len(rows) > 1]
    if not several:
        return statuses
    starts, ends = table.moments("start", order), table.moments("end", order)
    first, last, statuses = list(table.cells("start")), list(table.cells("end")), list(statuses)
    done = list(table.cells("done"))
    for rows in several:
        begun = [i for i in rows if starts[i] and statuses[i] not in _AHEAD]
        meanings, head = {statuses[i] for i in rows}, rows[0]
        end = max(rows, key=lambda i: _day(ends[i]))
        is_open = bool(meanings & {"open", *_AHEAD}) or any(ends[i] is None and not statuses[i] for i in rows)
        # What has passed the last operation is all that has been produced.
        done[head] = done[max(rows, key=lambda i: (starts[i] is None, _day(starts[i]), i))]
        first[head] = first[min(begun, key=lambda i: _day(starts[i]))] if begun else first[head]
        last[head] = "" if is_open else last[end]
        if begun:
            statuses[head] = "open" if is_open else max(meanings)
    table.put("start", first)
    table.put("end", last)
    if "done" in table:
        table.put("done", done)
    gone = {i for rows in several for i in rows[1:]}
    table.leave_out(gone, "a further operation of its order", quietly=True)
    table.log.notes.append(
        Notice(
            "converted",
            f"The history has several rows for {counted(len(several), 'order')}; "
            "each lasts from its first start to its last end.",
        )
    )
    return [status for i, status in enumerate(statuses) if i not in gone]


def _day(moment: Moment | None) -> float:
    return moment.day if moment else 0
