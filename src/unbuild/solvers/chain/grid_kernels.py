"""The states that are looked at on one grid. A state is three running totals (b, c, d), in cells.

Layer 0 is the start, and layer s + 1 has the states in which d is the total after stage s.
"""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, hot, inner
from unbuild.solvers.chain.stage_kernels import MARGIN

_LAYER = ("b_low", "b_count", "x_low", "x_count", "first_row", "y_low", "y_count", "first_value", "first_lot")
LAYER = np.dtype([(name, "i8") for name in _LAYER], align=True)
"""It has a row for each b and each lot x = c − b in its ranges, and a table of costs for each y and each next lot."""
ROW = np.dtype([(name, "i8") for name in ("low", "stop", "first", "kept_low", "kept_stop")], align=True)
"""The range of d, the number of its first state, and the range that a good plan can pass through."""
FAR = 1 << 60


class Grid(NamedTuple):
    layers: Records
    rows: Records


@hot
def row_at(layer: Records, b: int, c: int) -> int:
    """The number of a layer's row, or −1."""
    i, j = b - layer.b_low, c - b - layer.x_low
    return int(layer.first_row + i * layer.x_count + j) if 0 <= i < layer.b_count and 0 <= j < layer.x_count else -1


@hot
def totals_of(layer: Records, r: int) -> tuple[int, int]:
    """The b and c of a layer's row."""
    i, j = divmod(r - layer.first_row, layer.x_count)
    return layer.b_low + i, layer.b_low + i + layer.x_low + j


@hot
def rows_of(layer: Records) -> tuple[int, int]:
    return layer.first_row, layer.first_row + layer.b_count * layer.x_count


@inner
def _open_layer(grid: Grid, i: int, b_low: int, b_high: int, x_low: int, x_high: int) -> bool:
    """Gives the layer empty rows. False if there is no room."""
    layer = grid.layers[i]
    layer.b_low, layer.b_count = max(b_low, 0), b_high - max(b_low, 0) + 1
    layer.x_low, layer.x_count = max(x_low, 0), x_high - max(x_low, 0) + 1
    layer.first_row = rows_of(grid.layers[i - 1])[1] if i else 0
    first, stop = rows_of(layer)
    if stop > len(grid.rows):
        return False
    for row in grid.rows[first:stop]:
        row.low, row.stop = (FAR, -FAR) if i else (0, 1)
    return True


@inner
def _outwards(low: float, high: float, step: float) -> tuple[int, int]:
    return int(np.floor(low / step)), int(np.ceil(high / step))


@inner
def _total_cells(stages: Records, s: int, step: float) -> tuple[int, int]:
    return _outwards(stages[s].low, stages[s].high, step) if s >= 0 else _outwards(0.0, 0.0, step)


@inner
def lay_band(stages: Records, step: float, grid: Grid) -> bool:
    """Every state within the stages' ranges. False if there is no room."""
    for i in range(len(stages) + 1):
        b_low, b_high = _total_cells(stages, i - 3, step)
        c_low, c_high = _total_cells(stages, i - 2, step)
        x_high = min(_outwards(0.0, stages[i - 2].upper if i > 1 else 0.0, step)[1], c_high - b_low)
        if not _open_layer(grid, i, b_low, b_high, c_low - b_high, x_high):
            return False
        for r in range(*rows_of(grid.layers[i])):
            if i and c_low <= totals_of(grid.layers[i], r)[1] <= c_high:
                grid.rows[r].low, grid.rows[r].stop = 0, FAR
    return True


@inner
def lay_finer(coarse: Grid, grid: Grid) -> bool:
    """On half the step, every state within one coarse cell of a kept one, in its totals and in its lots.

    If one rounding of a plan was kept, all its roundings on the finer grid are among these.
    """
    for i in range(len(coarse.layers)):
        old = coarse.layers[i]
        b_low, b_high, x_low, x_high, reach = FAR, -FAR, FAR, -FAR, 2 if i else 0
        for r in range(*rows_of(old)):
            if coarse.rows[r].kept_low < coarse.rows[r].kept_stop:
                b, c = totals_of(old, r)
                b_low, b_high, x_low, x_high = min(b_low, b), max(b_high, b), min(x_low, c - b), max(x_high, c - b)
        if b_low > b_high:
            return False
        if not _open_layer(grid, i, 2 * b_low - reach, 2 * b_high + reach, 2 * x_low - reach, 2 * x_high + reach):
            return False
        for r in range(*rows_of(old)):
            if i and coarse.rows[r].kept_low < coarse.rows[r].kept_stop:
                b, c = totals_of(old, r)
                _spread(grid, grid.layers[i], 2 * b, 2 * c, 2 * coarse.rows[r].kept_low, 2 * coarse.rows[r].kept_stop)
    return True


@inner
def _spread(grid: Grid, layer: Records, b: int, c: int, low: int, stop: int) -> None:
    for db in range(-2, 3):
        for dc in range(max(db, 0) - 2, min(db, 0) + 3):
            r = row_at(layer, b + db, c + dc)
            if r >= 0:
                row = grid.rows[r]
                row.low, row.stop = min(row.low, low - 2 + max(dc, 0)), max(row.stop, stop + 1 + min(dc, 0))


@inner
def _enough_cells(stage: Records, surely_in: int, step: float) -> tuple[int, int]:
    """The caps on a total and on a lot, one of which holds, where at least so many cells are surely in."""
    lot = min(max(stage.enough_alone - surely_in * step, stage.smallest, stage.lower), stage.upper)
    return int(np.ceil(stage.enough / step)), int(np.ceil(lot / step))


@inner
def number_states(stages: Records, step: float, grid: Grid) -> tuple[int, int, float]:
    """Cuts the rows to the rules. Returns the count of states, that of table cells, and about that of arcs."""
    states, cells, arcs, before, least = 0, 0, 0.0, 0, 0
    for i in range(len(grid.layers)):
        layer, first, used, most, longest = grid.layers[i], states, 0, 0, 0
        d_low, d_high = _total_cells(stages, i - 1, step)
        x_low, x_high = _outwards(stages[i - 1].lower, stages[i - 1].upper, step) if i else (d_low, d_high)
        d_enough, x_enough = _enough_cells(stages[max(i - 1, 0)], least, step)
        for r in range(*rows_of(layer)):
            row, c = grid.rows[r], totals_of(layer, r)[1]
            row.low = max(row.low, d_low, c + x_low)
            row.stop = max(min(row.stop, d_high + 1, c + x_high + 1, max(d_enough, c + x_enough) + 1), row.low)
            row.first, states = states, states + row.stop - row.low
            if row.stop > row.low:
                used, most, longest = used + 1, max(most, row.stop), max(longest, row.stop - c)
        layer.y_low, layer.y_count = least - MARGIN, max(most - least, 0) + 2 * MARGIN
        layer.first_value, layer.first_lot = cells, cells + layer.y_count
        cells += layer.y_count + longest
        arcs += before * (8 + (states - first) / max(used, 1))
        before, least = states - first, layer.b_low
    return states, cells, arcs
