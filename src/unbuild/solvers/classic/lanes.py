"""Makes the arrays for one thread of the search, and calls the kernels on them."""

import math

import numpy as np

from unbuild.problem.arrays import Flags, Floats, Ints
from unbuild.solvers.classic.state_kernels import CLOSED, FREE, SLOT, TALLY, Grid, Items, Lane, Nodes, Room
from unbuild.solvers.classic.tree_kernels import Paths, explore

MOST_SLOTS = 100
MOST_STACK_BYTES = 50_000_000
MOST_LEFT = 4_000
SPARE_CHOICES = 1_000
"""A path may decide every setup, and limit totals this often."""
PIVOTS_A_ROW = 30
"""The most for one node, for each row of its program."""
PIVOTS_A_DIVE = 30
"""For each centre and period."""

Node = tuple[float, bytes]
"""A bound, and the choices that lead to the node."""


def new_lane(items: Items, free: Flags, highest: Floats) -> Lane:
    """Its root has no basis yet."""
    (count, periods), rows = free.shape, len(items.limits)
    size, width = rows + count, items.levels.shape[1] + 2 * periods
    depth = min(max(MOST_STACK_BYTES // (8 * size * (size + 5 * periods)), 8), MOST_SLOTS)
    grid = Grid(
        limits=np.full((count, periods, 2), -1.0),
        levels=np.zeros((count, width)),
        curves=np.zeros((count, periods, width)),
        bands=np.zeros((count, periods, 2), dtype=np.int64),
        prices=np.zeros((count, periods, 2)),
        before=np.zeros((count, periods + 1, width)),
        after=np.zeros((periods + 1, width)),
        forced=np.zeros((periods, 2)),
    )
    nodes = Nodes(
        slots=np.zeros(depth, SLOT),
        setups=np.zeros((depth, count, periods), dtype=np.int64),
        limits=np.zeros((depth, count, periods, 2)),
        inverse=np.zeros((depth, size, size)),
        owners=np.zeros((depth, size), dtype=np.int64),
        plans=np.zeros((depth, size, periods, 2)),
        places=np.zeros((depth, rows), dtype=np.int64),
        duals=np.zeros((depth, size)),
    )
    nodes.setups[0], nodes.limits[0, :, :, 1] = np.where(free, FREE, CLOSED), highest
    weights, trial, column, entering = np.zeros((4, size))
    plan, chosen = np.zeros((2, periods, 2))
    mix, rounded, scores = np.zeros((count, periods, 2)), np.zeros(free.shape), np.zeros(free.size)
    room = Room(weights, np.zeros(size, dtype=bool), trial, column, entering, plan, chosen, mix, rounded, scores)
    tally = np.zeros(1, TALLY)
    tally["closed"] = math.inf
    return Lane(items, grid, nodes, room, tally, np.zeros((free.size, 2, 2)), np.zeros(free.shape))


class Explorer:
    """A lane, with room for the nodes that it leaves open."""

    def __init__(self, lane: Lane) -> None:
        self.lane, self.tally = lane, lane.tally[0]
        self._path: Ints = np.zeros(lane.best.size + SPARE_CHOICES, dtype=np.int64)
        slots = len(lane.nodes.slots)
        choices = np.zeros(slots * len(self._path) + 50 * MOST_LEFT, dtype=np.int64)
        self._left = Paths(np.zeros(MOST_LEFT + slots), np.zeros(MOST_LEFT + slots, dtype=np.int64), choices)

    @property
    def dive_work(self) -> float:
        """About what it takes to get from the root to a plan, and to look around there."""
        return float(PIVOTS_A_DIVE * len(self.lane.items.limits) * self.tally["pivot_work"])

    def explore(self, nodes: list[Node], work: float, threshold: float, reliable: int) -> list[Node]:
        """The nodes that are open after so much work. One whose bound passes `threshold` is not split."""
        tally, left = self.tally, self._left
        tally["left"] = tally["written"] = 0
        tally["threshold"], tally["reliable"] = threshold, reliable
        stops = np.cumsum([len(path) // 8 for _, path in nodes], dtype=np.int64)
        choices = np.frombuffer(bytearray().join(path for _, path in nodes), dtype=np.int64)
        given = Paths(np.array([bound for bound, _ in nodes]), stops, choices)
        most_pivots = int(PIVOTS_A_ROW * self.lane.room.weights.size)
        done = explore(self.lane, given, tally["work"] + work, most_pivots, self._path, left)
        ends, paths = (8 * left.stops[: tally["left"]]).tolist(), left.choices[: tally["written"]].tobytes()
        found = zip(left.bounds[: len(ends)].tolist(), [0, *ends], ends, strict=False)
        return [(bound, paths[start:stop]) for bound, start, stop in found] + nodes[done:]
