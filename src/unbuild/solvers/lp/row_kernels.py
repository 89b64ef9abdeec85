"""The rows of a linear program, and the bound that any multipliers on them prove."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner, int64, kernel
from unbuild.problem.arrays import Floats, Ints

CUT, RULE, EQUAL = range(3)
ROWS, CELLS, SOLVES = range(3)
ROW = np.dtype(
    [
        ("start", "u4"),
        ("stop", "u4"),
        ("rhs", "f8"),
        ("dual", "f8"),
        ("used", "i4"),
        ("kind", "i2"),
        ("basic", "i2"),
    ],
    align=True,
)
CELL = np.dtype([("column", "u8"), ("value", "f8")], align=True)
NEGLIGIBLE = 1e-13


class Table(NamedTuple):
    """Minimise cost × value, with each column in its bounds and each row at or above its `rhs`.

    With n columns, the first n rows are the lower bounds and the next n the upper. Every row has length 1
    when the columns are measured in their `scale`. However the bounds change, they stay between 0 and `widest`.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    scale: Floats
    value: Floats
    reduced: Floats
    widest: Floats
    rows: Records
    cells: Records
    size: Ints
    slots: Ints
    """For each column, its cell in the row being written, or −1."""


@inner
def put(table: Table, column: int, value: float) -> None:
    """Adds to a coefficient of the row being written."""
    if table.slots[column] < 0:
        table.slots[column] = table.size[CELLS]
        table.cells[table.size[CELLS]].column = column
        table.cells[table.size[CELLS]].value = 0.0
        table.size[CELLS] += 1
    table.cells[table.slots[column]].value += value


@inner
def close_row(table: Table, rhs: float) -> None:
    """Ends the row being written, as a cut. A negligible coefficient is replaced by its most helpful value."""
    cells, row = table.cells, table.rows[table.size[ROWS]]
    start = stop = int64(table.rows[table.size[ROWS] - 1].stop)
    length = 1e-300
    for c in range(start, table.size[CELLS]):
        length += (cells[c].value * table.scale[cells[c].column]) ** 2
    length = np.sqrt(length)
    for c in range(start, table.size[CELLS]):
        column, value = cells[c].column, cells[c].value
        table.slots[column] = -1
        if abs(value) * table.scale[column] > NEGLIGIBLE * length:
            cells[stop].column, cells[stop].value = column, value / length
            stop += 1
        else:
            rhs -= max(value, 0.0) * table.widest[column]
    row.start, row.stop, row.rhs, row.dual = start, stop, rhs / length, 0.0
    row.used, row.kind, row.basic = table.size[SOLVES], CUT, 0
    table.size[ROWS] += 1
    table.size[CELLS] = stop


@kernel
def proven_bound(table: Table) -> float:
    """The Lagrangian bound of the rows' duals, less its rounding error. Fills in the reduced costs."""
    n = len(table.cost)
    table.size[SOLVES] += 1
    for j in range(n):
        table.reduced[j] = table.cost[j]
    bound = size = 0.0
    for r in range(2 * n, table.size[ROWS]):
        row = table.rows[r]
        if row.dual > 0 or (row.dual < 0 and row.kind == EQUAL):
            row.used = table.size[SOLVES]
            bound += row.dual * row.rhs
            size += abs(row.dual * row.rhs)
            for c in range(row.start, row.stop):
                cell = table.cells[c]
                table.reduced[cell.column] -= row.dual * cell.value
                size += abs(row.dual * cell.value * table.value[cell.column])
    for j in range(n):
        least = table.reduced[j] * (table.lower[j] if table.reduced[j] > 0 else table.upper[j])
        bound += least
        size += abs(least)
    return bound - 2e-15 * size
