"""Searches depth first below given nodes, and hands back the nodes that it leaves open."""

import math
from typing import NamedTuple

from unbuild.costing.jit import inlined, inner, int64, kernel
from unbuild.problem.arrays import Floats, Ints
from unbuild.solvers.classic.bound_kernels import bounded, fix_setups, restart
from unbuild.solvers.classic.branch_kernels import learn, opposite, split_setup, split_total
from unbuild.solvers.classic.item_kernels import look_back
from unbuild.solvers.classic.plan_kernels import mix_plans, try_rounded
from unbuild.solvers.classic.state_kernels import OPEN, Lane, choose, copy_node


class Paths(NamedTuple):
    """Nodes, each as a bound and the choices from the root to it, which end at `stops`."""

    bounds: Floats
    stops: Ints
    choices: Ints


@inner
def _can_go_on(lane: Lane, path: Ints, most_work: float, left: Paths) -> bool:
    """There must always be room to leave the whole stack open."""
    tally, slots = lane.tally[0], len(lane.nodes.slots)
    has_room = tally.left + slots < len(left.bounds) and tally.written + slots * len(path) < len(left.choices)
    return bool(has_room and tally.work < most_work and not tally.stop)


@inlined
def _split(lane: Lane, slot: int, most_pivots: int, is_first: bool) -> int:
    """Bounds the node. Returns the choice to split it on, −1 if it is closed, or −2 to leave it open."""
    node, tally = lane.nodes.slots[slot], lane.tally[0]
    tally.nodes += 1
    value, bound, _ = bounded(lane, slot, most_pivots)
    if node.distance > 0:
        learn(lane, node.choice, min(value, tally.cutoff) - node.parent_value, node.distance)
    node.bound, node.parent_value = max(node.bound, bound), value
    if node.bound >= tally.cutoff:
        return -1
    if node.bound > tally.threshold and not is_first:
        return -2
    fix_setups(lane, slot, bound)
    mix_plans(lane, slot)
    choice = split_setup(lane, slot, min(value, node.bound))
    if choice < 0:
        cost = try_rounded(lane)
        if node.bound >= tally.cutoff:
            return -1
        choice = split_total(lane, slot)
        if choice < 0:
            # Every total is settled, so the node holds that one plan.
            node.bound = max(node.bound, cost * (1 - 1e-13))
    return choice


@inlined
def _descend(lane: Lane, path: Ints, most_work: float, most_pivots: int, left: Paths) -> None:
    """Works off slot 1. A split puts the better child in the next slot, and the other in its parent's."""
    nodes, tally, slot, is_first = lane.nodes, lane.tally[0], int64(1), True
    while slot > 0:
        node, choice = nodes.slots[slot], -1
        if node.length:
            path[node.length - 1] = node.choice
        # A node that is too deep to record is given up. Its bound stands, so the gap may stay open.
        if node.bound < tally.cutoff and node.length < len(path):
            goes_on = slot < len(nodes.slots) - 1 and _can_go_on(lane, path, most_work, left)
            choice, is_first = _split(lane, slot, most_pivots, is_first) if goes_on else -2, False
        if choice == -1:
            tally.closed = min(tally.closed, node.bound)
        elif choice == -2:
            for k in range(node.length):
                left.choices[tally.written + k] = path[k]
            tally.written += node.length
            left.bounds[tally.left], left.stops[tally.left] = node.bound, tally.written
            tally.left += 1
        else:
            copy_node(nodes, slot, slot + 1)
            child, lots, periods = nodes.slots[slot + 1], lane.best.size, lane.best.shape[1]
            share = lane.room.mix[choice // 4 % lots // periods, choice // 4 % periods, 1]
            node.length += 1
            child.bound, child.parent_value, child.length = node.bound, node.parent_value, node.length
            child.choice, node.choice = choice, opposite(choice, lots)
            child.distance = abs(choice % 4 - share) if choice % 4 <= OPEN else 0.0
            node.distance = 1 - child.distance if choice % 4 <= OPEN else 0.0
            choose(nodes, slot, node.choice)
            choose(nodes, slot + 1, choice)
            slot += 2
        slot -= 1


@kernel
def explore(lane: Lane, given: Paths, most_work: float, most_pivots: int, path: Ints, left: Paths) -> int:
    """Returns how many of the given nodes it has dealt with. Each starts from the root's basis."""
    nodes, start = lane.nodes, 0
    for n in range(len(given.bounds)):
        if not _can_go_on(lane, path, most_work, left):
            return n
        copy_node(nodes, int64(0), int64(1))
        node = nodes.slots[1]
        node.bound, node.length, node.distance = given.bounds[n], given.stops[n] - start, 0.0
        for k in range(node.length):
            node.choice = path[k] = given.choices[start + k]
            if not choose(nodes, int64(1), node.choice):
                # The root has ruled this out since, and has accounted for it.
                node.bound = math.inf
        _descend(lane, path, most_work, most_pivots, left)
        start = given.stops[n]
    return len(given.bounds)


@kernel
def bound_root(lane: Lane, is_new: bool, most_pivots: int, through: Floats) -> tuple[float, bool]:
    """Works on the root's program. Returns its bound, and whether more pivots are of no use.

    `through` gets, by item, period and level of the grid, a bound on the plans with that total.
    """
    grid, nodes, root = lane.grid, lane.nodes, int64(0)
    if is_new:
        restart(lane, root)
    _, bound, done = bounded(lane, root, most_pivots)
    mix_plans(lane, root)
    for i in range(len(through) if math.isfinite(bound) else 0):
        look_back(grid, i, nodes.setups[0, i])
        for t in range(through.shape[1]):
            for k in range(grid.bands[i, t, 0], grid.bands[i, t, 1]):
                least = (grid.before[i, t + 1, k] + grid.after[t + 1, k]) * (1 - 1e-12)
                through[i, t, k] = bound + (least - lane.room.entering[i])
    if math.isfinite(bound):
        fix_setups(lane, root, bound)
    try_rounded(lane)
    return bound, done
