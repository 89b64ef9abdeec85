"""Grows one tree on two threads."""

import copy
import math

from unbuild import team
from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.incumbent import Incumbent


class Twins:
    """A second search with the same program takes half of the best open boxes.

    The two meet only after a fixed amount of work, so timing cannot change the outcome.
    """

    def __init__(self, first: BranchAndCut) -> None:
        best, stop = first.best, first.relaxation.raise_if_stopped
        second = BranchAndCut(
            Incumbent(best.cost.coarsened(math.inf), best.lots), first.local, stop, first.gap, tuning=first.tuning
        )
        if not first.tree.is_planted:
            first.tree.plant(best.bound)
        second.tree.is_planted = True
        second.master.program.add_rows_of(first.master.program)
        one, other = first.tree.branching, second.tree.branching
        other.gains, other.tries = copy.deepcopy((one.gains, one.tries))
        self.first, self.second, self.best = first, second, best

    def grow(self) -> bool:
        """For one round. True if that ends the proof."""
        trees = self.first.tree, self.second.tree
        self.second.best.offer(self.best.lots)
        trees[0].share_with(trees[1])
        try:
            team.each(self._grow, [self.first, self.second])
        finally:
            self.best.offer(self.second.best.lots)
            proven = self.first.prove(min(tree.bound for tree in trees))
        return proven or all(tree.is_exhausted for tree in trees)

    @staticmethod
    def _grow(search: BranchAndCut) -> None:
        limit = search.relaxation.work + search.tuning.tree.twin_work
        while search.relaxation.work < limit and not search.tree.grow(1):
            pass
