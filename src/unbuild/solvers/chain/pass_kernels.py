"""Finds a chain's cheapest plan on ever finer grids, each laid only where the last one left a chance."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, hot, inner, int64, kernel
from unbuild.problem.arrays import Flags, Floats
from unbuild.solvers.chain.grid_kernels import FAR, Grid, lay_band, lay_finer, number_states, row_at, rows_of, totals_of
from unbuild.solvers.chain.stage_kernels import Chain, lot_cost, tabulate

STATE = np.dtype([("own", "f8"), ("before", "f8"), ("after", "f8")], align=True)
"""What the state itself costs, and the least cost `before` it, and from it on."""
HALF_THE_ORDERINGS = 6


class Room(NamedTuple):
    grid: Grid
    other: Grid
    states: Records
    near: Floats
    """Each layer's table of its curve, then that of its lots."""
    far: Floats
    arcs: Floats
    halt: Flags
    """Set from another thread to end a run early, whose result is then worthless."""


@inner
def _fill_tables(chain: Chain, grid: Grid, room: Room, cells: int, step: float, lowered: bool) -> None:
    for s in range(len(chain.stages)):
        layer = grid.layers[s + 1]
        first, lots = layer.first_value, layer.first_lot
        tabulate(chain, s, layer.y_low, step, lowered, room.near[first:lots], room.far[first:lots])
        for j in range(lots, grid.layers[s + 2].first_value if s + 2 < len(grid.layers) else cells):
            room.near[j] = lot_cost(chain.stages[s], chain.ramps[s], j - lots, step, lowered)


@hot
def _state_cost(stage: Records, layer: Records, room: Room, b: int, c: int, d: int) -> float:
    """The lot, and the outcomes in which the oldest lot is in."""
    at = layer.first_value - layer.y_low
    with_middle = stage.newest * room.near[at + d] + (1 - stage.newest) * room.near[at + c]
    without = stage.newest * room.far[at + b + d - c] + (1 - stage.newest) * room.near[at + b]
    curve = stage.middle * with_middle + (1 - stage.middle) * without
    return float(room.near[layer.first_lot + d - c] + stage.oldest * curve)


@hot
def _fill_arcs(chain: Chain, grid: Grid, room: Room, s: int, a: int, b: int, c: int, step: float) -> int:
    """What else stage s costs on the way from (a, b, c) to each state of the row (b, c). Returns that row, or −1."""
    stage, layer = chain.stages[s], grid.layers[s + 1]
    r = row_at(layer, b, c)
    if r < 0 or grid.rows[r].stop == grid.rows[r].low:
        return -1
    low, count, at = grid.rows[r].low, np.uint64(grid.rows[r].stop - grid.rows[r].low), layer.first_value - layer.y_low
    missing = 1 - stage.oldest
    fixed = missing * (1 - stage.newest)
    fixed *= stage.middle * room.far[at + a + c - b] + (1 - stage.middle) * room.near[at + a]
    alone, both = missing * stage.newest * (1 - stage.middle), missing * stage.newest * stage.middle
    skip_two, skip_one = np.uint64(at + a + low - c), np.uint64(at + a + low - b)
    for j in range(count):
        room.arcs[j] = fixed + alone * room.far[skip_two + j] + both * room.far[skip_one + j]
    if len(chain.ranks):
        _add_ranks(chain.ranks[s], room.arcs, int(count), step * (b - a), step * (c - b), step * (low - c), step)
    return r


@hot
def _add_ranks(
    ranks: Floats, arcs: Floats, count: int, oldest: float, middle: float, first: float, step: float
) -> None:
    """The first half of the orderings have the oldest lot above the middle one. They are spelled out for speed."""
    k = np.uint64(0 if oldest >= middle else HALF_THE_ORDERINGS)
    g = ranks[k:]
    h0, h1 = g[0, 0] * oldest + g[0, 1] * middle, g[1, 0] * oldest + g[1, 1] * middle
    h2, h3 = g[2, 0] * oldest + g[2, 1] * middle, g[3, 0] * oldest + g[3, 1] * middle
    h4, h5 = g[4, 0] * oldest + g[4, 1] * middle, g[5, 0] * oldest + g[5, 1] * middle
    s0, s1, s2, s3, s4, s5 = g[0, 2], g[1, 2], g[2, 2], g[3, 2], g[4, 2], g[5, 2]
    for j in range(count):
        x = first + step * np.int32(j)
        arcs[j] += max(max(h0 + s0 * x, h1 + s1 * x), max(h2 + s2 * x, h3 + s3 * x), max(h4 + s4 * x, h5 + s5 * x))


