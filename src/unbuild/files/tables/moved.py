"""A horizon that --start or --periods moves along the periods table, and the rows that it leaves behind."""

import itertools
from datetime import date
from typing import Any

from unbuild.files.cells.dates import moment_of
from unbuild.files.cells.text import text_of
from unbuild.files.options import TableOptions
from unbuild.files.settings import FILE_NAME
from unbuild.files.steps.calendars import without_placeholders
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.table import Table
from unbuild.problem import limits
from unbuild.problem.calendar import step
from unbuild.problem.faults import counted
from unbuild.problem.labels import following
from unbuild.problem.notices import Notice


def moved(
    table: Table, whole: Horizon, rows: list[int | None], options: TableOptions
) -> tuple[Horizon, list[int | None]]:
    """The horizon that the options pick from a periods table, and the period of each of its rows."""
    start = options.day("start")
    if options.period not in (None, whole.unit):
        table.complain(f"has periods that are not the {options.period}s that --period says")
    if options.periods in (None, whole.count) and (start is None or start.isoformat() == whole.labels[0]):
        return whole, rows
    labels = [*whole.labels, *(following(whole.labels, limits.PERIODS) or () if whole.calendar else ())]
    first = start.isoformat() if start else labels[0]
    if whole.calendar is None or first not in labels:
        cause = f"sets other periods than --start or --periods do, whether given now or saved in {FILE_NAME}; "
        table.complain(cause + ("start on one of its dates" if whole.calendar else "leave out the table or the option"))
        return whole, rows
    skipped = labels.index(first)
    count = options.periods or whole.count - skipped
    if count > 0 and skipped + count > len(labels) == whole.count:
        table.complain("has dates that do not show what comes after the last; add its later periods")
        return whole, rows
    if count < 1 or skipped + count > len(labels):
        table.complain("ends before --start; add its later periods, or give --periods")
        return whole, rows
    horizon = Horizon(labels[skipped : skipped + count], whole.unit)
    horizon.skipped = skipped
    text = (
        f"The plan has {counted(count, 'period')} from {first}; the periods table has {whole.count:,} from {labels[0]}."
        + " Periods that are given by number count from the table's first." * (skipped > 0)
    )
    table.log.notes.append(Notice("source_used", text))
    return horizon, [t - skipped if t is not None and 0 <= t - skipped < count else None for t in rows]


def drop_outside(table: Table, horizon: Horizon) -> None:
    """Of exceptions by period. On the calendar, those that are past or still far off do no harm."""
    if horizon.calendar is None or "period" not in table:
        return
    periods = horizon.indices(table, "period", required=False, inside=False)
    later = [t is not None and t >= horizon.count for t in periods if t is None or t >= 0]
    table.leave_out([i for i, t in enumerate(periods) if t is not None and t < 0], "before the first period")
    table.leave_out([i for i, is_later in enumerate(later) if is_later], "after the last period")


def past_lots(table: Table, horizon: Horizon, names: list[str | None]) -> list[tuple[str, int, float]]:
    """The fixed lots before the first period: product, the period started (0, −1, …) and quantity."""
    if horizon.calendar is None or "fixed_lots" not in table:
        return []
    rows = zip(names, horizon.indices(table, "period", inside=False), table.amounts("fixed_lots"), strict=True)
    return [(name, t + 1, lot) for name, t, lot in rows if name and t is not None and t < 0 and lot]


def spread_over_periods(table: Table, horizon: Horizon) -> None:
    """A row with an end holds up to it, and one that is "valid from" until its item's next.

    Each becomes a row for every period of which it covers half or more; or else for that in which it begins.
    """
    is_open = "period" not in table
    if is_open:
        table.columns["period"] = table.index("valid_from")
    elif "valid_from" in table:
        table.release("valid_from")
    if not is_open and not any(map(text_of, table.cells("until"))):
        return
    without_placeholders(table, "until")
    calendar, order = horizon.calendar, table.date_order([*table.cells("period"), *table.cells("until")])
    edges = [*calendar.starts, calendar.end] if calendar else list(range(horizon.count + 1))

    def edge(cell: Any, is_end: bool) -> int | None:
        if is_end and not text_of(cell):
            return None
        if calendar and (moment := moment_of(cell, order)):
            return step(date.fromordinal(int(moment.day)), moment.unit or "day", is_end)
        return edges[min(max(horizon.index(cell, order) + is_end, 0), horizon.count)]

    firsts, stops = table.read("period", lambda x: edge(x, False)), table.read("until", lambda x: edge(x, True))
    keys, begins = table.cells(table.layout.key), dict[Any, list[int]]()
    for key, first in zip(keys, firsts, strict=True):
        begins.setdefault(key, []).extend([] if first is None else [first])
    rows, partly = list[tuple[int, int]](), list[int]()
    for i, (key, first, stop) in enumerate(zip(keys, firsts, stops, strict=True)):
        if first is None or (stop is not None and stop < first):
            table.fault(i, "until", "is before its row begins") if first is not None else None
            continue
        following = min((day for day in begins[key] if day > first), default=edges[-1]) if is_open else first + 1
        shares = [(min(b, stop or following) - max(a, first)) / (b - a) for a, b in itertools.pairwise(edges)]
        periods = [t for t, share in enumerate(shares) if share >= 0.5]
        rows += (
            (i, t)
            for t in periods or [t for t, share in enumerate(shares) if share > 0][: not (is_open and stop is None)]
        )
        partly += [i] * (stop is not None and any(0 < share < 5 / 7 for share in shares))
    if partly:
        table.note_rows("assumed", f"Spans in {table.name} were rounded to whole periods", partly)
    table.left_out["outside the periods"] += len(table) - len({i for i, _ in rows})
    table.repeat([i for i, _ in rows])
    table.put("period", [horizon.labels[t] for _, t in rows])
