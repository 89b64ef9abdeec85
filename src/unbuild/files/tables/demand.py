"""The demand table, long or wide."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from unbuild.files.cells.numbers import Unreadable
from unbuild.files.cells.text import key_of
from unbuild.files.tables.horizon import Horizon, period_columns
from unbuild.files.tables.items import Items
from unbuild.files.tables.statuses import CANCELLED
from unbuild.files.tables.table import Table
from unbuild.problem.faults import counted
from unbuild.problem.fields import Field

QUANTITY = Field("quantity", "")


def wide_columns(table: Table, horizon: Horizon) -> Iterator[tuple[int, int]]:
    """Each column that is a period, and which."""
    order, seen = table.date_order(table.header), set()
    columns = period_columns(table, horizon)
    table.used.update(columns)
    if not columns:
        table.complain(
            f"needs a period column and a quantity column, or a column for each period, such as {horizon.labels[0]}"
        )
    for c in columns:
        try:
            if table.title(c) in seen:
                raise Unreadable("is given more than once")
            seen.add(table.title(c))
            yield c, horizon.index(table.header[c], order)
        except Unreadable as error:
            table.header_fault(c, str(error))


def _entries(table: Table, horizon: Horizon) -> Iterator[tuple[list[Any], list[Any]]]:
    """Periods and quantities by row: once for a long table, and for each column of a wide one."""
    if "period" not in table:
        if "quantity" in table:
            table.used.discard(table.columns["quantity"])
        for c, t in list(wide_columns(table, horizon)):
            yield [t] * len(table), table.numbers(c, QUANTITY)
    elif table.require("quantity"):
        yield horizon.indices(table, "period", inside=False), table.numbers("quantity", QUANTITY)


def read_demand(table: Table, horizon: Horizon, parts: Items) -> dict[str, list[float]]:
    """Rows add up. Demand before the start is due in period 1, and demand after the end is left out."""
    if "status" in table:
        wanted = [not status for status in table.read("status", lambda cell: key_of(cell) in CANCELLED)]
        if not all(wanted):
            table.log.notes.append(f"Left out {counted(wanted.count(False), 'cancelled demand row')}.")
            table.keep(wanted)
    names = table.names("part", resolve=parts.resolve)
    parts.check_units(table, "unit", names)
    index = {name: i for i, name in enumerate(dict.fromkeys(names))}
    rows = np.array([index[name] for name in names], dtype=np.int64)
    demand = np.zeros((len(index), horizon.count))
    outside = np.zeros((2, 2))
    for periods, quantities in _entries(table, horizon):
        t, quantity = (np.nan_to_num(np.array(values, dtype=float)) for values in (periods, quantities))
        inside = t < horizon.count
        np.add.at(demand, (rows[inside], np.maximum(t[inside], 0).astype(np.int64)), quantity[inside])
        outside += [[np.count_nonzero(quantity[side]), quantity[side].sum()] for side in (t < 0, ~inside)]
    fates = "before the first period is due in it", "after the last period is left out"
    for (count, total), fate in zip(outside.tolist(), fates, strict=True):
        if count:
            table.log.notes.append(f"Demand {fate}: {counted(int(count), 'row')}, {total:,.10g} in all.")
    whole = (demand == np.rint(demand)).all(axis=1)
    return {name: (demand[i].astype(np.int64) if whole[i] else demand[i]).tolist() for name, i in index.items() if name}
