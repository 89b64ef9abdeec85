"""The arrays that the search works in, and the choices that define a node of its tree."""

from typing import NamedTuple

import numpy as np

from unbuild.costing.jit import Records, inner
from unbuild.problem.arrays import Flags, Floats, Ints

# What a choice says: no setup, a setup, or a limit on a running total. A setup that none has decided is FREE.
CLOSED, OPEN, AT_LEAST, AT_MOST = range(4)
FREE = -1
# Where a row's load stands. The even ones are in the basis.
UNDER, AT_CAPACITY, IN_OVERTIME, AT_LIMIT = range(4)

SLOT = np.dtype(
    [("bound", "f8"), ("parent_value", "f8"), ("distance", "f8"), ("choice", "i8"), ("length", "i8")], align=True
)
"""A node's proven bound and its parent's estimate; its last choice, how far that moves a setup, and their number."""
TALLY = np.dtype(
    [(name, "f8") for name in ("best", "cutoff", "gap", "closed", "work", "pivot_work", "threshold")]
    + [(name, "i8") for name in ("nodes", "left", "written", "reliable", "stop")],
    align=True,
)
"""`closed` is the least bound of all that was discarded. `left` nodes stay open, and take `written` choices.

Another thread may set `stop`, which leaves every node open.
"""


class Items(NamedTuple):
    """A problem, by item (a decision) and period. A row is a work centre in a period."""

    setup_cost: Floats
    unit_cost: Floats
    levels: Floats
    """By item, the first `level_counts` entries: the totals at which its cost may bend, from 0 up."""
    level_counts: Ints
    curves: Floats
    """By item, period and level: the holding and backlog cost that this total settles."""
    per_step: Floats
    """By centre and item, as is the next."""
    setup_time: Floats
    limits: Floats
    """By row: the most load without overtime, and with it."""
    overtime_cost: Floats
    constant: float


class Grid(NamedTuple):
    """The items' levels and curves with a node's limits on totals among them, and room to find the best plans."""

    limits: Floats
    """Those that the grid was made for."""
    levels: Floats
    curves: Floats
    bands: Ints
    """By item and period, the first level within the limits, and the one after the last."""
    prices: Floats
    """By item and period, the cost of a setup and of a step, with time at its price."""
    before: Floats
    """By item, period + 1 and level, the least cost of getting there."""
    after: Floats
    """By period + 1 and level, one item's least cost from there on."""
    forced: Floats
    """By period, one item's least cost without that setup and with it."""


class Nodes(NamedTuple):
    """A stack of nodes, each with a basis of its linear program. Slot 0 holds the root."""

    slots: Records
    setups: Ints
    """By slot, item and period: CLOSED, OPEN or FREE."""
    limits: Floats
    """By slot, item and period, the least and the greatest total."""
    inverse: Floats
    owners: Ints
    """For each column of the basis, its item, or −1 − row for the load of a row."""
    plans: Floats
    """For each column of the basis and period, the total and the setup."""
    places: Ints
    """By row, where its load stands."""
    duals: Floats
    """The price of each row's time, below zero, and then what each item's best plan costs at those prices."""


class Room(NamedTuple):
    """Scratch space. `weights` are the values of the basis's columns, and `mix` their sum by item and period."""

    weights: Floats
    barred: Flags
    trial: Floats
    column: Floats
    entering: Floats
    plan: Floats
    chosen: Floats
    mix: Floats
    rounded: Floats
    scores: Floats


class Lane(NamedTuple):
    """All that one thread works in. `gains` has, by setup and choice, the sum of bound gains and their count."""

    items: Items
    grid: Grid
    nodes: Nodes
    room: Room
    tally: Records
    gains: Floats
    best: Floats
    """The totals of the best plan found."""


@inner
def copy(source: Floats, target: Floats) -> None:
    for k in range(source.size):
        target.flat[k] = source.flat[k]


@inner
def copy_node(nodes: Nodes, source: int, target: int) -> None:
    copy(nodes.limits[source], nodes.limits[target])
    copy(nodes.inverse[source], nodes.inverse[target])
    copy(nodes.plans[source], nodes.plans[target])
    for i in range(nodes.setups.shape[1]):
        for t in range(nodes.setups.shape[2]):
            nodes.setups[target, i, t] = nodes.setups[source, i, t]
    for p in range(nodes.owners.shape[1]):
        nodes.owners[target, p], nodes.duals[target, p] = nodes.owners[source, p], nodes.duals[source, p]
    for r in range(nodes.places.shape[1]):
        nodes.places[target, r] = nodes.places[source, r]


@inner
def choose(nodes: Nodes, slot: int, choice: int) -> bool:
    """Applies a choice, which is (total × lots + lot) × 4 + kind. False if the node has already ruled it out."""
    _, count, periods = nodes.setups.shape
    kind, lot, total = choice % 4, choice // 4 % (count * periods), choice // (4 * count * periods)
    i, t = lot // periods, lot % periods
    if kind <= OPEN:
        allowed: bool = nodes.setups[slot, i, t] != 1 - kind
        nodes.setups[slot, i, t] = kind
        return allowed
    limits = nodes.limits[slot, i]
    for s in range(periods):
        if kind == AT_LEAST and s >= t:
            limits[s, 0] = max(limits[s, 0], total)
        elif kind == AT_MOST and s <= t:
            limits[s, 1] = min(limits[s, 1], total)
    return bool(limits[t, 0] <= limits[t, 1])
