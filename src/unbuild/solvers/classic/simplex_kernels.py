"""The dual simplex method on a node's linear program, which mixes whole plans of each item to fit the centres.

It has a row for each centre and period, and one for each item. Its columns are never listed: dynamic programming finds
the plan that limits each step. Nothing here is trusted, as `bound_kernels` proves the bound from the prices alone.
"""

import math

from unbuild.costing.jit import inner
from unbuild.problem.arrays import Floats
from unbuild.solvers.classic.item_kernels import cheapest, tabulate, trace
from unbuild.solvers.classic.state_kernels import AT_CAPACITY, FREE, UNDER, Items, Lane, copy

FEASIBLE = 1e-10
LEAST_PIVOT = 1e-10
"""As a share of the length of its row of the inverse."""


@inner
def value_of_time(items: Items, duals: Floats) -> float:
    """The least that overtime can cost, less what the time used is worth at these prices."""
    total = 0.0
    for r in range(len(items.limits)):
        free, most = items.limits[r, 0], items.limits[r, 1]
        total += duals[r] * free + min(items.overtime_cost[r] + duals[r], 0.0) * (most - free)
    return total


@inner
def fill_column(items: Items, i: int, plan: Floats, column: Floats) -> None:
    periods, rows = len(plan), len(items.limits)
    for c in range(len(items.per_step)):
        for t in range(periods):
            lot = plan[t, 0] - (plan[t - 1, 0] if t else 0.0)
            column[c * periods + t] = items.per_step[c, i] * lot + items.setup_time[c, i] * plan[t, 1]
    for r in range(rows, len(column)):
        column[r] = 1.0 if r == rows + i else 0.0


@inner
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@inner
def _leaving(lane: Lane, slot: int) -> tuple[int, float]:
    """Sets the weights. Returns the column that is out of its range by the steepest edge, and by how much."""
    items, nodes, room = lane.items, lane.nodes, lane.room
    places, inverse, rhs = nodes.places[slot], nodes.inverse[slot], room.column
    for r in range(len(rhs)):
        rhs[r] = 1.0 if r >= len(places) else items.limits[r, places[r] // 2] * (places[r] % 2)
    worst, excess, steepest = -1, 0.0, 0.0
    for p in range(len(rhs)):
        weight = room.weights[p] = _dot(inverse[p], rhs)
        r, low, high = -1 - nodes.owners[slot, p], 0.0, 0.0 if room.barred[p] else math.inf
        if r >= 0:
            low, high = -math.inf if places[r] == UNDER else items.limits[r, 0], items.limits[r, places[r] // 2]
        out = weight - min(max(weight, low), high)
        slope = out * out / _dot(inverse[p], inverse[p]) if abs(out) > FEASIBLE else 0.0
        if slope > steepest:
            worst, excess, steepest = p, out, slope
    return worst, excess


@inner
def _entering(lane: Lane, slot: int, p: int, sign: float, step: float, noise: float) -> tuple[int, float]:
    """The owner of the column that first stops the prices, and the step to there. No such column is the item count."""
    items, nodes, room = lane.items, lane.nodes, lane.room
    duals, row, places = nodes.duals[slot], nodes.inverse[slot, p], nodes.places[slot]
    rows, count = len(places), len(items.levels)
    owner, least_rate = count, LEAST_PIVOT * math.sqrt(_dot(row, row))
    for r in range(rows):
        rate = sign * row[r]
        if places[r] % 2 and abs(rate) > least_rate and (rate > 0 or places[r] == AT_CAPACITY):
            edge = 0.0 if rate > 0 and places[r] == AT_CAPACITY else -items.overtime_cost[r]
            reach = max((edge - duals[r]) / rate, 0.0)
            if reach < step:
                owner, step = -1 - r, reach
    tried = -1.0
    for n in range(count):
        # The leaving plan's own item is the likeliest to stop the prices, and a short step spares the others work.
        i = (n + max(nodes.owners[slot, p], 0)) % count
        while step > 0:
            if step != tried:
                for r in range(len(duals)):
                    room.trial[r] = duals[r] + sign * step * row[r]
                tried = step
            if not room.trial[rows + i] - cheapest(items, lane.grid, i, nodes.setups[slot, i], room.trial) > noise:
                break
            cost = trace(items, lane.grid, i, nodes.setups[slot, i], room.plan)
            fill_column(items, i, room.plan, room.column)
            rate = sign * _dot(row, room.column)
            reach = max(cost - _dot(duals, room.column), 0.0) / rate
            if not (rate > least_rate and reach < step):
                break
            owner, step = i, reach
            copy(room.plan, room.chosen)
    return owner, step


@inner
def _pivot(lane: Lane, slot: int, p: int, owner: int, sign: float) -> None:
    nodes, room = lane.nodes, lane.room
    inverse, entering = nodes.inverse[slot], room.entering
    if owner >= 0:
        fill_column(lane.items, owner, room.chosen, room.column)
        copy(room.chosen, nodes.plans[slot, p])
    else:
        nodes.places[slot, -1 - owner] += -1 if sign * inverse[p, -1 - owner] > 0 else 1
    for q in range(len(entering)):
        entering[q] = _dot(inverse[q], room.column) if owner >= 0 else -inverse[q, -1 - owner]
    row = room.trial
    for r in range(len(row)):
        row[r] = inverse[p, r] / entering[p]
    for q in range(len(entering)):
        factor = entering[q]
        if abs(factor) > 1e-14:
            for r in range(len(row)):
                inverse[q, r] -= factor * row[r]
    for r in range(len(row)):
        inverse[p, r] = row[r]
    nodes.owners[slot, p], room.barred[p] = owner, False


@inner
def solve(lane: Lane, slot: int, most_pivots: int) -> tuple[float, bool]:
    """Raises the program's value to its optimum or past the cutoff. Returns it, and whether it got there."""
    items, nodes, tally = lane.items, lane.nodes, lane.tally[0]
    duals, (count, periods), size = nodes.duals[slot], items.setup_cost.shape, nodes.duals.shape[1]
    for i in range(count):
        tabulate(items, lane.grid, i, nodes.limits[slot, i])
    for p in range(size):
        i, barred = nodes.owners[slot, p], False
        for t in range(periods if i >= 0 else 0):
            total, setup = nodes.plans[slot, p, t, 0], nodes.setups[slot, i, t]
            barred |= total < nodes.limits[slot, i, t, 0] or total > nodes.limits[slot, i, t, 1]
            barred |= setup != FREE and setup != nodes.plans[slot, p, t, 1]
        lane.room.barred[p] = barred
    beyond = tally.cutoff + 1e-10 * abs(tally.cutoff)
    while True:
        tally.work += tally.pivot_work
        value = items.constant + value_of_time(items, duals)
        for r in range(size - count, size):
            value += duals[r]
        p, excess = _leaving(lane, slot)
        if p < 0 or value >= beyond or most_pivots == 0 or tally.stop:
            return value, p < 0 or value >= beyond
        most_pivots -= 1
        sign, r = math.copysign(1.0, excess), -1 - nodes.owners[slot, p]
        if r >= 0:
            nodes.places[slot, r] += 1 if excess > 0 else -1
        owner, step = _entering(lane, slot, p, sign, 1.01 * (beyond - value) / abs(excess), 1e-12 * abs(value))
        for q in range(size):
            duals[q] += sign * step * nodes.inverse[slot, p, q]
        if owner == count:
            return beyond, True
        _pivot(lane, slot, p, owner, sign)
