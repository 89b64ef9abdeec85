"""Proves a node's bound from its prices, and rules out the setups that would lift it to the cutoff."""

import math

from unbuild.costing.jit import inner
from unbuild.solvers.classic.item_kernels import cheapest, look_back, tabulate, trace
from unbuild.solvers.classic.simplex_kernels import fill_column, solve, value_of_time
from unbuild.solvers.classic.state_kernels import CLOSED, FREE, OPEN, UNDER, Lane

ROUNDING = 1e-15
"""The share of a sum's terms that rounding may add to it in one period, with room to spare."""
DRIFT = 1e-7


@inner
def restart(lane: Lane, slot: int) -> None:
    """Gives the node the plainest basis: time at no price, each row's load, and each item's best plan."""
    items, nodes, rows = lane.items, lane.nodes, len(lane.items.limits)
    inverse, duals = nodes.inverse[slot], nodes.duals[slot]
    for p in range(len(duals)):
        duals[p], nodes.owners[slot, p] = 0.0, -1 - p if p < rows else p - rows
        for q in range(len(duals)):
            inverse[p, q] = 0.0 if p != q else -1.0 if p < rows else 1.0
    for i in range(len(items.levels)):
        tabulate(items, lane.grid, i, nodes.limits[slot, i])
        duals[rows + i] = cheapest(items, lane.grid, i, nodes.setups[slot, i], duals)
        trace(items, lane.grid, i, nodes.setups[slot, i], nodes.plans[slot, rows + i])
        fill_column(items, i, nodes.plans[slot, rows + i], lane.room.column)
        for r in range(rows):
            inverse[r, rows + i], nodes.places[slot, r] = lane.room.column[r], UNDER


@inner
def bounded(lane: Lane, slot: int, most_pivots: int) -> tuple[float, float, bool]:
    """The program's value, the proven bound, and whether the program was solved. Solves afresh if it has drifted."""
    value, bound, done = 0.0, 0.0, False
    for attempt in range(2):
        if attempt:
            restart(lane, slot)
        value, done = solve(lane, slot, most_pivots)
        bound, weight = _proven_bound(lane, slot), 0.0
        for p, owner in enumerate(lane.nodes.owners[slot]):
            weight += lane.room.weights[p] if owner >= 0 else 0.0
        sound = value - bound <= DRIFT * abs(value) and abs(weight - len(lane.best)) <= DRIFT
        if bound >= lane.tally[0].cutoff or not done or (sound and value < lane.tally[0].cutoff):
            break
    return value, bound, done


@inner
def _proven_bound(lane: Lane, slot: int) -> float:
    """After `solve`. Any prices of zero or more give a bound: each item's least cost, less the worth of the time.

    Leaves each item's least cost in `room.entering`.
    """
    items, grid, prices = lane.items, lane.grid, lane.room.trial
    (count, periods), size = items.setup_cost.shape, 0.0
    for r in range(len(items.limits)):
        prices[r] = min(lane.nodes.duals[slot, r], 0.0)
        size -= 2 * prices[r] * (abs(items.limits[r, 0]) + abs(items.limits[r, 1]))
    bound = items.constant + value_of_time(items, prices)
    for i in range(count):
        least = lane.room.entering[i] = cheapest(items, grid, i, lane.nodes.setups[slot, i], prices)
        if least == math.inf and math.isfinite(size):
            return math.inf
        bound, size = bound + least, size + least * (periods + count)
        for t in range(periods):
            size += grid.prices[i, t, 1] * grid.limits[i, t, 1]
    bound -= ROUNDING * (size + abs(bound) * periods)
    return bound if math.isfinite(bound) else -math.inf


@inner
def fix_setups(lane: Lane, slot: int, bound: float) -> None:
    """After `bounded`, which gave `bound`."""
    grid, tally = lane.grid, lane.tally[0]
    for i in range(len(grid.levels)):
        setups, any_free = lane.nodes.setups[slot, i], False
        for setup in setups:
            any_free |= setup == FREE
        if not any_free:
            continue
        look_back(grid, i, setups)
        for t in range(len(setups)):
            dearer = OPEN if grid.forced[t, OPEN] > grid.forced[t, CLOSED] else CLOSED
            forced = bound + (grid.forced[t, dearer] * (1 - ROUNDING * len(setups)) - lane.room.entering[i])
            if setups[t] == FREE and forced >= tally.cutoff:
                setups[t], tally.closed = 1 - dearer, min(tally.closed, forced)
