"""A horizon that --start or --periods moves along the periods table, and the rows that it leaves behind."""

from unbuild.files.options import TableOptions
from unbuild.files.settings import FILE_NAME
from unbuild.files.tables.horizon import Horizon
from unbuild.files.tables.table import Table
from unbuild.problem import limits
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
