"""One item's best plan when time has a price, by dynamic programming over periods and levels.

Whatever the setups, some best plan keeps each total at a level, since the cost is linear between levels.
"""

import math

from unbuild.costing.jit import inner
from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.classic.state_kernels import CLOSED, OPEN, Grid, Items, copy


@inner
def curve_at(items: Items, i: int, t: int, total: float) -> float:
    levels, k = items.levels[i], 0
    while k < items.level_counts[i] - 1 and levels[k] < total:
        k += 1
    if k == 0 or levels[k] <= total:
        return float(items.curves[i, t, k])
    below, above = total - levels[k - 1], levels[k] - total
    return float((items.curves[i, t, k - 1] * above + items.curves[i, t, k] * below) / (above + below))


@inner
def tabulate(items: Items, grid: Grid, i: int, limits: Floats) -> None:
    """Makes the item's grid fit these limits, which never fall from one period to the next."""
    periods, same = len(limits), True
    for t in range(periods):
        same &= limits[t, 0] == grid.limits[i, t, 0] and limits[t, 1] == grid.limits[i, t, 1]
    if same:
        return
    copy(limits, grid.limits[i])
    bands, level, k, j = grid.bands[i], 0.0, 0, 0
    # The periods whose lower and upper limits are still to come.
    low = high = 0
    while high < periods:
        grid.levels[i, k] = level
        while low < periods and limits[low, 0] <= level:
            bands[low, 0], low = k, low + 1
        is_own = j < items.level_counts[i] and items.levels[i, j] == level
        for t in range(high, low):
            grid.curves[i, t, k] = items.curves[i, t, j] if is_own else curve_at(items, i, t, level)
        while high < periods and limits[high, 1] <= level:
            bands[high, 1], high = k + 1, high + 1
        j, k = j + is_own, k + 1
        level = items.levels[i, j] if j < items.level_counts[i] else math.inf
        level = min(level, limits[low, 0] if low < periods else level, limits[high, 1] if high < periods else level)


@inner
def cheapest(items: Items, grid: Grid, i: int, setups: Ints, duals: Floats) -> float:
    """The least cost at the prices in `duals`. Fills in the item's `prices` and `before`."""
    periods, levels, before, prices = len(setups), grid.levels[i], grid.before[i], grid.prices[i]
    before[0, 0], first, stop = 0.0, 0, 1
    for t in range(periods):
        setup, unit = items.setup_cost[i, t], items.unit_cost[i, t]
        for c in range(len(items.per_step)):
            setup -= duals[c * periods + t] * items.setup_time[c, i]
            unit -= duals[c * periods + t] * items.per_step[c, i]
        prices[t, 0], prices[t, 1] = setup, unit
        setup = math.inf if setups[t] == CLOSED else setup
        idle = math.inf if setups[t] == OPEN else 0.0
        old, new, curve = before[t], before[t + 1], grid.curves[i, t]
        low, high, start = grid.bands[i, t, 0], grid.bands[i, t, 1], math.inf
        for k in range(max(first, 0), min(low, stop)):
            start = min(start, old[k] - unit * levels[k])
        for k in range(max(low, 0), stop):
            start = min(start, old[k] - unit * levels[k])
            new[k] = curve[k] + min(old[k] + idle, start + setup + unit * levels[k])
        for k in range(max(low, stop, 0), high):
            new[k] = curve[k] + start + setup + unit * levels[k]
        first, stop = low, high
    least = math.inf
    for k in range(first, stop):
        least = min(least, before[periods, k])
    return least


@inner
def trace(items: Items, grid: Grid, i: int, setups: Ints, plan: Floats) -> float:
    """After `cheapest`, writes the totals and setups of the plan that it found. Returns its cost without prices."""
    periods, levels, before, bands = len(setups), grid.levels[i], grid.before[i], grid.bands[i]
    k, total = bands[periods - 1, 0], 0.0
    for j in range(k, bands[periods - 1, 1]):
        k = j if before[periods, j] < before[periods, k] else k
    for t in range(periods - 1, -1, -1):
        first, stop = (bands[t - 1, 0], bands[t - 1, 1]) if t else (0, 1)
        plan[t, 0], plan[t, 1], source = levels[k], 0.0, k
        least = before[t, k] if k < stop and setups[t] != OPEN else math.inf
        if setups[t] != CLOSED:
            for j in range(first, min(k + 1, stop)):
                cost = before[t, j] + grid.prices[i, t, 0] + grid.prices[i, t, 1] * (levels[k] - levels[j])
                if cost < least:
                    least, source, plan[t, 1] = cost, j, 1.0
        total += grid.curves[i, t, k] + items.setup_cost[i, t] * plan[t, 1]
        total += items.unit_cost[i, t] * (levels[k] - levels[source])
        k = source
    return total


@inner
def look_back(grid: Grid, i: int, setups: Ints) -> None:
    """After `cheapest`, fills in `after` and `forced`."""
    periods, levels, after, bands = len(setups), grid.levels[i], grid.after, grid.bands[i]
    for k in range(bands[periods - 1, 0], bands[periods - 1, 1]):
        after[periods, k] = 0.0
    for t in range(periods - 1, -1, -1):
        first, stop = (bands[t - 1, 0], bands[t - 1, 1]) if t else (0, 1)
        setup, unit = math.inf if setups[t] == CLOSED else grid.prices[i, t, 0], grid.prices[i, t, 1]
        end = without = within = math.inf
        for k in range(bands[t, 1] - 1, first - 1, -1):
            here = grid.curves[i, t, k] + after[t + 1, k] if k >= bands[t, 0] else math.inf
            end = min(end, here + unit * levels[k])
            if k < stop:
                idle, started = math.inf if setups[t] == OPEN else here, end + setup - unit * levels[k]
                after[t, k] = min(idle, started)
                without = min(without, grid.before[i, t, k] + idle)
                within = min(within, grid.before[i, t, k] + started)
        grid.forced[t, CLOSED], grid.forced[t, OPEN] = without, within
