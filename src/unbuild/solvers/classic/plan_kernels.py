"""Reads a plan in whole lots from a node's mix of plans."""

import math

from unbuild.costing.jit import inner
from unbuild.solvers.classic.item_kernels import curve_at
from unbuild.solvers.classic.state_kernels import CLOSED, Lane, copy


@inner
def mix_plans(lane: Lane, slot: int) -> None:
    """After `solve`, fills in `room.mix`, within the node's limits even if the program was not solved."""
    mix, nodes = lane.room.mix, lane.nodes
    for k in range(mix.size):
        mix.flat[k] = 0.0
    for p, i in enumerate(nodes.owners[slot]):
        weight = lane.room.weights[p]
        if i >= 0 and math.isfinite(weight):
            for t in range(mix.shape[1]):
                mix[i, t, 0] += weight * nodes.plans[slot, p, t, 0]
                mix[i, t, 1] += weight * nodes.plans[slot, p, t, 1]
    for i in range(mix.shape[0]):
        for t in range(mix.shape[1]):
            total = max(mix[i, t, 0], nodes.limits[slot, i, t, 0], mix[i, t - 1, 0] if t else 0.0)
            mix[i, t, 0] = min(total, nodes.limits[slot, i, t, 1])


@inner
def try_rounded(lane: Lane) -> float:
    """Tries the nearest whole totals, and returns their cost: infinity if they do not fit.

    Then tries every lot rounded down, which fits wherever the mix does.
    """
    mix, rounded, nearest = lane.room.mix, lane.room.rounded, 0.0
    for attempt in range(2):
        for i in range(mix.shape[0]):
            for t in range(mix.shape[1]):
                lot, before = (mix[i, t, 0] - mix[i, t - 1, 0], rounded[i, t - 1]) if t else (mix[i, 0, 0], 0.0)
                rounded[i, t] = math.floor(mix[i, t, 0] + 0.5)
                if attempt:
                    rounded[i, t] = min(rounded[i, t], before + math.floor(lot + 1e-6))
        cost = _offer(lane)
        nearest = nearest if attempt else cost
    return nearest


@inner
def _offer(lane: Lane) -> float:
    """Keeps `room.rounded` if it is the best plan yet."""
    items, rounded, load, tally = lane.items, lane.room.rounded, lane.room.trial, lane.tally[0]
    (count, periods), cost = items.setup_cost.shape, items.constant
    for r in range(len(load)):
        load[r] = 0.0
    for i in range(count):
        before = 0.0
        for t in range(periods):
            total = rounded[i, t]
            cost += curve_at(items, i, t, total)
            if total > before:
                if lane.nodes.setups[0, i, t] == CLOSED:
                    return math.inf
                cost += items.setup_cost[i, t] + items.unit_cost[i, t] * (total - before)
                for c in range(len(items.per_step)):
                    load[c * periods + t] += items.setup_time[c, i] + items.per_step[c, i] * (total - before)
            before = total
    for r in range(len(items.limits)):
        if load[r] > items.limits[r, 1]:
            return math.inf
        cost += items.overtime_cost[r] * max(load[r] - items.limits[r, 0], 0.0)
    if cost < tally.best * (1 - 1e-12):
        tally.best, tally.cutoff = cost, cost * (1 - tally.gap)
        copy(rounded, lane.best)
    return cost