@hot
def _best_next(chain: Chain, grid: Grid, room: Room, s: int, a: int, b: int, c: int, step: float) -> tuple[float, int]:
    """The least cost of the stages from s on, and the next total that has it."""
    r, least, best = _fill_arcs(chain, grid, room, s, a, b, c, step), np.inf, c
    if r >= 0:
        row = grid.rows[r]
        for j in range(row.stop - row.low):
            cost = room.arcs[j] + room.states[np.uint64(row.first + j)].after
            if cost < least:
                least, best = cost, row.low + j
    return least, best


@inner
def _backward(chain: Chain, grid: Grid, room: Room, step: float) -> float:
    """The least cost on the grid."""
    last = len(chain.stages)
    for i in range(last, -1, -1):
        if room.halt[0]:
            return np.inf
        layer = grid.layers[i]
        for r in range(*rows_of(layer)):
            row = grid.rows[r]
            if row.stop > row.low:
                b, c = totals_of(layer, r)
                for d in range(row.low, row.stop):
                    state = room.states[row.first + d - row.low]
                    state.own = _state_cost(chain.stages[i - 1], layer, room, b, c, d) if i else 0.0
                    state.before, state.after = np.inf, state.own
                    if i < last:
                        state.after += _best_next(chain, grid, room, i, b, c, d, step)[0]
    return float(room.states[0].after)


@inner
def _forward(chain: Chain, grid: Grid, room: Room, step: float, most: float) -> None:
    """Marks the states that a plan which costs `most` or less passes through."""
    room.states[0].before = 0.0
    for i in range(len(grid.layers)):
        if room.halt[0]:
            return
        layer = grid.layers[i]
        for r in range(*rows_of(layer)):
            row = grid.rows[r]
            row.kept_low, row.kept_stop = FAR, -FAR
            for d in range(row.low, row.stop):
                state = room.states[row.first + d - row.low]
                if state.before + state.after > most:
                    continue
                row.kept_low, row.kept_stop = min(row.kept_low, d), d + 1
                b, c = totals_of(layer, r)
                onward = _fill_arcs(chain, grid, room, i, b, c, d, step) if i < len(chain.stages) else -1
                if onward >= 0:
                    target = grid.rows[onward]
                    for j in range(target.stop - target.low):
                        later = room.states[target.first + j]
                        later.before = min(later.before, state.before + state.own + room.arcs[j])


@inner
def _trace(chain: Chain, grid: Grid, room: Room, step: float, lots: Floats) -> None:
    a = b = c = int64(0)
    for s in range(len(lots)):
        a, b, c = b, c, _best_next(chain, grid, room, s, a, b, c, step)[1]
        lots[s] = (c - b) * step


@kernel
def cheapest(
    chain: Chain, room: Room, step: float, known: float, slack: float, most_arcs: float, lots: Floats
) -> tuple[float, float, float]:
    """Halves the `step` down to 1, or until a grid has over `most_arcs`. Returns the cost, the last step and the arcs.

    With a finite `known` cost, the result is a bound on every plan within the stages' ranges. Otherwise it is a
    search, which keeps only the plans within `slack` of the best on each grid, and a quarter of that on the next.
    `lots` gets the best plan of the last grid.
    """
    grid, other, is_proof = room.grid, room.other, known < np.inf
    found, last, work, rank_error = -np.inf, np.inf, 0.0, 0.0
    for stage in chain.stages:
        rank_error += stage.rank_error
    fits = lay_band(chain.stages, step, grid)
    while fits:
        states, cells, arcs = number_states(chain.stages, step, grid)
        if states > len(room.states) or cells > len(room.near) or arcs > most_arcs:
            break
        lowered = is_proof and step > 1
        lost = rank_error * step if lowered else 0.0
        _fill_tables(chain, grid, room, cells, step, lowered)
        least = _backward(chain, grid, room, step)
        work += arcs
        if least == np.inf or least - lost >= known:
            return known, step, work
        found, last = max(found, least - lost) if is_proof else least, step
        _trace(chain, grid, room, step, lots)
        if step == 1:
            break
        most = known + lost if is_proof else least + slack
        _forward(chain, grid, room, step, most + 1e-12 * (abs(most) + abs(least)))
        fits = not room.halt[0] and lay_finer(grid, other)
        grid, other, step, slack = other, grid, step / 2, slack / 4
    return found, last, work
