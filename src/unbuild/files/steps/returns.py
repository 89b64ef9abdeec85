"""Negative rows, which are returns."""

from collections.abc import Sequence
from typing import Any

from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted

Entry = tuple[str | int, list[Any], list[Any]]
"""A column of quantities, and by row the period and the quantity."""


def net_returns(
    table: Table, names: Sequence[str | None], entries: list[Entry], periods: int
) -> dict[tuple[str, int], float]:
    """Takes each return off the rows of its part and period, its own order first. Returns what is left over."""
    found = [(n, i) for n, (_, _, values) in enumerate(entries) for i, q in enumerate(values) if q and q < 0]
    if not found:
        return {}
    returned, totals = {names[i] for _, i in found}, dict[str | None, float]()
    rows: dict[tuple[str | None, int], list[tuple[int, int]]] = {}
    for n, (_, when, values) in enumerate(entries):
        for i in (i for i, name in enumerate(names) if name in returned and values[i] and when[i] is not None):
            totals[names[i]] = totals.get(names[i], 0) + values[i]
            rows.setdefault((names[i], max(when[i], 0)), []).extend([(n, i)] * (values[i] > 0))
    ids, left = table.cells("id" if "id" in table else "order"), dict[tuple[str, int], float]()
    for n, i in found:
        column, when, values = entries[n]
        name, size, values[i] = names[i], -values[i], 0
        if name is None or when[i] is None or when[i] >= periods:
            continue
        for m, k in sorted(rows[name, max(when[i], 0)], key=lambda at: (ids[at[1]] != ids[i], -at[1])):
            taken = min(size, entries[m][2][k])
            entries[m][2][k], size = round(entries[m][2][k] - taken, 9), round(size - taken, 9)
        if size and (totals[name] < 0 or table.layout.name == "receipts"):
            table.fault(i, column, "must not be negative, unless it is a return of no more than the other rows hold")
        elif size:
            left[name, max(when[i], 0)] = left.get((name, max(when[i], 0)), 0) + size
    lines = sorted({i for _, i in found})
    after = " What is more than its period's demand comes into stock." if left else ""
    table.note_rows(
        "assumed", f"Read {counted(len(lines), f'negative {table.layout.name} row')} as returns", lines, after
    )
    return left
