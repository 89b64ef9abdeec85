"""Branch-and-cut: splits the box of plans until no piece can hold a plan under the cutoff."""

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from unbuild.problem.arrays import Floats
from unbuild.solvers.branch_and_cut.box_kernels import narrow, settle
from unbuild.solvers.branch_and_cut.branching import Branching, Split
from unbuild.solvers.relaxation.cutting_planes import Relaxation

SHARED_NODES = 100


class Node(NamedTuple):
    """One side of a split of its parent's box."""

    bound: float
    order: int
    box: Floats
    split: Split | None
    side: int


class Tree:
    """`offer` takes the fractional lots of a solution whose setups are whole, and may lower the `cutoff`.

    `last_plan` takes a box's only plan, and returns what its cost is sure to be at least.
    """

    def __init__(
        self,
        relaxation: Relaxation,
        branching: Branching,
        cutoff: Callable[[], float],
        offer: Callable[[Floats], object],
        last_plan: Callable[[Floats], float],
    ) -> None:
        self.relaxation, self.master = relaxation, relaxation.master
        self.cutoff, self.offer, self.last_plan = cutoff, offer, last_plan
        self.branching = branching
        self.nodes, self.is_planted, self.tuning = 0, False, self.master.tuning.tree
        self._least_leaf = math.inf
        """A plan whose cost is only known within a bracket can hold the bound under the cutoff for good."""
        self._order = itertools.count(0, -1)
        self._best_first: list[Node] = []
        self._depth_first: list[Node] = []

    def plant(self, bound: float, box: Floats | None = None) -> None:
        """Starts again from this box, or else from the root's."""
        self.is_planted = True
        self._best_first, self._depth_first = (
            [],
            [Node(bound, 0, self.master.box.copy() if box is None else box, None, 0)],
        )

    @property
    def bound(self) -> float:
        """No plan costs less than this."""
        return min(
            [self.cutoff(), self._least_leaf, *(node.bound for node in (*self._best_first[:1], *self._depth_first))]
        )

    @property
    def is_exhausted(self) -> bool:
        return not self._best_first and not self._depth_first

    def share_with(self, other: "Tree") -> None:
        """Deals the best open boxes of both out in turn."""
        heaps = self._best_first, other._best_first
        best = [heapq.heappop(heap) for heap in heaps for _ in range(min(len(heap), SHARED_NODES))]
        for n, node in enumerate(sorted(best, key=lambda node: node.bound)):
            heapq.heappush(heaps[n % 2], node._replace(order=next((self, other)[n % 2]._order)))

    def grow(self, nodes: int, dive: bool = False) -> bool:
        """Visits up to so many nodes. True once none is left."""
        heap, stack = self._best_first, self._depth_first
        for _ in range(nodes):
            if not stack:
                if not heap or heap[0].bound >= self.cutoff():
                    heap.clear()
                    return True
                stack.append(heapq.heappop(heap))
            # The node stays on the stack until it is done, so that `bound` holds if the search is stopped.
            children = self._visit(stack[-1])
            stack.pop()
            if children and len(heap) * (children[0].box.nbytes + 500) < self.tuning.most_bytes:
                heapq.heappush(heap, children.pop(0))
                lowest = heap[0].bound
                if not dive and children[0].bound > lowest + 0.7 * (self.cutoff() - lowest):
                    heapq.heappush(heap, children.pop())
            stack += children
        return False

    def _visit(self, node: Node) -> list[Node]:
        """The node's children, the more promising last."""
        relaxation, master, branching = self.relaxation, self.master, self.branching
        box = node.box.copy()
        if node.split is not None:
            j = node.split.column
            if node.side:
                box[0, j] = max(box[0, j], node.split.above)
            else:
                box[1, j] = min(box[1, j], node.split.below)
        if node.bound >= self.cutoff() or not settle(master, box):
            return []
        self.nodes += 1
        bound = relaxation.bound(box, self.cutoff(), self.tuning.patience)
        if node.split is not None and math.isfinite(node.bound):
            branching.learn(node.split, node.side, min(bound, self.cutoff()) - node.bound)
        split = None
        while bound < self.cutoff() and master.program.solved:
            room = self.cutoff() - bound
            split = branching.on_setup(box)
            if split is not None:
                split = branching.on_noise(box, relaxation.part_cuts, self.tuning.noise_first * room) or split
                break
            cutoff = self.cutoff()
            self.offer(master.lots)
            if self.cutoff() == cutoff and not relaxation.refine():
                split = branching.on_noise(
                    box, relaxation.part_cuts, self.tuning.noise_next * room
                ) or branching.on_size(box)
                split = split or branching.on_noise(box, relaxation.part_cuts, 0.0)
                break
            bound = relaxation.bound(box, self.cutoff(), self.tuning.patience)
        if bound >= self.cutoff() or not narrow(master, box, self.cutoff() - bound):
            return []
        split = split or branching.anywhere(box)
        bound = max(bound, node.bound)
        if split is None:
            self._least_leaf = min(self._least_leaf, max(bound, self.last_plan(master.layout.lots_in(box[0]))))
            return []
        return [Node(bound, next(self._order), box, split, side) for side in (1 - split.first, split.first)]
